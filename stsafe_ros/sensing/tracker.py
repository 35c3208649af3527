"""Which of a scan's bodies belongs to which track, and when a track begins and ends."""

from collections.abc import Callable

import numpy as np

from stsafe_ros.sensing.arcs import Arc, carve
from stsafe_ros.sensing.footprints import Footprints
from stsafe_ros.sensing.scan import Mask
from stsafe_ros.sensing.segments import Segments
from stsafe_ros.sensing.sweep import Sweep
from stsafe_ros.sensing.tracks import LEG, WALKING, Body, Track, is_stride

UNPROVEN = 0.08  # m of handicap for a claim by an unconfirmed track
STRAYED = 0.04, 0.15  # m from its course within which a round mover is sought: at least, at most
APART, COMPANY = 0.5, 1.1  # m between two people at least, and at most if they walk together
MOST_TRACKS = 40

Sightings = dict[Track, tuple[Arc, float]]


class Tracker:
    """Starts a track on a body that stirs, and gives bodies to tracks, the best fits first."""

    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._footprints = Footprints()

    def movers(self) -> list[Track]:
        return [track for track in self.tracks if track.moves]

    def carve(self, sweep: Sweep, seen: Segments, usable: Mask) -> tuple[Segments, Sightings]:
        """The scan with the round movers cut out of whatever they touch, and their arcs."""
        discs = [track for track in self.movers() if track.is_round]
        if not discs:
            return seen, {}
        expected = np.array([track.at(sweep.time) for track in discs])
        radii = np.array([track.width / 2 for track in discs])
        turned = np.array([2 * abs(track.velocity) * (sweep.time - track.time) for track in discs])
        seen, arcs = carve(sweep, seen, usable, expected, radii, turned.clip(*STRAYED))
        return seen, {
            track: (arc, seen.times.item(arc.labels[0]))
            for track, arc in zip(discs, arcs, strict=True)
            if arc
        }

    def update(
        self, bodies: list[Body], arcs: Sightings, before: Callable[[], list[Body]], sweep: Sweep
    ) -> None:
        """Take a sweep's bodies. Those of the one before give a new track its first velocity."""
        emptied, waiting = self._emptied(sweep), set(self.tracks) - set(arcs)
        taken = {label for arc, _ in arcs.values() for label in arc.labels}
        for track, (arc, time) in arcs.items():
            track.follow(arc, time, [body for body in bodies if body.label in arc.labels])
        claims = [
            (cost + UNPROVEN * (not track.confirmed), track, parts)
            for track in self.tracks
            if track in waiting
            for cost, parts in track.claims(bodies)
        ]
        for _, track, parts in sorted(claims, key=lambda claim: claim[0]):
            if track in waiting and taken.isdisjoint(part.label for part in parts):
                waiting.remove(track)
                taken.update(part.label for part in parts)
                track.see(parts, track in emptied)
        seen = [track for track in self.tracks if track not in waiting]
        for track in waiting:
            track.labels, track.moving = [], []
            track.is_merged = track.is_known_disc and _is_covered(track, sweep)
        self.tracks = [
            track
            for track in self.tracks
            if not (
                track.is_over(sweep.time) or (track in waiting and any(map(track.repeats, seen)))
            )
        ]
        left = [body for body in bodies if body.label not in taken]
        left = [body for body in left if not any(track.adopt(body) for track in seen)]
        if any(body.stirs for body in left):
            self._start([body for body in left if not body.settled], before())
        self._read_footprints(bodies, sweep.time)

    def _read_footprints(self, bodies: list[Body], time: float) -> None:
        """Confirm the tracks on legs that have come by a steady walk, while others are walking.

        In a still room a row of flickering things is likelier than a walker who is not made out.
        """
        walking = [track for track in self.movers() if track.labels]
        known = {label for track in walking for label in track.labels}
        legs = [b for b in bodies if b.intrudes and b.width < 2 * LEG and b.label not in known]
        self._footprints.add(time, [leg.centre for leg in legs])
        if not any(track.is_person and abs(track.velocity) > WALKING for track in self.movers()):
            return
        for track in self.tracks:
            if track.confirmed or track.is_round or all(b.label not in track.labels for b in legs):
                continue
            is_apart = all(abs(other.position - track.position) > APART for other in walking)
            if is_apart and (velocity := self._footprints.walk_to(track.position)):
                track.set_off(velocity)
                walking.append(track)

    def _emptied(self, sweep: Sweep) -> set[Track]:
        """The unconfirmed tracks whose first place the sweep sees through."""
        tracks = [track for track in self.tracks if not track.confirmed and track.face is not None]
        if not tracks:
            return set()
        through = sweep.proves_empty(np.array([track.face for track in tracks]))
        return {track for track, empty in zip(tracks, through.tolist(), strict=True) if empty}

    def _start(self, bodies: list[Body], earlier: list[Body]) -> None:
        while len(self.tracks) < MOST_TRACKS and (
            seed := next((body for body in bodies if body.stirs), None)
        ):
            bodies.remove(seed)
            parts = _with_partner(seed, sorted(bodies, key=lambda b: abs(b.centre - seed.centre)))
            bodies = [body for body in bodies if body not in parts]
            before = min(earlier, key=lambda b: abs(b.centre - seed.centre), default=None)
            if len(parts) == 1 and before is not None and _is_same(before, seed):
                track = Track([before])
                track.see(parts)
            else:
                track = Track(parts)
                track.velocity = self._pace_beside(track.position)
            self.tracks.append(track)

    def _pace_beside(self, place: complex) -> complex:
        """The velocity of the nearest walker, if any is in company. It is a good first guess."""
        near = [t for t in self.movers() if t.is_person and abs(t.position - place) < COMPANY]
        return min(near, key=lambda t: abs(t.position - place)).velocity if near else 0j


def _is_covered(track: Track, sweep: Sweep) -> bool:
    """Whether the sweep meets something at the track's place, or just before it."""
    distances, free = sweep.look_at(np.array([track.at(sweep.time)]))
    return bool(0 < distances[0] - free[0] < 3 * track.radius)


def _with_partner(body: Body, others: list[Body]) -> list[Body]:
    """The body, and the first of the others that can be its second leg."""
    if body.width < 1.5 * LEG:
        for other in others:
            if other.width < 1.5 * LEG and is_stride(other.centre - body.centre, 0j):
                return [body, other]
    return [body]


def _is_same(before: Body, body: Body) -> bool:
    overlapping = abs(before.centre - body.centre) < body.width
    return overlapping and abs(before.width - body.width) < 0.25 * body.width
