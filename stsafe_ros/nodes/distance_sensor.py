"""Turns scans and fences into the surroundings, and publishes `closest_point`."""

from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import LaserScan

from stsafe_ros.errors import InputError
from stsafe_ros.gains import Gains
from stsafe_ros.ros.bus import Fault, Memory, Returns, RobotNode, SignalBus
from stsafe_ros.ros.executor import backlog
from stsafe_ros.ros.extra_sensors import ExtraSubscriptions
from stsafe_ros.ros.frames import NO_TF
from stsafe_ros.ros.messages import place, read_scan, to_time
from stsafe_ros.ros.node import OK, START_UP
from stsafe_ros.ros.prior_map import MapSubscription
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import RELIABLE, SENSOR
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
        self._send_memory = bus.sender(self, "memory")
        self._send_returns = bus.sender(self, "returns")
        self._send_fault = bus.sender(self, "sensor_fault")
        self._send_fault(Fault(Reason.NO_MAP_FRAME if self._needs_map else None))
        self._mounts: dict[str, Mount] = {}  # from TF, by the scan's frame
        self._asked: dict[str, tuple[str, int]] = {}  # the base and the state of TF, likewise
        self._memory = Memory()
        self._scans = self._unusable = 0
        bus.frames.listen(self, moving=self._needs_map)
        bus.receive(self, "odom")
        bus.receive(self, "controller_fault", self._on_fault)
        bus.receive(self, "gains", self._on_gains)
        bus.receive_fences(self, self._on_fences)
        topic = bus.robot.model.scan_topic
        self._subscription = self.create_subscription(LaserScan, topic, self._on_scans, SENSOR)
        ExtraSubscriptions(self, bus, self._sensor.extra, self._share)
        if self._needs_map:
            MapSubscription(self, self._sensor.set_map)

    def _on_fault(self, fault: Fault) -> None:
        if fault.reason is Reason.ESTOP:
            self._sensor.resume()

    def _on_gains(self, gains: Gains) -> None:
        self._sensor.timeout = gains.timeout

    def _on_fences(self, fences: Fences) -> None:
        self._sensor.set_fences(fences)
        self.get_logger().info("the fences are replaced")

    def _on_scans(self, first: LaserScan) -> None:
        """A node that has fallen behind takes only each lidar's newest scan."""
        newest = {each.header.frame_id: each for each in (first, *backlog(self._subscription))}
        for message in newest.values():
            self._on_scan(message)

    def _on_scan(self, message: LaserScan) -> None:
        frame = message.header.frame_id
        self._find_mount(frame)
        if self._needs_map:
            self._find_map()
        surroundings = self._sensor.update(read_scan(message), self.now(), self.inputs, frame)
        self._scans += 1
        if surroundings is None:
            self._unusable += 1
            return
        if self.bus.is_awaited("returns"):
            self._send_returns(Returns(self._sensor.returns))
        self._share(surroundings)

    def _share(self, surroundings: Surroundings) -> None:
        if surroundings.remembered is not self._memory.remembered:
            self._memory = Memory(surroundings.remembered, surroundings.remembered_safe_distances)
            self._send_memory(self._memory)
        self._send(surroundings)
        if self._closest.get_subscription_count():
            self._publish_closest(surroundings)

    def _find_mount(self, scan_frame: str) -> None:
        frames = self.bus.frames
        question = frames.base, frames.fixed_revision
        at_base = scan_frame.lstrip("/") == frames.base.lstrip("/")
        if at_base or self._asked.get(scan_frame) == question:
            return
        self._asked[scan_frame] = question
        mount = frames.tree.mount(frames.base, scan_frame)
        if mount is not None and mount != self._mounts.get(scan_frame):
            self._mounts[scan_frame] = mount
            self._sensor.set_mount(mount, scan_frame)
            self.get_logger().info(f"mount of {scan_frame} from TF: {_describe(mount)}")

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
        self.show_findings(self._sensor.findings())
        unplaced = sorted(self._asked.keys() - self._mounts.keys())
        self.complain(
            "mounts",
            f"TF does not place {' or '.join(unplaced)}, so they all get `lidar.mount`"
            if len(unplaced) > 1
            else None,
            log=self.age > START_UP,
        )
        mounts = self._mounts.values() or [Mount(*self.bus.robot.lidar.mount)]
        values = {
            "scans": self._scans,
            "unused_scans": self._unusable,
            "scan_skew": self._sensor.skew,
            "mount": "; ".join(map(_describe, mounts)),
            "mount_from": "TF" if self._mounts else "the scenario",
        }
        return OK, "running", values


def _describe(mount: Mount) -> str:
    place = f"x {mount.x:.3f} m, y {mount.y:.3f} m, yaw {mount.theta:.3f} rad"
    return place + ", upside down" * mount.upside_down


def main() -> None:
    execute(lambda: [DistanceSensor()])


if __name__ == "__main__":
    main()
