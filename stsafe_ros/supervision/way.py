"""A way to drive: a smooth curve that is pulled taut round the safety zones like an elastic band.

It is straight in the open, and runs along each zone that it meets: its next stretch p(s) minimises

    ∫ |p′|² + STIFFNESS·|p″|² + FIRMNESS·max(0, zone − distance)² − pressure·shift ds
"""

import cmath
from functools import cache

import numpy as np

from stsafe_ros.geometry import Floats, Points, resample
from stsafe_ros.supervision.obstacles import ENTER, Obstacles

SPACING = 0.08  # m between nodes
NEAR = 32  # nodes that are fitted to the scan
STIFFNESS = 0.1  # m²
FIRMNESS = 600.0  # 1/m²


class Way:
    """The robot is beside the segment from node 1 to node 2. Node 0 only gives the curvature."""

    def __init__(self, nodes: Points, position: complex) -> None:
        """What a robot at `position` has passed is dropped."""
        while True:
            step = nodes.item(2) - nodes.item(1) or 1e-9
            local = (position - nodes.item(1)) / step
            if local.real < 1 or len(nodes) == 3:
                break
            nodes = nodes[1:]
        self.nodes, self.position, self.end = nodes, position, complex(nodes[-1])
        self.foot = complex(nodes[1] + local.real * step)  # its place beside the robot
        self.offset = local * abs(step)  # of the robot from node 1, along and to the left
        steps = nodes[1:] - nodes[:-1] + 1e-12
        sizes, turns = np.abs(steps), np.angle(steps[1:] / steps[:-1])
        # For each node but the first and the last:
        self.distances: Floats = sizes[:-1].cumsum() - sizes[0] - self.offset.real
        self.headings: Floats = cmath.phase(steps[0]) + turns.cumsum() - turns / 2
        self.curvatures: Floats = 2 * turns / (sizes[1:] + sizes[:-1])
        self.length = float(self.distances[-1] + sizes[-1])

    @classmethod
    def along(cls, path: Points, heading: float | None = None) -> "Way":
        """With a `heading` it sets off that way, and not along the path's first leg."""
        nodes = resample(path, SPACING)
        step = nodes[1] - nodes[0] if heading is None else cmath.rect(SPACING, heading)
        return cls(np.concatenate((nodes[0] + step * np.arange(-1, 2), nodes[2:])), path.item(0))

    def at(self, distances: Floats | float) -> Points:
        return np.asarray(np.interp(distances, self.distances, self.nodes[1:-1]))

    def heading_at(self, distance: float) -> float:
        return float(np.interp(distance, self.distances, self.headings))

    def fitted(
        self, known: Obstacles, berth: float, pivots: bool = False, pressure: float = 0.0
    ) -> "Way":
        """`berth` outside the zones, and pressed to the left. It may turn if it `pivots`."""
        fixed = 3 - pivots
        near = np.append(self.nodes[: fixed - 1], resample(self.nodes[fixed - 1 : NEAR], SPACING))
        if len(near) < fixed + 2:
            return self
        tangents = near[fixed + 1 :] - near[fixed - 1 : -2]
        normals = 1j * tangents / (np.abs(tangents) + 1e-12)
        energy = _energy(len(near) - pivots)[fixed - pivots : -1]  # if it pivots, without node 0
        stiffness = energy[:, fixed - pivots : -1] * (normals.conj()[:, None] * normals).real
        pull = pressure - ((energy @ near[int(pivots) :]) * normals.conj()).real
        gaps, slopes = _nearest_on_each_side(near[fixed:-1], normals, known)
        gaps, shifts = gaps - berth, np.zeros(len(normals))
        for _ in range(6):  # Newton's method, until the same zones press twice running
            pressing = gaps + slopes * shifts < 0
            firm = FIRMNESS * (1 + abs(pressure) / 3) * pressing * slopes
            matrix = stiffness + np.diag((firm * slopes).sum(axis=0) + 2.0)
            shifts = np.linalg.solve(matrix, pull - (firm * gaps).sum(axis=0))
            if ((gaps + slopes * shifts < 0) == pressing).all():
                break
        near[fixed:-1] += normals * shifts
        if pivots:
            near[0] = 2 * near[1] - near[2]
        return Way(np.concatenate((near, self.nodes[NEAR:])), self.position)

    def pinch(self, known: Obstacles, share: float) -> list[complex]:
        """The place, if any, where its near stretch keeps less than that share, and than now."""
        nodes = self.nodes[1 : NEAR // 2]
        shares = known.shares(nodes)
        return [nodes.item(shares.argmin())] * bool(shares.min() < min(share, ENTER * shares[0]))


@cache
def _energy(count: int) -> Floats:
    """The matrix of the band's tension and stiffness."""
    slope, bend = (np.diff(np.eye(count), order, axis=0) / SPACING**order for order in (1, 2))
    return slope.T @ slope + STIFFNESS * bend.T @ bend


def _nearest_on_each_side(nodes: Points, normals: Points, known: Obstacles) -> Floats:
    """Each node's gap to the nearest zone on either side, and how a shift alters it."""
    points, safe = known.around(nodes.item(len(nodes) // 2), SPACING * (len(nodes) / 2 + 2))
    if not len(points):
        return np.ones((2, 2, len(nodes)))
    local = (points - nodes[:, None]) * normals.conj()[:, None]
    gaps, on_left = np.abs(local) - safe, local.real > 0
    sides = np.array((np.where(on_left, gaps, 1e3), np.where(on_left, 1e3, gaps)))
    offsets = local[np.arange(len(nodes)), sides.argmin(axis=2)]
    return np.array((sides.min(axis=2), -offsets.real / (np.abs(offsets) + 1e-12)))
