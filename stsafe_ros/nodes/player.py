"""Plays a bag's inputs to the stack on simulated time. It never plays a command to a base."""

import time
from importlib import import_module
from typing import TYPE_CHECKING, Any

from rcl_interfaces.srv import SetParameters
from rclpy.node import PublisherEventCallbacks
from rclpy.parameter import Parameter
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from stsafe_ros.bags.gain_changes import read_gain_changes
from stsafe_ros.errors import InputError
from stsafe_ros.gains import Gains
from stsafe_ros.ros.frames import NO_TF, TFMessage
from stsafe_ros.ros.messages import to_time, transform
from stsafe_ros.ros.node import OK, BaseNode
from stsafe_ros.ros.options import PlayerOptions
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import LATCHED_QUEUE, QUEUED, RELIABLE
from stsafe_ros.scenario.values import keys_of

if TYPE_CHECKING:
    from stsafe_ros.bags.survey import Survey

STREAMS = ("scan", "odom", "plan", "goal_pose", "cmd_vel_in")
ORDERS = ("estop", "fence", "speed_cap", "map")  # each holds until the next, and is latched
TICK = 0.01  # s
SETTLING = 1.0  # s from the stack's appearance to the first message


class GainChanges:
    """Stands in for a publisher, and sets a robot's recorded changes of gains on its controller."""

    def __init__(self, node: BaseNode, controller: str, first: Gains | None) -> None:
        self._client = node.create_client(SetParameters, f"{controller}/set_parameters")
        self._first = first
        self._changed: set[str] = set()

    def publish(self, cdr: bytes) -> None:
        self._set(read_gain_changes(deserialize_message(cdr, String).data))

    def undo(self) -> None:
        if self._first and self._changed:
            self._set({name: getattr(self._first, name) for name in self._changed})

    def _set(self, gains: dict[str, Any]) -> None:
        self._changed |= gains.keys()
        changes = [Parameter(f"gains.{name}", value=value) for name, value in gains.items()]
        request = SetParameters.Request(parameters=[each.to_parameter_msg() for each in changes])
        self._client.call_async(request)


class Player(BaseNode):
    """Publishes each input under its plain name in this node's namespace, TF included.

    In a bag from a robot that never ran the stack, `cmd_vel` is played as `cmd_vel_in`.
    """

    def __init__(self) -> None:
        from stsafe_ros.bags.survey import Overrides, survey
        from stsafe_ros.rosbag.clock import RobotClock
        from stsafe_ros.rosbag.reader import Bag

        super().__init__("player")
        self._options = options = self.options(PlayerOptions, live="paused")
        self._paused = options.paused
        self.declare_live("paused", keys_of(PlayerOptions)["paused"], options.paused, self._pause)
        if not options.bag:
            raise InputError("parameter bag: give the recording to play")
        self._bag = Bag(options.bag)
        found = survey(self._bag, Overrides(scan=options.scan or None, odom=options.odom or None))
        self._outlets: dict[Any, Any] = {}  # a publisher for each topic of the bag
        self._gains: dict[Any, GainChanges] = {}  # likewise
        self._open_inputs(found)
        self._open_transforms(found)
        self._messages = RobotClock(self._bag, [*self._outlets, *self._gains], found.pacer)
        for note in (*found.notes, *self._messages.timing.notes):
            self.get_logger().info(note)
        self._clock_out = self.create_publisher(Clock, "/clock", RELIABLE)
        self._start_at: float | None = None
        self._ticked = 0.0
        self._rewind()
        self.every(TICK, self._on_tick)

    def _open_inputs(self, found: "Survey") -> None:
        from stsafe_ros.bags.topics import SENSOR

        first = {each.name: each.gains for each in found.settings.robots} if found.settings else {}
        for robot in found.robots:
            prefix = f"{robot.name}/" if len(found.robots) > 1 else ""
            topics = dict(robot.topics)
            if missing := sorted({"scan", "odom"} - topics.keys()):
                raise InputError(
                    f"{self._bag.path} has no {missing[0]} topic for the live nodes; "
                    f"try `stsafe analyze`. It holds:\n{self._bag.contents()}"
                )
            if found.settings is None and "cmd_vel" in topics:
                topics.setdefault("cmd_vel_in", topics["cmd_vel"])
            for role, topic in topics.items():
                if role in ORDERS:
                    self._open(topic, prefix + role, LATCHED_QUEUE)
                elif role in STREAMS or role.startswith(SENSOR):
                    self._open(topic, prefix + role.removeprefix(SENSOR).lstrip("/"), QUEUED)
                elif role == "gains":
                    controller = f"{prefix}controller"
                    self._gains[topic] = GainChanges(self, controller, first.get(robot.name))

    def _open_transforms(self, found: "Survey") -> None:
        """The mounts go out as fixed transforms, which in a ROS 1 bag they may not have been."""
        mounts = [
            transform(0.0, robot.base_frame, frame, mount)
            for robot in found.robots
            for frame in robot.first_scans
            if frame != robot.base_frame and (mount := robot.mount_of(frame)) is not None
        ]
        if TFMessage is None:
            own = found.settings is not None  # and so its scenario knows the mount
            unread = f"{NO_TF}: the scenario's mount is used"
            self.complain("tf", unread if mounts and not own else None)
            return
        fixed = self.create_publisher(TFMessage, "tf_static", LATCHED_QUEUE)
        fixed.publish(TFMessage(transforms=mounts))
        moving = self.create_publisher(TFMessage, "tf", QUEUED)
        for topic in found.tf:
            self._outlets[topic] = fixed if topic.name.endswith("tf_static") else moving

    def _open(self, topic: Any, name: str, qos: Any) -> None:
        package, _, kind = topic.type.split("/")
        kind = getattr(import_module(f"{package}.msg"), kind)
        quiet = PublisherEventCallbacks(use_default_callbacks=False)  # not every subscription suits
        self._outlets[topic] = self.create_publisher(kind, name, qos, event_callbacks=quiet)

    def _pause(self, _: str, paused: bool) -> None:
        self._paused = paused

    def _rewind(self) -> None:
        self._stream = iter(self._messages)
        self._next = next(self._stream, None)
        self._time = self._next.time / 1e9 if self._next else 0.0

    def _on_tick(self) -> None:
        now = time.monotonic()
        elapsed, self._ticked = min(now - self._ticked, 5 * TICK), now
        if self._start_at is None:
            if any(outlet.get_subscription_count() for outlet in self._outlets.values()):
                self._start_at = now + SETTLING
        elif now >= self._start_at and not self._paused:
            self._play(elapsed * self._options.rate)

    def _play(self, duration: float) -> None:
        self._time += duration
        self._clock_out.publish(Clock(clock=to_time(self._time)))
        while self._next and self._next.time / 1e9 <= self._time:
            topic, cdr = self._next.topic, self._next.cdr
            if cdr:
                (self._outlets.get(topic) or self._gains[topic]).publish(bytes(cdr))
            self._next = next(self._stream, None)
        if self._next is None:
            self.get_logger().info("the bag has ended")
            self.done = not self._options.loop
            self._rewind()
            for changes in self._gains.values():
                changes.undo()

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        return OK, "paused" if self._paused else "playing", {"time": f"{self._time:.2f}"}

    def close(self) -> None:
        self._bag.close()


def main() -> None:
    execute(lambda: [Player()])


if __name__ == "__main__":
    main()
