"""The extra sensors' topics, and their messages to and from readings."""

from array import array
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from sensor_msgs import msg
from transforms3d import quaternions

from stsafe_ros.geometry import Floats
from stsafe_ros.ros.bus import SignalBus
from stsafe_ros.ros.messages import read_scan, scan_message, to_time
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import LOSSY_QUEUE, NEWEST, SENSOR
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import Cloud, PointField, Range, Reading
from stsafe_ros.sensing.extra.sensors import ExtraSensors
from stsafe_ros.signals import Scan, Surroundings

MESSAGE_TYPES = {"scan": msg.LaserScan, "cloud": msg.PointCloud2, "range": msg.Range}


class ExtraSubscriptions:
    """Feeds the sensors' messages and mounts to `extra`, and `send`s what cannot wait."""

    def __init__(
        self,
        node: BaseNode,
        bus: SignalBus,
        extra: ExtraSensors,
        send: Callable[[Surroundings], None],
    ) -> None:
        self._bus, self._extra, self._send = bus, extra, send
        self._asked: dict[tuple[str, str], tuple[str, int]] = {}  # what TF was like when last asked
        for sensor in bus.robot.sensors:
            callback = partial(self._on_message, sensor.topic)
            kind = MESSAGE_TYPES[sensor.type]
            node.create_subscription(kind, bus.topic(sensor.topic), callback, _qos(sensor))

    def _on_message(self, topic: str, message: Any) -> None:
        bus, frame = self._bus, message.header.frame_id
        self._find_mount(topic, frame)
        surroundings = self._extra.update(
            topic, read_reading(message), bus.now(), bus.inputs, frame
        )
        if surroundings is not None:
            self._send(surroundings)

    def _find_mount(self, topic: str, frame: str) -> None:
        frames = self._bus.frames
        if frame and self._asked.get((topic, frame)) != (frames.base, frames.fixed_revision):
            self._asked[topic, frame] = frames.base, frames.fixed_revision
            if (transform := frames.tree.matrix(frames.base, frame)) is not None:
                self._extra.set_mount(topic, transform, frame)


def read_reading(message: Any) -> Reading:
    if isinstance(message, msg.LaserScan):
        return read_scan(message)
    stamp = (message.header.stamp.sec * 10**9 + message.header.stamp.nanosec) / 1e9
    if isinstance(message, msg.Range):
        return Range(stamp, *(getattr(message, name) for name in Range._fields[1:]))
    fields = tuple(PointField(each.name, each.offset, each.datatype) for each in message.fields)
    layout = message.is_bigendian, message.point_step, message.row_step
    return Cloud(stamp, message.height, message.width, fields, *layout, memoryview(message.data))


def reading_message(reading: Reading, frame: str) -> Any:
    if isinstance(reading, Scan):
        return scan_message(reading, frame)
    if isinstance(reading, Range):
        message = msg.Range(**{name: float(getattr(reading, name)) for name in Range._fields[1:]})
    else:
        message = msg.PointCloud2(
            height=reading.height,
            width=reading.width,
            fields=[msg.PointField(**each._asdict(), count=1) for each in reading.fields],
            is_bigendian=reading.is_bigendian,
            point_step=reading.point_step,
            row_step=reading.row_step,
            data=array("B", bytes(reading.data)),
        )
    message.header.stamp, message.header.frame_id = to_time(reading.stamp), frame
    return message


def mount_message(base: str, frame: str, transform: Floats) -> TransformStamped:
    message = TransformStamped(child_frame_id=frame)
    message.header.frame_id = base
    x, y, z = transform[:3, 3].tolist()
    message.transform.translation = Vector3(x=x, y=y, z=z)
    w, x, y, z = quaternions.mat2quat(transform[:3, :3]).tolist()
    message.transform.rotation = Quaternion(x=x, y=y, z=z, w=w)
    return message


def _qos(sensor: SensorModel) -> Any:
    """An old cloud is not worth its cost, but a brief touch must not be overwritten."""
    if sensor.type == "range" or sensor.role != "obstacles":
        return LOSSY_QUEUE
    return NEWEST if sensor.type == "cloud" else SENSOR
