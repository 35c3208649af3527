"""Standard messages to and from the stack's signals."""

import struct
from array import array
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, TransformStamped
from nav_msgs.msg import Odometry as OdometryMessage
from sensor_msgs.msg import LaserScan

from stsafe_ros.rotations import from_heading, heading
from stsafe_ros.signals import Mount, Odometry, Scan, State

# After the frames: x, y, z, a quaternion, 36 covariances, and the linear and angular speeds.
_ODOMETRY_BODY = "2d8x4d288xd32xd"


def to_time(seconds: float) -> Time:
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def quaternion(theta: float, upside_down: bool = False) -> Quaternion:
    x, y, z, w = from_heading(theta, upside_down)
    return Quaternion(x=x, y=y, z=z, w=w)


def facing(orientation: Quaternion) -> float | None:
    """The heading of an orientation. One that is all zeros has none."""
    parts = orientation.x, orientation.y, orientation.z, orientation.w
    return heading(*parts) if any(parts) else None


def read_odometry(cdr: bytes) -> tuple[Odometry, str, str]:
    """A serialised nav_msgs/Odometry, with its frame and its child frame.

    Building the message's dozen Python objects would take longer than the control step. In CDR,
    four bytes name the byte order, and each later number is aligned to its size from there.
    """
    order = "<" if cdr[1] & 1 else ">"
    sec, nanosec, length = struct.unpack_from(order + "iII", cdr, 4)
    frame, end = cdr[16 : 15 + length], 16 + length
    start = end + -end % 4 + 4
    end = start + struct.unpack_from(order + "I", cdr, start - 4)[0]
    child = cdr[start : end - 1]
    x, y, *rotation, v, omega = struct.unpack_from(order + _ODOMETRY_BODY, cdr, end + (4 - end) % 8)
    odometry = Odometry((sec * 10**9 + nanosec) / 1e9, x, y, heading(*rotation), v, omega)
    return odometry, frame.decode(errors="replace"), child.decode(errors="replace")


def odometry_message(stamp: float, state: State, frame: str, child: str) -> OdometryMessage:
    message = OdometryMessage(child_frame_id=child)
    message.header.stamp, message.header.frame_id = to_time(stamp), frame
    place(message.pose.pose.position, state.position)
    message.pose.pose.orientation = quaternion(state.theta)
    message.twist.twist.linear.x = float(state.v)
    message.twist.twist.angular.z = float(state.omega)
    return message


def read_scan(message: LaserScan) -> Scan:
    stamp = message.header.stamp
    return Scan(
        (stamp.sec * 10**9 + stamp.nanosec) / 1e9,
        message.angle_min,
        message.angle_increment,
        message.range_min,
        message.range_max,
        np.asarray(message.ranges, np.float32),
        message.time_increment,
        message.scan_time,
    )


def scan_message(scan: Scan, frame: str) -> LaserScan:
    message = LaserScan(
        angle_min=float(scan.angle_min),
        angle_max=float(scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)),
        angle_increment=float(scan.angle_increment),
        range_min=float(scan.range_min),
        range_max=float(scan.range_max),
        time_increment=float(scan.time_increment),
        scan_time=float(scan.scan_time),
    )
    message.header.stamp, message.header.frame_id = to_time(scan.stamp), frame
    message.ranges = array("f", scan.ranges.astype(np.float32).tobytes())
    return message


def transform(stamp: float, parent: str, child: str, mount: Mount) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.stamp, message.header.frame_id = to_time(stamp), parent
    place(message.transform.translation, complex(mount.x, mount.y))
    message.transform.rotation = quaternion(mount.theta, mount.upside_down)
    return message


def position(point: Any) -> complex:
    """Of a Point, a Point32 or a Vector3."""
    return complex(point.x, point.y)


def place(point: Any, at: complex) -> Any:
    """Move a Point or a Vector3, and return it."""
    point.x, point.y = float(at.real), float(at.imag)
    return point
