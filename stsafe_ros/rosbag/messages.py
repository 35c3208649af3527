"""The stack's signals to and from CDR, the wire format of ROS 2.

What is encoded here decodes to the same bits, provided that times are whole nanoseconds and that
a scan's fields are 32-bit floats. Exact replay rests on that.
"""

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from rosbags.typesys import Stores, get_typestore

from stsafe_ros.geometry import Points
from stsafe_ros.rotations import from_heading, heading
from stsafe_ros.signals import Mount, Odometry, Scan

TYPES = get_typestore(Stores.ROS2_HUMBLE)  # these messages are alike in every distribution

SCAN = "sensor_msgs/msg/LaserScan"
ODOMETRY = "nav_msgs/msg/Odometry"
PATH = "nav_msgs/msg/Path"
TF = "tf2_msgs/msg/TFMessage"
TWIST = "geometry_msgs/msg/Twist"
TWIST_STAMPED = "geometry_msgs/msg/TwistStamped"
POSE = "geometry_msgs/msg/PoseStamped"
POINT = "geometry_msgs/msg/PointStamped"
ARRAY = "std_msgs/msg/Float64MultiArray"
STRING = "std_msgs/msg/String"
BOOL = "std_msgs/msg/Bool"

_NO_COVARIANCE = np.zeros(36)
_PLANAR = "2d8x4d288xd32xd288x"  # of an Odometry: x, y, orientation, linear.x and angular.z


class Framed(NamedTuple):
    """A decoded value, with the frames that its message names."""

    value: Any
    frame: str = ""
    child_frame: str = ""


class Link(NamedTuple):
    """One transform of a TF message."""

    stamp: float
    parent: str
    child: str
    translation: tuple[float, float, float]
    rotation: tuple[float, float, float, float]


def decode(kind: str, cdr: bytes) -> Framed | None:
    """The content of a message of one of the types above, or None if it is malformed.

    The value is a Scan, an Odometry, Points, a list of Links, (v, omega), a complex position,
    a tuple of floats, a str or a bool.
    """
    try:
        if kind == ODOMETRY:
            return _odometry(cdr)
        return _DECODERS[kind](TYPES.deserialize_cdr(cdr, kind))
    except Exception:  # the generated deserialisers raise whatever the bytes lead them to
        return None


def from_ros1(kind: str, data: bytes) -> bytes:
    """A ROS 1 message as CDR, or nothing if it is malformed or of an unknown type."""
    try:
        return bytes(TYPES.ros1_to_cdr(data, kind))
    except Exception:  # as in `decode`
        return b""


def _stamp(message: Any) -> float:
    stamp = message.header.stamp
    return float((stamp.sec * 10**9 + stamp.nanosec) / 1e9)


def _position(point: Any) -> complex:
    return complex(point.x, point.y)


def _scan(m: Any) -> Framed:
    ranges = np.asarray(m.ranges, np.float32)
    scan = Scan(_stamp(m), m.angle_min, m.angle_increment, m.range_min, m.range_max, ranges)
    return Framed(scan, m.header.frame_id)


def _odometry(cdr: bytes) -> Framed:
    """Unpacked directly: most messages are these, and building their objects would take longest.

    After four bytes that give the byte order, each number is aligned to its own size.
    """
    order = "<" if cdr[1] else ">"
    seconds, nanoseconds, size = struct.unpack_from(order + "iII", cdr, 4)
    frame, offset = cdr[16 : 15 + size], 16 + size + -size % 4
    (size,) = struct.unpack_from(order + "I", cdr, offset)
    child, offset = cdr[offset + 4 : offset + 3 + size], offset + size
    x, y, *rotation, v, omega = struct.unpack_from(order + _PLANAR, cdr, 4 + offset + -offset % 8)
    odometry = Odometry((seconds * 10**9 + nanoseconds) / 1e9, x, y, heading(*rotation), v, omega)
    return Framed(odometry, frame.decode(), child.decode())


def _link(m: Any) -> Link:
    p, q = m.transform.translation, m.transform.rotation
    frames = m.header.frame_id.lstrip("/"), m.child_frame_id.lstrip("/")
    return Link(_stamp(m), *frames, (p.x, p.y, p.z), (q.x, q.y, q.z, q.w))


def _path(m: Any) -> Framed:
    points = np.array([_position(each.pose.position) for each in m.poses], complex)
    return Framed(points, m.header.frame_id)


_DECODERS: dict[str, Callable[[Any], Framed]] = {
    SCAN: _scan,
    PATH: _path,
    TF: lambda m: Framed([_link(each) for each in m.transforms]),
    TWIST: lambda m: Framed((m.linear.x, m.angular.z)),
    TWIST_STAMPED: lambda m: Framed((m.twist.linear.x, m.twist.angular.z)),
    POSE: lambda m: Framed(_position(m.pose.position), m.header.frame_id),
    POINT: lambda m: Framed(_position(m.point), m.header.frame_id),
    ARRAY: lambda m: Framed(tuple(m.data.tolist())),
    STRING: lambda m: Framed(m.data),
    BOOL: lambda m: Framed(bool(m.data)),
}


