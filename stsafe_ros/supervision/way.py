"""A way to drive: a smooth curve that is pulled taut round the safety zones like an elastic band.

Its next stretch p(s) is moved sideways so as to minimise

    ∫ |p′|² + STIFFNESS·|p″|² + FIRMNESS·max(0, zone − distance)² ds

which makes it straight in the open and lets it run along the boundary of each zone that it meets.
"""

import cmath
import math
from functools import cache

import numpy as np

from stsafe_ros.geometry import Floats, Points, resample
from stsafe_ros.supervision.obstacles import Obstacles

SPACING = 0.08  # m between nodes
NEAR = 32  # nodes that are fitted to the scan
FIXED = 3  # of them, round the robot, stay where they are
STIFFNESS = 0.1  # m²
FIRMNESS = 600.0  # 1/m²

# Distances from node 1, headings and curvatures; the length of the first segment, and of them all.
Shape = tuple[Floats, Floats, Floats, float, float]


class Way:
    """The robot is beside the segment from node 1 to node 2. Node 0 only gives the curvature."""

    def __init__(self, path: Points, heading: float | None = None) -> None:
        """With a `heading` it sets off that way, and not along the path's first leg."""
        nodes = resample(path, SPACING)
        step = nodes[1] - nodes[0] if heading is None else cmath.rect(SPACING, heading)
        self.nodes: Points = np.concatenate((nodes[0] + step * np.arange(-1, 2), nodes[2:]))
        self._known: tuple[Points, Shape] | None = None
        self.along = self.aside = (
            0.0  # the robot's place: a share of that segment, and m to its left
        )

    @property
    def end(self) -> complex:
        return self.nodes.item(-1)

    @property
    def foot(self) -> complex:
        """Its place beside the robot."""
        return complex(self.nodes[1] + self.along * (self.nodes[2] - self.nodes[1]))

    @property
    def length(self) -> float:
        """What is left of it."""
        _, _, _, first, whole = self._shape()
        return whole - self.along * first

    def advance(self, position: complex) -> None:
        """Drop what the robot has passed."""
        while True:
            start, step = self.nodes.item(1), self.nodes.item(2) - self.nodes.item(1) or 1e-9
            local = (position - start) / step
            if local.real < 1 or len(self.nodes) == FIXED:
                break
            self.nodes = self.nodes[1:]
        self.along, self.aside = local.real, local.imag * abs(step)

    def bends(self) -> tuple[Floats, Floats, Floats]:
        """From node 1 on: the distance from the robot, the heading, and the curvature."""
        distances, headings, curvatures, first, _ = self._shape()
        return distances - self.along * first, headings, curvatures

    def _shape(self) -> Shape:
        if self._known is None or self._known[0] is not self.nodes:
            steps = self.nodes[1:] - self.nodes[:-1] + 1e-12
            sizes = np.abs(steps)
            whole = float(sizes[1:].sum())
            steps, sizes = (np.append(each[:NEAR], each[:NEAR][-1]) for each in (steps, sizes))
            turns = np.angle(steps[1:] / steps[:-1])
            headings = cmath.phase(steps[0]) + turns.cumsum() - turns / 2
            distances, curvatures = (
                sizes[:-1].cumsum() - sizes[0],
                2 * turns / (sizes[1:] + sizes[:-1]),
            )
            self._known = self.nodes, (distances, headings, curvatures, sizes.item(1), whole)
        return self._known[1]

    def end_at(self, place: complex) -> None:
        self.nodes = np.concatenate((self.nodes[:-1], [place]))

    def set_off_from(self, position: complex) -> None:
        if len(self.nodes) > FIXED + 1:
            self.nodes = np.append([2 * position - self.nodes[FIXED], position], self.nodes[FIXED:])
            self.along = self.aside = 0.0

    def extend(self, place: complex) -> None:
        self.nodes = np.concatenate(
            (self.nodes[:-1], resample(np.array([self.end, place]), SPACING))
        )

    def fit(self, obstacles: Obstacles, fixed: int = FIXED) -> None:
        """Pull the near stretch taut round the scan's points."""
        near = self.nodes[:NEAR]
        near = np.concatenate((near[: fixed - 1], resample(near[fixed - 1 :], SPACING)))
        if len(near) < fixed + 2:
            return
        free = slice(fixed, len(near) - 1)
        tangents = near[fixed + 1 :] - near[fixed - 1 : -2]
        normals = 1j * tangents / (np.abs(tangents) + 1e-12)
        first = 1 if fixed < FIXED else 0  # with the heading free, node 0 has no say
        energy = _energy(len(near) - first)[fixed - first : -1]
        stiffness = energy[:, fixed - first : -1] * (normals.conj()[:, None] * normals).real
        pull = -((energy @ near[first:]) * normals.conj()).real
        gaps, slopes = _nearest_on_each_side(near[free], normals, obstacles)

        shifts = np.zeros(len(normals))
        for _ in range(6):  # Newton's method, until the same zones press twice running
            pressing = gaps + slopes * shifts < 0
            firm = FIRMNESS * pressing * slopes
            matrix = stiffness + np.diag((firm * slopes).sum(axis=0) + 2.0)
            shifts = np.linalg.solve(matrix, pull - (firm * gaps).sum(axis=0))
            if ((gaps + slopes * shifts < 0) == pressing).all():
                break
        near[free] += normals * shifts
        if first:
            near[0] = 2 * near[1] - near[2]
        self.nodes = np.concatenate((near, self.nodes[NEAR:]))


@cache
def _energy(count: int) -> Floats:
    """The matrix of the band's tension and stiffness."""
    slope, bend = (np.diff(np.eye(count), order, axis=0) / SPACING**order for order in (1, 2))
    return slope.T @ slope + STIFFNESS * bend.T @ bend


def _nearest_on_each_side(
    nodes: Points, normals: Points, obstacles: Obstacles
) -> tuple[Floats, Floats]:
    """Each node's gap to the nearest zone on either side, and how a shift alters it."""
    points, safe = obstacles.around(nodes.item(len(nodes) // 2), SPACING * (len(nodes) / 2 + 2))
    if not len(points):
        return np.ones((2, len(nodes))), np.zeros((2, len(nodes)))
    local = (points - nodes[:, None]) * normals.conj()[:, None]
    gaps, on_left = np.abs(local) - safe - obstacles.berth, local.real > 0
    sides = np.stack((np.where(on_left, gaps, math.tau), np.where(on_left, math.tau, gaps)))
    offsets = local[np.arange(len(nodes)), sides.argmin(axis=2)]
    return sides.min(axis=2), -offsets.real / (np.abs(offsets) + 1e-12)
