"""Simulated lidars. Every number in a scan but its stamp fits the float32 of a LaserScan."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Floats, Points, Pose, wrap
from stsafe_ros.scenario.schema import Lidar
from stsafe_ros.signals import Scan
from stsafe_ros.sim.plant import Plant
from stsafe_ros.sim.rays import Fan, View
from stsafe_ros.sim.shapes import Shapes
from stsafe_ros.sim.sweep import Beams, cast_sweep

IDEAL_BEAMS = 720
NO_RETURN = {"inf": math.inf, "nan": math.nan, "zero": 0.0}
EDGE_STEPS = 0.15, 1.5  # m between two surfaces, where a beam can land on neither
QUIETEST_RANGE = 0.5  # m; noise that grows with the range is no less than it is here
SUNLIGHT_RANGES = 0.2, 0.8  # m


def single(value: float) -> float:
    return float(np.float32(value))


class FieldLidar:
    """A lidar with noise, limits and faults. All its beams are measured at the same instant."""

    duration = 0.0  # s from a scan's oldest beam to its newest

    def __init__(self, lidar: Lidar, rng: np.random.Generator) -> None:
        span = min(lidar.field_of_view, math.tau)
        increment = min(span / (lidar.beams - 1), math.tau / lidar.beams)
        self.mount = lidar.true_mount or lidar.mount
        self._lidar = lidar
        self._rng = rng
        self._angle_min = single(-span / 2)
        self._increment = single(increment)
        self._limits = single(lidar.range_min), single(lidar.range_max)
        self._fan = Fan(lidar.beams, self._increment)

    def scan(self, time: float, origin: complex, heading: float, view: View) -> Scan:
        """Measure from the lidar's own place and heading."""
        return self._message(time, self._fan.cast(origin, heading + self._angle_min, view))

    def _message(self, time: float, ranges: Floats, *timing: float) -> Scan:
        """The true ranges as the driver sends them. The stamp is in whole nanoseconds."""
        stamp = round((time + self._lidar.stamp_lag) * 1e9) / 1e9
        self._corrupt(ranges)
        angles = self._angle_min, self._increment
        return Scan(stamp, *angles, *self._limits, ranges.astype(np.float32), *timing)

    def _corrupt(self, ranges: Floats) -> None:
        lidar, rng = self._lidar, self._rng
        if lidar.edge_points:
            self._blur_edges(ranges)
        if lidar.speckle:
            false = rng.random(lidar.beams) < lidar.speckle
            farthest = np.clip(ranges[false], lidar.range_min, lidar.range_max)
            ranges[false] = rng.uniform(lidar.range_min, farthest)
        for _ in range(lidar.sunlight):
            first = rng.integers(lidar.beams - 1)
            ranges[first : first + 2] = rng.uniform(*SUNLIGHT_RANGES)
        if lidar.noise:
            errors = rng.normal(0.0, lidar.noise, lidar.beams)
            if lidar.noise_grows:
                errors *= np.minimum(np.maximum(ranges, QUIETEST_RANGE), lidar.range_max)
            ranges += errors
        lost = (ranges < lidar.range_min) | (ranges > lidar.range_max)
        if lidar.dropout:
            lost |= rng.random(lidar.beams) < lidar.dropout
        ranges[lost] = NO_RETURN[lidar.no_return]

    def _blur_edges(self, ranges: Floats) -> None:
        """At some steps in range, the farther beam lands anywhere between the two surfaces."""
        finite = np.minimum(ranges, 1e9)
        steps = np.abs(finite[1:] - finite[:-1])
        edges = ((steps >= EDGE_STEPS[0]) & (steps <= EDGE_STEPS[1])).nonzero()[0]
        edges = edges[self._rng.random(len(edges)) < self._lidar.edge_points]
        farther = edges + (finite[edges + 1] > finite[edges])
        ranges[farther] -= steps[edges] * self._rng.random(len(edges))


class SweptLidar(FieldLidar):
    """A lidar that turns once for each scan, and takes every beam from where the robot then is."""

    def __init__(self, lidar: Lidar, rng: np.random.Generator) -> None:
        super().__init__(lidar, rng)
        beam_time = self._increment / math.tau / lidar.rate
        self.duration = beam_time * (lidar.beams - 1)
        self._timing = single(beam_time), single(1 / lidar.rate)
        self._angles = self.mount.theta + self._angle_min + self._increment * np.arange(lidar.beams)
        self._moments = np.linspace(-0.5, 0.5, lidar.beams)
        if (lidar.true_beam_order or lidar.beam_order) != "first_to_last":
            self._moments = -self._moments
        self._ages = (0.5 - self._moments) * self.duration
        stamps_start = (lidar.true_stamped_at or lidar.stamped_at) == "start"
        self._stamp_age = self.duration if stamps_start else 0.0

    def sweep(self, plant: Plant, view: View, shifts: Points) -> Scan:
        """The scan that ends at the plant's present time. See `cast_sweep` for the arguments."""
        times, positions, headings = plant.past(plant.time - self.duration)
        mount = self.mount.position
        eyes = [p + mount * cmath.rect(1.0, h) for p, h in zip(positions, headings, strict=True)]
        center = (eyes[0] + eyes[-1]) / 2
        eyes = [eye - center for eye in eyes]
        when = plant.time - self._ages
        origins = np.asarray(np.interp(when, times, eyes), complex)
        bearings = np.interp(when, times, headings) + self._angles
        beams = Beams(center, max(map(abs, eyes)), origins, bearings, self._moments)
        ranges = cast_sweep(beams, view, shifts)
        return self._message(plant.time - self._stamp_age, ranges, *self._timing)


class IdealLidar:
    """Exact ranges from the robot's centre, with the first beam on the closest point."""

    duration = 0.0

    def __init__(self, lidar: Lidar) -> None:
        self.mount = Pose()
        self._range_max = single(lidar.range_max)
        self._increment = single(math.tau / IDEAL_BEAMS)
        self._fan = Fan(IDEAL_BEAMS, self._increment)

    def scan(self, time: float, origin: complex, heading: float, view: View) -> Scan:
        bearing, distance = _closest(origin, view)
        angle_min = single(wrap(bearing - heading))
        ranges = self._fan.cast(origin, heading + angle_min, view)
        ranges[0] = distance  # a corner is too sharp to hit by casting
        ranges[ranges > self._range_max] = math.inf
        return Scan(
            time, angle_min, self._increment, 0.0, self._range_max, ranges.astype(np.float32)
        )


def _closest(origin: complex, view: View) -> tuple[float, float]:
    """The bearing and the distance of the closest surface."""
    offsets = view.centers - origin
    distances = np.abs(offsets) - view.radii
    if view.corners.size:
        to_segments = Shapes.segments(*view.corners).offsets(origin)
        offsets = np.concatenate([offsets, to_segments])
        distances = np.concatenate([distances, np.abs(to_segments)])
    if not len(distances):
        return 0.0, math.inf
    best = distances.argmin()
    return cmath.phase(offsets[best]), max(float(distances[best]), 0.0)


def make_lidar(lidar: Lidar, rng: np.random.Generator) -> FieldLidar | IdealLidar:
    if lidar.ideal:
        return IdealLidar(lidar)
    return (SweptLidar if lidar.sweep else FieldLidar)(lidar, rng)
