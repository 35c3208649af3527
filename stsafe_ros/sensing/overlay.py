"""How well two scans lie on each other, under many guesses at once."""

import math

import numpy as np

from stsafe_ros.geometry import Floats, Points

JOINED = 0.3  # m between neighbouring returns, within which a surface runs between them


def misfits(earlier: Points, later: Points) -> Floats:
    """How far each later point is from the surface that the earlier scan saw at its bearing.

    Each row is one guess, with the earlier lidar at the origin. One row of `earlier` serves all.
    """
    rows, count = earlier.shape
    bearings = np.arctan2(earlier.imag, earlier.real)
    bearings += 2 * math.tau * np.arange(rows)[:, None]  # so that one search serves every row
    order = bearings.argsort(axis=None)
    surface, firsts = earlier.take(order), count * np.arange(rows)[:, None]
    asked = np.arctan2(later.imag, later.real) + 2 * math.tau * np.arange(rows)[:, None]
    after = bearings.take(order).searchsorted(asked) - firsts
    start, end = surface[(after - 1) % count + firsts], surface[after % count + firsts]
    spans, offsets = end - start, later - start
    lengths = spans.real**2 + spans.imag**2 + 1e-12
    shares = ((offsets * spans.conj()).real / lengths).clip(0.0, 1.0)
    distances: Floats = np.abs(
        offsets - np.where(lengths < JOINED**2, shares, shares > 0.5) * spans
    )
    return distances
