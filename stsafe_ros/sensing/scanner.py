"""One lidar: from its messages to beams that are each placed with the pose at their own moment."""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.inputs.odometry import KNOTS, OdometryTracker
from stsafe_ros.inputs.stamps import EARLY, LATE, Arrival, Stamps
from stsafe_ros.sensing.coverage import Coverage
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.own_parts import OwnParts
from stsafe_ros.sensing.patchiness import Patchiness
from stsafe_ros.sensing.scan import (
    HORIZON,
    UNSEEN,
    Mask,
    beam_directions,
    filler,
    greatest_range,
    has_ranges,
    is_usable,
    least_range,
    valid_ranges,
)
from stsafe_ros.sensing.segments import REACH, SLIGHT, WIDEST_BODY, Segments, segment
from stsafe_ros.sensing.sweep import Beams, Sweep
from stsafe_ros.sensing.timing import Glimpse, TimingLearner, sweep_duration
from stsafe_ros.signals import Mount, Scan, State

SLOW_DRIVER = 0.45  # s; scans that are always this much later than stated have another clock
STAMP_ERROR = 0.005  # s by which even a good stamp may be out


class Reading(NamedTuple):
    """One scan, in the odometry frame."""

    state: State  # of the robot in mid-sweep
    beams: Beams
    sweep: Sweep
    seen: Segments
    real: Mask  # for each point of `seen`, that it is no filler
    restarted: bool  # the lidar's clock has, so that all earlier times are void
    fan: Points  # each beam's direction on the robot
    rough: State  # about mid-sweep, whatever is guessed of the timing


class Scanner:
    def __init__(self, lidar: LidarModel, mount: Mount, body: float) -> None:
        self.mount = mount
        self._usual_age = min(LATE, SLOW_DRIVER + lidar.latency)
        self.stamps = Stamps(self._usual_age)
        self.coverage = Coverage(lidar, mount)
        self.timing = TimingLearner(lidar)
        self.duration = 0.0  # of the newest sweep
        self._lidar = lidar
        self._own_parts = OwnParts(body, lidar.noise)
        self._has_landmarks = True
        self._patchiness = Patchiness()
        self._last_ranges = np.empty(0, np.float32)

    def read(self, scan: Scan, now: float, odometry: OdometryTracker) -> Reading | None:
        """Take a scan that arrived at `now`. An unusable one gives nothing."""
        lidar = self._lidar
        if not is_usable(scan, lidar) or self._is_blinded(scan):
            return None
        arrival = self.stamps.admit(scan.stamp, now)
        self.duration = duration = sweep_duration(scan)
        stamp = now - self._age(scan.stamp, now, odometry.skew)
        self.timing.presume(ends_by_stamp=now - stamp < duration)
        state = odometry.state(stamp + duration * self.timing.timing.middle)
        if arrival is Arrival.USELESS or state is None:
            return None

        ranges, directions = valid_ranges(scan, lidar), beam_directions(scan, self.mount)
        degrees = self.coverage.mark(scan, ranges)
        origin = complex(self.mount.x, self.mount.y)
        self._own_parts.mask(ranges, origin, directions, degrees, state, now)
        filling = filler(ranges)
        if duration and not self.timing.known and filling is None and self._has_landmarks:
            local = origin + ranges * directions
            self.timing.learn(_glimpse(stamp, duration, ranges, local, odometry), odometry)

        order, middle = self.timing.timing
        time, span = stamp + duration * middle, duration * order
        origins, headings = _track(origin, time, span, len(ranges), odometry)
        times = time + span * _phases(len(ranges))
        beams = Beams(origins, headings * directions, ranges, times, abs(scan.angle_increment))
        blur = abs(state.omega) * (STAMP_ERROR + duration * self.timing.doubt)
        limits = least_range(scan, lidar), greatest_range(scan, lidar)
        seen = segment(beams, lidar.noise)
        if not self.timing.known:  # one or two things may be moving, and would mislead it
            solid = seen.widths[seen.widths > SLIGHT]
            self._has_landmarks = len(solid) > 2 or bool((solid > WIDEST_BODY).any())
        real = seen.ranges > 0 if filling is None else np.abs(seen.ranges - filling) > 1e-6
        sweep = Sweep.of(beams, *limits, lidar.noise, blur)
        if self._patchiness.update(sweep, seen):
            sweep = sweep._replace(patchy=True)
        rough = odometry.state(min(stamp + duration / 2, now - duration / 2)) or state
        restarted = arrival is Arrival.RESTARTED
        return Reading(state, beams, sweep, seen, real, restarted, directions, rough)

    def _is_blinded(self, scan: Scan) -> bool:
        """Zeros and NaN can mean open space, but a room does not vanish between two scans."""
        if has_ranges(scan):
            self._last_ranges = scan.ranges.copy()
            return False
        last = self._last_ranges
        return bool(np.count_nonzero((last > 0) & (last < HORIZON)) > len(last) / 4)

    def _age(self, stamp: float, now: float, odometry_skew: float) -> float:
        """By the odometry's clock if the lidar shares it, else by the lidar's own."""
        age = now - stamp - odometry_skew
        shared = abs(self.stamps.skew - odometry_skew) < self._usual_age
        if not (shared and -2 * EARLY < age < LATE):
            age = now - stamp - self.stamps.skew
            if self.stamps.skew:  # then the sweep ended as long ago as the stated latency
                age += self._lidar.latency + self.duration / 2
                age += self.duration * self.timing.timing.middle * self.timing.given
        return age + self._lidar.stamp_lag


@lru_cache(maxsize=16)
def _phases(count: int) -> Floats:
    return np.arange(count) / (count - 1) - 0.5


@lru_cache(maxsize=32)
def _blend(count: int, knots: int) -> Floats:
    """The matrix that interpolates from evenly spaced knots to that many beams."""
    places = np.linspace(0, knots - 1, count)[:, None]
    blend: Floats = np.maximum(1 - np.abs(places - np.arange(knots)), 0.0)
    return blend


def _track(
    mount: complex, time: float, span: float, count: int, odometry: OdometryTracker
) -> tuple[Points, Points]:
    """For each beam of a sweep round that time, the lidar's place and the robot's heading."""
    steps, knots = math.ceil(abs(span) / KNOTS), []
    for step in range(steps + 1):
        if state := odometry.state(time + span * (step / max(steps, 1) - 0.5)):
            heading = cmath.rect(1.0, state.theta)
            knots.append((state.position + heading * mount, heading))
    both = (_blend(count, len(knots)) @ np.array(knots).view(float)).view(complex)
    return both[:, 0], both[:, 1]


def _glimpse(
    stamp: float, duration: float, ranges: Floats, local: Points, odometry: OdometryTracker
) -> Glimpse:
    valid = (ranges > UNSEEN) & (ranges < REACH)
    before, after = odometry.poses(np.array([stamp - duration / 2, stamp + duration / 2]))[1]
    turn = math.atan2((after / before).imag, (after / before).real)
    return Glimpse(stamp, duration, turn, _phases(len(ranges))[valid], local[valid])
