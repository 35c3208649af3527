"""The shortest way that keeps a clearance, from the true geometry and without the stack's code."""

import heapq
import math

import numpy as np
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry.polygon import orient
from shapely.ops import unary_union
from shapely.prepared import prep

ARC_STEPS = 8  # chords to a quarter circle: they cut 0.5 % off a clearance, and less off a way


def corners_of(ring):
    return np.array(ring.coords)[:-1] @ [1, 1j]


def free_parts(outline, blocks, posts, post_radius, clearance):
    """The connected parts of a room in which a robot's centre keeps the clearance."""

    def polygon(corners):
        return Polygon(np.column_stack([corners.real, corners.imag]))

    zones = [polygon(block).buffer(clearance, ARC_STEPS) for block in blocks]
    zones += [Point(p.real, p.imag).buffer(clearance + post_radius, ARC_STEPS) for p in posts]
    free = polygon(outline).buffer(-clearance, ARC_STEPS).difference(unary_union(zones))
    return list(getattr(free, "geoms", [free]))


def shortest_length(part, start, goal):
    """A* over the corners that jut into a free part, along lines that only graze them."""
    part = orient(part)
    rings = [corners_of(ring) for ring in (part.exterior, *part.interiors)]
    corners = np.concatenate(rings)
    before, after = (np.concatenate([np.roll(r, k) for r in rings]) - corners for k in (1, -1))
    juts = _cross(before, after) > 0
    places, before, after = (
        np.append(ends, column[juts])
        for ends, column in (([start, goal], corners), ([0, 0], before), ([0, 0], after))
    )
    free = prep(part.buffer(1e-6, 1))
    queue, reached = [(0.0, 0.0, 0, 0)], np.zeros(len(places), bool)
    while queue:
        _, length, here, parent = heapq.heappop(queue)
        if reached[here] or (here and not free.covers(_line(places[parent], places[here]))):
            continue
        if here == 1:
            return float(length)
        reached[here] = True
        lines = places - places[here]
        grazes = _grazes(lines, before, after) & _grazes(lines, before[here], after[here])
        for there in np.flatnonzero(grazes & ~reached).tolist():
            further = length + abs(lines[there])
            heapq.heappush(queue, (further + abs(goal - places[there]), further, there, here))
    return math.inf


def _grazes(lines, before, after):
    """Whether a corner's two neighbours lie on the same side of a line through it."""
    return _cross(lines, before) * _cross(lines, after) >= -1e-12


def _cross(a, b):
    return a.real * b.imag - a.imag * b.real


def _line(a, b):
    return LineString([(a.real, a.imag), (b.real, b.imag)])
