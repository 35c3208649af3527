"""What stands where, as marks that returns strengthen and that seeing through them wears away."""

import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Floats, Points
from stsafe_ros.sensing.scan import NOTHING, SILENT, UNSEEN, Indices, Mask, range_noise
from stsafe_ros.sensing.segments import REACH, SLIGHT, WIDEST_BODY, Segments, edge_points
from stsafe_ros.sensing.sweep import Sweep

CELL = 0.05  # m; a cell of the index holds one mark
SIDE = 320  # cells along the index, which moves with the robot
ROAM = 1.0  # m that the robot goes before the index follows it
MOST_MARKS = 30_000  # 1.5 km of wall; beyond that the farthest are dropped
SAME_PLACE = 0.04  # m between a return and the mark that it strengthens
SOLID, MOST_EVIDENCE = 2.0, 6.0  # evidence at which a mark is believed, and at which it stops
PATCHY_MISS = 0.15  # evidence that a missing return takes away if the lidar is patchy, for 1
DOUBT = 1.5  # s after which a mark that has not become solid is dropped
SETTLING = 0.7  # s after which a solid mark is no foot that is about to be lifted
SMEAR = 0.05  # m; a point that may be farther out than this serves the matcher, but proves nothing
THINNEST = 0.02  # m, of anything that must be kept although beams slip past it

Discs = list[tuple[complex, float]]  # each one's centre and radius


class Marks(NamedTuple):
    """Places on surfaces, about 5 cm apart. Each field has one value for each mark."""

    places: Points
    facings: Points  # towards where it was first seen from, which tells a wall's two sides apart
    weights: Floats  # the sum of 1/variance of the returns that were averaged into the place
    evidence: Floats
    solid: Mask  # the evidence has reached SOLID at some time
    born: Floats
    widths: Floats  # of the thing that it was last seen on

    def take(self, chosen: Indices) -> "Marks":
        return Marks._make([field[chosen] for field in self])

    def join(self, others: "Marks") -> "Marks":
        return Marks._make(map(np.concatenate, zip(self, others, strict=True)))


NOWHERE = 0  # the first near mark is no real one: it is far from everything, and never solid
_NOWHERE = Marks._make(np.array([x]) for x in (1e9 + 0j, 0j, 1.0, 1.0, False, math.inf, 0.0))


class Comparison(NamedTuple):
    """A scan beside the memory."""

    hits: Indices  # for each point, the mark that it lies on, or NOWHERE
    settled: Mask  # for each point, whether that mark has stood for a while
    distances: Floats  # for each near mark, from the lidar
    free: Floats  # for each near mark, how far the lidar saw that way
    missed: Indices  # the marks that the lidar saw through


def _square(half: int) -> Indices:
    steps = np.arange(-half, half + 1)
    return (steps[:, None] * SIDE + steps).ravel()


CLOSE, WIDE = _square(1), _square(2)  # the cells round a cell, as offsets in the index


