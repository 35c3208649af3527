"""What one message shows: where there are obstacles, and how far each direction is free."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats
from stsafe_ros.sensing.extra.band import Band, Mask
from stsafe_ros.sensing.extra.clouds import Coordinates, decode
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import Cloud, Range, Reading
from stsafe_ros.signals import Scan

BIN = math.radians(2)  # directions within this angle are judged together
AZIMUTHS, ELEVATIONS = 180, 91
LEVEL = 0.05  # rad of tilt within which a scan or a ranger cannot meet the floor nearby
MOST_POINTS = 32_000  # read from one cloud: one in 11 of 640 × 480, and others from the next
MOST_HITS = 5_000  # of those that are placed; more add nothing at a voxel's size
MOST_RAYS = 4_000  # of those that tell where the cloud has returns
DENSE = 50_000  # points in a cloud that puts several on the smallest real thing
CLOUD_RANGE_MIN = 0.45  # m; that of common depth cameras
NO_RETURN = 0.01  # m; some drivers write zeros in place of NaN
ARC_POINTS = 33
JITTER = np.arange(MOST_HITS) ** 2 * (math.sqrt(5) - 1) / 2 % 1


class View(ABC):
    """One sensor's newest message. `transform` leads from its frame to the base's."""

    def __init__(self, sensor: SensorModel, transform: Floats, radius: float, height: float):
        self.origin = transform[:3, 3:].astype(np.float32)
        self.band = Band.of(sensor, complex(*transform[:2, 3]), radius, height)
        self.hits: Coordinates = np.empty((3, 0), np.float32)  # the obstacles, in the base frame
        self.quorum = 1  # hits in one voxel that are believed at first sight
        self.range_min = sensor.range_min or 0.0
        self._sensor = sensor
        self._rotation = transform[:3, :3].astype(np.float32)

    @abstractmethod
    def take(self, reading: Reading) -> None:
        """Replace the view. A malformed message raises InputError, and changes nothing."""

    @abstractmethod
    def free_ranges(self, offsets: Coordinates) -> Floats:
        """How far the sensor sees nothing, towards points at these offsets from `origin`.

        Zero is a direction out of view. NaN is one in view from which nothing came back.
        """

    def _in_base(self, points: Coordinates) -> Coordinates:
        return np.asarray(self._rotation @ points + self.origin)

    def _set_hits(self, points: Coordinates) -> None:
        self.hits = points.compress(self.band.holds(points), axis=1)


class CloudView(View):
    """A cloud does not state its field of view, so that is learnt from where it has had points."""

    def __init__(self, sensor: SensorModel, transform: Floats, radius: float, height: float):
        super().__init__(sensor, transform, radius, height)
        if sensor.range_min is None:
            self.range_min = CLOUD_RANGE_MIN
        self._covered = np.zeros((ELEVATIONS, AZIMUTHS), bool)
        self._free = np.zeros((ELEVATIONS, AZIMUTHS))
        self._taken = 0

    def take(self, reading: Reading) -> None:
        assert isinstance(reading, Cloud)
        points = decode(reading, MOST_POINTS, self._taken)
        count, self._taken = points.shape[1], self._taken + 1
        with np.errstate(over="ignore", invalid="ignore"):
            heights = self._rotation[2] @ points
            bottom, top = self.band.bottom - self.origin[2], self.band.top - self.origin[2]
            inside = ((heights > bottom) & (heights < top)).nonzero()[0]
            chosen = inside[_sample(len(inside), MOST_HITS)]
            candidates = self._returns(points.take(chosen, axis=1))
            rays = self._returns(points.take(_sample(count, MOST_RAYS), axis=1))
        self._set_hits(candidates)
        self.quorum = 2 if reading.width * reading.height >= DENSE else 1
        if count and not (rays.size or candidates.size):  # covered, or dazzled
            self._free[:] = 0.0
        else:
            self._trace(np.concatenate((rays, self.hits), axis=1))

    def free_ranges(self, offsets: Coordinates) -> Floats:
        return self._free.take(_bins(offsets))

    def _returns(self, points: Coordinates) -> Coordinates:
        squares = (points * points).sum(axis=0)
        return self._in_base(points.compress((squares > NO_RETURN**2) & (squares < 1e12), axis=1))

    def _trace(self, points: Coordinates) -> None:
        """A ray that ends on the floor has met nothing. One near the view's edge proves nothing."""
        offsets = points - self.origin
        bins, blocked = _bins(offsets), self.band.is_above_floor(points)
        ranges = np.sqrt((offsets * offsets).sum(axis=0))
        nearest = np.full(self._free.shape, np.nan)
        nearest.put(bins, np.inf)
        np.minimum.at(nearest.ravel(), bins[blocked], ranges[blocked].astype(float))
        self._covered |= ~np.isnan(nearest)
        nearest[~self._covered] = 0.0
        self._free = _least_beside(_least_beside(nearest, 0), 1)


