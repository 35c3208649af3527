"""Ray casting for a lidar that moves as it measures: each beam has its own origin and bearing.

Beams meet shapes in single precision, which is quicker, and is all that a scan can hold.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.sim.rays import View, spanned

Singles = NDArray[np.float32]
SinglePoints = NDArray[np.complex64]

_TWO_TURNS = np.array([0.0, math.tau])


class Beams(NamedTuple):
    """One sweep, in the order of the scan."""

    center: complex
    stray: float  # no origin is farther than this from the centre
    origins: Points  # from the centre
    bearings: Floats  # increasing; with the robot's own turn, they cover more or less than 2π
    moments: Floats  # from −1/2 at the start of the sweep to +1/2 at its end


def cast_sweep(beams: Beams, view: View, shifts: Points) -> Floats:
    """Each beam's range to the first surface, or inf.

    The view is that of the middle of the sweep. Its last discs move by `shifts` during the sweep.
    """
    ranges = np.full(len(beams.origins), np.inf)
    discs = len(view.radii)
    ends = np.concatenate([(view.centers, view.centers), view.corners], axis=1) - beams.center
    if not ends.size:
        return ranges
    moving = slice(discs - len(shifts), discs)
    leeways = np.full(ends.shape[1], beams.stray + 1e-5)
    leeways[:discs] += view.radii
    if len(shifts):
        leeways[moving] += np.abs(shifts) / 2
    which, counts = _candidates(beams.bearings, ends, leeways)

    pairs = ends.astype(np.complex64).repeat(counts, axis=1)
    radii = view.radii.repeat(counts[:discs])
    if len(shifts):
        moved = shifts.repeat(counts[moving])
        late = slice(len(radii) - len(moved), len(radii))
        pairs[0, late] += moved * beams.moments[which[late]]
    pairs -= beams.origins.astype(np.complex64).take(which)
    pairs *= _unit_vectors(-beams.bearings).take(which)  # each beam now runs from 0 along +x

    hits = np.empty(len(which))
    hits[: len(radii)] = _hit_discs(pairs[0, : len(radii)], radii)
    if view.corners.size:
        hits[len(radii) :] = _hit_segments(pairs[0, len(radii) :], pairs[1, len(radii) :])
    np.minimum.at(ranges, which, hits)
    return ranges


def _candidates(
    bearings: Floats, ends: Points, leeways: Floats
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The beams that may hit each shape, one shape after another, and how many those are.

    A shape is known by its two ends, each of which may be out by its leeway. It can lie across both
    the first beams and the last, so it is looked for on two turns.
    """
    angles = np.arctan2(ends.imag, ends.real)
    angles[1] -= math.tau * np.rint((angles[1] - angles[0]) / math.tau)
    halves = np.arcsin(leeways / np.maximum(np.abs(ends), leeways))
    lows, highs = angles - halves, angles + halves
    low, high = np.minimum(lows[0], lows[1])[:, None], np.maximum(highs[0], highs[1])[:, None]
    turns = math.tau * np.ceil((low - bearings[-1]) / math.tau) + _TWO_TURNS
    which, counts = spanned(bearings, (low - turns).ravel(), (high - turns).ravel())
    return which, counts[::2] + counts[1::2]


def _unit_vectors(angles: Floats) -> SinglePoints:
    single, vectors = angles.astype(np.float32), np.empty(len(angles), np.complex64)
    vectors.real, vectors.imag = np.cos(single), np.sin(single)
    return vectors


def _hit_discs(centers: SinglePoints, radii: Floats) -> Floats:
    squares = radii * radii - centers.imag * centers.imag
    hits: Floats = np.maximum(centers.real - np.sqrt(np.abs(squares)), 0.0)
    hits[squares < 0] = np.inf
    return hits


def _hit_segments(a: SinglePoints, b: SinglePoints) -> Singles:
    hits: Singles = a.real + (b.real - a.real) * (a.imag / (a.imag - b.imag + 1e-30))
    hits[(a.imag * b.imag > 0) | (hits <= 0)] = np.inf
    return hits
