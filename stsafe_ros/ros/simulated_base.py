"""One simulated robot's topics, as its drivers would offer them."""

from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry as OdometryMessage
from sensor_msgs.msg import LaserScan

from stsafe_ros.errors import InputError
from stsafe_ros.ros.bus import SignalBus
from stsafe_ros.ros.frames import TFMessage
from stsafe_ros.ros.messages import odometry_message, scan_message, transform
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.output import KINDS, command_topic, simulated_form
from stsafe_ros.ros.qos import LATCHED, QUEUED, RELIABLE
from stsafe_ros.ros.simulated_sensors import SimulatedSensors
from stsafe_ros.ros.topics import speeds
from stsafe_ros.signals import Mount, Odometry, State
from stsafe_ros.sim.plant import VelocityPlant, VoltagePlant
from stsafe_ros.sim.simulation import Simulation


class SimulatedBase:
    """`catch_up` advances the world before a command takes effect, and says if it has started."""

    def __init__(
        self, node: BaseNode, bus: SignalBus, simulation: Simulation, catch_up: Callable[[], bool]
    ) -> None:
        robot = bus.robot
        self.on_command: Callable[[], None] | None = None
        self._node, self._index = node, bus.index
        self._simulation, self._catch_up, self._model = simulation, catch_up, robot.model
        self._plant = simulation.plants[self._index]
        self._odometry, self._scans = simulation.streams(bus.index)
        self._odometer = simulation.odometers[bus.index]
        self._localised = bus.scenario.frame == "map" and self._odometer.drifts
        prefix = f"{bus.namespace}/".lstrip("/")
        self._base_frame, self._scan_frame = f"{prefix}base_link", f"{prefix}laser"
        # Robots share one frame, unless a localiser has to correct each one's drift.
        self._odom_frame = prefix * (self._localised and len(bus.scenario.robots) > 1) + "odom"
        self._own_frames = bus.frames if bus.composed else None  # these need no tf2_msgs
        odom_topic, scan_topic = map(bus.topic, (robot.model.odom_topic, robot.model.scan_topic))
        self._odom = node.create_publisher(OdometryMessage, odom_topic, RELIABLE)
        self._scan = node.create_publisher(LaserScan, scan_topic, RELIABLE)
        kind = KINDS[simulated_form(robot)]
        node.create_subscription(kind, bus.topic(command_topic(robot)), self._drive, RELIABLE)
        self._sensors = SimulatedSensors(node, bus, simulation, self._base_frame)
        self._tf = None
        if TFMessage is not None:
            self._tf = node.create_publisher(TFMessage, "/tf", QUEUED)
            fixed = [transform(0.0, self._base_frame, self._scan_frame, Mount(*robot.lidar.mount))]
            fixed += self._sensors.mounts
            if not self._localised:
                fixed.append(transform(0.0, "map", self._odom_frame, Mount()))
            node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(
                TFMessage(transforms=fixed)
            )

    def refuse_company(self) -> None:
        """Another publisher of this robot's odometry would take its commands too."""
        topic = self._odom.topic_name
        if self._node.count_publishers(topic) > 1:
            raise InputError(
                f"something else publishes {topic}: a real robot, or another simulation. It would "
                "obey this simulation's commands. To drive it, give `sim:=false` or `--no-plant`; "
                "to simulate beside it, choose another namespace or ROS_DOMAIN_ID"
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
        horizon = self._simulation.time + tick / 2
        for odometry in self._odometry.poll(horizon):
            self._publish_odometry(odometry, origin)
        for scan in self._scans.poll(horizon):
            if self._localised:
                self._localise(origin + self._simulation.time)
            scan = scan._replace(stamp=origin + scan.stamp)
            self._scan.publish(scan_message(scan, self._scan_frame))
        self._sensors.sense(horizon, origin)

    def _publish_odometry(self, odometry: Odometry, origin: float) -> None:
        stamp, x, y, theta, v, omega = odometry
        state, frames = State(complex(x, y), theta, v, omega), (self._odom_frame, self._base_frame)
        self._odom.publish(odometry_message(origin + stamp, state, *frames))
        if self._tf is not None and self._tf.get_subscription_count():
            link = transform(origin + stamp, *frames, Mount(x, y, theta))
            self._tf.publish(TFMessage(transforms=[link]))

    def _localise(self, stamp: float) -> None:
        """Play a perfect localiser, which says how far the odometry has drifted."""
        drift = Mount(*self._odometer.world_frame().inverse())
        link = transform(stamp, "map", self._odom_frame, drift)
        if self._tf is not None:
            self._tf.publish(TFMessage(transforms=[link]))
        if self._own_frames is not None:
            self._own_frames.store([link])
