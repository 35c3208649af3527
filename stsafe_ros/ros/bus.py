"""What one robot's nodes share within a process, and how it gets there from other processes."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from nav_msgs.msg import Odometry as OdometryMessage
from std_msgs.msg import Float64MultiArray, String

from stsafe_ros.errors import InputError
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Points
from stsafe_ros.inputs import Inputs
from stsafe_ros.ros.codec import Codec
from stsafe_ros.ros.discovery import robot_namespace, within
from stsafe_ros.ros.frames import Frames
from stsafe_ros.ros.messages import read_odometry
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import LATCHED, RELIABLE, SENSOR
from stsafe_ros.ros.topics import TwistTopic, subscribe_to_orders
from stsafe_ros.scenario.choose import find_robot
from stsafe_ros.scenario.load import parse_fences
from stsafe_ros.scenario.schema import Fences, Robot, Scenario
from stsafe_ros.signals import Command, Decision, Reason, Reference, Surroundings


class Fault(NamedTuple):
    """A cause to stop that only one node can know, or None once it has passed."""

    reason: Reason | None


class Memory(NamedTuple):
    """What `Surroundings` remember. It is large and changes seldom, so it travels apart."""

    remembered: Points = NO_POINTS
    remembered_safe_distances: Floats = NO_FLOATS


class Returns(NamedTuple):
    """The newest scan in the odometry frame, for drawing."""

    points: Points


SIGNALS: dict[str, tuple[type, Any]] = {
    "surroundings": (Surroundings, RELIABLE),
    "memory": (Memory, LATCHED),
    "returns": (Returns, RELIABLE),
    "reference": (Reference, RELIABLE),
    "decision": (Decision, RELIABLE),
    "command": (Command, RELIABLE),
    "verdict": (Command, LATCHED),  # a command with the present mode and reason
    "gains": (Gains, LATCHED),
    "controller_fault": (Fault, LATCHED),
    "sensor_fault": (Fault, LATCHED),
    "plant_fault": (Fault, LATCHED),
}
VERDICT_PERIOD = 0.25  # s; between processes it is repeated, to show that the controller lives
FAULTS = ("plant_fault", "controller_fault", "sensor_fault")  # the first that holds is given
Listener = tuple[BaseNode, Callable[[Any], None]]
INPUTS = ("surroundings", "reference", "decision")


class SignalBus:
    """One `Inputs`, one odometry subscription, and the signals on `stsafe/NAME`.

    In a `composed` process a signal is a function call, and goes out only to subscribers.
    """

    def __init__(self, scenario: Scenario, robot: Robot, namespace: str, maker: BaseNode) -> None:
        self.scenario, self.robot, self.namespace = scenario, robot, namespace
        self.now, self.given = maker.now, maker.given  # one clock and one set of parameters
        self.index = [each.name for each in scenario.robots].index(robot.name)
        self.composed = False
        self.inputs = Inputs(robot.model)
        self.frames = Frames(namespace)
        self.verdict: Command | None = None
        self._faults: dict[str, Reason | None] = dict.fromkeys(FAULTS)
        self._fence_text: str | None = None
        self._memory = Memory()
        self._listeners: defaultdict[str, list[Listener]] = defaultdict(list)
        self._publishers: dict[str, Any] = {}
        self._twists: dict[str, TwistTopic] = {}
        self._subscriptions: dict[str, tuple[BaseNode, Any]] = {}

    @property
    def fleet_namespace(self) -> str | None:
        """The namespace of the whole run, if this robot is one of several below it."""
        parent, _, name = self.namespace.rpartition("/")
        return parent or "/" if len(self.scenario.robots) > 1 and name == self.robot.name else None

    def topic(self, name: str) -> str:
        return within(self.namespace, name)

    def twists(self, name: str) -> TwistTopic:
        topic = self.topic(name)
        return self._twists.setdefault(topic, TwistTopic(topic))

    def receive(self, node: BaseNode, name: str, then: Callable[[Any], None] | None = None) -> None:
        """Keep the signal `name`, or `odom`, up to date here, and call `then` with each value.

        From another process, `surroundings` remember nothing unless `memory` is received too.
        """
        if then:
            self._listeners[name].append((node, then))
        if name in self._subscriptions:
            return
        if name == "odom":
            topic = self.topic(self.robot.model.odom_topic)
            made = node.create_subscription(OdometryMessage, topic, self._on_odom, SENSOR, raw=True)
        elif self.composed:
            return
        else:
            kind, qos = SIGNALS[name]
            callback = partial(self._on_message, name, Codec(kind))
            made = node.create_subscription(Float64MultiArray, self._wire(name), callback, qos)
        self._subscriptions[name] = node, made

    def receive_fences(self, node: BaseNode, then: Callable[[Fences], None]) -> None:
        """Call `then` with each valid replacement that arrives on `fence`."""
        if not self._listeners["fence"]:
            subscribe_to_orders(node, String, self.topic("fence"), partial(self._on_fence, node))
        self._listeners["fence"].append((node, then))

    def release(self, node: BaseNode) -> None:
        """Stop receiving signals for this node."""
        for name in SIGNALS:
            self._listeners[name] = [each for each in self._listeners[name] if each[0] is not node]
        for name, (owner, subscription) in list(self._subscriptions.items()):
            if owner is node:
                node.destroy_subscription(subscription)
                del self._subscriptions[name]

    def sender(self, node: BaseNode, name: str) -> Callable[[Any], None]:
        """The function that hands the signal `name` to everyone who receives it."""
        kind, qos = SIGNALS[name]
        codec: Codec[Any] = Codec(kind)
        publisher = node.create_publisher(Float64MultiArray, self._wire(name), qos)
        self._publishers[name] = publisher

        def send(value: Any) -> None:
            if qos is LATCHED or publisher.get_subscription_count():
                light = value._replace(**Memory()._asdict()) if kind is Surroundings else value
                publisher.publish(codec.encode(light))
            self._deliver(name, value)

        return send

    def is_awaited(self, name: str) -> bool:
        """Whether anyone listens to a signal that is sent from here."""
        return bool(self._listeners[name] or self._publishers[name].get_subscription_count())

    def _wire(self, name: str) -> str:
        return self.topic(f"stsafe/{name}")

    def _on_message(self, name: str, codec: Codec[Any], message: Float64MultiArray) -> None:
        value = codec.decode(message)
        if name == "memory":
            self._memory = value
        elif name == "surroundings":
            value = value._replace(**self._memory._asdict())
        self._deliver(name, value)

    def _on_odom(self, cdr: bytes) -> None:
        odometry, self.frames.odom, self.frames.base = read_odometry(cdr)
        if self.inputs.odometry.push(odometry, self.now()):
            self._deliver("odom", odometry)

    def _on_fence(self, node: BaseNode, message: String) -> None:
        if message.data == self._fence_text:
            return
        self._fence_text = message.data
        try:
            fences = parse_fences(message.data)
        except InputError as error:
            node.complain("fence", f"refused, and the old fences stay: {error}")
        else:
            node.complain("fence", None)
            self._deliver("fence", fences)

    def _deliver(self, name: str, value: Any) -> None:
        if name in INPUTS:
            setattr(self.inputs, name, value)
        elif name in self._faults:
            self._faults[name] = value.reason
            self.inputs.fault = next(filter(None, self._faults.values()), None)
            self.inputs.estop = Reason.ESTOP in self._faults.values()
        elif name == "verdict":
            self.verdict = value
        for _, listener in self._listeners[name]:
            listener(value)


class FleetNode(BaseNode):
    """A node that serves every robot of the scenario, or the one that `robot_name` gives.

    With a `host` it shares that node's buses, namespace and parameters.
    """

    buses: list[SignalBus]

    def __init__(
        self,
        name: str,
        host: "FleetNode | None" = None,
        namespace: str | None = None,
        given: Mapping[str, Any] | None = None,
    ) -> None:
        if host is not None:
            super().__init__(name, host.get_namespace(), host.given)
            self.buses = host.buses
            return
        super().__init__(name, namespace, given)
        scenario, source = self.read_scenario()
        robots = [find_robot(scenario, source.robot_name)] if source.robot_name else scenario.robots
        self.declare_settings(robots[0])
        self.buses = [
            SignalBus(scenario, robot, robot_namespace(self.get_namespace(), scenario, robot), self)
            for robot in robots
        ]


class RobotNode(BaseNode):
    """A node that serves one robot. Without a bus it makes its own from its parameters."""

    def __init__(self, name: str, bus: SignalBus | None) -> None:
        super().__init__(name, bus.namespace if bus else None, bus.given if bus else None)
        if bus is None:
            scenario, source = self.read_scenario()
            robot = find_robot(scenario, source.robot_name, self.get_namespace())
            self.declare_settings(robot)
            bus = SignalBus(scenario, robot, self.get_namespace(), self)
        self.bus, self.inputs, self.now = bus, bus.inputs, bus.now
