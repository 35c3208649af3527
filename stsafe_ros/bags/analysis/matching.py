"""Scan matching, so that the picture shows each wall once although odometry drifts.

Each scan is fitted to the returns before it: a search over turns, and then point-to-line least
squares, held to the odometry where the scan says nothing, as along a corridor.
There is no loop closure. No figure depends on this.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points, Pose, wrap

CELL, SIDE = 0.05, 1024  # m, and cells along the edge of the map, which wraps round
REACH = 0.17  # m within which a return is paired with a known one
FARTHEST = 10.0  # m; farther returns are drawn but not matched
MOST, FEWEST = 120, 8  # returns in a match
NOISE = 0.03  # m; larger residuals weigh less
STIFFNESS = 3.0  # the odometry's weight, in returns
PERIOD = 0.15  # s between matches
STILL = 0.01  # m and rad within which the last match still holds
TURNS = np.linspace(-0.24, 0.24, 25)
_STEPS = np.arange(-3, 4) * CELL
_AROUND = (_STEPS[:, None] + 1j * _STEPS).ravel()


class Matcher:
    """`correction` takes the odometry's frame to the picture's."""

    def __init__(self) -> None:
        self.correction = Pose()
        self._nearest = np.full(SIDE * SIDE, 1e9, np.complex64)  # for each cell, a known return
        self._normals = np.zeros(SIDE * SIDE, np.complex64)  # of its surface; 0 for a lone one
        self._origin: complex | None = None
        self._time, self._pose = -math.inf, Pose(math.inf)

    def too_soon(self, t: float, pose: Pose) -> bool:
        """Whether to leave out a scan from a moving robot, to bound the cost."""
        return t - self._time < PERIOD and not self._still(pose)

    def _still(self, pose: Pose) -> bool:
        turned = wrap(pose.theta - self._pose.theta)
        return max(abs(pose.position - self._pose.position), abs(turned)) < STILL

    def place(self, t: float, pose: Pose, points: Points) -> Pose:
        """The pose from which to draw a scan, whose points are in the robot's frame."""
        guess = self.correction.compose(pose)
        if self._still(pose):
            return guess
        self._time, self._pose = t, pose
        if self._origin is None:
            self._origin = guess.position
        position, theta = guess.position - self._origin, guess.theta
        near = points[np.abs(points) < FARTHEST]
        if len(near) >= FEWEST:
            sample = near[:: math.ceil(len(near) / MOST)]
            theta += self._best_turn(position, sample * cmath.rect(1.0, theta))
            position, theta = self._fit(position, theta, sample)
            self._learn(position + near[:: math.ceil(len(near) / 400)] * cmath.rect(1.0, theta))
        position += self._origin
        fitted = Pose(position.real, position.imag, theta)
        self.correction = fitted.compose(pose.inverse())
        return fitted

    def _best_turn(self, position: complex, arms: Points) -> float:
        points = position + np.exp(1j * TURNS)[:, None] * arms[:: 1 + len(arms) // 60]
        misses = np.minimum(np.abs(points - self._nearest[_cells(points)]), REACH) / REACH
        return float(TURNS[(misses.mean(axis=1) + 0.3 * np.abs(TURNS)).argmin()])

    def _fit(self, guess: complex, theta: float, sample: Points) -> tuple[complex, float]:
        position = guess
        for _ in range(5):
            arms = sample * cmath.rect(1.0, theta)
            cells = _cells(position + arms)
            offsets = position + arms - self._nearest[cells]
            lengths, normals = np.abs(offsets), self._normals[cells]
            normals = np.where(normals == 0, offsets / (lengths + 1e-9), normals)
            residuals = (offsets * normals.conj()).real
            slopes = np.array([normals.real, normals.imag, (arms.conj() * normals).imag])
            weighted = slopes * ((lengths < REACH) / (1 + (residuals / NOISE) ** 2))
            strayed = position - guess
            pull = weighted @ residuals + STIFFNESS * np.array([strayed.real, strayed.imag, 0])
            x, y, turn = np.linalg.solve(
                weighted @ slopes.T + STIFFNESS * np.eye(3), -pull
            ).tolist()
            position, theta = position + complex(x, y), theta + turn
            if math.hypot(x, y, turn) < 0.002:
                break
        return position, theta

    def _learn(self, points: Points) -> None:
        """Add the returns that are new. Known surfaces stay put, so that the map cannot creep."""
        cells = _cells(points)
        offsets, normals = points - self._nearest[cells], self._normals[cells]
        along: Floats = np.abs((offsets * normals.conj()).imag)
        new = (np.abs(offsets) > REACH) | (along > 1.5 * CELL)
        if not new.any():
            return
        points, facing = points[new], _normals(points)[new]
        places = points[:, None] + _AROUND
        centres = (np.floor(places.view(float) / CELL) + 0.5).view(complex) * CELL
        cells, distances = _cells(places), np.abs(centres - points[:, None])
        nearer = distances < np.abs(centres - self._nearest[cells])
        order = np.argsort(-distances[nearer])  # the nearest is written last
        source, cells = nearer.nonzero()[0][order], cells[nearer][order]
        self._nearest[cells], self._normals[cells] = points[source], facing[source]


def _cells(points: Points) -> NDArray[np.int64]:
    index = np.floor(points.view(float) / CELL).astype(np.int64) % SIDE
    return np.asarray(index[..., 0::2] * SIDE + index[..., 1::2])


def _normals(points: Points) -> Points:
    """From the neighbours in the scan, where they lie on one surface with the point; else 0."""
    ahead, behind = np.roll(points, -3) - points, points - np.roll(points, 3)
    chord = ahead + behind
    length = np.abs(chord)
    flat = (length > 0.9 * (np.abs(ahead) + np.abs(behind))) & (length < 1.0)
    return np.where(flat, 1j * chord / (length + 1e-9), 0)
