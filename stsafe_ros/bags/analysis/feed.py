"""A bag's messages, decoded and handed to the robots that they concern."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from stsafe_ros.bags.survey import Survey, serves
from stsafe_ros.rosbag.clock import Message, RobotClock
from stsafe_ros.rosbag.frames import TfOdometry
from stsafe_ros.rosbag.messages import Framed, Link, decode
from stsafe_ros.rosbag.reader import Bag, Topic
from stsafe_ros.sensing.transforms import same_frame


class Event(NamedTuple):
    robot: int  # its index in the survey
    role: str  # a topic's; TF gives `odom` and `map_frame`, whose value is a Pose
    message: Framed
    nanoseconds: int  # on the robot's clock
    origin: int  # that clock at the start of the bag
    recorded: int  # the recorder's clock

    @property
    def now(self) -> float:
        return self.nanoseconds / 1e9

    @property
    def t(self) -> float:
        """Seconds from the start of the bag."""
        return (self.nanoseconds - self.origin) / 1e9


UNDECODABLE = Framed(None)


class Feed:
    """Iterate over it once. TF is followed only if `follow_tf`, or if a robot's pose is in it."""

    def __init__(self, bag: Bag, found: Survey, follow_tf: bool) -> None:
        self._robots = found.robots
        self._odometries = [
            TfOdometry(robot.odom_frame, robot.base_frame) for robot in self._robots
        ]
        self._uses: defaultdict[Topic, list[tuple[int, str]]] = defaultdict(list)
        for index, robot in enumerate(found.robots):
            for role, topic in robot.topics.items():
                self._uses[topic].append((index, role))
            for topic in found.moving_tf:
                if (follow_tf or robot.pose_from_tf) and serves(topic, robot):
                    self._uses[topic].append((index, "tf"))
        self._clock = RobotClock(bag, self._uses, found.pacer, found.robots[0].base_frame)
        self.timing = self._clock.timing
        self.total, self.done = len(self.timing.times), 0

    @property
    def duration(self) -> float:
        times = self.timing.times
        return int(times[-1] - times[0]) / 1e9 if len(times) else 0.0

    def __iter__(self) -> Iterator[Event]:
        origin = None
        for each in self._clock:
            self.done += 1
            origin = each.time if origin is None else origin
            message = decode(each.topic.type, each.cdr) or UNDECODABLE
            for index, role in self._uses[each.topic]:
                if role == "map_frame" and message is not UNDECODABLE:
                    message = Framed(message.value.last)
                if role != "tf":
                    yield Event(index, role, message, each.time, origin, each.recorded)
                elif message is not UNDECODABLE:
                    for role, value in self._follow(index, message.value, each):
                        yield Event(index, role, Framed(value), each.time, origin, each.recorded)

    def _follow(self, index: int, links: list[Link], at: Message) -> Iterator[tuple[str, object]]:
        robot = self._robots[index]
        for link in links:
            robot.tree.set(*link[1:])
            if same_frame(link.child, robot.odom_frame):
                if frame := robot.tree.pose(robot.odom_frame, "map"):
                    yield "map_frame", frame
            elif robot.pose_from_tf and (
                odometry := self._odometries[index].take(link, at.time / 1e9)
            ):
                yield "odom", odometry
