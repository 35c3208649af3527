"""Read closed outlines."""

import re

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.scenario.entry import Entry
from stsafe_ros.scenario.limits import MAX_OUTLINE_POINTS
from stsafe_ros.scenario.values import read_points


def read_outline(entry: Entry) -> Points:
    """The corners, without repeats: the first need not be given again at the end."""
    points = read_points(entry)
    corners: Points = points[points != np.roll(points, -1)]
    if len(corners) < 3:
        raise entry.error("an outline needs at least 3 different points")
    if len(corners) > MAX_OUTLINE_POINTS:
        raise entry.error(f"{len(corners):,} corners are past the limit of {MAX_OUTLINE_POINTS:,}")
    return corners


def read_fence_outline(entry: Entry) -> Points:
    """An outline with a definite inside."""
    from shapely.geometry import Polygon  # slow to import, and most scenarios have no fence
    from shapely.validation import explain_validity

    corners = read_outline(entry)
    polygon = Polygon(np.column_stack([corners.real, corners.imag]))
    if polygon.convex_hull.area < 1e-9:
        raise entry.error("the fence encloses nothing: its corners lie on one line")
    if fault := re.search(r"\[(\S+) (\S+)\]", explain_validity(polygon)):
        first, second = _edges_at(corners, complex(float(fault[1]), float(fault[2])))
        raise entry.error(
            f"the fence crosses itself: the edge from {first} meets the edge from {second}; "
            "list the corners in order round the outline"
        )
    return corners


def _edges_at(corners: Points, place: complex) -> list[str]:
    """The two edges nearest to a place, of which the second does not just continue the first."""
    ends = np.roll(corners, -1)
    shares = ((place - corners) / (ends - corners)).real.clip(0, 1)
    distances = np.abs(corners + shares * (ends - corners) - place)
    distances += 1e-9 * (shares > 1 - 1e-9)  # a corner belongs to the edge that starts there
    nearest = np.sort(np.argsort(distances, kind="stable")[:2])
    return [f"{_show(corners[edge])} to {_show(ends[edge])}" for edge in nearest]


def _show(point: complex) -> str:
    return f"({point.real:g}, {point.imag:g})"
