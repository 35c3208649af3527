"""A recording's range sensors: the obstacles that they show, their health, and what they missed."""

import math
from collections.abc import Iterator

import numpy as np

from stsafe_ros.bags.analysis.contact import ContactWatch, Look
from stsafe_ros.bags.analysis.health import Health
from stsafe_ros.bags.analysis.lidar import RecordedLidar, blind_angle
from stsafe_ros.bags.survey import RobotTopics
from stsafe_ros.geometry import Points
from stsafe_ros.scenario.schema import Robot
from stsafe_ros.signals import Mount, Scan

MOST_LIDARS = 8  # frames on the scan topic; any further ones count as the first


class Ranging:
    """Each frame on the scan topic is a lidar of its own."""

    def __init__(self, robot: Robot, found: RobotTopics) -> None:
        self._robot, self._found = robot, found
        self.lidars: dict[str, RecordedLidar] = {}
        self._watches: dict[str, ContactWatch] = {}

    def mount(self, frame: str) -> Mount:
        return self._found.mount_of(frame) or Mount(*self._robot.lidar.mount)

    def source(self, frame: str) -> str:
        """The name of the lidar with that frame, which is set up when it is first heard."""
        if frame not in self.lidars and len(self.lidars) < MOST_LIDARS:
            robot, mount = self._robot, self.mount(frame)
            self.lidars[frame] = RecordedLidar(robot, mount, self._found.first_scans.get(frame, []))
            offset = math.hypot(mount.x, mount.y)
            self._watches[frame] = ContactWatch(robot.model.radius, offset, robot.lidar.range_max)
        return frame if frame in self.lidars else next(iter(self.lidars))

    def obstacles(self, source: str, scan: Scan, health: Health) -> Points | None:
        """In the robot's frame; None for a scan that tells nothing."""
        points = self.lidars[source].returns(scan)
        valid = 0 if points is None else len(points)
        health.add_values(len(scan.ranges), len(scan.ranges) - valid)
        return None if points is None else self.lidars[source].obstacles(points)

    def watch(self, source: str, t: float, obstacles: Points, speed: float) -> None:
        lidar = self.lidars[source]
        distance, reach = (
            float(np.abs(obstacles - centre).min(initial=math.inf)) for centre in (0, lidar.origin)
        )
        self._watches[source].add(Look(t, distance, reach, speed), lidar.blind_range)

    def doubts(self, end: float, set_off: float) -> Iterator[str]:
        """How a contact could have been missed. The robot first moved at `set_off`."""
        if not self.lidars:
            yield "the bag holds no scans"
            return
        for source, lidar in self.lidars.items():
            yield from lidar.doubts(moved=set_off < math.inf)
            yield from filter(None, [self._watches[source].doubt_by(end, set_off)])
        if blind := blind_angle(list(self.lidars.values())):
            yield f"no lidar watched {blind:.0f}° of the robot's surroundings"


def is_as_set(mount: Mount, robot: Robot) -> bool:
    """Whether a mount from TF is the one in the robot's settings, but for rounding."""
    return math.dist(mount, Mount(*robot.lidar.mount)) < 1e-9
