"""Discs of known size, found in a scan although they are half hidden or touch something else."""

from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.sensing.scan import Mask, range_noise
from stsafe_ros.sensing.segments import Segments
from stsafe_ros.sensing.sweep import Sweep

ROUGHNESS = 0.004  # m by which a round thing is off its circle
RIM = 0.04  # m outside a disc within which a point is on it
FEWEST = 3  # points on an arc
NARROWING = 1.0, 0.5, 0.0  # share of the doubt within which points count, in each round of the fit
ACROSS = np.array([[-0.7j], [0.0], [0.7j]])  # places in a disc that no beam may pass


class Arc(NamedTuple):
    """What a scan shows of one disc."""

    labels: list[int]  # of its segments
    centre: complex
    error: float  # the deviation of `centre`, in its worse direction


def carve(
    sweep: Sweep, seen: Segments, usable: Mask, expected: Points, radii: Floats, doubts: Floats
) -> tuple[Segments, list[Arc | None]]:
    """The scan with each disc's points as segments of their own, and each disc's arc if it shows.

    A disc is sought among the `usable` points, up to its doubt from where it is `expected`.
    """
    near = np.abs(seen.points - expected[:, None]) < (radii + doubts + RIM)[:, None]
    chosen = (near.any(axis=0) & usable).nonzero()[0]
    if len(chosen) < FEWEST:
        return seen, [None] * len(radii)
    points, noise = seen.points[chosen], range_noise(seen.ranges[chosen], sweep.noise) + ROUGHNESS
    centres, errors, counts = _fit(points, noise, sweep.origin, expected, radii, doubts)
    ranges = np.abs(centres - sweep.origin)
    sights, errors = (centres - sweep.origin) / ranges, errors + sweep.blur * ranges
    hollow = sweep.proves_empty((centres + ACROSS * radii * sights).ravel()).reshape(3, -1)
    shows = (counts >= FEWEST) & ~hollow.any(axis=0)

    depths = np.abs(np.abs(seen.points - centres[:, None]) - radii[:, None])
    depths[~shows] = np.inf
    owners = np.where(depths.min(axis=0) < RIM, depths.argmin(axis=0), -1)
    seen = seen.cut(owners)
    arcs = [Arc([], *each) for each in zip(centres.tolist(), errors.tolist(), strict=True)]
    for label, owner in enumerate(owners[seen.starts].tolist()):
        if owner >= 0:
            arcs[owner].labels.append(label)
    return seen, [arc if arc.labels else None for arc in arcs]


def _fit(
    points: Points, noise: Floats, eye: complex, expected: Points, radii: Floats, doubts: Floats
) -> tuple[Points, Floats, Floats]:
    """Each disc's centre, its deviation and its count of points. A point pulls the nearest rim."""
    centres, springs, sights = expected, (2 / doubts) ** 2, (eye - points).conj()
    for share in NARROWING:
        offsets = points - centres[:, None]
        distances = np.abs(offsets) + 1e-9
        normals, residuals = offsets / distances, distances - radii[:, None]
        misses = np.where((normals * sights).real > 0, np.abs(residuals), np.inf)
        own = (misses == misses.min(axis=0)) & (misses < 2 * noise + share * doubts[:, None])
        weights = own / (noise**2 + residuals**2 / 4)
        # The stiffness is `mean` in every direction, and `skew` more or less in two of them.
        mean, skew = weights.sum(axis=1) / 2 + springs, (weights * normals**2).sum(axis=1) / 2
        pull = (weights * residuals * normals).sum(axis=1) + springs * (expected - centres)
        centres = centres + (mean * pull - skew * pull.conj()) / (mean**2 - np.abs(skew) ** 2)
    return centres, (mean - np.abs(skew)) ** -0.5, own.sum(axis=1)
