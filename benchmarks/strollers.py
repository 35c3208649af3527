"""People as they cross a square: in groups, on curved paths, and now and then standing still.

crowd = Strollers(seed)
simulate_in_memory(parse_scenario(crowd.scenario()), movers=crowd)
"""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks import walkers
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.sim.movers import Movers

STEP = 0.4  # s between the places of a walker, as in recordings of pedestrians
PARTIES_A_SECOND = 0.36
PARTY = 0.5, 0.33, 0.11, 0.06  # the chances of one to four people
SPEED = 1.35, 0.2  # m/s: the mean, and the deviation between parties
SLANT = 0.5  # rad: the deviation of a party's course from square across the robot's
WANDERING = 0.2, 0.12  # deviations of its heading in rad, and of its speed as a share
JOSTLING = 0.08  # m: the deviation of a person from their place in the party
MEMORY = 2.5  # s over which those deviations change
PAUSING = 0.1  # the share of parties that stop for 2 to 8 s near the robot's route
APART = 0.55  # m that two people try to keep between them
BEFORE = 12.0  # s before the run at which the walkers set off


class Strollers(Movers):
    """They never give way to the robot, whose errand is that of `walkers.stream`."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self._seed, self._times = seed, np.arange(-BEFORE, walkers.DURATION + 2 * STEP, STEP)
        count = rng.poisson(PARTIES_A_SECOND * walkers.DURATION)
        passings = rng.uniform(0, walkers.DURATION, count)
        parties = [self._party(rng, passes_at) for passes_at in passings]
        self._track = _kept_apart(np.hstack(parties))
        super().__init__(parse_scenario(self.scenario()).world.movers)

    def scenario(self):
        people = [walkers.walker([place, place + 1], 1.0) for place in self._track[0]]
        return walkers.stream(self._seed) | {"world": {"movers": people}}

    def positions(self, t):
        steps = (np.asarray(t) + BEFORE) / STEP
        before = np.floor(steps).astype(int).reshape(np.shape(t)[:1])
        return self._track[before] + (self._track[before + 1] - self._track[before]) * (steps % 1)

    def _party(self, rng, passes_at):
        """Its people's places, a row for each time."""
        times, count = self._times, 1 + rng.choice(len(PARTY), p=PARTY)
        turns, changes = (self._noise(rng, 2) * WANDERING).T
        course = rng.choice([-1j, 1j]) * np.exp(1j * rng.normal(0, SLANT))
        speeds = max(rng.normal(*SPEED), 0.5) * (1 + changes)
        if rng.random() < PAUSING:
            since = np.abs(times - passes_at - rng.uniform(-4, 4)) - rng.uniform(1, 4)
            speeds *= since.clip(0, 1)
        middles = np.cumsum(STEP * speeds * course * np.exp(1j * turns))
        middles += rng.uniform(*walkers.LANE) - np.interp(passes_at, times, middles)
        abreast = 1j * course * walkers.ABREAST * (np.arange(count) - (count - 1) / 2)
        jostling = self._noise(rng, 2 * count).view(complex) * JOSTLING
        return middles[:, None] + abreast + jostling

    def _noise(self, rng, columns):
        """Smooth, with a deviation of 1, and a row for each time."""
        apart = (self._times[:, None] - self._times) / MEMORY
        kernel = np.exp(-(apart**2) * math.e)
        kernel /= np.linalg.norm(kernel, axis=1, keepdims=True)
        return kernel @ rng.standard_normal((len(self._times), columns))


def _kept_apart(track):
    """The same paths, bent smoothly aside wherever two people would walk through each other."""
    for _ in range(6):
        apart = track[:, :, None] - track[:, None, :]
        steps, people, others = np.nonzero(np.abs(apart[:-1] + apart[1:]) < 4 * APART)
        before, after = apart[steps, people, others], apart[steps + 1, people, others]
        move = after - before + 1e-9
        nearest = before - move * (before / move).real.clip(-1, 0)
        pushes = np.zeros_like(track)
        overlaps = np.maximum(APART - np.abs(nearest), 0.0) * (people != others)
        np.add.at(pushes, (steps, people), overlaps * np.exp(1j * np.angle(nearest)))
        track = track + gaussian_filter1d(pushes, 1 / STEP, axis=0)
    return track
