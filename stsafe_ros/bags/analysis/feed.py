"""A bag's messages, decoded and handed to the robots that they concern."""

import cmath
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from stsafe_ros.bags.survey import RobotTopics, Survey, serves
from stsafe_ros.geometry import wrap
from stsafe_ros.rosbag.messages import Framed, Link, decode
from stsafe_ros.rosbag.reader import Bag, Topic
from stsafe_ros.sensing.transforms import same_frame
from stsafe_ros.signals import Odometry


class Event(NamedTuple):
    nanoseconds: int
    robot: int  # its index in the survey
    role: str  # a topic's, or `map` for a new place of the map in the odometry frame
    message: Framed | None  # None if it cannot be decoded


class Feed:
    """Iterate over it once. TF is followed only if `follow_tf`, or if a robot's pose is in it."""

    def __init__(self, bag: Bag, found: Survey, follow_tf: bool) -> None:
        self._bag, self._robots = bag, found.robots
        self._last: dict[int, Odometry] = {}
        self._uses: defaultdict[Topic, list[tuple[int, str]]] = defaultdict(list)
        moving = [topic for topic in found.tf if not topic.name.endswith("_static")]
        for index, robot in enumerate(found.robots):
            for role, topic in robot.topics.items():
                self._uses[topic].append((index, role))
            for topic in moving:
                if (follow_tf or robot.pose_from_tf) and serves(topic, robot):
                    self._uses[topic].append((index, "tf"))
        self.total = sum(topic.messages for topic in self._uses)
        self.done = 0

    def __iter__(self) -> Iterator[Event]:
        for topic, nanoseconds, cdr in self._bag.messages(self._uses):
            self.done += 1
            message = decode(topic.type, cdr)
            for index, role in self._uses[topic]:
                if role != "tf":
                    yield Event(nanoseconds, index, role, message)
                elif message:
                    for role, value in self._follow(index, message.value):
                        yield Event(nanoseconds, index, role, Framed(value))

    def _follow(self, index: int, links: list[Link]) -> Iterator[tuple[str, object]]:
        robot = self._robots[index]
        for link in links:
            robot.tree.set(*link[1:])
            if same_frame(link.child, robot.odom_frame):
                if frame := robot.tree.pose(robot.odom_frame, "map"):
                    yield "map", frame
            elif robot.pose_from_tf and _is_odometry(link, robot):
                yield from (("odom", each) for each in self._odometry(index, link.stamp))

    def _odometry(self, index: int, stamp: float) -> Iterator[Odometry]:
        """The pose in TF, with speeds from the one before it."""
        robot, last = self._robots[index], self._last.get(index)
        pose = robot.tree.pose(robot.odom_frame, robot.base_frame)
        if pose is None or (last and last.stamp == stamp):
            return
        v = omega = 0.0
        if last and stamp > last.stamp:
            moved = (pose.position - complex(last.x, last.y)) * cmath.rect(1.0, -last.theta)
            v, omega = (
                x / (stamp - last.stamp) for x in (moved.real, wrap(pose.theta - last.theta))
            )
        self._last[index] = Odometry(stamp, *pose, v, omega)
        yield self._last[index]


def _is_odometry(link: Link, robot: RobotTopics) -> bool:
    return same_frame(link.parent, robot.odom_frame) and same_frame(link.child, robot.base_frame)
