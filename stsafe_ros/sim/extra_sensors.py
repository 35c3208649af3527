"""A robot's further sensors, simulated. Every number but a stamp fits a message's float32."""

import cmath
import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats
from stsafe_ros.scenario.schema import Robot, Sensor
from stsafe_ros.sensing.extra.model import OPTICAL_AXES
from stsafe_ros.sensing.extra.readings import Range, Reading, cloud_of
from stsafe_ros.signals import Scan
from stsafe_ros.sim.depth import Rays, to_floor, to_obstacles
from stsafe_ros.sim.lidar import single
from stsafe_ros.sim.plant import Plant
from stsafe_ros.sim.rays import Fan
from stsafe_ros.sim.scenery import Scenery
from stsafe_ros.sim.shell import BUMPER_TRAVEL

LEAST_REACH = 4.0  # m that a camera, lidar or ranger sees, whatever the stack takes from it
SCAN_BEAMS, CAMERA_COLUMNS = 360, 80
CAMERA_RANGE_MIN = 0.45  # m
RANGER_RANGE_MIN = 0.02  # m
FELT_ANGLE = math.radians(1)  # between the places at which a bumper feels
CLIFF_DEPTH = 0.04  # m below the floor within which a cliff sensor still finds one


class ExtraSensor(ABC):
    """The class's rate and field of view serve where the scenario gives none."""

    rate = 10.0
    field_of_view: float

    def __init__(
        self, sensor: Sensor, robot: Robot, index: int, scenery: Scenery, rng: np.random.Generator
    ) -> None:
        transform = sensor.transform
        if transform is None:
            raise InputError(
                f"{robot.name}: the sensor on `{sensor.topic}` needs a `mount` to be simulated"
            )
        self.rate = sensor.rate or self.rate
        self.field_of_view = single(min(sensor.field_of_view or self.field_of_view, math.tau))
        self._sensor, self._model, self._transform = sensor, robot.model, transform
        self._index, self._scenery, self._rng = index, scenery, rng
        self._reach = single(max(sensor.range_max, LEAST_REACH))

    @cached_property
    def _directions(self) -> Floats:
        """Its rays as unit vectors in the frame of its messages, with x, y and z last."""
        return _level(np.zeros(1))

    @abstractmethod
    def read(self, plant: Plant) -> Reading:
        """What it measures now."""

    def _rays(self, plant: Plant) -> Rays:
        x, y, z = self._transform[:3, :3] @ self._directions.reshape(-1, 3).T
        heading = cmath.rect(1.0, plant.theta)
        origin = plant.position + complex(*self._transform[:2, 3]) * heading
        return Rays(origin, self._transform[2, 3], (x + 1j * y) * heading, z)

    def _lengths(self, plant: Plant, sees_floor: bool = True) -> Floats:
        """Along each ray, with noise; inf beyond its reach."""
        rays = self._rays(plant)
        lengths = to_obstacles(rays, self._reach, self._scenery, self._index)
        if sees_floor:
            np.minimum(lengths, to_floor(rays, self._scenery), out=lengths)
        lengths += self._rng.normal(0.0, self._sensor.noise, len(lengths))
        lengths[lengths > self._reach] = math.inf
        return lengths


def _level(angles: Floats) -> Floats:
    return np.stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)], axis=-1)


