"""The distance sensor: scans and fences in, the surroundings out."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.inputs.stamps import EARLY, LATE, Arrival, Stamps
from stsafe_ros.sensing.bodies import Snapshot
from stsafe_ros.sensing.fence import Fence, FenceSettings
from stsafe_ros.sensing.fence_watch import FenceWatch
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.memory import BlindSpots, SpeckleFilter
from stsafe_ros.sensing.motion import MotionDetector
from stsafe_ros.sensing.scan import (
    HORIZON,
    Sweep,
    greatest_range,
    has_ranges,
    is_usable,
    least_range,
    patches,
    read_scan,
)
from stsafe_ros.signals import Mount, Scan, State, Surroundings

MOVER_MARGIN = 0.35  # s of a mover's travel added to its safe distance: it may turn unseen
MEMORY_REACH = 0.6  # m beyond the safe distance


class DistanceSensor:
    """Keeps points in the odometry frame, placed with the pose at the time of their scan.

    `zones` are (centre, radius, safe distance); where they overlap the last one holds.
    """

    def __init__(
        self,
        lidar: LidarModel,
        body: float,
        safe_distance: float,
        zones: Sequence[tuple[complex, float, float]],
        anchor: Anchor,
    ) -> None:
        self._lidar = lidar
        self._body = body
        self._safe_distance = safe_distance
        self._zones = zones
        self._anchor = anchor
        self._mount = Mount(*lidar.mount)
        self._stamps = Stamps(LATE)
        self._fences = FenceWatch(Fence(), safe_distance)
        self._last_ranges = np.empty(0, np.float32)
        self._jumped = -math.inf
        self._forget()

    @property
    def skew(self) -> float:
        """Our clock less the lidar's, or 0 if they agree."""
        return self._stamps.skew

    def set_fences(self, fences: FenceSettings) -> None:
        self._fences = FenceWatch(Fence.of(fences), self._safe_distance)

    def set_mount(self, mount: Mount) -> None:
        if mount != self._mount:
            self._mount = mount
            self._forget()

    def set_map_frame(self, frame: Pose) -> None:
        self._anchor.set_map_frame(frame)

    def update(self, scan: Scan, now: float, inputs: Inputs) -> Surroundings | None:
        """Take a scan that arrived at `now`. An unusable one counts as missing."""
        odometry = inputs.odometry
        if odometry.latest is None or not is_usable(scan, self._lidar) or self._is_blinded(scan):
            return None
        arrival = self._stamps.admit(scan.stamp, now)
        frame = self._anchor.frame(odometry.latest)
        measured = now - self._age(scan.stamp, now, odometry.skew)
        state = odometry.state(measured)
        if arrival is Arrival.USELESS or frame is None or state is None:
            return None
        if arrival is Arrival.RESTARTED or odometry.jumped != self._jumped:
            self._jumped = odometry.jumped
            self._forget()

        points, velocities = self._obstacles(scan, state, measured)
        fence, refuge, border = self._fences.update(odometry.latest.position, frame)
        if len(fence):
            points = np.concatenate((points, fence))
        safe = self._safe_distances(points, len(fence), frame)
        if len(velocities):
            velocities = np.pad(velocities, (0, len(points) - len(velocities)))
            points += velocities * (now - measured)
            safe += MOVER_MARGIN * np.abs(velocities)
        sight = self._sight(scan, state.theta)
        return Surroundings(
            now, points, safe, velocities, len(fence), frame, refuge, border, *sight
        )

    def _is_blinded(self, scan: Scan) -> bool:
        """Zeros and NaN can mean open space, but a room does not vanish between two scans."""
        if has_ranges(scan):
            self._last_ranges = scan.ranges.copy()
            return False
        last = self._last_ranges
        return bool(np.count_nonzero((last > 0) & (last < HORIZON)) > len(last) / 4)

    def _sight(self, scan: Scan, theta: float) -> tuple[float, float, float]:
        """How far the points are complete, and the middle and width of the lidar's blind sector."""
        sight = min(greatest_range(scan, self._lidar), self._fences.sight, HORIZON)
        span = scan.angle_increment * len(scan.ranges)
        middle = (scan.angle_min + span / 2) * (-1 if self._mount.upside_down else 1)
        return sight, theta + self._mount.theta + middle + math.pi, max(0.0, math.tau - abs(span))

    def _forget(self) -> None:
        self._speckles = SpeckleFilter()
        self._blind_spots = BlindSpots(self._safe_distance + MEMORY_REACH)
        self._motion = MotionDetector(self._lidar.noise)

    def _age(self, stamp: float, now: float, odometry_skew: float) -> float:
        """By the odometry's clock if the lidar shares it, else by the lidar's own."""
        age = now - stamp - odometry_skew
        if not -2 * EARLY < age < LATE:
            age = now - stamp - self.skew + (self._lidar.latency if self.skew else 0.0)
        return age + self._lidar.stamp_lag

    def _obstacles(self, scan: Scan, state: State, measured: float) -> tuple[Points, Points]:
        """The points, and the velocities of the first of them if any moves."""
        local, directions = read_scan(scan, self._lidar, self._mount, self._body)
        surfaces, lone = patches(local, directions, self._lidar.noise)
        turn = cmath.rect(1.0, state.theta)
        origin = state.position + turn * local.origin
        sweep = Sweep(origin, turn * local.first_beam, local.increment, local.ranges)
        surfaces = origin + turn * surfaces
        thin = self._speckles.confirm(origin + turn * lone, origin, self._blind_spots.points)
        velocities = self._motion.velocities(Snapshot(measured, sweep, surfaces))
        blind_range = max(least_range(scan, self._lidar), self._body)
        hidden = self._blind_spots.recall(sweep, blind_range, measured)
        standing = surfaces[velocities == 0] if len(velocities) else surfaces
        self._blind_spots.remember(np.concatenate((standing, thin)), origin, measured)
        return np.concatenate((surfaces, thin, hidden)), velocities

    def _safe_distances(self, points: Points, fence_count: int, frame: Pose) -> Floats:
        safe = np.full(len(points), self._safe_distance)
        solid = len(points) - fence_count
        for centre, radius, distance in self._zones:
            safe[:solid][np.abs(points[:solid] - frame.to_parent(centre)) <= radius] = distance
        return safe
