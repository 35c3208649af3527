"""A PointCloud2 in any layout, turned into coordinates."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.errors import InputError
from stsafe_ros.sensing.extra.readings import Cloud

Coordinates = NDArray[np.float32]  # three rows: x, y and z

DATATYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), 1))


def decode(cloud: Cloud, most: float = math.inf, start: int = 0) -> Coordinates:
    """Its points, with their NaNs. A malformed cloud raises InputError.

    Of more than `most` points an even sample is taken, and the next `start` takes the next sample.
    """
    fields = [_field(cloud, name) for name in "xyz"]
    height, width, step = cloud.height, cloud.width, cloud.point_step
    row_step = cloud.row_step if height > 1 else max(cloud.row_step, width * step)
    data = np.frombuffer(cloud.data, np.uint8)
    if min(height, width) < 0 or row_step < width * step:
        raise InputError(f"its rows of {row_step} bytes cannot hold {width} points of {step}")
    least = (height - 1) * row_step + width * step if height * width else 0
    if not least <= len(data) <= (height * row_step if least else 0):
        raise InputError(f"it has {len(data)} bytes for {width} × {height} points of {step}")
    if not least:
        return np.empty((3, 0), np.float32)
    rows = np.ndarray((height, width * step), np.uint8, data, 0, (row_step, 1))
    records = np.ascontiguousarray(rows).ravel().view(f"V{step}")
    stride = _stride(len(records), most)
    chosen = np.ascontiguousarray(records[start % stride :: stride])
    points = np.empty((3, len(chosen)), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        for axis, (offset, dtype) in zip(points, fields, strict=True):
            axis[:] = np.ndarray(chosen.shape, dtype, chosen, offset, (step,))
    return points


def _stride(count: int, most: float) -> int:
    """With no factor in common with an image's width, it meets every column and every row."""
    least = max(1, math.ceil(count / most))
    return next(stride for stride in itertools.count(least) if math.gcd(stride, count) == 1)


def _field(cloud: Cloud, name: str) -> tuple[int, str]:
    """A coordinate's offset within a point, and its NumPy type."""
    field = next((field for field in cloud.fields if field.name == name), None)
    if field is None:
        raise InputError(f"it has no field `{name}`")
    if field.datatype not in DATATYPES:
        raise InputError(f"its field `{name}` has the unknown datatype {field.datatype}")
    dtype = (">" if cloud.is_bigendian else "<") + DATATYPES[field.datatype]
    if not 0 <= field.offset <= cloud.point_step - np.dtype(dtype).itemsize:
        raise InputError(f"its field `{name}` lies outside a point of {cloud.point_step} bytes")
    return field.offset, dtype
