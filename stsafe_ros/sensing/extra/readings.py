"""What the extra sensors send, as their drivers sent it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stsafe_ros.signals import Scan

FLOAT32 = 7  # sensor_msgs/PointField's code


class PointField(NamedTuple):
    """A sensor_msgs/PointField, without its count."""

    name: str
    offset: int
    datatype: int


class Cloud(NamedTuple):
    """A sensor_msgs/PointCloud2."""

    stamp: float
    height: int
    width: int
    fields: tuple[PointField, ...]
    is_bigendian: bool
    point_step: int
    row_step: int
    data: bytes | memoryview


class Range(NamedTuple):
    """A sensor_msgs/Range. With equal limits it is a switch: −inf detects, +inf does not."""

    stamp: float
    field_of_view: float
    min_range: float
    max_range: float
    range: float


Reading = Scan | Cloud | Range


def cloud_of(stamp: float, points: ArrayLike) -> Cloud:
    """Pack x, y, z points, given as a list or as an image's rows and columns."""
    xyz = np.asarray(points, "<f4")
    height, width = xyz.shape[:2] if xyz.ndim == 3 else (1, xyz.size // 3)
    fields = tuple(PointField(name, 4 * i, FLOAT32) for i, name in enumerate("xyz"))
    return Cloud(stamp, height, width, fields, False, 12, 12 * width, xyz.tobytes())
