"""Point clouds in the layouts that drivers use, and a depth camera among boxes."""

import math

import numpy as np

from stsafe_ros.sensing.extra.readings import Cloud, PointField

CODES = {"f4": 7, "f8": 8}
# The type of a coordinate, the offsets of x, y and z, and the size of a point.
LAYOUTS = {
    "packed": ("<f4", (0, 4, 8), 12),
    "PCL XYZ": ("<f4", (0, 4, 8), 16),
    "PCL XYZRGB": ("<f4", (0, 4, 8), 32),
    "unaligned, z first": ("<f4", (13, 7, 1), 22),
    "big-endian": (">f4", (0, 4, 8), 16),
    "doubles": ("<f8", (0, 8, 16), 24),
    "big-endian doubles, unaligned": (">f8", (3, 11, 19), 29),
}


def pack(points, layout="packed", stamp=0.0, padding=0):
    """A cloud of points with the shape (height, width, 3). Unused bytes are all ones."""
    dtype, offsets, step = LAYOUTS[layout]
    height, width, _ = points.shape
    row_step = width * step + padding
    data = np.full(height * row_step, 255, np.uint8)
    for axis, offset in enumerate(offsets if points.size else ()):
        np.ndarray((height, width), dtype, data, offset, (row_step, step))[:] = points[..., axis]
    fields = [PointField(n, o, CODES[dtype[1:]]) for n, o in zip("xyz", offsets, strict=True)]
    fields = (PointField("intensity", 0, 2), *sorted(fields, key=lambda field: field.offset))
    return Cloud(stamp, height, width, fields, dtype[0] == ">", step, row_step, data.tobytes())


def depth_image(transform, boxes, pose=(0.0, 0.0, 0.0), size=(64, 48), limits=(0.3, 4.0)):
    """What an optical-frame camera sees of the floor and of boxes, each a low and a high corner."""
    x, y, theta = pose
    cos, sin = math.cos(theta), math.sin(theta)
    world = np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, 0]]) @ transform
    right, down = np.meshgrid(np.linspace(-0.9, 0.9, size[0]), np.linspace(-0.55, 0.55, size[1]))
    rays = np.stack((right, down, np.ones_like(right)), axis=-1)
    directions, origin = rays @ world[:, :3].T + 1e-12, world[:, 3]
    depths = np.where(directions[..., 2] < 0, -origin[2] / directions[..., 2], np.inf)
    for corners in boxes:
        crossings = (np.array(corners)[:, None, None] - origin) / directions
        enters, leaves = crossings.min(axis=0).max(axis=-1), crossings.max(axis=0).min(axis=-1)
        depths = np.where((enters > 0) & (enters <= leaves), np.minimum(depths, enters), depths)
    depths[(depths < limits[0]) | (depths > limits[1])] = np.nan
    return rays * depths[..., None]