class ScanView(View):
    def __init__(self, sensor: SensorModel, transform: Floats, radius: float, height: float):
        super().__init__(sensor, transform, radius, height)
        self.quorum = 2
        self.is_level = abs(transform[2, 2]) > math.cos(LEVEL)
        if self.is_level:
            self.band = self.band.at_any_height()
        self._covered = np.zeros(AZIMUTHS, bool)
        self._free = np.zeros(AZIMUTHS)
        self._is_blinded = False  # nothing but error values

    def take(self, reading: Reading) -> None:
        assert isinstance(reading, Scan)
        ranges = np.array(reading.ranges, float)
        span = abs(reading.angle_increment) * len(ranges)
        if not (0 < span < 2 * math.tau and math.isfinite(reading.angle_min)):
            raise InputError("it has no beams, or no bearings for them")
        self.range_min = max(self._sensor.range_min or NO_RETURN, reading.range_min)
        greatest = reading.range_max if reading.range_max > self.range_min else math.inf
        ranges[ranges == -math.inf] = self.range_min  # REP 117: too close
        valid = ranges >= self.range_min
        ranges[ranges >= greatest] = math.inf
        angles = reading.angle_min + reading.angle_increment * np.arange(len(ranges))
        hit = valid & (ranges < math.inf)
        self._set_hits(self._in_base(_fan(ranges[hit], angles[hit])))

        spread = min(math.ceil(abs(reading.angle_increment) / BIN), 5)  # bins to a coarse beam
        bins = _azimuths(angles[valid, None] + BIN * (np.arange(spread) - spread // 2))
        nearest = np.full(AZIMUTHS, np.nan)
        with np.errstate(invalid="ignore"):
            np.fmin.at(nearest, bins.ravel(), ranges[valid].repeat(spread))
        self._covered |= ~np.isnan(nearest)
        self._is_blinded = not valid.any()
        nearest[~self._covered | self._is_blinded] = 0.0
        nearest[nearest == math.inf] = np.nan  # some drivers give inf for every failure
        self._free = _least_beside(nearest, 0)

    def free_ranges(self, offsets: Coordinates) -> Floats:
        x, y, z = self._rotation.T @ offsets
        in_plane = np.abs(z) < 0.025 + LEVEL * np.hypot(x, y) * self.is_level
        return np.where(in_plane, self._free[_azimuths(np.arctan2(y, x))], 0.0)

    def covers(self, bearings: Floats) -> Mask:
        """Which bearings of the base frame the scan watches."""
        x, y, _ = self._rotation.T @ _fan(np.ones(len(bearings)), bearings)
        watches = self.is_level and not self._is_blinded
        return np.asarray(self._covered[_azimuths(np.arctan2(y, x))] & watches)


class RangeView(View):
    """A sonar or an infrared ranger. What it measures may be anywhere across its cone."""

    def __init__(self, sensor: SensorModel, transform: Floats, radius: float, height: float):
        super().__init__(sensor, transform, radius, height)
        if abs(transform[2, 0]) < math.sin(LEVEL):
            self.band = self.band.at_any_height()
        self._half_angle = self._free = 0.0

    def take(self, reading: Reading) -> None:
        assert isinstance(reading, Range)
        check_range(reading)
        self.range_min = max(self._sensor.range_min or 0.0, reading.min_range)
        distance = self.range_min if reading.range == -math.inf else reading.range
        valid = distance >= self.range_min
        self._half_angle = min(reading.field_of_view, math.pi) / 2
        self._free = min(distance, reading.max_range) if valid else math.nan
        count = ARC_POINTS if valid and distance < reading.max_range else 0
        angles = np.linspace(-self._half_angle, self._half_angle, count)
        self._set_hits(self._in_base(_fan(np.full(count, distance), angles)))

    def free_ranges(self, offsets: Coordinates) -> Floats:
        x, y, z = self._rotation.T @ offsets
        return np.where(np.arctan2(np.hypot(y, z), x) < self._half_angle + BIN, self._free, 0.0)


VIEWS: dict[str, type[View]] = {"cloud": CloudView, "scan": ScanView, "range": RangeView}


def check_range(reading: Range) -> None:
    """Raise InputError for a message that measures nothing."""
    if math.isnan(reading.range):
        raise InputError("its range is NaN")
    if not (0 <= reading.min_range <= reading.max_range and reading.min_range < math.inf):
        raise InputError(f"its limits are {reading.min_range:g} and {reading.max_range:g} m")
    if not 0 <= reading.field_of_view < math.inf:
        raise InputError(f"its field of view is {reading.field_of_view:g} rad")


def _sample(count: int, most: int) -> NDArray[np.intp]:
    """Indices spread evenly, but with no period that could step over a column of an image."""
    if count <= most:
        return np.arange(count)
    return np.asarray((np.arange(most) + JITTER[:most]) * (count / most), np.intp)


def _fan(ranges: Floats, angles: Floats) -> Coordinates:
    ranges = np.minimum(ranges, 1e6)
    return np.array([ranges * np.cos(angles), ranges * np.sin(angles), 0 * ranges], np.float32)


def _azimuths(angles: Floats) -> NDArray[np.intp]:
    return np.asarray(np.rint(angles / BIN).astype(np.intp) % AZIMUTHS)


def _bins(offsets: Coordinates) -> NDArray[np.intp]:
    x, y, z = offsets
    rows = np.rint(np.arctan2(z, np.sqrt(x * x + y * y)) / BIN).astype(np.intp) + ELEVATIONS // 2
    return np.asarray(rows * AZIMUTHS + _azimuths(np.arctan2(y, x)))


def _least_beside(ranges: Floats, axis: int) -> Floats:
    """The least of each bin and its two neighbours; NaN only if all three are."""
    return np.asarray(np.fmin(ranges, np.fmin(np.roll(ranges, 1, axis), np.roll(ranges, -1, axis))))
