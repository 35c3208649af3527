"""Rotations as ROS sends them, seen from above. A quaternion here is x, y, z, w."""

import math
from collections.abc import Sequence

import numpy as np
from transforms3d import affines, euler, quaternions

from stsafe_ros.geometry import Floats, wrap


def heading(x: float, y: float, z: float, w: float) -> float:
    """The yaw of a quaternion, which need not be normalised."""
    if x == y == 0:  # a level base: this is exact to the last bit, which replay rests on
        return wrap(2 * math.atan2(z, w))
    return float(euler.quat2euler(_unit(x, y, z, w))[2])


def from_heading(theta: float, upside_down: bool = False) -> tuple[float, float, float, float]:
    """The quaternion of a level frame, which may be rolled over."""
    rotation = euler.euler2quat(0.0, 0.0, theta)
    if upside_down:
        rotation = quaternions.qmult(rotation, (0.0, 1.0, 0.0, 0.0))
    w, x, y, z = map(float, rotation)
    return x, y, z, w


def rigid_transform(translation: Sequence[float], rotation: Sequence[float]) -> Floats:
    """The 4 × 4 matrix that takes a child frame's points into its parent's."""
    matrix: Floats = affines.compose(
        translation, quaternions.quat2mat(_unit(*rotation)), np.ones(3)
    )
    return matrix


def _unit(x: float, y: float, z: float, w: float) -> list[float]:
    """Normalised, and in the order that transforms3d uses."""
    norm = math.hypot(x, y, z, w)
    return [w / norm, x / norm, y / norm, z / norm]
