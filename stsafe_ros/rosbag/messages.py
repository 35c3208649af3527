"""The stack's signals to and from CDR, the wire format of ROS 2.

What is encoded here decodes to the same bits, provided that times are whole nanoseconds and that
a scan's fields are 32-bit floats. Exact replay rests on that.
"""

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from rosbags.typesys import Stores, get_typestore
from transforms3d import quaternions

from stsafe_ros.geometry import OCCUPIED, Floats, Grid, Points, Pose
from stsafe_ros.rotations import from_heading, heading
from stsafe_ros.sensing.extra.readings import Cloud, PointField, Range, Reading
from stsafe_ros.signals import Mount, Odometry, Scan

TYPES = get_typestore(Stores.ROS2_HUMBLE)  # these messages are alike in every distribution

SCAN = "sensor_msgs/msg/LaserScan"
CLOUD = "sensor_msgs/msg/PointCloud2"
RANGE = "sensor_msgs/msg/Range"
ODOMETRY = "nav_msgs/msg/Odometry"
PATH = "nav_msgs/msg/Path"
GRID = "nav_msgs/msg/OccupancyGrid"
TF = "tf2_msgs/msg/TFMessage"
TWIST = "geometry_msgs/msg/Twist"
TWIST_STAMPED = "geometry_msgs/msg/TwistStamped"
POSE = "geometry_msgs/msg/PoseStamped"
POSE_ESTIMATE = "geometry_msgs/msg/PoseWithCovarianceStamped"
POINT = "geometry_msgs/msg/PointStamped"
ARRAY = "std_msgs/msg/Float64MultiArray"
STRING = "std_msgs/msg/String"
FLOAT = "std_msgs/msg/Float64"
BOOL = "std_msgs/msg/Bool"

_NO_COVARIANCE = np.zeros(36)
_INFRARED = 1  # a Range's kind of radiation, which the stack does not read
_PLANAR = "2d8x4d288xd32xd288x"  # of an Odometry: x, y, orientation, linear.x and angular.z


class Framed(NamedTuple):
    """A decoded value, with the frames that its message names."""

    value: Any
    frame: str = ""
    child_frame: str = ""


class Poses(NamedTuple):
    """The poses of a Path, or the one of a PoseStamped."""

    points: Points
    headings: Floats  # NaN where the orientation is all zeros, and so was never filled in

    @property
    def last(self) -> Pose:
        place = complex(self.points[-1])
        return Pose(place.real, place.imag, float(self.headings[-1]))


class Link(NamedTuple):
    """One transform of a TF message."""

    stamp: float
    parent: str
    child: str
    translation: tuple[float, float, float]
    rotation: tuple[float, float, float, float]


def decode(kind: str, cdr: bytes) -> Framed | None:
    """The content of a message of one of the types above, or None if it is malformed.

    The value is a Scan, Cloud, Range, Odometry, Poses or Grid; a list of Links; (v, omega);
    a complex position; a tuple of floats; or a float, str or bool.
    """
    try:
        if kind == ODOMETRY:
            return _odometry(cdr)
        if kind == RANGE:
            return _range(cdr)
        return _DECODERS[kind](TYPES.deserialize_cdr(cdr, kind))
    except Exception:  # the generated deserialisers raise whatever the bytes lead them to
        return None


def path_length(cdr: bytes) -> int:
    """How many poses a Path says that it holds, without building them; 0 if it is malformed."""
    order = "<" if cdr[1:2] == b"\1" else ">"
    try:
        (size,) = struct.unpack_from(order + "I", cdr, 12)
        (count,) = struct.unpack_from(order + "I", cdr, 16 + size + -size % 4)
    except struct.error:
        return 0
    return count if count < len(cdr) else 0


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
    fan = m.angle_min, m.angle_increment, m.range_min, m.range_max
    return Framed(Scan(_stamp(m), *fan, ranges, m.time_increment, m.scan_time), m.header.frame_id)


def _cloud(m: Any) -> Framed:
    fields = tuple(PointField(each.name, each.offset, each.datatype) for each in m.fields)
    layout = m.height, m.width, fields, bool(m.is_bigendian), m.point_step, m.row_step
    return Framed(Cloud(_stamp(m), *layout, m.data.data), m.header.frame_id)


def _range(cdr: bytes) -> Framed:
    """Unpacked directly, since later distributions add a field at the end."""
    order = "<" if cdr[1] else ">"
    seconds, nanoseconds, size = struct.unpack_from(order + "iII", cdr, 4)
    offset = size + 1  # past the frame and the kind of radiation
    values = struct.unpack_from(order + "4f", cdr, 16 + offset + -offset % 4)
    stamp = (seconds * 10**9 + nanoseconds) / 1e9
    return Framed(Range(stamp, *values), cdr[16 : 15 + size].decode())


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


def _heading(q: Any) -> float:
    return heading(q.x, q.y, q.z, q.w) if q.x or q.y or q.z or q.w else math.nan


def _poses(m: Any, poses: list[Any]) -> Framed:
    points = np.array([_position(each.position) for each in poses], complex)
    headings = np.array([_heading(each.orientation) for each in poses], float)
    return Framed(Poses(points, headings), m.header.frame_id)


