"""The command topic, in the form that the base takes, and whether the base is there to take it."""

import time
from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration, Infinite
from rclpy.node import PublisherEventCallbacks
from rclpy.qos import LivelinessPolicy, QoSCompatibility, QoSProfile, qos_check_compatible
from std_msgs.msg import Float64MultiArray

from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.messages import to_time
from stsafe_ros.ros.node import ERROR, START_UP
from stsafe_ros.ros.options import SimOptions
from stsafe_ros.ros.qos import NEWEST, RELIABLE
from stsafe_ros.ros.topics import GRAPH_PERIOD, PROBE_AFTER, subscribe_quietly
from stsafe_ros.scenario.schema import Robot

KINDS = {"voltage": Float64MultiArray, "twist": Twist, "twist_stamped": TwistStamped}
FORMS = {
    "std_msgs/msg/Float64MultiArray": "voltage",
    "geometry_msgs/msg/Twist": "twist",
    "geometry_msgs/msg/TwistStamped": "twist_stamped",
}
TYPE_NAMES = {form: name for name, form in FORMS.items()}
# RELIABLE, with its defaults spelt as the graph spells a subscriber's
OFFERED = QoSProfile(
    depth=1,
    deadline=Infinite,
    liveliness=LivelinessPolicy.AUTOMATIC,
    liveliness_lease_duration=Infinite,
)
FOLLOWERS = ("watchdog", "recorder")  # our own nodes, which say nothing about the base
ONLOOKERS = ("_ros2cli", "rosbag2", "foxglove", "rviz", "rqt", "plotjuggler")  # turn no wheels
NAMELESS = "_NODE_NAME_UNKNOWN_"
NAMING = 3.0  # s; a subscriber whose name takes longer to arrive has none, and may be the base
REVIEW_PERIOD = 2.0  # s between looks at a topic whose number of subscribers has not changed
LAST_WORD = 0.2  # s to wait for the base to acknowledge the final zero


def command_topic(robot: Robot) -> str:
    return robot.model.voltage_topic if robot.output == "voltage" else robot.model.cmd_vel_topic


def simulated_form(robot: Robot) -> str:
    return "twist" if robot.output == "auto" else robot.output


