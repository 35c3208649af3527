"""Put a recording's scans where they were taken, with the stack's own sensing.

That places each beam with the pose at its moment, and matches each scan to those before it, so
that the picture shows a wall once although odometry drifts. No figure depends on it.
"""

import math
from dataclasses import replace

from stsafe_ros.geometry import Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.report.snapshot import Snapshot
from stsafe_ros.scenario.schema import Robot
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.sensing.sensor import DistanceSensor
from stsafe_ros.signals import Mount, Odometry, Scan

SHORT_BAG = 180.0  # s; in a longer one, scans are left out to bound the cost
PERIOD = 0.48  # s that then pass at least between two scans of a lidar
FARTHEST = 100.0  # m


class ScanPlacer:
    def __init__(self, robot: Robot, duration: float) -> None:
        lidar = replace(robot.lidar, range_max=FARTHEST)
        anchor = Anchor("odom", Pose())
        self.sensor = DistanceSensor(lidar, robot.model.radius, robot.safe_distance, (), anchor)
        self._inputs = Inputs(robot.model)
        self._period = PERIOD if duration > SHORT_BAG else 0.05
        self._placed: dict[str, float] = {}  # when, for each lidar

    def take_odometry(self, odometry: Odometry, now: float) -> None:
        """Its arrival stands in for a stamp that was never filled in."""
        self._inputs.odometry.push(
            odometry if odometry.stamp else odometry._replace(stamp=now), now
        )

    def place(self, scan: Scan, frame: str, mount: Mount, t: float, now: float) -> Snapshot | None:
        """The scan in the odometry frame, and what the sensing makes of it. None if left out."""
        if frame not in self._placed:
            self.sensor.set_mount(mount, frame)
        elif now - self._placed[frame] < self._period:
            return None
        self._placed.setdefault(frame, -math.inf)
        scan = scan if scan.stamp else scan._replace(stamp=now)
        if (seen := self.sensor.update(scan, now, self._inputs, frame)) is None:
            return None
        self._placed[frame], self._inputs.surroundings = now, seen
        return Snapshot.of(t, now, self._inputs, self.sensor.returns)
