"""A route's points, addressed by the length along them."""

import bisect
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points

JITTER = 0.02  # m; points nearer to each other than this are one
DENSE = 0.05  # m between points that may be a recording
WINDOW = np.ones(9)
SPARSE = 0.45  # m; a point at the end of a longer leg was put there on purpose
SHORT_CUT = 0.3  # m of a densely drawn route that a detour may save


class Goal(NamedTuple):
    """A place that a detour may not skip."""

    length: float
    place: complex
    exact: bool  # a waypoint, rather than a sample of a drawn shape


class Polyline:
    """Built in linear time. With `loop_from`, it returns to that point and repeats for ever."""

    def __init__(self, points: Points, loop_from: int | None = None) -> None:
        places: list[complex] = _steadied(points).tolist()
        if loop_from is not None:
            places.append(places[loop_from])
        kept, lengths, self.given_lengths = [places[0]], [0.0], []
        for index, place in enumerate(places):
            step = abs(place - kept[-1])
            if step >= JITTER or (step > 0 and index in (loop_from, len(places) - 1)):
                kept.append(place)
                lengths.append(lengths[-1] + step)
            self.given_lengths.append(lengths[-1])
        self.points: Points = np.array(kept)
        self._lengths: Floats = np.array(lengths)
        self.lap_end = lengths[-1]
        self.lap = 0.0 if loop_from is None else self.lap_end - self.given_lengths[loop_from]
        self.length = math.inf if self.lap else self.lap_end
        self._goals = _goals(kept, lengths)

    def at(self, lengths: Floats) -> Points:
        """The points at ascending lengths.

        Past an end the line is mirrored through that end, so that smoothing leaves the ends alone.
        """
        if lengths.item(0) >= 0 and lengths.item(-1) <= self.lap_end:
            return self._within(lengths)
        if self.lap:
            beyond = self.lap_end - self.lap + (lengths - self.lap_end) % self.lap
            lengths = np.where(lengths > self.lap_end, beyond, lengths)
        within = lengths.clip(0.0, self.lap_end)
        mirrored = (2 * within - lengths).clip(0.0, self.lap_end)
        return 2 * self._within(within) - self._within(mirrored)

    def _within(self, lengths: Floats) -> Points:
        return np.asarray(np.interp(lengths, self._lengths, self.points), complex)

    def is_first(self, goal: Goal) -> bool:
        """Whether a single straight leg leads to that goal from the start."""
        return len(self._lengths) < 2 or goal.length <= self._lengths.item(1)

    def goal_after(self, length: float) -> Goal:
        """The first goal beyond that length, or else the end."""
        laps = max(0, math.floor((length + 1e-6 - self.lap_end) / self.lap) + 1) if self.lap else 0
        index = bisect.bisect(self._goals, length - laps * self.lap + 1e-6, key=lambda g: g.length)
        goal = self._goals[min(index, len(self._goals) - 1)]
        return goal._replace(length=goal.length + laps * self.lap)


def _steadied(points: Points) -> Points:
    """A dense recording's jitter averaged out, where it is more jitter than progress."""
    half = len(WINDOW) // 2
    if len(points) <= 3 * len(WINDOW):
        return points
    walked = np.convolve(np.abs(np.diff(points)), WINDOW[1:], "valid")
    gained = np.abs(points[2 * half :] - points[: -2 * half])
    if np.median(walked) > 2 * half * DENSE or np.median(walked) <= 1.2 * np.median(gained):
        return points
    means = np.convolve(points, WINDOW / len(WINDOW), "valid")
    steadied, middle = points.copy(), points[half:-half]
    steadied[half:-half] = np.where(np.abs(means - middle) < 1.5 * DENSE, means, middle)
    return steadied


def _goals(points: list[complex], lengths: list[float]) -> list[Goal]:
    goals, last = [], 0
    for index in range(1, len(points) - 1):
        length = lengths[index]
        exact = max(length - lengths[index - 1], lengths[index + 1] - length) > SPARSE
        if exact or length - lengths[last] > abs(points[index] - points[last]) + SHORT_CUT:
            goals.append(Goal(length, points[index], exact))
            last = index
    return [*goals, Goal(lengths[-1], points[-1], True)]
