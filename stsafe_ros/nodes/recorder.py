"""Records every robot's inputs, decisions and commands, and the settings, as a rosbag2 in MCAP."""

import json
import time
from dataclasses import asdict
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import Odometry, Path
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, Float64MultiArray, String

from stsafe_ros.gains import Gains
from stsafe_ros.ros.bus import FleetNode, SignalBus
from stsafe_ros.ros.frames import TFMessage
from stsafe_ros.ros.node import OK
from stsafe_ros.ros.options import RecorderOptions
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import LATCHED_QUEUE, LOSSY_QUEUE, QUEUED
from stsafe_ros.ros.topics import TwistTopic, subscribe_to_orders
from stsafe_ros.scenario.dump import dump_scenario


class Recorder(FleetNode):
    def __init__(self, host: FleetNode | None = None) -> None:
        from stsafe_ros.rosbag.writer import FLUSH_PERIOD, BagWriter

        super().__init__("recorder", host)
        buses = self.buses
        self._writer = BagWriter(self.options(RecorderOptions).bag or dated_name())
        self._settings = {bus.topic("settings"): dump_scenario(bus.scenario) for bus in buses}
        self._fences: dict[str, str] = {}
        self._gains = {bus.index: bus.robot.gains for bus in buses}
        for bus in buses:
            self._follow(bus)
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
            (Path, "plan", QUEUED),
            (PoseStamped, "goal_pose", QUEUED),
            (Odometry, "reference", QUEUED),
            (PointStamped, "closest_point", QUEUED),
            *((String, name, LATCHED_QUEUE) for name in ("mode", "reason", "mission_status")),
        ):
            self._record(kind, bus.topic(name), qos)
        self._record(Bool, bus.topic("estop_state"), LATCHED_QUEUE, bus.topic("estop"))
        fence = bus.topic("fence")
        subscribe_to_orders(self, String, fence, partial(self._on_fence, fence))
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

    def _on_fence(self, topic: str, message: String) -> None:
        """It arrives more than once, so only changes are kept."""
        if message.data != self._fences.get(topic):
            self._fences[topic] = message.data
            self._write_text(topic, message)

    def _on_gains(self, bus: SignalBus, gains: Gains) -> None:
        if gains != self._gains[bus.index]:
            self._gains[bus.index] = gains
            self._write_text(bus.topic("gains"), String(data=json.dumps(asdict(gains))))

    def _write_text(self, topic: str, message: String) -> None:
        self._write(topic, _type_name(String), serialize_message(message), latched=True)

    def _write(self, topic: str, kind: str, cdr: bytes, latched: bool = False) -> None:
        """The settings take the time of the first message, by when a simulated clock is set."""
        nanoseconds = self.get_clock().now().nanoseconds
        while self._settings:
            name, text = self._settings.popitem()
            self._writer.write_text(name, nanoseconds, text)
        self._writer.write(topic, kind, nanoseconds, cdr, latched)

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
