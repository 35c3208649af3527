"""Simulated things that move: discs, and walkers, whom a lidar sees as two swinging legs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.scenario.schema import Mover

LEG_RADIUS = 0.055  # m
STANCE = 0.18  # m between the legs, side to side
LONGEST_SWING = 0.3  # m by which a leg is ahead of the body or behind it
FULL_PACE = 1.4  # m/s; a slower walker swings its legs less far
GAIT_FREQUENCY = math.tau * 0.9  # rad/s: a stride of each leg in a little over a second
GLANCE = 0.05  # s over which a walker's velocity is taken


class Discs(NamedTuple):
    """Discs in the middle of a stretch of time, and how far each moves during it."""

    centers: Points
    radii: Floats
    shifts: Points


class Movers:
    """They follow their paths. For movers that react to the robots, override `positions`."""

    def __init__(self, movers: Sequence[Mover]) -> None:
        # The paths are laid end to end, a metre apart, so that one interpolation serves them all.
        arcs = [np.abs(np.diff(each.path, prepend=each.path[0])).cumsum() for each in movers]
        self.radii = np.array([each.radius for each in movers], float)
        self._speeds = np.array([each.speed for each in movers], float)
        self._waits = np.array([each.wait for each in movers], float)
        self._lengths = np.array([max(arc[-1], 1e-12) for arc in arcs], float)
        self._farthest = np.where([each.once for each in movers], self._lengths, np.inf)
        self._offsets = np.cumsum(self._lengths + 1) - self._lengths
        self._arcs = np.concatenate([[0.0], *map(np.add, arcs, self._offsets)])
        self._points = np.concatenate([[0j], *(each.path for each in movers)])
        self._walks = np.array([each.legs for each in movers], bool)
        walkers = [each for each in movers if each.legs]
        self._facing = np.exp(1j * np.angle([each.path[:2][-1] - each.path[0] for each in walkers]))
        self._phases = 2.4 * np.arange(len(walkers))  # so that no two are in step
        self._seen_radii = np.append(self.radii[~self._walks], [LEG_RADIUS] * 2 * len(walkers))

    def positions(self, t: float | Floats) -> Points:
        """Each mover's centre at a time, or at each of a column of times."""
        gone = np.minimum(self._speeds * np.maximum(t - self._waits, 0.0), self._farthest)
        along = self._lengths - np.abs(gone % (2 * self._lengths) - self._lengths)
        return np.asarray(np.interp(self._offsets + along, self._arcs, self._points), complex)

    def seen(self, start: float, end: float) -> Discs:
        """What a lidar meets of them between two times, which may be the same."""
        times = np.array([[start], [end], [end - GLANCE]])
        places = self.positions(times)
        centers = places[:2]
        if len(self._phases):
            legs = self._legs(times[:2], places[:, self._walks])
            centers = np.concatenate([centers[:, ~self._walks], *legs], axis=1)
        return Discs((centers[0] + centers[1]) / 2, self._seen_radii, centers[1] - centers[0])

    def _legs(self, times: Floats, places: Points) -> tuple[Points, Points]:
        """The left and the right legs. One who stands still faces the way that it last went."""
        velocities = (places[1] - places[2]) / GLANCE
        speeds = np.abs(velocities)
        np.divide(velocities, speeds, out=self._facing, where=speeds > 0.01)
        swings = LONGEST_SWING * np.minimum(speeds / FULL_PACE, 1.0)
        left = (
            swings * np.sin(GAIT_FREQUENCY * times + self._phases) + 0.5j * STANCE
        ) * self._facing
        return places[:2] + left, places[:2] - left