def encode_scan(scan: Scan, frame: str) -> bytes:
    last = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
    angles = scan.angle_min, last, scan.angle_increment
    limits = scan.range_min, scan.range_max
    ranges, intensities = np.ascontiguousarray(scan.ranges, np.float32), np.empty(0, np.float32)
    return _cdr(SCAN, _header(scan.stamp, frame), *angles, 0.0, 0.0, *limits, ranges, intensities)


def encode_odometry(odometry: Odometry, frame: str, child_frame: str) -> bytes:
    pose = _pose(complex(odometry.x, odometry.y), odometry.theta)
    return _cdr(
        ODOMETRY,
        _header(odometry.stamp, frame),
        child_frame,
        _geometry("PoseWithCovariance", pose, _NO_COVARIANCE),
        _geometry("TwistWithCovariance", _twist(odometry.v, odometry.omega), _NO_COVARIANCE),
    )


def encode_twist(kind: str, v: float, omega: float, stamp: float = 0.0, frame: str = "") -> bytes:
    """A Twist or a TwistStamped."""
    twist = _twist(v, omega)
    if kind == TWIST:
        return _cdr(TWIST, twist.linear, twist.angular)
    return _cdr(TWIST_STAMPED, _header(stamp, frame), twist)


def encode_place(kind: str, place: complex, stamp: float, frame: str) -> bytes:
    """A PointStamped or a PoseStamped."""
    pose = _pose(place, 0.0)
    return _cdr(kind, _header(stamp, frame), pose if kind == POSE else pose.position)


def encode_path(points: Points, stamp: float, frame: str) -> bytes:
    header = _header(stamp, frame)
    poses = [_geometry("PoseStamped", header, _pose(point, 0.0)) for point in points.tolist()]
    return _cdr(PATH, header, poses)


def encode_transforms(stamp: float, links: Iterable[tuple[str, str, Mount]]) -> bytes:
    """A TFMessage, from each link's parent frame, child frame and place."""
    stamped = []
    for parent, child, place in links:
        rotation = _quaternion(place.theta)
        if place.upside_down:
            rotation = _geometry("Quaternion", rotation.w, rotation.z, 0.0, 0.0)
        transform = _geometry("Transform", _geometry("Vector3", place.x, place.y, 0.0), rotation)
        stamped.append(_geometry("TransformStamped", _header(stamp, parent), child, transform))
    return _cdr(TF, stamped)


def encode_array(values: Sequence[float]) -> bytes:
    layout = TYPES.types["std_msgs/msg/MultiArrayLayout"]([], 0)
    return _cdr(ARRAY, layout, np.array(values, float))


def encode_value(kind: str, value: str | bool) -> bytes:
    """A String or a Bool."""
    return _cdr(kind, value)


def _cdr(kind: str, *fields: Any) -> bytes:
    return bytes(TYPES.serialize_cdr(TYPES.types[kind](*fields), kind))


def _geometry(name: str, *fields: Any) -> Any:
    return TYPES.types["geometry_msgs/msg/" + name](*fields)


def _header(stamp: float, frame: str) -> Any:
    time = TYPES.types["builtin_interfaces/msg/Time"](*divmod(round(stamp * 1e9), 10**9))
    return TYPES.types["std_msgs/msg/Header"](time, frame)


def _pose(position: complex, theta: float) -> Any:
    point = _geometry("Point", position.real, position.imag, 0.0)
    return _geometry("Pose", point, _quaternion(theta))


def _twist(v: float, omega: float) -> Any:
    linear, angular = _geometry("Vector3", v, 0.0, 0.0), _geometry("Vector3", 0.0, 0.0, omega)
    return _geometry("Twist", linear, angular)


def _quaternion(theta: float) -> Any:
    """A quaternion whose `heading` is `theta` to the last bit.

    Sine and cosine round, so the plain one can be a bit off. Stretching it by parts in 10¹²
    leaves the angle alone and rounds anew, until the rounding falls right.
    """
    _, _, sine, cosine = from_heading(theta)
    if 2 * math.atan2(sine, cosine) != theta:
        for attempt in range(200):
            stretch = 1 + math.sqrt(attempt) * 1e-12
            z = sine * stretch + (attempt % 3 - 1) * math.ulp(sine)
            if 2 * math.atan2(z, cosine * stretch) == theta:
                return _geometry("Quaternion", 0.0, 0.0, z, cosine * stretch)
    return _geometry("Quaternion", 0.0, 0.0, sine, cosine)