class Memory:
    """Marks in a frame that is fixed to the floor.

    Only the `near` ones are worked on, so a scan costs the same however much is remembered.
    """

    def __init__(self) -> None:
        self.revision = 0  # grows whenever a solid mark comes or goes
        self.near = _NOWHERE.take(np.array([NOWHERE]))
        self._far = self.near.take(np.empty(0, np.intp))
        self._centre = complex(math.inf)
        self._index = np.zeros(SIDE * SIDE, np.intp)  # for each cell, a near mark or NOWHERE
        self._cells: Indices = np.empty(0, np.intp)  # of each real near mark

    def standing(self) -> Points:
        """The place of every solid mark."""
        return np.concatenate((self.near.places[self.near.solid], self._far.places))

    def focus(self, position: complex) -> None:
        """Bring the marks that the lidar can reach from here into `near`."""
        if abs(position - self._centre) <= ROAM:
            return
        indexed = self._index[self._cells] == np.arange(1, len(self._cells) + 1)  # one to a cell
        marks = self.near.take(indexed.nonzero()[0] + 1).join(self._far)
        distances = np.abs(marks.places - position)
        near = distances < REACH + ROAM
        far = marks.solid & ~near
        if len(distances) > MOST_MARKS:
            far &= distances <= np.partition(distances, MOST_MARKS)[MOST_MARKS]
            self.revision += 1
        self._centre, self._far = position, marks.take(far.nonzero()[0])
        self._keep(_NOWHERE.join(marks.take(near.nonzero()[0])))

    def nearest(self, points: Points, around: Indices = CLOSE) -> tuple[Indices, Points]:
        """Each point's nearest mark within those cells, and its offset from that mark."""
        found, offsets = self._around(points, around)
        best = (offsets * offsets.conj()).real.argmin(axis=1)
        best += np.arange(0, found.size, len(around))
        return found.take(best), offsets.take(best)

    def knows(self, points: Points) -> tuple[Mask, Mask]:
        """Which points lie on a solid mark, and which on any."""
        found, offsets = self._around(points, CLOSE)
        found *= np.abs(offsets) < 1.5 * SAME_PLACE
        return np.asarray(self.near.solid[found].any(axis=1)), np.asarray(found.any(axis=1))

    def hidden(self, sweep: Sweep, reach: float) -> tuple[Points, Points]:
        """The solid marks within reach that the sweep cannot see, and those it sees through."""
        marks = self.near
        places: Points = marks.places[marks.solid & (np.abs(marks.places - sweep.origin) < reach)]
        if not len(places):
            return NO_POINTS, NO_POINTS
        distances, free = sweep.look_at(places)
        return places[free == UNSEEN], places[sweep.passes(distances, free)]

    def compare(self, sweep: Sweep, seen: Segments) -> Comparison:
        marks = self.near
        hits, offsets = self.nearest(seen.points)
        hits *= _coincide(offsets, seen.points, seen.ranges, sweep, 2.0)
        distances, free = sweep.look_at(marks.places)
        missed = sweep.passes(distances, free)
        missed[hits] = False
        settled = marks.solid[hits] & (marks.born[hits] < sweep.time - SETTLING)
        return Comparison(hits, settled, distances, free, missed.nonzero()[0])

    def novelty(self, sweep: Sweep, ranges: Floats, hits: Indices) -> float:
        """The share in the places of their marks that these returns will have, on average."""
        weights = _weights(ranges, sweep)  # beside which NOWHERE weighs next to nothing
        return float(weights @ (1 / (weights + self.near.weights[hits]))) / len(hits)

    def weigh(self, sweep: Sweep, seen: Segments, found: Comparison, standing: Mask) -> None:
        """Let the `standing` points strengthen their marks, and weaken those seen through.

        A beam that ends farther off says more than one without a return. A thin thing is often
        missed from afar, and that says little.
        """
        marks, missed, count = self.near, found.missed, len(self.near.places)
        if len(missed):
            free, gaps = found.free[missed], found.distances[missed] * sweep.increment + 1e-9
            chance = np.minimum(np.maximum(marks.widths[missed], THINNEST) / gaps, 1.0)
            unanswered = (free < SILENT) * (PATCHY_MISS if sweep.patchy else 1.0)
            marks.evidence[missed] -= np.where(free < NOTHING, 2.0, unanswered) * chance**2

        chosen = (found.hits * standing).nonzero()[0]
        hits, weights = found.hits[chosen], _weights(seen.ranges[chosen], sweep)
        pulls = (seen.points[chosen] - marks.places[hits]) * weights
        marks.weights[:] += np.bincount(hits, weights, count)
        marks.places.real += np.bincount(hits, pulls.real, count) / marks.weights
        marks.places.imag += np.bincount(hits, pulls.imag, count) / marks.weights
        sharp = seen.ranges * sweep.blur < SMEAR
        sharp[edge_points(seen, sweep)] = False
        evidence = np.minimum(marks.evidence[hits] + sharp[chosen], MOST_EVIDENCE)
        marks.evidence[hits] = evidence
        marks.widths[hits] = seen.widths[seen.labels[chosen]]
        proven = hits[(evidence >= SOLID) & ~marks.solid[hits]]
        marks.solid[proven] = True
        self.revision += len(proven)

    def erase(self, found: Comparison, moving: Mask, bodies: Discs, trail: Discs) -> None:
        """Void the marks under `moving` points, within `bodies`, and if weak, on the `trail`."""
        marks = self.near
        marks.evidence[found.hits[moving & (found.hits != NOWHERE)]] = 0.0
        small = marks.widths < WIDEST_BODY
        for discs, chosen in ((bodies, small), (trail, small & (marks.evidence < MOST_EVIDENCE))):
            if discs:
                centres, radii = map(np.array, zip(*discs, strict=True))
                within = (np.abs(marks.places[chosen, None] - centres) < radii).any(axis=1)
                marks.evidence[chosen.nonzero()[0][within]] = 0.0

    def renew(self, sweep: Sweep, seen: Segments, fresh: Mask) -> None:
        """Drop the marks that are worn away, and make new ones for the `fresh` points.

        One sighting makes a solid mark, unless the thing is so slight that it may be a stray.
        """
        marks, chosen = self.near, fresh.nonzero()[0]
        kept = (marks.evidence > 0) & (marks.solid | (marks.born > sweep.time - DOUBT))
        if not kept.all():
            self.revision += bool(marks.solid[~kept].any())
            marks = marks.take(kept.nonzero()[0])
        if len(chosen):
            chosen = chosen[self._are_new(seen.points[chosen], seen.ranges[chosen], sweep)]
        if len(chosen):
            points, labels = seen.points[chosen], seen.labels[chosen]
            widths, weights = seen.widths[labels], _weights(seen.ranges[chosen], sweep)
            solid = (widths >= SLIGHT) & (seen.beams[labels] > 2)
            solid &= seen.ranges[chosen] * sweep.blur < SMEAR
            evidence, born = np.where(solid, SOLID, 1.0), np.full(len(chosen), sweep.time)
            new = Marks(points, sweep.origin - points, weights, evidence, solid, born, widths)
            marks = marks.join(new)
            self.revision += bool(solid.any())
        if marks is not self.near:
            self._keep(marks)

    def _are_new(self, points: Points, ranges: Floats, sweep: Sweep) -> Mask:
        """One point to a free cell, and none that a noisy range may have put before a mark."""
        cells, (_, offsets) = self._cell_of(points), self._around(points, WIDE)
        new: Mask = self._index[cells] == NOWHERE
        new &= ~_coincide(offsets.T, points, ranges, sweep, 3.0).any(axis=0)
        new[1:] &= cells[1:] != cells[:-1]
        return new

    def _around(self, points: Points, around: Indices) -> tuple[Indices, Points]:
        found = self._index.take(self._cell_of(points)[:, None] + around, mode="clip")
        return found, points[:, None] - self.near.places.take(found)

    def _keep(self, marks: Marks) -> None:
        self.near = marks
        self._index[self._cells] = NOWHERE
        self._cells = self._cell_of(marks.places[1:])
        self._index[self._cells[::-1]] = np.arange(len(self._cells), 0, -1)  # the oldest wins

    def _cell_of(self, points: Points) -> Indices:
        corner = self._centre - SIDE * CELL / 2 * (1 + 1j)
        cells: Indices = ((points - corner).view(float) * (1 / CELL)).astype(np.intp)
        return (cells[0::2] * SIDE + cells[1::2]) % SIDE**2


def _coincide(
    offsets: Points, points: Points, ranges: Floats, sweep: Sweep, deviations: float
) -> Mask:
    """Whether points are that near to marks, with so many deviations to spare along the beam."""
    offsets = offsets * ((points - sweep.origin).conj() / ranges)
    depths = SAME_PLACE + deviations * range_noise(ranges, sweep.noise)
    return (np.abs(offsets.imag) < SAME_PLACE) & (np.abs(offsets.real) < depths)


def _weights(ranges: Floats, sweep: Sweep) -> Floats:
    return 1 / (range_noise(ranges, sweep.noise) ** 2 + (sweep.blur * ranges) ** 2)
