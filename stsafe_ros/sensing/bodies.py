"""The segments of a scan that could be movers, and the signs that they are."""

import cmath
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.sensing.memory import Comparison, Marks
from stsafe_ros.sensing.scan import NOTHING, RELATIVE_NOISE, Indices, Mask
from stsafe_ros.sensing.segments import EDGE, SLIGHT, WIDEST_BODY, Segments
from stsafe_ros.sensing.sweep import Sweep
from stsafe_ros.sensing.tracks import LEG, Body

NARROWEST = 0.075  # m, of a body that can show a sign of motion
QUICK, SLOW = 0.3, 0.9  # s back to the two scans that a scan is compared with
STAYED = 0.04  # m from a point of either, within which a point has not moved
STEP = 0.35  # m from a place that has emptied to the body that may have left it
ROUND = 0.08  # share of its radius by which a round body's points are off its circle, on average

Disc = tuple[complex, float]  # a centre and a width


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
            bodies.append(Body(*body[:8], intrudes, stirs, stays, rests, strangers[label] == 0))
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
        free = []  # for each end, whether nothing nearer hides it and it was not cut from anything
        for own, other in ((start, start - 1), (end - 1, end % len(points))):
            ratio = (points[other] - sweep.origin) / (points[own] - sweep.origin)
            hidden = ranges[other] < ranges[own] and abs(ratio.imag) <= beside * ratio.real
            free.append(not (hidden or 0 < abs(points[other] - points[own]) < EDGE))
        clear, disc = all(free), None
        error = max(sweep.noise, RELATIVE_NOISE * distance) / 2 + spacing / 3 + 0.003
        error += sweep.blur * distance
        if any(free) and width > LEG and end - start > 4:
            rim = points[start:end] if free[0] else points[start:end][::-1]
            disc = _whole_disc(rim, sweep, sight) if clear else _half_hidden_disc(rim, sweep)
            disc = disc if disc and _lie_on(rim, *disc, error) else None
        if not clear:
            error += error / 2 if disc else width / 8
        centre, width = disc or (sweep.origin + sight * (1 + width * math.pi / 8 / distance), width)
        face = points[(start + end) // 2] if beams > 2 else None
        time = seen.times.item(label)
        described.append(Body(label, time, centre, face, width, error, clear, bool(disc)))
    return described


def _whole_disc(rim: list[complex], sweep: Sweep, sight: complex) -> Disc:
    """The disc that fills the same view as these points, to whose mean `sight` leads.

    From close by, a disc shows less than its width.
    """
    ends = (rim[-1] - sweep.origin) / (rim[0] - sweep.origin)
    sine = min(math.sin((abs(cmath.phase(ends)) + sweep.increment) / 2), 0.9)
    depth = math.pi / 4 + (1 - math.pi / 4) * sine  # radii from their mean to the centre
    sight /= 1 - sine * depth
    return sweep.origin + sight, 2 * sine * abs(sight)


def _half_hidden_disc(rim: list[complex], sweep: Sweep) -> Disc | None:
    """The disc through these points that a beam just grazes by the first, if nearly half shows."""
    side = math.copysign(1.0, ((rim[-1] - sweep.origin) / (rim[0] - sweep.origin)).imag)
    edge = (rim[0] - sweep.origin) * cmath.rect(1.0, -side * sweep.increment / 2)
    # With x along that beam, a centre c has |z|² + Re(c)² = 2 z·c for every z on the rim.
    local = [(point - sweep.origin - edge) * abs(edge) / edge for point in rim]
    mean, skew = sum(abs(z) ** 2 for z in local), sum(z * z for z in local)
    moment, total, centre = sum(abs(z) ** 2 * z for z in local), sum(local), 0j
    for _ in range(3):
        pull = moment + min(centre.real**2, 1.0) * total
        centre = (mean * pull - skew * pull.conjugate()) / (mean**2 - abs(skew) ** 2 + 1e-12)
    radius = side * centre.imag
    if not 0.9 * radius < abs(local[-1].imag) < 2.1 * radius < WIDEST_BODY:
        return None
    return sweep.origin + edge * (1 + centre / abs(edge)), 2 * radius


def _lie_on(rim: list[complex], centre: complex, width: float, error: float) -> bool:
    miss = sum(abs(abs(point - centre) - width / 2) for point in rim) / len(rim)
    return width > 1.2 * LEG and miss < min(error, ROUND * width / 2)
