"""Scan matching: where a scan says that the robot is, among the marks of the memory.

Points on walls are fitted to the nearest marks by point-to-line least squares, against a spring
that holds the robot where odometry puts it. Small things are left out, as they may be moving. A
direction that the walls do not fix, such as along a corridor, is left to odometry altogether.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.sensing.memory import WIDE, Memory
from stsafe_ros.sensing.scan import Mask, range_noise
from stsafe_ros.sensing.segments import WIDEST_BODY, Segments, patch_widths
from stsafe_ros.sensing.sweep import Sweep

MOST, FEWEST = 100, 10  # points in a match
CHORD = 0.15  # m to either side of a point, between which its surface's direction is taken
PAIRING = 0.125  # m within which a point is paired with a mark
ROUGHNESS = 0.01  # m by which a mark is off its surface
FIXING = 0.04  # share of the points' weight that must oppose a shift, or that is only their noise
ROUNDS = 4
CONVERGED = 0.015  # m; after a smaller step the pairs would not change
TURNS = np.linspace(-0.24, 0.24, 17)  # rad, tried when too few points find a mark


class Doubt(NamedTuple):
    """Standard deviations of the guess that is to be corrected."""

    shift: float
    turn: float


class Walls(NamedTuple):
    """Some points on the wide, flat surfaces of a scan."""

    arms: Points  # from the robot
    normals: Points  # towards the lidar
    variances: Floats


def match(
    memory: Memory, sweep: Sweep, seen: Segments, usable: Mask, robot: complex, doubt: Doubt
) -> Pose:
    """The small motion that lays the scan on the memory. It is none if too little can be paired."""
    walls = _walls(sweep, seen, usable, robot)
    if len(walls.arms) < FEWEST:
        return Pose()
    shift, turn = 0j, 0.0
    for attempt in range(ROUNDS):
        rotation = cmath.rect(1.0, turn)
        arms, normals = walls.arms * rotation, walls.normals * rotation
        marks, offsets = memory.nearest(robot + shift + arms, WIDE)
        same_side = (memory.near.facings[marks] * normals.conj()).real > 0
        paired = same_side & (np.abs(offsets) < PAIRING)
        count = np.count_nonzero(paired)
        if attempt == 0 and count < 0.6 * len(arms) and doubt.turn > TURNS[1] - TURNS[0]:
            turn = _best_turn(memory, robot, arms, doubt.turn)
            continue
        if count < FEWEST:
            return Pose()
        variances = walls.variances + 1 / memory.near.weights[marks]
        pairs = Walls(arms[paired], normals[paired], variances[paired])
        step, swing = _step(pairs, offsets[paired], shift, turn, doubt)
        shift, turn = shift + step, turn + swing
        if abs(step) + 2 * abs(swing) < CONVERGED:
            break
    origin = robot + shift - robot * cmath.rect(1.0, turn)
    return Pose(origin.real, origin.imag, turn)


def _walls(sweep: Sweep, seen: Segments, usable: Mask, robot: complex) -> Walls:
    chosen = (usable & (seen.widths > WIDEST_BODY)[seen.labels]).nonzero()[0]
    chosen = chosen[:: len(chosen) // MOST + 1]
    points, ranges, labels = seen.points[chosen], seen.ranges[chosen], seen.labels[chosen]
    spacing = np.maximum(
        ranges * sweep.increment, patch_widths(ranges, sweep.noise) * (sweep.noise > 0)
    )
    steps = (CHORD / spacing).astype(np.intp) + 1
    ends = np.append(seen.starts[1:], len(seen.points)) - 1
    ahead = seen.points[np.minimum(chosen + steps, ends[labels])] - points
    behind = points - seen.points[np.maximum(chosen - steps, seen.starts[labels])]
    chords, noise = ahead + behind, range_noise(ranges, sweep.noise)
    normals = 1j * chords / (np.abs(chords) + 1e-9)
    normals *= np.sign(((sweep.origin - points) * normals.conj()).real)
    flat = np.abs((ahead * normals.conj()).real) < ROUGHNESS + 2 * noise
    flat &= (ahead != 0) & (behind != 0)
    variances = noise**2 + (sweep.blur * ranges) ** 2 + ROUGHNESS**2
    return Walls(points[flat] - robot, normals[flat], variances[flat])


def _best_turn(memory: Memory, robot: complex, arms: Points, doubt: float) -> float:
    turned = np.exp(1j * TURNS)[:, None] * arms[:: len(arms) // 40 + 1]
    misses = np.minimum(np.abs(memory.nearest(robot + turned.ravel())[1]) / 0.08, 1.0)
    costs = misses.reshape(turned.shape).mean(axis=1) + 0.02 * np.abs(TURNS) / doubt
    return float(TURNS[costs.argmin()])


def _step(
    pairs: Walls, offsets: Points, shift: complex, turn: float, doubt: Doubt
) -> tuple[complex, float]:
    """One Gauss–Newton step, with Cauchy weights, from a pose that is already that far off."""
    arms, normals, variances = pairs
    residuals = (offsets * normals.conj()).real
    weights = 1 / (variances + residuals**2 / 4)
    slopes = np.array([normals.real, normals.imag, (arms.conj() * normals).imag])
    weighted = slopes * weights
    stiffness, pull = weighted @ slopes.T, weighted @ residuals

    # Leave out the shifts and turns that the walls hardly oppose, by their effect on the points.
    total = weights.sum()
    scale = np.array([1.0, 1.0, math.sqrt(total / (weights @ (arms.real**2 + arms.imag**2)))])
    values, vectors = np.linalg.eigh(stiffness * scale * scale[:, None])
    fixed = vectors[:, values > FIXING * total]
    project = (fixed @ fixed.T) * scale / scale[:, None]
    spring = np.array([doubt.shift, doubt.shift, doubt.turn]) ** -2
    x, y, swing = np.linalg.solve(
        project @ stiffness + np.diag(spring),
        -(project @ pull) - spring * (shift.real, shift.imag, turn),
    ).tolist()
    return complex(x, y), swing
