"""Look-ahead: which boundary is being followed, and which headings along it are free.

Angles here are sweep angles: from the seed point's bearing, turning away from the boundary.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats
from stsafe_ros.sensing.closest import View

PASSING_SHARE = 0.94  # of the safe distance, that a heading must keep to count as free
SHORTEST_LOOK = 0.25  # m; short enough to see round the jamb of a doorway
LOOK_PER_GAP = 1.3  # and this much more for each metre that the robot is from the zone
LEAST_LOOK = 0.02  # m, to which it shrinks in a pocket
BLEND = 0.02  # m; points this much farther than the closest are averaged with it
BEHIND = 0.8  # rad behind the seed in which the closest point may still lie


class Boundary(NamedTuple):
    """As the fields of the same names in `Decision`."""

    closest: complex
    normal: complex
    velocity: complex
    curvature: float
    safe_distance: float
    free_heading: float
    free_width: float


class Shadows(NamedTuple):
    """For each near point, the headings on which a short run would cut its zone."""

    indices: NDArray[np.intp]
    angles: Floats
    starts: Floats
    ends: Floats
    runs: Floats  # to where the edge of the shadow meets the zone


def follow(view: View, seed: int, side: int) -> Boundary:
    """Sweep from the point `seed`, away from the boundary, to the first free heading.

    Points whose shadows join up with the seed's are one boundary. Another that leaves a way between
    is only the far side of the free sector, however near it is.
    """
    look = SHORTEST_LOOK + LOOK_PER_GAP * max(0.0, view.gaps.item(seed))
    while True:
        shadows = cast_shadows(view, seed, side, look)
        edge, width = first_free_sector(shadows, seed)
        if width > 0 or look < LEAST_LOOK:
            break
        look /= 2

    # Where there is room, pass the point at the sector's edge at its whole safe distance.
    swept = shadows.ends <= edge
    binding = np.where(swept, shadows.ends, -math.inf).argmax()
    spare = min(
        view.gaps.item(shadows.indices[binding]), (0.975 - PASSING_SHARE) * view.safe.item(seed)
    )
    margin = max(0.0, min(spare / shadows.runs.item(binding), width / 2))

    beside = (shadows.angles < edge) & (shadows.angles >= edge - math.pi)
    index, angle, distance, curvature = blend_closest(view, shadows, beside)
    origin = cmath.phase(view.offsets[seed])
    normal = -cmath.rect(1.0, origin - side * angle)
    return Boundary(
        view.position - normal * distance,
        normal,
        view.velocity(index),
        curvature,
        view.safe.item(index),
        origin - side * (edge + margin),
        min(width - margin, math.pi),
    )


def cast_shadows(view: View, seed: int, side: int, look: float) -> Shadows:
    chosen = view.gaps < look
    chosen[seed] = True
    near = chosen.nonzero()[0]
    distances, offsets = view.distances[near], view.offsets[near]
    tangents_squared = np.maximum(
        distances**2 - (view.share(PASSING_SHARE) * view.safe[near]) ** 2, 1e-12
    )
    runs = np.minimum(np.sqrt(tangents_squared), look)
    cosines = (tangents_squared / runs + runs) / (2 * distances + 1e-12)
    halves = np.arccos(np.minimum(cosines, 1.0))

    origin = cmath.phase(view.offsets[seed])
    angles = (side * origin + BEHIND - side * np.arctan2(offsets.imag, offsets.real)) % math.tau
    angles -= BEHIND
    starts, ends = angles - halves, angles + halves
    return Shadows(near, angles, starts, ends, runs)


def first_free_sector(shadows: Shadows, seed: int) -> tuple[float, float]:
    """Where it begins beyond the seed's shadow, and its width, which is 0 if there is none."""
    order = shadows.starts.argsort()
    starts, reached = shadows.starts[order], np.maximum.accumulate(shadows.ends[order])
    begin = max(shadows.ends.item(shadows.indices.searchsorted(seed)), reached.item(-1) - math.tau)
    edges = np.maximum(reached, begin)
    widths = np.concatenate((starts[1:], starts[:1] + math.tau)) - edges
    first = (widths > 0).argmax()
    return edges.item(first), max(0.0, widths.item(first))


def blend_closest(
    view: View, shadows: Shadows, among: NDArray[np.bool_]
) -> tuple[int, float, float, float]:
    """The closest point's index, and its angle, distance and curvature as its neighbours confirm.

    Along a wall the bearing of the single closest point is mostly noise. How widely the neighbours
    spread tells a wall (flatness 1) from a corner or a post (0).
    """
    gaps = np.where(among, view.gaps[shadows.indices], 1e3)
    best = gaps.argmin()
    index, weights = shadows.indices.item(best), gaps.item(best) + BLEND - gaps
    blended = weights > 0
    weights, angles = weights[blended], shadows.angles[blended]
    total = sum(weights.tolist())
    angle = float(weights @ angles) / total
    spread = float(weights @ (angles - angle) ** 2) / total
    distance = view.distances.item(index) + BLEND - float(weights @ weights) / total
    flatness = min(1.5, 2.5 * distance * spread / BLEND)
    return index, angle, distance, (1 - flatness) / max(distance, 0.05)
