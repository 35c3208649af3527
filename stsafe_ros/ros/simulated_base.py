"""One simulated robot's topics, as its drivers would offer them."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from stsafe_ros.ros.bus import SignalBus
from stsafe_ros.ros.frames import TFMessage
from stsafe_ros.ros.messages import odometry_message, scan_message, transform
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.output import KINDS, command_topic
from stsafe_ros.ros.qos import LATCHED, QUEUED, RELIABLE
from stsafe_ros.ros.topics import speeds
from stsafe_ros.signals import Mount, Scan, State
from stsafe_ros.sim.plant import VelocityPlant, VoltagePlant
from stsafe_ros.sim.simulation import Simulation, timing


class SimulatedBase:
    """`catch_up` advances the world before a command takes effect, and says if it has started."""

    def __init__(
        self, node: BaseNode, bus: SignalBus, simulation: Simulation, catch_up: Callable[[], bool]
    ) -> None:
        robot = bus.robot
        self.on_command: Callable[[], None] | None = None
        self._index = bus.index
        self._simulation, self._catch_up, self._model = simulation, catch_up, robot.model
        self._plant = simulation.plants[self._index]
        self._timing = timing(robot)
        self._odometry_due = self._scan_due = 0.0
        self._under_way: deque[tuple[float, Scan]] = deque()
        prefix = f"{bus.namespace}/".lstrip("/")
        self._base_frame, self._scan_frame = f"{prefix}base_link", f"{prefix}laser"
        self._odom = node.create_publisher(Odometry, bus.topic(robot.model.odom_topic), RELIABLE)
        self._scan = node.create_publisher(LaserScan, bus.topic(robot.model.scan_topic), RELIABLE)
        kind = KINDS["twist" if robot.output == "auto" else robot.output]
        node.create_subscription(kind, bus.topic(command_topic(robot)), self._drive, RELIABLE)
        self._tf = None
        if TFMessage is not None:
            self._tf = node.create_publisher(TFMessage, "/tf", QUEUED)
            fixed = [
                transform(0.0, "map", "odom", Mount()),
                transform(0.0, self._base_frame, self._scan_frame, Mount(*robot.lidar.mount)),
            ]
            node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(
                TFMessage(transforms=fixed)
            )

    def _drive(self, message: Any) -> None:
        if not self._catch_up():
            return
        if isinstance(self._plant, VelocityPlant):
            self._plant.set_velocity(*speeds(message))
        elif isinstance(self._plant, VoltagePlant):
            values = message.data if len(message.data) == 2 else (0.0, 0.0)
            self._plant.set_voltages(*self._model.from_wire(values))
        if self.on_command:
            self.on_command()

    def sense(self, origin: float, tick: float) -> None:
        """Publish what is due within half a `tick`. Stamps are the world's time plus `origin`."""
        simulation, (odometry_rate, scan_rate, latency) = self._simulation, self._timing
        horizon = simulation.time + tick / 2
        if self._odometry_due <= horizon:
            self._odometry_due = _next_after(horizon, odometry_rate)
            self._publish_odometry(origin)
        if self._scan_due <= horizon:
            self._scan_due = _next_after(horizon, scan_rate)
            self._under_way.append((simulation.time + latency, simulation.scan(self._index)))
        while self._under_way and self._under_way[0][0] <= horizon:
            _, scan = self._under_way.popleft()
            scan = scan._replace(stamp=origin + scan.stamp)
            self._scan.publish(scan_message(scan, self._scan_frame))

    def _publish_odometry(self, origin: float) -> None:
        stamp, x, y, theta, v, omega = self._simulation.odometry(self._index)
        state = State(complex(x, y), theta, v, omega)
        self._odom.publish(odometry_message(origin + stamp, state, "odom", self._base_frame))
        if self._tf is not None and self._tf.get_subscription_count():
            link = transform(origin + stamp, "odom", self._base_frame, Mount(x, y, theta))
            self._tf.publish(TFMessage(transforms=[link]))


def _next_after(time: float, rate: float) -> float:
    return (math.floor(time * rate) + 1) / rate
