"""How far and which way a lidar went between two scans, by the scans alone.

The later scan's walls are laid on the earlier one's by point-to-line least squares. The scans are
taken as they came, and the turn and its change during the sweep are fitted too. So nothing depends
on the lidar's timing, which a wrong mount misleads the learning of.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Points, wrap
from stsafe_ros.sensing.scan import filler
from stsafe_ros.sensing.scanner import Reading
from stsafe_ros.sensing.segments import WIDEST_BODY, segment

FEWEST, SAMPLE = 30, 100  # points on walls
SPAN = 3  # points to either side of one, between which its wall's direction is taken
SCALES = 0.3, 0.15, 0.08, 0.04, 0.02, 0.02  # m off a wall at which a point counts half, by round
PAIRING = 0.15  # m, and twice that scale, within which a point is paired with an earlier one
FITS, MOST = 0.03, 0.65  # m, and the share of the points that must end that near to a wall
FIXING = 0.04  # share of the points that must oppose a shift in any direction
DOUBTS = np.array([2.0, 2.0, 0.2, 0.2])  # m and rad, of the first guess


class Travel(NamedTuple):
    """In the robot's frame at the earlier scan, as the lidar's mount gives it."""

    shift: complex
    error: float  # m; its deviation in the direction that the walls fix least
    normals: Points  # of the walls, at the points that fit


def travel(earlier: Reading, later: Reading) -> Travel | None:
    """None if the walls leave a direction free, as in a corridor, or the scans do not fit."""
    (surface, normals), (arms, _) = _walls(earlier), _walls(later)
    if min(len(surface), len(arms)) < FEWEST:
        return None
    arms = arms[:: len(arms) // SAMPLE + 1]
    phases = np.angle(-arms / later.fan[0]) / math.tau
    arms = arms * cmath.rect(1.0, wrap(later.rough.theta - earlier.rough.theta))
    guess = np.zeros(4)  # x, y, what to add to that turn, and its change over the sweep
    for scale in SCALES:
        turned = arms * np.exp(1j * (guess[2] + guess[3] * phases))
        offsets = (turned + complex(*guess[:2]))[:, None] - surface
        nearest = np.abs(offsets).argmin(axis=1)
        facing, offset = normals[nearest], offsets[np.arange(len(arms)), nearest]
        misses, levers = (offset * facing.conj()).real, (turned.conj() * facing).imag
        weights = (np.abs(offset) < PAIRING + 2 * scale) / (1 + (misses / scale) ** 2)
        slopes = np.array([facing.real, facing.imag, levers, levers * phases])
        spring = (scale / DOUBTS) ** 2
        inverse = np.linalg.inv((slopes * weights) @ slopes.T + np.diag(spring))
        guess -= inverse @ (slopes @ (weights * misses) + spring * guess)
    loosest = float(np.linalg.eigvalsh(inverse[:2, :2])[-1])
    fitting = (weights > 0) & (np.abs(misses) < FITS)
    if fitting.mean() < MOST or loosest * FIXING * weights.sum() > 1:
        return None
    variance = weights @ misses**2 / weights.sum()
    return Travel(complex(*guess[:2]), math.sqrt(loosest * variance), facing[fitting])


def _walls(reading: Reading) -> tuple[Points, Points]:
    """Points on walls, from the lidar and on the robot, and a unit normal at each."""
    beams = reading.beams._replace(origins=0 * reading.fan, directions=reading.fan)
    seen, inner = segment(beams, reading.sweep.noise), slice(SPAN, -SPAN)
    chords = seen.points[2 * SPAN :] - seen.points[: -2 * SPAN]
    chosen = (seen.labels[2 * SPAN :] == seen.labels[: -2 * SPAN]) & (chords != 0)
    chosen &= seen.widths[seen.labels[inner]] > WIDEST_BODY
    chosen &= np.abs(seen.ranges[inner] - (filler(beams.ranges) or 0.0)) > 1e-6
    return seen.points[inner][chosen], 1j * chords[chosen] / np.abs(chords[chosen])
