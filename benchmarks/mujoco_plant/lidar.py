"""An LDS-02 on the MuJoCo Burger. Its beams pitch and roll with the body."""

import math
from collections import deque
from typing import NamedTuple

import mujoco
import numpy as np

from benchmarks.mujoco_plant.scene import SEEN

BEAMS, NEAREST, FARTHEST = 250, 0.16, 8.0
PERIOD = 0.2  # s for a turn
NOISE, LEAST_NOISE = 0.01, 0.005  # share of the range, and m
LOST, BLURRED = 0.05, 0.18  # shares of the returns, and of the edges
EDGE = 0.15, 1.5  # m of step
LATENCY = 0.02, 0.05  # s after the sweep
INSTANT_NOISE, INSTANT_LATENCY = 0.01, 0.1  # m, s
GROUPS = (np.arange(6) == SEEN).astype(np.uint8)


class Ranges(NamedTuple):
    """As the driver gives them: NaN for no return, and limits that are not the true ones."""

    stamp: float
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: np.ndarray
    time_increment: float = 0.0
    scan_time: float = 0.0


class Lidar:
    """A `real` one turns clockwise as it measures, and stamps the end of the turn.

    Otherwise all its beams are taken at the stamp, and their only fault is noise.
    """

    def __init__(self, model, data, cycle, real, rng):
        self._model, self._data, self._cycle, self._real, self._rng = model, data, cycle, real, rng
        self._sectors = np.array_split(np.arange(BEAMS)[::-1], round(PERIOD / cycle))
        self._hits = np.full(BEAMS, np.nan)
        self._under_way = deque()

    def turn(self, cycles):
        """Measure at the end of that many cycles, and yield the scan that arrives then, if any."""
        time, phase = cycles * self._cycle, (cycles - 1) % len(self._sectors)
        if self._real:
            self._cast(self._sectors[phase])
        if phase == len(self._sectors) - 1:
            self._under_way.append((self._swept if self._real else self._instant)(time))
        if self._under_way and self._under_way[0][0] <= time + 1e-9:
            yield self._under_way.popleft()[1]

    def _swept(self, time):
        rng, ranges = self._rng, self._hits.copy()
        for beam, step in enumerate(np.diff(self._hits).tolist()):
            if EDGE[0] <= abs(step) <= EDGE[1] and rng.random() < BLURRED:
                ranges[beam + (step > 0)] = self._hits[beam] + step * rng.random()
        ranges += rng.standard_normal(BEAMS) * np.maximum(NOISE * ranges, LEAST_NOISE)
        ranges[rng.random(BEAMS) < LOST] = np.nan
        return time + rng.uniform(*LATENCY), _message(time, ranges, PERIOD / BEAMS, PERIOD)

    def _instant(self, time):
        self._cast(np.arange(BEAMS))
        ranges = self._hits + self._rng.normal(0, INSTANT_NOISE, BEAMS)
        return time + INSTANT_LATENCY, _message(time, ranges)

    def _cast(self, beams):
        model, data = self._model, self._data
        site, angles = data.site("lidar"), beams * math.tau / BEAMS
        axes = site.xmat.reshape(3, 3)
        directions = np.outer(np.cos(angles), axes[:, 0]) + np.outer(np.sin(angles), axes[:, 1])
        hits = np.array(
            [mujoco.mj_ray(model, data, site.xpos, d, GROUPS, 1, -1, None) for d in directions]
        )
        self._hits[beams] = np.where((hits >= NEAREST) & (hits <= FARTHEST), hits, np.nan)


def _message(time, ranges, *timing):
    return Ranges(time, 0.0, math.tau / BEAMS, 0.0, 100.0, ranges.astype(np.float32), *timing)
