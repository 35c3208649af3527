"""The distance to the nearest thing, from raw scans and the fences."""

import math
from dataclasses import replace

import numpy as np

from stsafe_ros.bags.analysis.pose_history import STALE
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.geometry import NO_POINTS, Points, Pose
from stsafe_ros.scenario.schema import Fences, Robot
from stsafe_ros.sensing.fence import Fence
from stsafe_ros.sensing.scan import least_range, scan_points
from stsafe_ros.signals import Mount, Scan

LONE = 0.04  # m; a return inside the body with no other this near is a speckle, not a contact
OWN_BODY = 0.8  # share of the first scans with a return inside the body that shows it to be ours


class Clearance(Series):
    """One entry a scan. The scans are not filtered, so noise makes the distance a little short."""

    def __init__(self, robot: Robot, fences: Fences, mount: Mount, first_scans: list[Scan]) -> None:
        names = "distance", "safe_distance", "obstacle_distance", "x_closest", "y_closest"
        super().__init__(*names, life=STALE)
        self._robot, self._mount = robot, mount
        self._lidar = replace(robot.lidar, range_max=math.inf)
        self.set_fences(fences)
        self.closest_scan, self._least = NO_POINTS, math.inf  # in the robot's frame
        self.blind_range = max(
            (least_range(scan, self._lidar) for scan in first_scans), default=0.0
        )
        inside = [
            np.abs(self.points(scan)).min(initial=1e9) < robot.model.radius for scan in first_scans
        ]
        self.sees_itself = len(inside) >= 10 and sum(inside) >= OWN_BODY * len(inside)

    @property
    def may_have_missed_contact(self) -> bool:
        """Whether something came near a blind ring that reaches beyond the body."""
        reach = self.blind_range + math.hypot(self._mount.x, self._mount.y)
        return self._robot.model.radius < min(reach, self._least) and self._least < reach + LONE

    def set_fences(self, fences: Fences) -> None:
        self._fence = Fence(fences.keep_in, fences.keep_out, fences.mask)

    def points(self, scan: Scan) -> Points:
        """The valid returns in the robot's frame."""
        return scan_points(scan, self._lidar, self._mount)

    def measure(self, t: float, points: Points, pose: Pose | None) -> Points:
        """Add the entry for a scan's points. Returns those of them that are obstacles."""
        points = self._obstacles(points)
        solid, closest = math.inf, complex(math.nan, math.nan)
        if len(points):
            nearest = complex(points[np.abs(points).argmin()])
            solid, closest = abs(nearest), pose.to_parent(nearest) if pose else closest
        if solid < self._least:
            self.closest_scan, self._least = points, solid
        fence = self._fence.clearance(pose.position) if self._fence and pose else math.inf
        if fence < solid:
            self.add(t, fence, self._robot.safe_distance, solid, math.nan, math.nan)
        else:
            self.add(t, solid, self._safe_distance(closest), solid, closest.real, closest.imag)
        return points

    def _obstacles(self, points: Points) -> Points:
        inside = np.abs(points) < self._robot.model.radius
        if not inside.any():
            return points
        if not self.sees_itself:
            around = points[np.abs(points) < self._robot.model.radius + LONE]
            if len(around) > 20:
                return points
            inside[inside] = (np.abs(points[inside, None] - around) < LONE).sum(axis=1) == 1
        return np.asarray(points[~inside])

    def _safe_distance(self, point: complex) -> float:
        for zone in reversed(self._robot.safe_distance_zones):
            if abs(point - zone.center) <= zone.radius:
                return zone.safe_distance
        return self._robot.safe_distance
