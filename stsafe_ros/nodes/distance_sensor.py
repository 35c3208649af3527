"""Turns scans and fences into the surroundings, and publishes `closest_point`."""

from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import LaserScan

from stsafe_ros.errors import InputError
from stsafe_ros.ros.bus import Fault, RobotNode, SignalBus
from stsafe_ros.ros.frames import NO_TF
from stsafe_ros.ros.messages import place, read_scan, to_time
from stsafe_ros.ros.node import OK
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import NEWEST, RELIABLE
from stsafe_ros.scenario.build import make_sensor
from stsafe_ros.scenario.schema import Fences
from stsafe_ros.sensing.closest import closest_point
from stsafe_ros.signals import Mount, Reason, Surroundings


class DistanceSensor(RobotNode):
    def __init__(self, bus: SignalBus | None = None) -> None:
        super().__init__("distance_sensor", bus)
        bus = self.bus
        self._needs_map = bus.scenario.frame == "map"
        if self._needs_map and not bus.frames.available:
            raise InputError(f"`frame: map` is refused: {NO_TF}; use `frame: start` or `odom`")
        self._sensor = make_sensor(bus.scenario, bus.robot)
        self._closest = self.create_publisher(PointStamped, "closest_point", RELIABLE)
        self._send = bus.sender(self, "surroundings")
        self._send_fault = bus.sender(self, "sensor_fault")
        self._send_fault(Fault(Reason.NO_MAP_FRAME if self._needs_map else None))
        self._mount: Mount | None = None  # from TF
        self._mount_asked: tuple[object, ...] = ()
        self._scans = self._unusable = 0
        bus.frames.listen(self, moving=self._needs_map)
        bus.receive(self, "odom")
        bus.receive_fences(self, self._on_fences)
        self.create_subscription(LaserScan, bus.robot.model.scan_topic, self._on_scan, NEWEST)

    def _on_fences(self, fences: Fences) -> None:
        self._sensor.set_fences(fences)
        self.get_logger().info("the fences are replaced")

    def _on_scan(self, message: LaserScan) -> None:
        self._find_mount(message.header.frame_id)
        if self._needs_map:
            self._find_map()
        surroundings = self._sensor.update(read_scan(message), self.now(), self.inputs)
        self._scans += 1
        if surroundings is None:
            self._unusable += 1
            return
        self._send(surroundings)
        if self._closest.get_subscription_count():
            self._publish_closest(surroundings)

    def _find_mount(self, scan_frame: str) -> None:
        frames = self.bus.frames
        question = frames.base, scan_frame, frames.fixed_revision
        if question == self._mount_asked or scan_frame.lstrip("/") == frames.base.lstrip("/"):
            return
        self._mount_asked = question
        mount = frames.tree.mount(frames.base, scan_frame)
        if mount is not None and mount != self._mount:
            self._mount = mount
            self._sensor.set_mount(mount)
            self.get_logger().info(f"lidar mount from TF: {_describe(mount)}")

    def _find_map(self) -> None:
        frame = self.bus.frames.in_odom("map")
        if frame is not None:
            self._sensor.set_map_frame(frame)
            if self.inputs.surroundings is None:
                self._send_fault(Fault(None))

    def _publish_closest(self, surroundings: Surroundings) -> None:
        state = self.inputs.odometry.state(surroundings.stamp)
        closest = None if state is None else closest_point(surroundings, state.position)
        if closest is not None:
            message = PointStamped()
            message.header.stamp = to_time(surroundings.stamp)
            message.header.frame_id = self.bus.frames.odom
            place(message.point, closest)
            self._closest.publish(message)

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        self.check_skew("scan", self._sensor.skew)
        values = {
            "scans": self._scans,
            "unused_scans": self._unusable,
            "scan_skew": self._sensor.skew,
            "mount": _describe(self._mount or Mount(*self.bus.robot.lidar.mount)),
            "mount_from": "TF" if self._mount else "the scenario",
        }
        return OK, "running", values


def _describe(mount: Mount) -> str:
    place = f"x {mount.x:.3f} m, y {mount.y:.3f} m, yaw {mount.theta:.3f} rad"
    return place + ", upside down" * mount.upside_down


def main() -> None:
    execute(lambda: [DistanceSensor()])


if __name__ == "__main__":
    main()
