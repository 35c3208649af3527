"""The space in which a sensor's returns count as obstacles."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.sensing.extra.clouds import Coordinates
from stsafe_ros.sensing.extra.model import SensorModel

HEADROOM = 0.05  # m

Mask = NDArray[np.bool_]


class Band(NamedTuple):
    """Above the floor, below what passes overhead, within range and outside the robot's body.

    Points are in the base frame.
    """

    bottom: float
    top: float
    tilt_error: float
    origin: complex  # of the sensor
    reach: float
    body: float

    @classmethod
    def of(cls, sensor: SensorModel, origin: complex, radius: float, height: float) -> "Band":
        top = height + HEADROOM if sensor.max_height is None else sensor.max_height
        return cls(sensor.min_height, top, sensor.tilt_error, origin, sensor.range_max, radius)

    def at_any_height(self) -> "Band":
        """For a sensor that looks level: whatever it sees is as high as a part of the robot."""
        return self._replace(bottom=-math.inf, top=math.inf)

    def is_above_floor(self, points: Coordinates) -> Mask:
        """A sensor that is tilted by a little more than its mount says sees the far floor rise."""
        return np.asarray(points[2] > self.bottom + self.tilt_error * self._distances(points))

    def holds(self, points: Coordinates) -> Mask:
        x, y, z = points
        inside = (z < self.top) & (self._distances(points) < self.reach)
        return np.asarray(inside & self.is_above_floor(points) & (x * x + y * y > self.body**2))

    def _distances(self, points: Coordinates) -> NDArray[np.float32]:
        x, y = points[0] - self.origin.real, points[1] - self.origin.imag
        return np.asarray(np.sqrt(x * x + y * y))
