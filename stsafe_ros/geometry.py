"""Plane geometry. A point or a vector is a complex number, x + iy."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Located = TypeVar("Located", complex, Points)

NO_POINTS: Points = np.empty(0, complex)
NO_FLOATS: Floats = np.empty(0)
OCCUPIED = 65  # percent from which an OccupancyGrid's cell is; map_server's usual threshold


def wrap(angle: float) -> float:
    """The same angle within [−π, π]."""
    return math.remainder(angle, math.tau)


def clamp(value: float, limit: float) -> float:
    """The value, kept within ±limit."""
    return limit if value > limit else -limit if value < -limit else value


def along_arc(position: complex, theta: float, length: float, turn: float) -> complex:
    """Where a robot ends that drives `length` while it turns evenly through `turn`."""
    half = turn / 2
    chord = length * math.sin(half) / half if half else length
    return position + cmath.rect(chord, theta + half)


def resample(line: Points, spacing: float, most: float = math.inf) -> Points:
    """Two or more evenly spaced points along a polyline, or along its first `most` metres."""
    lengths = np.concatenate(([0.0], np.abs(line[1:] - line[:-1]).cumsum()))
    length = min(lengths.item(-1), most)
    count = max(1, round(length / spacing))
    points: Points = np.interp(np.arange(count + 1) * (length / count), lengths, line)
    return points


class Pose(NamedTuple):
    """Where a child frame lies in its parent frame."""

    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0

    @property
    def position(self) -> complex:
        return complex(self.x, self.y)

    def to_parent(self, points: Located) -> Located:
        x, y, theta = self
        return points * cmath.rect(1.0, theta) + complex(x, y)

    def to_child(self, points: Located) -> Located:
        x, y, theta = self
        return (points - complex(x, y)) * cmath.rect(1.0, -theta)

    def compose(self, child: "Pose") -> "Pose":
        """A pose given in this frame, expressed in the parent frame."""
        position = self.to_parent(child.position)
        return Pose(position.real, position.imag, wrap(self.theta + child.theta))

    def inverse(self) -> "Pose":
        position = self.to_child(0j)
        return Pose(position.real, position.imag, -self.theta)


@dataclass(frozen=True, eq=False)
class Grid:
    """Square cells, `occupied[row, column]`, with rows along +y from the corner at `origin`."""

    occupied: NDArray[np.bool_]
    resolution: float
    origin: Pose
    unknown: NDArray[np.bool_] | None = None  # cells that the map does not know
