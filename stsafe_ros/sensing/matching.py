"""Scan matching: where a scan says that the robot is, among the marks of the memory.

Points are fitted to the nearest marks by point-to-line least squares, against a spring that holds
the robot where odometry puts it. Walls always count. Smaller things may be moving, so they count
only beside a wall, and only where many have stood for a while. A direction that no wall fixes, such
as along a corridor, is left to odometry altogether.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.sensing.memory import WIDE, Memory
from stsafe_ros.sensing.scan import Indices, Mask, range_noise
from stsafe_ros.sensing.segments import WIDEST_BODY, Segments, patch_widths
from stsafe_ros.sensing.sweep import Sweep

MOST, FEWEST = 100, 10  # points in a match
LEAST_WALL = 2.0  # m of wall in sight; less may be a few movers that have run together
CHORD = 0.15  # m to either side of a point, between which its surface's direction is taken
PAIRING = 0.125  # m within which a point is paired with a mark
ROUGHNESS = 0.015  # m by which a mark is off its surface
POST_ERROR = 0.02  # m more for a post, which beams meet now here and now there
STOOD, MANY = 2.0, 6  # s for which that many small things must have stood to count
FIXING = 0.04  # share of the points' weight that must oppose a shift, or that is only their noise
ROUNDS = 4
CONVERGED = 0.015  # m; after a smaller step the pairs would not change
TURNS = np.linspace(-0.24, 0.24, 17)  # rad, tried when too few points find a mark


class Doubt(NamedTuple):
    """Standard deviations of the guess that is to be corrected."""

    shift: float
    turn: float


class Lines(NamedTuple):
    """Points of a scan, each with a direction in which it fixes the robot."""

    arms: Points  # from the robot
    normals: Points
    variances: Floats
    labels: Indices  # of their segments


def match(
    memory: Memory, sweep: Sweep, seen: Segments, usable: Mask, robot: complex, doubt: Doubt
) -> Pose:
    """The small motion that lays the scan on the memory. It is none if too little can be paired."""
    if seen.widths[seen.widths > WIDEST_BODY].sum() < LEAST_WALL:
        return Pose()
    lines, near = _lines(sweep, seen, usable, robot), memory.near
    if len(lines.arms) < FEWEST:
        return Pose()
    on_walls = seen.widths[lines.labels] > WIDEST_BODY
    shift, turn = 0j, 0.0
    for attempt in range(ROUNDS):
        rotation = cmath.rect(1.0, turn)
        arms, normals = lines.arms * rotation, lines.normals * rotation
        marks, offsets = memory.nearest(robot + shift + arms, WIDE)
        paired = np.abs(offsets) < PAIRING
        if attempt == 0 and doubt.turn > TURNS[1] - TURNS[0] and paired.mean() < 0.6:
            turn = _best_turn(memory, robot, arms, doubt.turn)
            continue
        paired &= (near.facings[marks] * normals.conj()).real > 0  # the same side of the thing
        old = paired & ~on_walls & near.solid[marks] & (near.born[marks] < sweep.time - STOOD)
        crowded = len(set(lines.labels[old].tolist())) >= MANY
        paired &= on_walls | old if crowded and (paired & on_walls).any() else on_walls
        if np.count_nonzero(paired) < FEWEST:
            return Pose()
        variances = (lines.variances + 1 / near.weights[marks])[paired]
        pairs = Lines(arms[paired], normals[paired], variances, lines.labels[paired])
        step, swing = _step(pairs, offsets[paired], shift, turn, doubt)
        shift, turn = shift + step, turn + swing
        if abs(step) + 2 * abs(swing) < CONVERGED:
            break
    if (paired & ~on_walls).any():
        shift = _across(shift, normals[paired & on_walls])
    origin = robot + shift - robot * cmath.rect(1.0, turn)
    return Pose(origin.real, origin.imag, turn)


def _across(shift: complex, normals: Points) -> complex:
    """The part of a shift that these walls bear out. Without them it may be a crowd that drifts."""
    doubled = complex((normals**2).sum())  # its half angle is the direction that is fixed best
    if len(normals) - abs(doubled) > FEWEST:
        return shift
    if len(normals) < FEWEST:
        return 0j
    best = cmath.sqrt(doubled / (abs(doubled) + 1e-9))
    return best * (shift * best.conjugate()).real


def _lines(sweep: Sweep, seen: Segments, usable: Mask, robot: complex) -> Lines:
    """A point on a smooth surface fixes the way across it. A thin post fixes both ways."""
    ends = np.concatenate((seen.starts[1:], [len(seen.points)])) - 1
    chosen = usable.nonzero()[0][:: len(usable) // MOST + 1]
    points, ranges, labels = seen.points[chosen], seen.ranges[chosen], seen.labels[chosen]
    patches = patch_widths(ranges, sweep.noise) * (sweep.noise > 0)
    steps = (CHORD / np.maximum(ranges * sweep.increment, patches)).astype(np.intp) + 1
    ahead = seen.points[np.minimum(chosen + steps, ends[labels])] - points
    behind = points - seen.points[np.maximum(chosen - steps, seen.starts[labels])]
    chords, noise = ahead + behind, range_noise(ranges, sweep.noise)
    lengths = np.abs(chords)
    normals = 1j * chords / (lengths + 1e-9)
    normals *= np.sign(((sweep.origin - points) * normals.conj()).real)
    smooth = np.abs((ahead * normals.conj()).real) < ROUGHNESS + 2 * noise
    smooth &= (ahead != 0) & (behind != 0) & (lengths > CHORD)

    posts = ((seen.starts + ends) // 2)[_are_posts(sweep, seen, ends) & usable[seen.starts]]
    sights = (sweep.origin - seen.points[posts]) / seen.ranges[posts] * cmath.rect(1.0, math.pi / 4)
    chosen = np.concatenate((chosen[smooth], posts, posts))
    ranges = seen.ranges[chosen]
    variances = range_noise(ranges, sweep.noise) ** 2 + (sweep.blur * ranges) ** 2 + ROUGHNESS**2
    variances[len(chosen) - 2 * len(posts) :] += POST_ERROR**2
    normals = np.concatenate((normals[smooth], sights, -1j * sights))
    return Lines(seen.points[chosen] - robot, normals, variances, seen.labels[chosen])


def _are_posts(sweep: Sweep, seen: Segments, ends: Indices) -> Mask:
    """Which segments are thin and stand free. A stray bit of wall has a nearer bit beside it."""
    posts, sights = seen.widths < CHORD, seen.points - sweep.origin
    for own, other in ((seen.starts, seen.starts - 1), (ends, ends + 1)):
        ratios = sights.take(other, mode="wrap") / sights[own]
        posts &= (ratios.real > 1) | (np.abs(np.angle(ratios)) > 4 * sweep.increment)
    return posts


def _best_turn(memory: Memory, robot: complex, arms: Points, doubt: float) -> float:
    turned = np.exp(1j * TURNS)[:, None] * arms[:: len(arms) // 40 + 1]
    misses = np.minimum(np.abs(memory.nearest(robot + turned.ravel())[1]) / 0.08, 1.0)
    costs = misses.reshape(turned.shape).mean(axis=1) + 0.02 * np.abs(TURNS) / doubt
    return float(TURNS[costs.argmin()])


def _step(
    pairs: Lines, offsets: Points, shift: complex, turn: float, doubt: Doubt
) -> tuple[complex, float]:
    """One Gauss–Newton step, with Cauchy weights, from a pose that is already that far off."""
    arms, normals, variances, _ = pairs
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
