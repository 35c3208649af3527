"""Where a bumper's or a cliff sensor's message says that the robot has met something."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats
from stsafe_ros.sensing.extra.clouds import decode
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import Cloud, Range, Reading
from stsafe_ros.sensing.extra.views import check_range

REACH = 0.3  # m beyond the body; drivers park the points of idle switches far away
DROP = 0.04  # m below the floor at which a ranger that looks down has found a cliff
DOWNWARDS = {"cliff": 0.2, "bumper": math.inf, "obstacles": 0.7}  # least sine of the pitch
AT_THE_CENTRE = 0.03  # m
MOST_TOUCHES = 36  # bearings told apart


class Touch(NamedTuple):
    """A closed switch."""

    place: complex  # in the base frame, on the robot's rim or beyond it
    spread: float  # rad of the rim, either way, that the switch covers
    is_cliff: bool


def is_switch(sensor: SensorModel, reading: Reading, transform: Floats) -> bool:
    """By its role; or, for a ranger, by REP 117's fixed limits or by looking at the floor."""
    if sensor.role != "obstacles":
        return True
    return isinstance(reading, Range) and (
        reading.min_range == reading.max_range or _looks_down(sensor, transform)
    )


def touches(sensor: SensorModel, reading: Reading, transform: Floats, radius: float) -> list[Touch]:
    """The closed switches. A malformed message raises InputError."""
    if isinstance(reading, Cloud):
        return _cloud_touches(sensor, reading, transform, radius)
    assert isinstance(reading, Range)
    check_range(reading)
    origin, axis = complex(*transform[:2, 3]), complex(*transform[:2, 0])
    fixed = reading.min_range == reading.max_range
    if fixed and sensor.role == "obstacles" and reading.max_range < reading.range < math.inf:
        raise InputError("its limits are equal, as a switch's are, but it gives a distance")
    detects = reading.range <= reading.max_range if fixed else reading.range < reading.max_range
    detects &= reading.range < math.inf
    if _looks_down(sensor, transform):
        to_floor = max(transform[2, 3], 0.0) / -transform[2, 0]
        if detects and (fixed or (reading.range - to_floor) * -transform[2, 0] < DROP):
            return []
        return [Touch(_on_the_rim(origin + axis * to_floor, axis, radius), 0.0, True)]
    if not detects:
        return []
    place = _on_the_rim(origin + axis * max(reading.range, reading.min_range), axis, radius)
    return [Touch(place, reading.field_of_view / 2, sensor.role == "cliff")]


def _cloud_touches(
    sensor: SensorModel, cloud: Cloud, transform: Floats, radius: float
) -> list[Touch]:
    with np.errstate(over="ignore", invalid="ignore"):
        x, y = transform[:2, :3] @ decode(cloud) + transform[:2, 3:]
        near = np.hypot(x, y) < radius + REACH
    places = x[near] + 1j * y[near]
    sectors = np.rint(np.angle(places) / math.tau * MOST_TOUCHES)
    axis, is_cliff = complex(*transform[:2, 0]), sensor.role == "cliff"
    return [
        Touch(_on_the_rim(place, axis, radius), 0.0, is_cliff)
        for place in places[np.unique(sectors, return_index=True)[1]].tolist()
    ]


def _looks_down(sensor: SensorModel, transform: Floats) -> bool:
    """Such a ranger detects the floor, so the danger is in detecting nothing."""
    return bool(-transform[2, 0] > DOWNWARDS[sensor.role])


def _on_the_rim(place: complex, axis: complex, radius: float) -> complex:
    bearing = cmath.phase(place if abs(place) > AT_THE_CENTRE else axis)
    return cmath.rect(max(abs(place), radius), bearing)
