"""A route, and the rules for its times and its heading that all kinds of file share."""

import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.rotations import heading
from stsafe_ros.scenario.limits import MAX_MAGNITUDE

PER_SECOND = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
LATEST_STAMP = 1e10  # s since 1970, which is three centuries ahead
LONGEST_STEP = 1000.0  # s between the rows of a recording
LATE_START = 3  # usual steps after which a first time is no longer just the first leg's
LONGEST_WAIT = 60.0  # s; a later first time is a clock's reading, whatever the column is called


class Route(NamedTuple):
    points: Points
    times: Floats | None = None  # s from the start
    heading: float | None = None  # at the last point
    start: Pose | None = None  # of the robot that drove it
    notes: tuple[str, ...] = ()  # what was guessed or left out
    heading_source: str = ""  # what gave the heading


def time_fault(times: Floats) -> tuple[int, str] | None:
    """The index of the first impossible time, and what is wrong with it."""
    if times[0] < 0:
        return 0, f"the time {times[0]:g} is before the start; times count from 0"
    if len(early := np.flatnonzero(np.diff(times) <= 0)):
        i = int(early[0]) + 1
        return i, f"times must increase, but {times[i]:g} follows {times[i - 1]:g}"
    if times[-1] > MAX_MAGNITUDE:
        return len(times) - 1, f"the time {times[-1]:g} is too far ahead; give seconds"
    return None


def guess_time_unit(values: Floats) -> str | None:
    """The coarsest unit in which these can be a clock's readings."""
    if values.max() <= MAX_MAGNITUDE or len(values) < 2:
        return "seconds" if values.max() < LATEST_STAMP else None
    for unit, count in PER_SECOND.items():
        if values.max() < LATEST_STAMP * count and _usual_step(values) < LONGEST_STEP * count:
            return unit
    return "seconds" if values.max() < LATEST_STAMP else None


def starts_late(times: Floats) -> bool:
    return len(times) > 1 and bool(times[0] > LATE_START * _usual_step(times))


def are_stamps(times: Floats, called_stamps: bool) -> bool:
    """Whether these are a clock's readings, and not seconds from the start."""
    late = starts_late(times) and (called_stamps or times[0] > LONGEST_WAIT)
    return bool(late or times[0] > MAX_MAGNITUDE)


def _usual_step(times: Floats) -> float:
    return float(np.median(np.diff(times)))


def guess_degrees(yaws: Floats, points: Points) -> bool:
    """Whether angles of no stated unit are degrees.

    They are if they pass a full turn in radians, unless as radians they change smoothly and point
    along the route, as a heading does that was never wrapped.
    """
    if np.abs(yaws).max() <= math.tau + 0.01:
        return False
    steps = np.diff(points)
    along = np.sum(steps * np.exp(-1j * yaws[:-1])).real
    return bool(along <= 0.9 * np.abs(steps).sum() or (np.abs(np.diff(yaws)) > math.pi).any())


def yaw_of(x: float, y: float, z: float, w: float) -> float | None:
    """The heading of a quaternion; None for one of zeros, which was never filled in."""
    if not 0 < math.hypot(x, y, z, w) < math.inf:
        return None
    return heading(x, y, z, w)
