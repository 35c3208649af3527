"""Scan matching: where a scan says that the robot is, among the marks of the memory.

Points are fitted to the nearest marks by point-to-line least squares, against a spring that holds
the robot where odometry puts it. Walls, and flat pieces of them, always count. Smaller things may
be moving, so they count only beside a wall, and only where many have stood for a while. A direction
that no wall fixes, such as along a corridor, is left to odometry altogether.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.sensing.memory import CLOSE, WIDE, Memory
from stsafe_ros.sensing.scan import Indices, Mask, range_noise
from stsafe_ros.sensing.segments import WIDEST_BODY, Segments, patch_widths
from stsafe_ros.sensing.sweep import Sweep

MOST, FEWEST = 250, 6  # points in a match
LEAST_WALL = 2.0  # m of wall in sight; less may be a few movers that have run together
PIECE, FLAT = 0.3, 0.1  # m wide, and share of that by which it bulges, of a piece of wall
CHORD = 0.15  # m to either side of a point, between which its surface's direction is taken
PAIRING = 0.125  # m within which a point is paired with a mark
ROUGHNESS = 0.015  # m by which a mark is off its surface
POST_ERROR = 0.02  # m more for a post, which beams meet now here and now there
STOOD, MANY = 2.0, 6  # s for which that many small things must have stood to count
FIXING = 0.04  # share of the points' weight that must oppose a shift, or that is only their noise
UNSURE = 0.01  # rad of doubt from which the nearest marks may be the wrong ones
SKEW = 0.3  # share of a scan's blur that is no turn of the whole scan
ROUNDS = 4
CONVERGED = 0.015  # m; after a smaller step the pairs would not change
TURNS = np.linspace(-0.24, 0.24, 17)  # rad, tried when too few points find a mark


class Fit(NamedTuple):
    offset: Floats  # the x, y and turn of the robot that lay its scan on the marks
    doubt: Floats  # their covariance
    spring: Floats  # the inverse of that of the guess


class Lines(NamedTuple):
    """Points of a scan, each with a direction in which it fixes the robot."""

    arms: Points  # from the robot
    normals: Points
    variances: Floats
    labels: Indices  # of their segments


def motion(about: complex, x: float, y: float, turn: float) -> Pose:
    """A turn about a place, and then a shift."""
    origin = about + complex(x, y) - about * cmath.rect(1.0, turn)
    return Pose(origin.real, origin.imag, turn)


def _are_walls(sweep: Sweep, seen: Segments) -> Mask:
    """Which segments are taken to stand. A patchy lidar shows a wall only in small pieces."""
    ends = np.concatenate((seen.starts[1:], [len(seen.points)])) - 1
    first, middle, last = seen.points.take([seen.starts, (seen.starts + ends) // 2, ends])
    bulges = np.abs(((middle - first) * (last - first).conj()).imag)  # times the chord
    flat = (seen.widths > PIECE) & (bulges < FLAT * np.abs(last - first) ** 2)
    walls: Mask = (seen.widths > WIDEST_BODY) | flat | sweep.patchy
    return walls


def match(
    memory: Memory, sweep: Sweep, seen: Segments, usable: Mask, robot: complex, doubt: Floats
) -> Fit | None:
    """How to lay the scan on the memory, if enough can be paired. `doubt` is that of the guess."""
    if len(usable) < FEWEST:
        return None
    walls = _are_walls(sweep, seen)
    if seen.widths[walls].sum() < LEAST_WALL and not sweep.patchy:
        return None
    lines, near = _lines(sweep, seen, usable, robot), memory.near
    if len(lines.arms) < FEWEST:
        return None
    on_walls, offset = walls[lines.labels], np.zeros(3)
    spring = np.asarray(np.linalg.inv(doubt), float)
    unsure = doubt[2, 2] > UNSURE**2
    for attempt in range(ROUNDS):
        x, y, turn = offset.tolist()
        rotation = cmath.rect(1.0, turn)
        arms, normals = lines.arms * rotation, lines.normals * rotation
        marks, misses = memory.nearest(robot + complex(x, y) + arms, WIDE if unsure else CLOSE)
        paired = np.abs(misses) < PAIRING
        if attempt == 0 and unsure and paired.mean() < 0.6:
            offset[2] = _best_turn(memory, robot, arms, math.sqrt(doubt[2, 2]))
            continue
        paired &= (near.facings[marks] * normals.conj()).real > 0  # the same side of the thing
        old = paired & ~on_walls & near.solid[marks] & (near.born[marks] < sweep.time - STOOD)
        crowded = len(set(lines.labels[old].tolist())) >= MANY
        paired &= on_walls | old if crowded else on_walls
        if np.count_nonzero(paired & on_walls) < FEWEST:
            return None
        variances = (lines.variances + 1 / near.weights[marks])[paired]
        pairs = Lines(arms[paired], normals[paired], variances, lines.labels[paired])
        stiffness, pull = _forces(pairs, misses[paired], on_walls[paired])
        left = np.linalg.inv(stiffness + spring)
        step = -left @ (pull + spring @ offset)
        offset += step
        if math.hypot(step[0], step[1]) + 2 * abs(step[2]) < CONVERGED:
            break
    return Fit(offset, left, spring)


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
    if sweep.patchy:  # too little shows to pass over anything
        posts = chosen[~smooth]
    sights = (sweep.origin - seen.points[posts]) / seen.ranges[posts] * cmath.rect(1.0, math.pi / 4)
    chosen = np.concatenate((chosen[smooth], posts, posts))
    ranges = seen.ranges[chosen]
    normals = np.concatenate((normals[smooth], sights, -1j * sights))
    facing = ((sweep.origin - seen.points[chosen]) * normals.conj()).real / ranges
    noise = range_noise(ranges, sweep.noise) * facing  # which lies along the beam
    variances = noise**2 + (SKEW * sweep.blur * ranges) ** 2 + (ROUGHNESS / 2) ** 2
    variances[len(chosen) - 2 * len(posts) :] += POST_ERROR**2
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
    costs = misses.reshape(turned.shape).mean(axis=1) + 0.01 * np.abs(TURNS) / doubt
    return float(TURNS[costs.argmin()])


def _forces(pairs: Lines, misses: Points, on_walls: Mask) -> tuple[Floats, Floats]:
    """The stiffness and the pull of the pairs on x, y and the turn, with Cauchy weights."""
    arms, normals, variances, _ = pairs
    residuals = (misses * normals.conj()).real
    weights = 1 / (variances + residuals**2 / 4)
    slopes = np.array([normals.real, normals.imag, (arms.conj() * normals).imag])

    # Leave out the shifts and turns that the walls hardly oppose, by their effect on the points.
    firm = weights * on_walls
    total = firm.sum()
    scale = np.array([[1.0], [1.0], [math.sqrt(total / (firm @ (arms.real**2 + arms.imag**2)))]])
    slopes *= scale
    values, vectors = np.linalg.eigh((slopes * firm) @ slopes.T)
    fixed = vectors[:, values > FIXING * total]
    slopes = (fixed @ fixed.T / scale) @ slopes
    weighted = slopes * weights
    return weighted @ slopes.T, weighted @ residuals
