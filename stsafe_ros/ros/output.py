"""The command topic, in the form that the base takes."""

from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from std_msgs.msg import Float64MultiArray

from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.messages import to_time
from stsafe_ros.ros.node import ERROR
from stsafe_ros.ros.qos import NEWEST, RELIABLE
from stsafe_ros.ros.topics import GRAPH_PERIOD
from stsafe_ros.scenario.schema import Robot

KINDS = {"voltage": Float64MultiArray, "twist": Twist, "twist_stamped": TwistStamped}
OUTPUTS = {"geometry_msgs/msg/Twist": "twist", "geometry_msgs/msg/TwistStamped": "twist_stamped"}
FOLLOWERS = ("watchdog", "recorder")  # they say nothing about the base
ONLOOKERS = ("_ros2cli", "_NODE_NAME_UNKNOWN_", "rosbag2", "foxglove")  # they count if alone
PATIENCE = 5.0  # s
LAST_WORD = 0.2  # s to wait for the base to acknowledge the final zero


def command_topic(robot: Robot) -> str:
    return robot.model.voltage_topic if robot.output == "voltage" else robot.model.cmd_vel_topic


class Output:
    """`auto` sends nothing until the base's subscription shows which type it takes.

    `heard`, if given, is called with every command on the topic, this node's own included.
    """

    def __init__(self, node: RobotNode, heard: Callable[[Any], None] | None = None) -> None:
        self.topic = node.bus.topic(command_topic(node.bus.robot))
        self.form = "auto"
        self.settled = False  # the base has been reached, or was waited for in vain
        self._node, self._heard = node, heard
        self._setting, self._model = node.bus.robot.output, node.bus.robot.model
        self._publisher: Any = None
        self._subscription: Any = None
        self._message: Any = None
        self._suited = -1  # how many subscribers there were when the base was among them
        self._waited = 0.0  # s
        self._lonely = 0.0  # s without a subscriber
        if self._setting != "auto":
            self._open(self._setting)
        node.every(GRAPH_PERIOD, self._look)

    def send(self, left: float, right: float, v: float, omega: float) -> None:
        message = self._message
        if message is None:
            return
        if self.form == "voltage":
            message.data = array("d", self._model.to_wire(left, right))
        else:
            twist = message
            if self.form == "twist_stamped":
                twist = message.twist
                message.header.stamp = to_time(self._node.now())
                message.header.frame_id = self._node.bus.frames.base
            twist.linear.x, twist.angular.z = float(v), float(omega)
        self._publisher.publish(message)

    def stop(self) -> None:
        self.send(0.0, 0.0, 0.0, 0.0)

    def close(self) -> None:
        """Send zero, and stay until it has arrived."""
        if self._publisher is not None:
            self.stop()
            self._publisher.wait_for_all_acked(Duration(seconds=LAST_WORD))

    def _open(self, form: str) -> None:
        node, kind = self._node, KINDS[form]
        if self._subscription is not None:
            node.destroy_subscription(self._subscription)
        if self._publisher is not None:
            node.destroy_publisher(self._publisher)
        self.form, self._message = form, kind()
        self._publisher = node.create_publisher(kind, self.topic, RELIABLE)
        if self._heard:
            self._subscription = node.create_subscription(kind, self.topic, self._heard, NEWEST)

    def _look(self) -> None:
        """Compare our type with the subscribers', unless nothing changed since it suited them."""
        matched = self._publisher.get_subscription_count() if self._publisher else 0
        if matched == self._suited and self.settled:
            return
        everyone = self._node.get_subscriptions_info_by_topic(self.topic)
        listeners = [each for each in everyone if each.node_name not in FOLLOWERS]
        bases = [each for each in listeners if not each.node_name.startswith(ONLOOKERS)]
        forms = {OUTPUTS.get(each.topic_type, "voltage") for each in bases or listeners}
        twists = sorted(forms - {"voltage"})
        self._lonely = 0.0 if forms else self._lonely + GRAPH_PERIOD
        self._suited = matched if matched and bases and self.form in forms else -1
        self._waited += GRAPH_PERIOD
        self.settled |= matched > len(everyone) - len(listeners) or self._waited > PATIENCE
        trouble = None
        if not forms:
            if self._lonely > PATIENCE:
                trouble = f"nothing subscribes to {self.topic}: is the base's driver running?"
        elif self.form not in forms:
            if self._setting == "auto" and twists:
                self._open(twists[-1])
                self._node.get_logger().info(f"{self.topic} takes {type(self._message).__name__}")
            else:
                trouble = self._mismatch((bases or listeners)[0])
        self._node.complain("output", trouble, ERROR)

    def _mismatch(self, base: Any) -> str:
        form = OUTPUTS.get(base.topic_type)
        fix = f"set `output` to `{form}` or `auto`" if form else "check `output` and the topic"
        return (
            f"{base.node_name} takes {base.topic_type} on {self.topic}, "
            f"but `output` is `{self._setting}`: {fix}"
        )
