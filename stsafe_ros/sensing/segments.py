"""A sweep's returns, split into surfaces and averaged into a few good points."""

from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Points, Pose
from stsafe_ros.sensing.scan import UNSEEN, Indices, Mask
from stsafe_ros.sensing.sweep import Beams, Sweep

REACH = 5.0  # m; farther returns are too sparse and too noisy to use
EDGE = 0.06  # m between neighbouring returns, and as much per metre of range, that part surfaces
WIDEST_PATCH = 0.03  # m of surface averaged into one point
FAR_PATCH = 0.018  # or as many rad, if that is more
SLIGHT = 0.05  # m; anything narrower may be a table leg, or a stray return
WIDEST_BODY = 0.7  # m; anything wider is taken to be part of the room
_EITHER_SIDE = np.array([[-1], [1]])


class Segments(NamedTuple):
    """Points in the order of the scan. Each run of them on one surface is a segment."""

    points: Points
    ranges: Floats  # one for each point
    labels: Indices  # for each point, its segment
    starts: Indices  # for each segment, its first point
    beams: Indices  # for each segment, the returns in it
    widths: Floats  # for each segment, from its first return to its last
    times: Floats  # for each segment, when it was seen

    def moved(self, frame: Pose) -> "Segments":
        """The same in the parent of their present frame."""
        return Segments(frame.to_parent(self.points), *self[1:])

    def cut(self, kinds: Indices) -> "Segments":
        """The same, split wherever a point is of another kind than the one before."""
        opens = np.concatenate(([True], kinds[1:] != kinds[:-1]))
        opens[self.starts] = True
        starts, labels = opens.nonzero()[0], opens.cumsum() - 1
        if len(starts) == len(self.starts):
            return self
        wholes = self.labels[starts]
        beams = self.beams[wholes] * np.bincount(labels) // np.bincount(self.labels)[wholes]
        widths = _widths(self.points, starts, labels, self.widths[wholes])
        return Segments(self.points, self.ranges, labels, starts, beams, widths, self.times[wholes])


_NONE = np.empty(0, np.intp)
NO_SEGMENTS = Segments(NO_POINTS, NO_FLOATS, _NONE, _NONE, _NONE, NO_FLOATS, NO_FLOATS)


def segment(beams: Beams, noise: float) -> Segments:
    """Average each short patch of surface into one point.

    The least of many noisy ranges is biased low; their mean is not. A surface's first and last
    returns stay as they are.
    """
    chosen = ((beams.ranges > UNSEEN) & (beams.ranges < REACH)).nonzero()[0]
    if not len(chosen):
        return NO_SEGMENTS
    ranges = beams.ranges[chosen]
    returns = beams.origins[chosen] + beams.directions[chosen] * ranges
    edges = _edges(returns, ranges, chosen, noise)
    if not edges[0]:  # a surface straddles the first beam
        first = int(edges.argmax())
        order = np.arange(first, first + len(chosen)) % len(chosen)
        chosen, ranges, returns, edges = chosen[order], ranges[order], returns[order], edges[order]
        edges[0] = True
    edges = np.concatenate((edges, edges[:1]))

    patch = (ranges * beams.increment / patch_widths(ranges, noise)).cumsum().astype(np.intp)
    cuts = edges.copy()
    cuts[1:-1] |= (patch[1:] != patch[:-1]) | edges[2:] | edges[:-2] | (noise == 0)
    bounds, limits = cuts.nonzero()[0], edges.nonzero()[0]
    firsts, counts = bounds[:-1], bounds[1:] - bounds[:-1]
    points, opens = np.add.reduceat(returns, firsts) / counts, edges[firsts]
    starts, labels = opens.nonzero()[0], opens.cumsum() - 1
    sizes = limits[1:] - limits[:-1]
    return Segments(
        points,
        np.add.reduceat(ranges, firsts) / counts,
        labels,
        starts,
        sizes,
        _widths(points, starts, labels, ranges[limits[:-1]] * beams.increment * (sizes - 1)),
        np.add.reduceat(beams.times[chosen], limits[:-1]) / sizes,
    )


def edge_points(seen: Segments, sweep: Sweep) -> Indices:
    """The lone returns that have a nearer one on one side, and a surface behind on the other.

    Such a beam may have caught both things, and then lands anywhere between the two.
    """
    lone = seen.starts[seen.beams == 1]
    beside = seen.points.take(lone + _EITHER_SIDE, mode="wrap") - sweep.origin
    ratios = beside / (seen.points[lone] - sweep.origin)
    adjoin = (np.abs(ratios.imag) < 1.5 * sweep.increment * ratios.real).all(axis=0)
    is_surface = seen.beams[seen.labels.take(lone + _EITHER_SIDE, mode="wrap")] > 2
    backed = (is_surface & (ratios.real > 1)).any(axis=0)
    return np.compress(adjoin & backed & (ratios.real < 1).any(axis=0), lone)


def patch_widths(ranges: Floats, noise: float) -> Floats:
    """How much surface is averaged into one point. It is more where the ranges are noisier."""
    return np.maximum(min(3 * noise, WIDEST_PATCH), FAR_PATCH * ranges)


def _edges(returns: Points, ranges: Floats, beams: Indices, noise: float) -> Mask:
    """Which returns lie on another surface than the one before them. The first follows the last.

    Along a wall that is seen at a slant they are far apart, but 1/range changes evenly.
    """
    steps = np.abs(returns - np.concatenate((returns[-1:], returns[:-1])))
    edges: Mask = steps > EDGE * ranges + max(EDGE, 5 * noise)
    if len(ranges) > 3:
        inverse = 1 / ranges
        slopes = (inverse[1:] - inverse[:-1]) / (beams[1:] - beams[:-1])
        even = np.abs(slopes[1:] - slopes[:-1]) < 0.25 * np.abs(slopes[1:] + slopes[:-1])
        edges[2:-1] &= ~(even[1:] & even[:-1] & (steps[2:-1] < 4 * EDGE * ranges[2:-1]))
    return edges


def _widths(points: Points, starts: Indices, labels: Indices, across: Floats) -> Floats:
    """How far each segment reaches from its first point.

    One that covers next to nothing `across` the beams is as narrow as that: its length along them
    is noise, or a beam that caught both it and what lies behind.
    """
    reach = np.maximum.reduceat(np.abs(points - points[starts][labels]), starts)
    return np.where(across < SLIGHT, across, reach)
