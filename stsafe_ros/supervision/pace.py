"""How fast to follow a boundary that the reference is behind."""

import cmath
import math

from stsafe_ros.reference import STILL
from stsafe_ros.signals import Task
from stsafe_ros.supervision.boundary import Boundary
from stsafe_ros.supervision.way import Way

LEVELLING = 1.5  # 1/s at which the robot draws level with the reference
ABREAST = 0.3  # m; a reference this near is shadowed even outside a zone
ON_BOUNDARY = 0.06  # m from a zone
CORNER_CUT = 0.25  # m by which following a boundary may miss the depth of a corner
MARGINAL = 0.02  # m outside a zone at which a goal may well be inside it


def shadow_speed(way: Way, boundary: Boundary) -> float | None:
    """The paper's vᵣ·cos(θ − θᵣ), and a term that keeps level with a timed reference in a zone.

    Negative if that reference is going the other way; None if there is none to shadow.
    """
    reference = way.reference
    if reference.task is not Task.TIMED or reference.v < STILL:
        return None
    if way.error > ABREAST and way.reference_gap() >= 0:
        return None
    lead = ((reference.position - way.view.position) * cmath.rect(1.0, -boundary.free_heading)).real
    shadow = reference.v * math.cos(reference.theta - boundary.free_heading)
    speed = shadow + LEVELLING * lead
    return speed if shadow < 0 and lead < -ABREAST else max(speed, 0.0)


def passing_speed(way: Way) -> float:
    """Past a mover: no slower than the reference, and faster only if behind it."""
    reference = way.reference
    if reference.task is not Task.TIMED or reference.v < STILL:
        return reference.cruise
    lead = ((reference.position - way.view.position) * cmath.rect(1.0, -reference.theta)).real
    return min(reference.cruise, reference.v + LEVELLING * max(lead, 0.0))


def way_to_nearest(way: Way, boundary: Boundary, side: int) -> float | None:
    """How far along the boundary the place nearest to a goal in its zone is; else None."""
    reference, position = way.reference, way.view.position
    if reference.goal is None or abs(reference.goal - reference.position) > ON_BOUNDARY:
        return None
    gap, to_goal = way.reference_gap(), reference.position - position
    if gap >= MARGINAL:
        return None
    if not reference.forbidden and way.error**2 - gap**2 < CORNER_CUT**2:
        return max(0.0, (to_goal * cmath.rect(1.0, -boundary.free_heading)).real)
    if abs(position - boundary.closest) > boundary.safe_distance + ON_BOUNDARY:
        return None
    if (
        reference.forbidden
        or abs(reference.position - boundary.closest) < 1.5 * boundary.safe_distance
    ):
        return (to_goal / (1j * side * boundary.normal)).real
    return None
