"""Ray casting. Each shape is tested only against the beams that it spans."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points


class View(NamedTuple):
    """What a lidar might see from one place."""

    centers: Points
    radii: Floats
    corners: Points  # two rows: where each segment starts, and where it ends


class Fan:
    """Evenly spaced beams, counter-clockwise, over at most one turn."""

    def __init__(self, beams: int, increment: float) -> None:
        angles = np.arange(beams) * increment
        self._beams = beams
        # Two turns, from −2π, so that a shape across the first beam spans consecutive entries.
        self._angles = np.concatenate([angles - math.tau, angles])
        self._unturn = np.tile(np.exp(-1j * angles), 2)

    def cast(self, origin: complex, first_angle: float, view: View) -> Floats:
        """Each beam's range to the first surface, or inf."""
        ranges = np.full(2 * self._beams, np.inf)
        unturn = cmath.rect(1.0, -first_angle)
        if len(view.radii):
            np.minimum.at(ranges, *self._hit_discs((view.centers - origin) * unturn, view.radii))
        if view.corners.size:
            np.minimum.at(ranges, *self._hit_segments((view.corners - origin) * unturn))
        nearest: Floats = np.minimum(ranges[: self._beams], ranges[self._beams :])
        return np.maximum(nearest, 0.0, out=nearest)

    def _hit_discs(self, centers: Points, radii: Floats) -> tuple[NDArray[np.intp], Floats]:
        bearings = np.arctan2(centers.imag, centers.real)
        halves = np.arcsin(radii / np.maximum(np.abs(centers), radii))
        beams, counts = spanned(self._angles, bearings - halves, bearings + halves)
        seen = centers.repeat(counts) * self._unturn[beams]  # with the beam along +x
        depths = np.sqrt(np.abs((radii * radii).repeat(counts) - seen.imag * seen.imag))
        return beams, seen.real - depths

    def _hit_segments(self, corners: Points) -> tuple[NDArray[np.intp], Floats]:
        first, second = np.arctan2(corners.imag, corners.real)
        low, high = np.minimum(first, second), np.maximum(first, second)
        behind = high - low > math.pi
        beams, counts = spanned(
            self._angles,
            np.where(behind, high - math.tau, low) - 1e-12,
            np.where(behind, low, high) + 1e-12,
        )
        a, b = corners.repeat(counts, axis=1) * self._unturn[beams]
        aside = np.abs(a.imag)
        # Interpolating between the ends keeps the hit on the segment, even one seen edge-on.
        return beams, a.real + (b.real - a.real) * aside / (aside + np.abs(b.imag) + 1e-300)


def spanned(
    angles: Floats, lows: Floats, highs: Floats
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Which of the sorted angles lie between each pair, one span after another, and how many."""
    firsts = angles.searchsorted(lows)
    lasts = angles.searchsorted(highs, "right")
    counts = lasts - firsts
    totals = counts.cumsum()
    return np.arange(totals[-1]) + (lasts - totals).repeat(counts), counts
