"""Records every robot's inputs, decisions and commands, and the settings, as a rosbag2 in MCAP."""

import time
from functools import partial
from typing import TYPE_CHECKING, Any

from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, Float64, Float64MultiArray, String

from stsafe_ros.bags.gain_changes import gain_changes_text
from stsafe_ros.gains import Gains
from stsafe_ros.ros.bus import FleetNode, SignalBus
from stsafe_ros.ros.extra_sensors import MESSAGE_TYPES
from stsafe_ros.ros.frames import TFMessage
from stsafe_ros.ros.node import OK
from stsafe_ros.ros.options import RecorderOptions
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import LATCHED_QUEUE, LOSSY_QUEUE, QUEUED
from stsafe_ros.ros.topics import TwistTopic, subscribe_to_orders
from stsafe_ros.scenario.dump import dump_scenario

if TYPE_CHECKING:
    from stsafe_ros.bags.snapshots import SnapshotWriter


class Recorder(FleetNode):
    def __init__(self, host: FleetNode | None = None) -> None:
        from stsafe_ros.bags.snapshots import SnapshotWriter
        from stsafe_ros.rosbag.writer import FLUSH_PERIOD, BagWriter

        super().__init__("recorder", host)
        buses = self.buses
        self._writer = BagWriter(self.options(RecorderOptions).bag or dated_name())
        self._settings = {bus.topic("settings"): dump_scenario(bus.scenario) for bus in buses}
        self._orders: dict[str, Any] = {}
        self._gains = {bus.index: bus.robot.gains for bus in buses}
        for bus in buses:
            self._follow(bus)
            snapshots = SnapshotWriter(self._writer, bus.topic(""), bus.frames.odom)
            bus.receive(self, "surroundings", partial(self._on_surroundings, bus, snapshots))
        if TFMessage is not None:
            for name, qos in (("tf", LOSSY_QUEUE), ("tf_static", LATCHED_QUEUE)):
                for topic in {f"/{name}", *(bus.topic(name) for bus in buses)}:
                    self._record(TFMessage, topic, qos)
        self.every(FLUSH_PERIOD, self._writer.flush)
        self.get_logger().info(f"recording to {self._writer.path.resolve()}")

    def _follow(self, bus: SignalBus) -> None:
        model = bus.robot.model
        for kind, name, qos in (
            (Odometry, model.odom_topic, LOSSY_QUEUE),
            (LaserScan, model.scan_topic, LOSSY_QUEUE),
            *((MESSAGE_TYPES[each.type], each.topic, LOSSY_QUEUE) for each in bus.robot.sensors),
            (Path, "plan", QUEUED),
            (PoseStamped, "goal_pose", QUEUED),
            (Odometry, "reference", QUEUED),
            (PointStamped, "closest_point", QUEUED),
            *((String, name, LATCHED_QUEUE) for name in ("mode", "reason", "mission_status")),
        ):
            self._record(kind, bus.topic(name), qos)
        self._record(Bool, bus.topic("estop_state"), LATCHED_QUEUE, bus.topic("estop"))
        orders = {"fence": String, "speed_cap": Float64}
        if bus.scenario.frame == "map":
            orders["map"] = OccupancyGrid
        for name, kind in orders.items():
            topic = bus.topic(name)
            subscribe_to_orders(self, kind, topic, partial(self._on_order, topic))
        for name in ("odom", "decision", "memory"):
            bus.receive(self, name)
        bus.receive(self, "gains", partial(self._on_gains, bus))
        self._record_twists(bus.twists("cmd_vel_in"))
        if bus.robot.output == "voltage":
            self._record(Float64MultiArray, bus.topic(model.voltage_topic), QUEUED)
        else:
            self._record_twists(bus.twists(model.cmd_vel_topic))

    def _record(self, kind: Any, topic: str, qos: Any, name_in_bag: str = "") -> None:
        latched = qos is LATCHED_QUEUE
        write = partial(self._write, name_in_bag or topic, _type_name(kind), latched=latched)
        self.create_subscription(kind, topic, lambda cdr: write(cdr), qos, raw=True)

    def _record_twists(self, topic: TwistTopic) -> None:
        def write(cdr: bytes) -> None:
            self._write(topic.name, topic.type_name, cdr)

        topic.listen(self, write, LOSSY_QUEUE, raw=True)

    def _on_order(self, topic: str, message: Any) -> None:
        """It arrives more than once, so only changes are kept."""
        if message.data != self._orders.get(topic):
            self._orders[topic] = message.data
            self._write(topic, _type_name(type(message)), serialize_message(message), latched=True)

    def _on_gains(self, bus: SignalBus, gains: Gains) -> None:
        before, self._gains[bus.index] = self._gains[bus.index], gains
        if gains != before:
            changes = gain_changes_text(before, gains)
            self._writer.write_text(bus.topic("gains"), self._nanoseconds(), changes)

    def _on_surroundings(self, bus: SignalBus, snapshots: "SnapshotWriter", _: object) -> None:
        snapshots.frame = bus.frames.odom
        snapshots.write(bus.inputs, self._nanoseconds() / 1e9)

    def _write(self, topic: str, kind: str, cdr: bytes, latched: bool = False) -> None:
        self._writer.write(topic, kind, self._nanoseconds(), cdr, latched)

    def _nanoseconds(self) -> int:
        """The time for a message. The settings go before the first, by when a clock is set."""
        nanoseconds: int = self.get_clock().now().nanoseconds
        while self._settings:
            name, text = self._settings.popitem()
            self._writer.write_text(name, nanoseconds, text)
        return nanoseconds

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        return OK, f"recording to {self._writer.path}", {}

    def close(self) -> None:
        self._writer.close()


def dated_name() -> str:
    return time.strftime("stsafe_%Y_%m_%d-%H_%M_%S")


def _type_name(kind: Any) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


def main() -> None:
    execute(lambda: [Recorder()])


if __name__ == "__main__":
    main()