def _grid(m: Any) -> Framed:
    info, corner = m.info, m.info.origin
    origin = Pose(corner.position.x, corner.position.y, np.nan_to_num(_heading(corner.orientation)))
    cells = m.data.reshape(info.height, info.width)
    return Framed(Grid(cells >= OCCUPIED, info.resolution, origin), m.header.frame_id)


_DECODERS: dict[str, Callable[[Any], Framed]] = {
    SCAN: _scan,
    CLOUD: _cloud,
    GRID: _grid,
    PATH: lambda m: _poses(m, [each.pose for each in m.poses]),
    TF: lambda m: Framed([_link(each) for each in m.transforms]),
    TWIST: lambda m: Framed((m.linear.x, m.angular.z)),
    TWIST_STAMPED: lambda m: Framed((m.twist.linear.x, m.twist.angular.z)),
    POSE: lambda m: _poses(m, [m.pose]),
    POSE_ESTIMATE: lambda m: _poses(m, [m.pose.pose]),
    POINT: lambda m: Framed(_position(m.point), m.header.frame_id),
    ARRAY: lambda m: Framed(tuple(m.data.tolist())),
    STRING: lambda m: Framed(m.data),
    FLOAT: lambda m: Framed(m.data),
    BOOL: lambda m: Framed(bool(m.data)),
}


def encode_scan(scan: Scan, frame: str) -> bytes:
    last = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
    angles = scan.angle_min, last, scan.angle_increment
    times, limits = (scan.time_increment, scan.scan_time), (scan.range_min, scan.range_max)
    ranges, intensities = np.ascontiguousarray(scan.ranges, np.float32), np.empty(0, np.float32)
    return _cdr(SCAN, _header(scan.stamp, frame), *angles, *times, *limits, ranges, intensities)


def encode_cloud(cloud: Cloud, frame: str) -> bytes:
    fields = [TYPES.types["sensor_msgs/msg/PointField"](*each, 1) for each in cloud.fields]
    layout = cloud.height, cloud.width, fields, cloud.is_bigendian, cloud.point_step, cloud.row_step
    data = np.frombuffer(cloud.data, np.uint8)
    return _cdr(CLOUD, _header(cloud.stamp, frame), *layout, data, False)


def encode_reading(reading: Reading, frame: str) -> tuple[str, bytes]:
    """The type of a further sensor's message, and the message."""
    if isinstance(reading, Range):
        return RANGE, _cdr(RANGE, _header(reading.stamp, frame), _INFRARED, *reading[1:])
    if isinstance(reading, Cloud):
        return CLOUD, encode_cloud(reading, frame)
    return SCAN, encode_scan(reading, frame)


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


def encode_place(kind: str, place: complex, stamp: float, frame: str, theta: float = 0.0) -> bytes:
    """A PointStamped or a PoseStamped. A `theta` of NaN leaves the orientation all zeros."""
    pose = _pose(place, theta)
    return _cdr(kind, _header(stamp, frame), pose if kind == POSE else pose.position)


def encode_path(points: Points, stamp: float, frame: str, headings: Floats | None = None) -> bytes:
    header, thetas = _header(stamp, frame), np.zeros(len(points)) if headings is None else headings
    poses = map(_pose, points.tolist(), thetas.tolist())
    return _cdr(PATH, header, [_geometry("PoseStamped", header, pose) for pose in poses])


def encode_transforms(stamp: float, links: Iterable[tuple[str, str, Mount | Floats]]) -> bytes:
    """A TFMessage, from each link's parent frame, child frame, and place or 4 × 4 matrix."""
    header = partial(_header, stamp)
    stamped = [_geometry("TransformStamped", header(a), b, _transform(at)) for a, b, at in links]
    return _cdr(TF, stamped)


def _transform(place: Mount | Floats) -> Any:
    if isinstance(place, Mount):
        translation, rotation = (place.x, place.y, 0.0), _quaternion(place.theta)
        if place.upside_down:
            rotation = _geometry("Quaternion", rotation.w, rotation.z, 0.0, 0.0)
    else:
        w, x, y, z = quaternions.mat2quat(place[:3, :3]).tolist()
        translation, rotation = tuple(place[:3, 3]), _geometry("Quaternion", x, y, z, w)
    return _geometry("Transform", _geometry("Vector3", *translation), rotation)


def encode_array(values: Sequence[float]) -> bytes:
    layout = TYPES.types["std_msgs/msg/MultiArrayLayout"]([], 0)
    return _cdr(ARRAY, layout, np.array(values, float))


def encode_value(kind: str, value: str | bool | float) -> bytes:
    """A String, a Bool or a Float64."""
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
    if math.isnan(theta):
        return _geometry("Quaternion", 0.0, 0.0, 0.0, 0.0)
    _, _, sine, cosine = from_heading(theta)
    if 2 * math.atan2(sine, cosine) != theta:
        for attempt in range(200):
            stretch = 1 + math.sqrt(attempt) * 1e-12
            z = sine * stretch + (attempt % 3 - 1) * math.ulp(sine)
            if 2 * math.atan2(z, cosine * stretch) == theta:
                return _geometry("Quaternion", 0.0, 0.0, z, cosine * stretch)
    return _geometry("Quaternion", 0.0, 0.0, sine, cosine)