class DepthCamera(ExtraSensor):
    """A pinhole camera with a picture of four by three. A pixel with no depth is NaN."""

    field_of_view = 1.5

    @cached_property
    def _directions(self) -> Floats:
        columns, half = (
            self._sensor.beams or CAMERA_COLUMNS,
            math.tan(min(self.field_of_view, 3.0) / 2),
        )
        left, up = np.meshgrid(
            np.linspace(half, -half, columns), np.linspace(half, -half, columns * 3 // 4) * 0.75
        )
        pixels = np.stack([np.ones_like(left), left, up], axis=-1)
        pixels /= np.linalg.norm(pixels, axis=-1, keepdims=True)
        return pixels @ OPTICAL_AXES if self._sensor.optical else pixels

    def read(self, plant: Plant) -> Reading:
        least = CAMERA_RANGE_MIN if self._sensor.range_min is None else self._sensor.range_min
        lengths = self._lengths(plant)
        lengths[(lengths < least) | np.isinf(lengths)] = math.nan
        return cloud_of(
            plant.time, self._directions * lengths.reshape(*self._directions.shape[:2], 1)
        )


class PlanarLidar(ExtraSensor):
    """Its scans are instant. It may be tilted, and then sees the floor."""

    field_of_view = math.tau

    @cached_property
    def _increment(self) -> float:
        beams = self._sensor.beams or SCAN_BEAMS
        return single(min(self.field_of_view / (beams - 1), math.tau / beams))

    @cached_property
    def _directions(self) -> Floats:
        beams = np.arange(self._sensor.beams or SCAN_BEAMS)
        return _level(self._increment * beams - self.field_of_view / 2)

    def read(self, plant: Plant) -> Reading:
        least, lengths = single(self._sensor.range_min or 0.0), self._lengths(plant)
        lengths[lengths < least] = math.inf
        angles = -self.field_of_view / 2, self._increment
        return Scan(plant.time, *angles, least, self._reach, lengths.astype(np.float32))


class Ranger(ExtraSensor):
    """A sonar or infrared ranger: the nearest thing in its cone. A level one misses the floor."""

    field_of_view = 0.5

    @cached_property
    def _directions(self) -> Floats:
        aside = np.linspace(-0.5, 0.5, 31) * self.field_of_view
        return np.concatenate([_level(aside), _level(aside)[:, [0, 2, 1]]])

    def read(self, plant: Plant) -> Reading:
        least = single(self._sensor.range_min or RANGER_RANGE_MIN)
        looks_down = -self._transform[2, 0] > math.sin(self.field_of_view / 2)
        nearest = single(self._lengths(plant, sees_floor=looks_down).min())
        found = -math.inf if nearest < least else nearest
        return Range(plant.time, self.field_of_view, least, self._reach, found)


class Switch(ExtraSensor):
    """A sensor that is closed or open. As a cloud, it holds its own place while it is closed."""

    rate = 50.0

    def _message(self, time: float, closed: bool, detects: bool, limit: float) -> Reading:
        if self._sensor.type == "cloud":
            return cloud_of(time, np.zeros((int(closed), 3)))
        limit = single(limit)
        return Range(time, self.field_of_view, limit, limit, -math.inf if detects else math.inf)


class Bumper(Switch):
    """It covers `field_of_view` of the robot's rim, centred where it is mounted."""

    field_of_view = math.pi

    @cached_property
    def _feelers(self) -> tuple[Fan, float]:
        """Rays from the robot's centre across the arc, and the bearing of the first."""
        place, axis = complex(*self._transform[:2, 3]), complex(*self._transform[:2, 0])
        count = math.ceil(self.field_of_view / FELT_ANGLE)
        step = self.field_of_view / count
        return Fan(count, step), cmath.phase(place or axis) - (self.field_of_view - step) / 2

    def read(self, plant: Plant) -> Reading:
        (fan, first), radius = self._feelers, self._model.radius
        standing = self._scenery.solids(0.0, self._model.height).view(plant.position, radius)
        view, _ = self._scenery.with_movers(standing, self._index)
        pressed = bool(fan.cast(plant.position, plant.theta + first, view).min() < radius)
        return self._message(plant.time, pressed, pressed, BUMPER_TRAVEL)


class CliffSensor(Switch):
    """Pointed down, it detects the floor. Mounted level, it detects the drop beneath it."""

    field_of_view = 0.1

    def read(self, plant: Plant) -> Reading:
        rays = self._rays(plant)
        looks_down = rays.rises[0] < -0.2 and rays.height > 0
        length = rays.to_level(0.0)[0] if looks_down else 0.0
        drop = bool(self._scenery.drops.nearest(rays.origin + rays.runs * length).distances[0] < 0)
        return self._message(plant.time, drop, drop != looks_down, length + CLIFF_DEPTH)


_KINDS: dict[str, type[ExtraSensor]] = {
    "bumper": Bumper,
    "cliff": CliffSensor,
    "cloud": DepthCamera,
    "scan": PlanarLidar,
    "range": Ranger,
}


def make_extra_sensor(
    sensor: Sensor, robot: Robot, index: int, scenery: Scenery, rng: np.random.Generator
) -> ExtraSensor:
    kind = _KINDS[sensor.type if sensor.role == "obstacles" else sensor.role]
    return kind(sensor, robot, index, scenery, rng)
