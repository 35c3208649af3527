"""The distance to the nearest thing, from the sensors' raw returns and the fences."""

import math

import numpy as np

from stsafe_ros.bags.analysis.pose_history import STALE
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.geometry import NO_POINTS, Points, Pose
from stsafe_ros.scenario.schema import Fences, Robot
from stsafe_ros.sensing.fence import Fence

FRESH = 0.5  # s for which one sensor's nearest return counts beside another's
NOWHERE = complex(math.nan, math.nan)


class Clearance(Series):
    """One entry for each message of a sensor."""

    def __init__(self, robot: Robot, fences: Fences) -> None:
        names = "distance", "safe_distance", "obstacle_distance", "x_closest", "y_closest"
        super().__init__(*names, life=STALE)
        self._robot = robot
        self.set_fences(fences)
        self.closest_scan, self._least = NO_POINTS, math.inf  # in the robot's frame
        self._nearest: dict[str, tuple[float, complex, float]] = {}  # distance, place and time

    def set_fences(self, fences: Fences) -> None:
        self._fence = Fence(fences.keep_in, fences.keep_out, fences.mask)

    def measure(self, t: float, sensor: str, obstacles: Points, pose: Pose | None) -> None:
        """Add the entry for a sensor's obstacles, which are in the robot's frame."""
        own, closest = math.inf, NOWHERE
        if len(obstacles):
            nearest = complex(obstacles[np.abs(obstacles).argmin()])
            own, closest = abs(nearest), pose.to_parent(nearest) if pose else NOWHERE
        if own < self._least:
            self.closest_scan, self._least = obstacles, own
        self._nearest[sensor] = own, closest, t
        fresh = (each for each in self._nearest.values() if t - each[2] < FRESH)
        solid, closest, _ = min(fresh, key=lambda each: each[0])
        fence = self._fence.clearance(pose.position) if self._fence and pose else math.inf
        if fence < solid:
            self.add(t, fence, self._robot.safe_distance, solid, math.nan, math.nan)
        else:
            self.add(t, solid, self._safe_distance(closest), solid, closest.real, closest.imag)

    def _safe_distance(self, point: complex) -> float:
        for zone in reversed(self._robot.safe_distance_zones):
            if abs(point - zone.center) <= zone.radius:
                return zone.safe_distance
        return self._robot.safe_distance
