"""The segments of a scan that could be movers, and the signs that they are."""

import math
from collections import deque

import numpy as np

from stsafe_ros.sensing.memory import Comparison, Marks
from stsafe_ros.sensing.scan import RELATIVE_NOISE, Mask
from stsafe_ros.sensing.segments import SLIGHT, WIDEST_BODY, Segments
from stsafe_ros.sensing.sweep import Sweep
from stsafe_ros.sensing.tracks import Body

REACH = 4.5  # m within which motion is looked for
NARROWEST = 0.075  # m, of a body that can show a sign of motion
BASELINES = 0.15, 0.8  # s back to the sweeps that a scan is compared with: for quick and for slow
STEP = 0.35  # m from a place that has emptied to the body that may have left it


class BodyFinder:
    """For one lidar. A mover comes to stand where an earlier sweep saw through, or leaves marks
    that are then seen through. A wall does neither."""

    def __init__(self) -> None:
        self._sweeps: deque[Sweep] = deque(maxlen=16)
        self._last: tuple[Sweep, Segments, list[int]] | None = None
        self._before = self._last

    def find(
        self, sweep: Sweep, seen: Segments, real: Mask, found: Comparison, marks: Marks, all_: bool
    ) -> list[Body]:
        """The scan's bodies; none unless one of them stirs, or `all_` are asked for."""
        earlier, ranges = self._earlier(sweep), seen.ranges[seen.starts]
        spacings = ranges * sweep.increment
        small = (seen.widths < WIDEST_BODY) & (seen.widths + spacings > SLIGHT) & (ranges < REACH)
        small &= real[seen.starts]
        labels = small.nonzero()[0].tolist()
        self._before, self._last = self._last, (sweep, seen, labels)

        strange = (small[seen.labels] & ~found.settled).nonzero()[0]
        strangers = np.bincount(seen.labels[strange], minlength=len(small))
        intruders, emptied = np.zeros(len(small), np.intp), []
        if (strangers > 1).any():
            points, intruding = seen.points[strange], np.zeros(len(strange), bool)
            for other in earlier:
                other = other._replace(blur=other.blur + sweep.blur)
                intruding |= other.passes(*other.look_at(points))
            intruders = np.bincount(seen.labels[strange[intruding]], minlength=len(small))
            widths = marks.widths[found.missed]
            emptied = marks.places[
                found.missed[(widths >= SLIGHT) & (widths < WIDEST_BODY)]
            ].tolist()
        if not (all_ or len(emptied) > 1 or (intruders > 1).any()):
            return []

        bodies = []
        for body, clear in _describe(sweep, seen, labels):
            strange_points, reach = strangers.item(body.label), STEP + body.width / 2
            intrudes = body.width > NARROWEST and intruders.item(body.label) > 1
            stirs = intrudes
            if clear and strange_points > 1 and body.width > NARROWEST and not intrudes:
                stirs = sum(abs(place - body.centre) < reach for place in emptied) > 1
            bodies.append(Body(*body[:-3], intrudes, stirs, strange_points == 0))
        return bodies

    def before(self) -> list[Body]:
        """The bodies of the scan before."""
        return [body for body, _ in _describe(*self._before)] if self._before else []

    def _earlier(self, sweep: Sweep) -> list[Sweep]:
        """The newest sweep that is as old as each baseline, or else the oldest."""
        sweeps = self._sweeps
        chosen: list[Sweep] = []
        while sweeps and not 0 <= sweep.time - sweeps[0].time < 2 * BASELINES[-1]:
            sweeps.popleft()
        for baseline in BASELINES if sweeps else ():
            old = (each for each in reversed(sweeps) if sweep.time - each.time >= baseline)
            other = next(old, sweeps[0])
            if not chosen or other is not chosen[-1]:
                chosen.append(other)
        if not sweeps or sweep.time - sweeps[-1].time > BASELINES[0] / 2:
            sweeps.append(sweep)
        return chosen


def _describe(sweep: Sweep, seen: Segments, labels: list[int]) -> list[tuple[Body, bool]]:
    """Each of those segments as a body, and whether nothing nearer hides a side of it."""
    points, ranges, described = seen.points.tolist(), seen.ranges.tolist(), []
    bounds = [*seen.starts.tolist(), len(points)]
    for label in labels:
        start, end = bounds[label], bounds[label + 1]
        sight = sum(points[start:end]) / (end - start) - sweep.origin
        distance = abs(sight) + 1e-9
        spacing, chord = distance * sweep.increment, (points[end - 1] - points[start]) / sight
        width = abs(chord.imag) * distance + spacing
        if abs(chord.real) * distance > width and seen.beams.item(label) == 2:
            width = min(width, NARROWEST)  # a thin thing, and a beam that only grazed it
        clear = not any(
            ranges[other] < ranges[own]
            and abs(((points[other] - points[own]) / sight).imag) < 3 * sweep.increment + 0.02
            and ((points[other] - sweep.origin) / sight).real > 0
            for own, other in ((start, start - 1), (end - 1, end % len(points)))
        )
        error = max(sweep.noise, RELATIVE_NOISE * distance) / 2 + spacing / 3 + 0.003
        error += sweep.blur * distance + (0.0 if clear else width / 8)
        centre = sweep.origin + sight * (1 + width * math.pi / 8 / distance)
        face = points[(start + end) // 2] if seen.beams.item(label) > 2 else None
        time = seen.times.item(label)
        described.append((Body(label, time, centre, face, width, error), clear))
    return described