class Output:
    """`auto` sends nothing until the base's subscription shows which type it takes.

    `heard`, if given, is called with every command on the topic, this node's own included.
    In a simulation the only base is the plant, and only while no other robot shares its topics.
    """

    def __init__(
        self, node: RobotNode, heard: Callable[[Any], None] | None = None, needs_base: bool = True
    ) -> None:
        robot = node.bus.robot
        self.topic = node.bus.topic(command_topic(robot))
        self.delivers = not needs_base  # a command that is sent now reaches the base
        self.trouble: str | None = None  # why it does not, once that is clear
        self._node, self._heard, self._needs_base = node, heard, needs_base
        self._simulated = node.options(SimOptions).sim
        self._setting = simulated_form(robot) if self._simulated else robot.output
        self._odom_topic = node.bus.topic(robot.model.odom_topic)
        self._form = ""  # of the publisher
        self._muted = self._simulated or self._setting == "auto"
        self._publisher: Any = None
        self._subscription: Any = None
        self._message: Any = None
        self._matched = 0
        self._offered = self._acknowledged = False  # a command, to a base that was in sight
        self._nameless: dict[bytes, float] = {}  # since when, by subscription
        self._looked = self._base_seen = time.monotonic()
        if self._setting != "auto":
            self._open(self._setting)
        node.every(GRAPH_PERIOD, self._look)

    @property
    def form(self) -> str:
        return self._setting if self._muted else self._form

    def send(self, left: float, right: float, v: float, omega: float) -> None:
        node, message = self._node, self._message
        if self._muted:
            return
        if self._simulated and node.count_publishers(self._odom_topic) != 1:
            left = right = v = omega = 0.0
        if self._form == "voltage":
            message.data = array("d", node.bus.robot.model.to_wire(left, right))
        else:
            twist = message
            if self._form == "twist_stamped":  # a base judges a command's age by its own clock
                twist = message.twist
                message.header.stamp = to_time(max(0.0, node.now() - node.inputs.odometry.skew))
                message.header.frame_id = node.bus.frames.base
            twist.linear.x, twist.angular.z = float(v), float(omega)
        self._publisher.publish(message)
        self._offered = self.delivers

    def is_first_acknowledged(self) -> bool:
        """True once: when the last command is the first that every subscriber has confirmed.

        Over a lossy link a base may find this publisher seconds after the publisher found it.
        """
        if self._acknowledged or not self._offered:
            return False
        self._acknowledged = bool(self._publisher.wait_for_all_acked(Duration()))
        return self._acknowledged

    def stop(self) -> None:
        self.send(0.0, 0.0, 0.0, 0.0)

    def close(self) -> None:
        """Send zero, and stay until it has arrived."""
        if not self._muted:
            self.stop()
            self._publisher.wait_for_all_acked(Duration(seconds=LAST_WORD))

    def _open(self, form: str) -> None:
        node, kind = self._node, KINDS[form]
        if self._subscription is not None:
            node.destroy_subscription(self._subscription)
        if self._publisher is not None:
            node.destroy_publisher(self._publisher)
        if form != "voltage":
            node.bus.twists(self.topic).pin(TYPE_NAMES[form])
        quiet = PublisherEventCallbacks(use_default_callbacks=False)  # `trouble` says more
        self._publisher = node.create_publisher(kind, self.topic, RELIABLE, event_callbacks=quiet)
        self._form, self._message = form, kind()
        if self._heard:
            self._subscription = subscribe_quietly(node, kind, self.topic, self._heard, NEWEST)
        if form == "twist_stamped":
            node.bus.receive(node, "odom")

    def _look(self) -> None:
        """Compare our publisher with the subscribers, unless all was well and little changed."""
        now = time.monotonic()
        matched = self._publisher.get_subscription_count() if self._publisher else 0
        settled = self.delivers and not self._muted and matched == self._matched
        if settled and now < self._looked + REVIEW_PERIOD:
            return
        self._looked, self._matched = now, matched
        bases = self._bases(now)
        if self._setting == "auto":
            self._choose_form(bases, now)
        reached = matched > 0 and any(map(self._suits, bases))
        self.delivers = reached or not self._needs_base
        self._muted &= not reached
        if bases:
            self._base_seen = now
        if bases and not any(map(self._suits, bases)):
            self.trouble = self._mismatch(bases[0])
        elif not self.delivers and now > self._base_seen + START_UP:
            self.trouble = f"no base subscribes to {self.topic}: is its driver running?"
        else:
            self.trouble = None
        self._node.complain("output", self.trouble, ERROR)

    def _bases(self, now: float) -> list[Any]:
        """The subscriptions that may turn wheels."""
        everyone = self._node.get_subscriptions_info_by_topic(self.topic)
        if self._simulated:
            senders = self._node.get_publishers_info_by_topic(self._odom_topic)
            alone = [each.node_name for each in senders] == ["plant"]
            return [each for each in everyone if alone and each.node_name == "plant"]
        nameless = [bytes(each.endpoint_gid) for each in everyone if each.node_name == NAMELESS]
        self._nameless = {gid: self._nameless.get(gid, now) for gid in nameless}
        return [
            each
            for each in everyone
            if each.node_name not in FOLLOWERS
            and not (self._needs_base and each.node_name.startswith(ONLOOKERS))
            and now - self._nameless.get(bytes(each.endpoint_gid), now - NAMING - 1) > NAMING
        ]

    def _choose_form(self, bases: list[Any], now: float) -> None:
        """A discovery server shows a topic only to those on it, so join it even with a guess."""
        forms = {FORMS.get(each.topic_type) for each in bases}
        twists = [form for form in ("twist_stamped", "twist") if form in forms]
        if twists and self._form not in twists:
            self._muted = True
            self._open(twists[0])
        elif not self._form and now > self._base_seen + PROBE_AFTER:
            self._open("twist")

    def _suits(self, base: Any) -> bool:
        agreement, _ = qos_check_compatible(OFFERED, base.qos_profile)
        return FORMS.get(base.topic_type) == self._form and agreement != QoSCompatibility.ERROR

    def _mismatch(self, base: Any) -> str:
        form = FORMS.get(base.topic_type)
        if form == self._form:
            _, cause = qos_check_compatible(OFFERED, base.qos_profile)
            return f"{base.node_name} asks too much of {self.topic}: {cause}"
        if form in ("twist", "twist_stamped"):
            fix = f"set `output` to `{form}` or `auto`"
        else:
            fix = "check `output` and the topic"
        return (
            f"{base.node_name} takes {base.topic_type} on {self.topic}, "
            f"but `output` is `{self._setting}`: {fix}"
        )
