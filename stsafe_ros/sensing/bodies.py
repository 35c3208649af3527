"""The segments of a scan that could be movers, and the signs that they are."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.sensing.memory import Comparison, Marks
from stsafe_ros.sensing.scan import NOTHING, RELATIVE_NOISE, Indices, Mask
from stsafe_ros.sensing.segments import SLIGHT, WIDEST_BODY, Segments
from stsafe_ros.sensing.sweep import Sweep
from stsafe_ros.sensing.tracks import Body

NARROWEST = 0.075  # m, of a body that can show a sign of motion
QUICK, SLOW = 0.3, 0.9  # s back to the two scans that a scan is compared with
STAYED = 0.04  # m from a point of either, within which a point has not moved
STEP = 0.35  # m from a place that has emptied to the body that may have left it


class Snapshot(NamedTuple):
    sweep: Sweep
    seen: Segments
    small: Mask  # for each segment, whether it could be a body


class BodyFinder:
    """For one lidar. A mover comes to stand where an earlier sweep saw through, or leaves marks
    that are then seen through. A wall does neither."""

    def __init__(self) -> None:
        self._snapshots: deque[Snapshot] = deque(maxlen=64)

    def find(
        self, sweep: Sweep, seen: Segments, real: Mask, found: Comparison, marks: Marks, all_: bool
    ) -> list[Body]:
        """The scan's bodies; none unless one of them stirs, or `all_` are asked for."""
        ranges = seen.ranges[seen.starts]
        small = (seen.widths < WIDEST_BODY) & (seen.widths + ranges * sweep.increment > SLIGHT)
        snapshot = Snapshot(sweep, seen, small & real[seen.starts])
        earlier = self._swap_for_earlier(snapshot)
        strange = (snapshot.small[seen.labels] & ~found.settled).nonzero()[0]
        if not earlier:
            return []

        def count(chosen: Indices) -> list[int]:
            counts: list[int] = np.bincount(seen.labels[chosen], minlength=len(small)).tolist()
            return counts

        strangers, points = count(strange), seen.points[strange]
        if not all_ and max(strangers, default=0) < 2:
            return []
        intruders = count(strange[_intrude(points, sweep, earlier)])
        emptied = _emptied(sweep, found, marks)
        if not (all_ or len(emptied) > 1 or max(intruders, default=0) > 1):
            return []
        lately, since = (_are_off(points, each.seen) for each in (earlier[0], earlier[-1]))
        shifted, crept = count(strange[lately & since]), count(strange[since])
        sizes, bodies = np.bincount(seen.labels).tolist(), []
        for body in _describe(snapshot):
            label, reach = body.label, STEP + body.width / 2
            stirs = intrudes = body.width > NARROWEST and intruders[label] > 1
            if body.clear and strangers[label] > 1 and body.width > NARROWEST and not intrudes:
                stirs = sum(abs(place - body.centre) < reach for place in emptied) > 1
            stays, rests = 3 * shifted[label] <= sizes[label], 3 * crept[label] <= sizes[label]
            bodies.append(Body(*body[:7], intrudes, stirs, stays, rests, strangers[label] == 0))
        return bodies

    def before(self) -> list[Body]:
        """The bodies of the scan before the newest."""
        return _describe(self._snapshots[-2])

    def _swap_for_earlier(self, snapshot: Snapshot) -> list[Snapshot]:
        """The newest scan that is as old as each baseline, or else the oldest."""
        snapshots, now = self._snapshots, snapshot.sweep.time
        while snapshots and not 0 <= now - snapshots[0].sweep.time < 2 * SLOW:
            snapshots.popleft()
        chosen: list[Snapshot] = []
        for baseline in (QUICK, SLOW) if snapshots else ():
            old = (each for each in reversed(snapshots) if now - each.sweep.time >= baseline)
            other = next(old, snapshots[0])
            if not chosen or other is not chosen[-1]:
                chosen.append(other)
        snapshots.append(snapshot)
        return chosen


def _intrude(points: Points, sweep: Sweep, earlier: list[Snapshot]) -> Mask:
    """Which points stand where an earlier sweep saw through."""
    intruding = np.zeros(len(points), bool)
    for other, _, _ in earlier:
        other = other._replace(blur=other.blur + sweep.blur, patchy=sweep.patchy)
        intruding |= other.proves_empty(points)
    return intruding


def _are_off(points: Points, seen: Segments) -> Mask:
    """Which points are not on what an earlier scan showed."""
    return np.asarray((np.abs(points[:, None] - seen.points) > STAYED).all(axis=1))


def _emptied(sweep: Sweep, found: Comparison, marks: Marks) -> list[complex]:
    """The marks of bodies that the sweep sees through."""
    missed = found.missed[found.free[found.missed] < NOTHING] if sweep.patchy else found.missed
    widths = marks.widths[missed]
    places: list[complex] = marks.places[
        missed[(widths >= SLIGHT) & (widths < WIDEST_BODY)]
    ].tolist()
    return places


def _describe(snapshot: Snapshot) -> list[Body]:
    """Each small segment as a body."""
    sweep, seen, small = snapshot
    points, ranges, described = seen.points.tolist(), seen.ranges.tolist(), []
    bounds, beside = [*seen.starts.tolist(), len(points)], 3 * sweep.increment + 0.02
    for label in small.nonzero()[0].tolist():
        start, end, beams = bounds[label], bounds[label + 1], seen.beams.item(label)
        sight = sum(points[start:end]) / (end - start) - sweep.origin
        distance, chord = abs(sight), (points[end - 1] - points[start]) / sight
        spacing = distance * sweep.increment
        width = abs(chord.imag) * distance + spacing
        if beams == 2 and abs(chord.real) * distance > width:
            width = min(width, NARROWEST)  # a thin thing, and a beam that only grazed it
        clear = True
        for own, other in ((start, start - 1), (end - 1, end % len(points))):
            if ranges[other] < ranges[own]:
                ratio = (points[other] - sweep.origin) / (points[own] - sweep.origin)
                clear = clear and abs(ratio.imag) > beside * ratio.real
        error = max(sweep.noise, RELATIVE_NOISE * distance) / 2 + spacing / 3 + 0.003
        error += sweep.blur * distance + (0.0 if clear else width / 8)
        centre = sweep.origin + sight * (1 + width * math.pi / 8 / distance)
        face = points[(start + end) // 2] if beams > 2 else None
        described.append(Body(label, seen.times.item(label), centre, face, width, error, clear))
    return described
