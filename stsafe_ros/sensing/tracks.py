"""A small body followed from scan to scan, and believed to move once the memory bears it out."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from stsafe_ros.sensing.arcs import Arc

LEG = 0.16  # m; a body narrower than this may be one of a person's two legs
STRIDE, ABREAST = 0.72, 0.3  # m between a person's legs at most: along the way, and across it
PERSON = 0.2  # m, the radius of the body that the legs carry
LEG_ERROR = 0.1  # m between one leg and the middle of its person
LONE_LEG = 0.3  # m of handicap for a claim to one leg
FASTEST = 2.5  # m/s
SLOWEST = 0.07  # m/s; anything slower stands
CREEPING = 0.12  # m/s; a slower disc still overlaps most of where it was a second ago
SHUFFLING = 0.2  # m/s; likewise for a person, whose feet are never quite still
FIRST_SPEED = 1.5  # m/s, the deviation of a velocity that is not yet known
SWERVING = 0.08  # m/s², the deviation of an acceleration, and `AGILITY` more for each m/s
AGILITY = 0.8  # 1/s
WALKING = 0.7  # m/s; legs are at least as agile as at this speed, and what is faster may be legs
SETTING_OFF = 0.25  # m/s; a round mover that stands is as agile as at this speed
BRISKEST = 1.5  # m/s² with which a round mover is taken to speed up, at most
SURPRISE = 3.0  # deviations off its course at which a mover has changed it
SIGNS = 2  # scans that must show it where the lidar saw through, or its first place empty
LATELY, PACE = 0.17, 0.35  # s over which it must have made good that share of its velocity
RECENT = 1.0  # s of its past by which a track is judged
COASTING = 0.65  # s for which a mover that is not seen is taken to carry on
MERGED = 3.0  # s, likewise, for a disc that has run together with something else
STEADY = 0.7  # share of that past in which a brisk mover must have kept its pace
RESTING = 0.5  # s for which a person stands before it is a standing thing; a disc twice as long
PAUSE = 10.0  # s for which a person or a round mover is followed after it has stopped

Fix = tuple[float, complex, float]  # a time, a centre and its deviation


class Body(NamedTuple):
    """A segment that is small enough to be a mover, or a part of one."""

    label: int  # of the segment
    time: float
    centre: complex  # of a disc that looks like it
    face: complex | None  # the middle one of its points, unless beams could slip past it
    width: float
    error: float  # the deviation of `centre`
    clear: bool  # nothing nearer hides a side of it
    round: bool = False  # its points lie on that disc
    intrudes: bool = False  # it stands where the lidar saw through
    stirs: bool = False  # it does that, or stands beside a place that has emptied
    stays: bool = False  # most of its surface is where it was a moment ago
    rests: bool = False  # and where it was a second ago
    settled: bool = False  # it lies on marks that have stood for a while


class Track:
    """A Kalman filter of constant velocity. Both axes have the same covariance."""

    def __init__(self, parts: list[Body]) -> None:
        self.confirmed = False  # as a mover
        self.is_person = False  # it has two legs that have stirred, whether or not it walks
        self.labels = [part.label for part in parts]  # its segments in the newest scan
        self.moving: list[int] = []  # those of them that are seen to move
        self.face = parts[0].face  # where its surface was at first
        self.trail: list[complex] = []  # where it has been, in the scan that confirms it
        self._paired = -math.inf  # when it was last seen as two legs
        self._roundness = 0.0  # the share of its late clear sightings in which it was round
        self._begin(parts)
        self._signs = int(any(part.intrudes for part in parts))
        self._moved = self._born = self.time  # when it last showed motion, and first
        self.is_merged = False  # unseen, but something is where it should be

    def _begin(self, parts: list[Body]) -> None:
        self.width, self.time = max(part.width for part in parts), parts[0].time  # when last seen
        self.time, self.position, error = self._measure(parts)
        self.velocity = 0j
        self._covariance = error**2, 0.0, FIRST_SPEED**2  # position, both, velocity
        self._past = deque([(self.time, self.position, error)])

    @property
    def has_legs(self) -> bool:
        return self.width < LEG or self.time - self._paired < 2 * RECENT

    @property
    def is_round(self) -> bool:
        return self._roundness > 0.4 and not self.has_legs

    @property
    def rests(self) -> bool:
        return self.time - self._moved > RESTING * (2 - self.has_legs)

    @property
    def moves(self) -> bool:
        return self.confirmed and not self.rests

    @property
    def course(self) -> complex:
        """The velocity to reckon with. A person who only shuffles has none."""
        return self.velocity if self.moves or abs(self.velocity) > SHUFFLING else 0j

    @property
    def is_known_disc(self) -> bool:
        """Whether its width is known well enough to tell it from a larger body."""
        is_wide = not self.has_legs and self.width > 2 * LEG and self.time - self._born > RECENT
        return self.confirmed and (self.is_round or is_wide) and abs(self.velocity) < WALKING

    @property
    def radius(self) -> float:
        """Of the disc that holds the whole body."""
        may_be_person = self.is_person or self.has_legs or abs(self.velocity) > WALKING
        return max(self.width / 2, PERSON * may_be_person)

    @property
    def reach(self) -> float:
        """How far from its middle a part of it may be."""
        return STRIDE / 2 + 0.03 if self.has_legs else self.width / 2 + 0.03

    def at(self, time: float) -> complex:
        return self.position + self.velocity * (time - self.time)

    def claims(self, bodies: list[Body]) -> Iterator[tuple[float, list[Body]]]:
        """Each body or pair of legs that it could be, with how far that is from what it expects."""
        near, doubt = [], min(2 * math.sqrt(self._covariance[2]) + 0.3, FASTEST)
        lingers = self.is_person and abs(self.velocity) < 2 * SHUFFLING  # on its own marks
        if self.is_round and self.confirmed:  # it may have turned round
            doubt = max(doubt, 2 * abs(self.velocity))
        for body in bodies:
            if self.is_known_disc and body.width > 1.2 * self.width + 0.05:
                continue
            offset = body.centre - self.at(body.time)
            gate = self.reach + doubt * abs(body.time - self.time)
            settled = body.settled and not (lingers and abs(offset) < self.radius)
            stands = settled and not (body.round and self.is_round and self.confirmed)
            if abs(offset) < (2 * body.error + 0.03 if stands else gate):
                yield abs(offset) + LONE_LEG * (self.has_legs and body.width < LEG), [body]
            if abs(offset) < STRIDE and body.width < 1.5 * LEG and not settled:
                near.append((offset, body))
        for (one, left), (other, right) in combinations(near, 2):
            middle = abs(one + other) / 2
            if middle < self.reach + STRIDE / 4 and is_stride(one - other, self.velocity):
                yield middle + LONE_LEG * (self.width > 2 * LEG), [left, right]

    def is_over(self, now: float) -> bool:
        if self.confirmed or self.is_person:
            unseen = now - self.time > (MERGED if self.is_merged else COASTING)
            pause = PAUSE if self.confirmed else 2 * RECENT
            pauses = (self.is_round or self.is_person) and now - self._moved < pause
            return unseen or (self.rests and not pauses)
        return now - self.time > COASTING / 2 or now - self._moved > RECENT

    def see(self, parts: list[Body], left: bool = False) -> None:
        """Take its parts in a new scan, and whether that scan saw through its first `face`."""
        self.labels, past = [part.label for part in parts], self._past
        if parts[0].round and not self.confirmed and parts[0].width > 1.25 * self.width:
            self._begin(parts[:1])  # it comes out of hiding, and its middle was never there
            return
        gone, time = self._advance(*self._measure(parts)), self.time
        if self.is_round and parts[0].round:  # its centre is sure, so its velocity is
            moving = self.labels[:] if self._rolls_on(parts) else []
            left = left or (gone and self._roundness > 0.65)
        elif not self._goes_on():
            moving = []
        elif abs(self.velocity) > SHUFFLING:
            moving = [part.label for part in parts if not part.stays]
        else:  # so slow a thing overlaps its last place
            moving = [part.label for part in parts if not (part.rests or self.has_legs)]
        if not self.confirmed and any(p.intrudes or (left and p.face is not None) for p in parts):
            self._signs, self._moved = self._signs + 1, time
            always = time - past[0][0] > RECENT / 2 and self._signs > max(SIGNS, 0.7 * len(past))
            is_fast = abs(self.velocity) > WALKING
            plain = always and (len(parts) == 2 and is_fast if self.has_legs else parts[0].clear)
            plain |= is_fast and parts[0].round and self._signs >= SIGNS  # there is no time to lose
            if moving and (plain or (gone and self._signs >= SIGNS and self._is_steady())):
                self.confirmed, self.trail = True, [place for _, place, _ in past]
        self._move(moving if self.confirmed else [], gone)
        stirs = self.confirmed or (self._signs >= SIGNS and time - self._born > RECENT / 2)
        self.is_person |= stirs and _are_legs(parts)
        self.is_person &= not self.is_round

    def follow(self, arc: Arc, time: float, parts: list[Body]) -> None:
        """Take its arc in a new scan, and the bodies on that arc."""
        if len(parts) == 1 and parts[0].clear:
            self._measure(parts)
        self.labels = arc.labels
        gone = self._advance(time, arc.centre, arc.error)
        self._move(arc.labels[:] if self._rolls_on(parts) else [], gone)

    def set_off(self, velocity: complex) -> None:
        """Take it for a walker with that velocity, whatever the filter has made of it."""
        self.velocity, self.confirmed, self._moved = velocity, True, self.time
        self._covariance = LEG_ERROR**2, 0.0, (2 * SHUFFLING) ** 2
        self._past = deque([(self.time - LATELY, self.position - LATELY * velocity, LEG_ERROR)])

    def repeats(self, other: "Track") -> bool:
        """Whether it follows the same mover as the other, or one of its legs."""
        offset = self.at(other.time) - other.position
        if (self.velocity * other.velocity.conjugate()).real < 0:
            return False
        return is_stride(offset, other.velocity) if other.has_legs else abs(offset) < other.reach

    def adopt(self, body: Body) -> bool:
        """Take a further piece of itself, as where something thin stands before it."""
        if body.settled or abs(body.centre - self.position) > self.radius + 0.03:
            return False
        self.labels.append(body.label)
        self.moving += [body.label] * (bool(self.moving) and not body.stays)
        return True

    def _advance(self, time: float, centre: complex, error: float) -> bool:
        """Take a fix, and say whether it is clearly elsewhere than a recent one."""
        self._filter(max(time - self.time, 1e-3), centre, error)
        self.time, self.trail, past = time, [], self._past
        while len(past) > 1 and time - past[0][0] > RECENT:
            past.popleft()
        least = RECENT * (SHUFFLING if self.has_legs else SLOWEST / (1 + self.is_round))
        past.append((time, centre, error))
        return any(abs(centre - p) > max(least, 2 * math.hypot(error, e)) for _, p, e in past)

    def _move(self, moving: list[int], gone: bool) -> None:
        self.moving = moving
        if moving and (gone or (abs(self.velocity) > SHUFFLING and not self.has_legs)):
            self._moved = self.time

    def _goes_on(self) -> bool:
        """Whether it has a velocity, and has lately made it good."""
        past = self._past
        lately = next((fix for fix in reversed(past) if self.time - fix[0] > LATELY), past[0])
        return abs(self.velocity) > SLOWEST and self._keeps_pace(lately, past[-1])

    def _rolls_on(self, parts: list[Body]) -> bool:
        """The same for a round mover. Only one that creeps can lie where it lay before."""
        left = not parts or not all(part.stays and part.rests for part in parts)
        return (left or abs(self.velocity) < CREEPING) and self._goes_on()

    def _is_steady(self) -> bool:
        """Whether its velocity is sure, and has held in both halves of the last of its past."""
        past = [fix for fix in self._past if self.time - fix[0] < STEADY * RECENT]
        past = past if abs(self.velocity) > SHUFFLING else list(self._past)
        if len(past) <= SIGNS or abs(self.velocity) < 2 * math.sqrt(self._covariance[2]):
            return False
        middle = past[(len(past) - 1) // 2]
        return self._keeps_pace(past[0], middle) and self._keeps_pace(middle, past[-1])

    def _keeps_pace(self, earlier: Fix, later: Fix) -> bool:
        """Whether it really came that way, and did not leap from one standing thing to another."""
        return ((later[1] - earlier[1]) / self.velocity).real > PACE * (later[0] - earlier[0])

    def _measure(self, parts: list[Body]) -> tuple[float, complex, float]:
        """When and where the parts put its middle, and the deviation of that."""
        first, last = parts[0], parts[-1]
        error, width = max(first.error, last.error), max(first.width, last.width)
        if len(parts) == 2:
            self._paired, error = first.time, error + 0.02
        elif self.has_legs:
            error += LEG_ERROR
        else:  # what is partly hidden seems narrower, and to one side
            error += abs(width - self.width) / 2
        if first.round or not self.is_round:
            quick = (width > self.width or first.clear) and not self.is_round
            self.width += (0.5 if quick else 0.1 + 0.1 * first.round) * (width - self.width)
        if first.clear or first.round:
            self._roundness += 0.25 * (first.round - self._roundness)
        return (first.time + last.time) / 2, (first.centre + last.centre) / 2, error

    def _filter(self, elapsed: float, centre: complex, error: float) -> None:
        pp, pv, vv = self._covariance
        miss = centre - self.position - self.velocity * elapsed
        stands = self.is_round and self.confirmed and not self.moving
        speed = max(abs(self.velocity), WALKING * self.has_legs, SETTING_OFF * stands)
        vv += ((SWERVING + AGILITY * speed) * elapsed) ** 2
        expected = pp + 2 * pv * elapsed + vv * elapsed**2 + error**2
        if abs(miss) ** 2 > SURPRISE**2 * expected:
            vv += min(abs(miss) / elapsed, WALKING) ** 2 / 2
        pp, pv = pp + 2 * pv * elapsed + vv * elapsed**2, pv + vv * elapsed
        spread = pp + error**2
        self.position += self.velocity * elapsed + miss * pp / spread
        fastest = FASTEST
        if self.is_round and self.confirmed:  # a leap is a wrong sighting, not a burst of speed
            fastest = min(abs(self.velocity) + BRISKEST * elapsed, FASTEST)
        self.velocity += miss * pv / spread
        self.velocity /= max(1.0, abs(self.velocity) / fastest)
        self._covariance = pp - pp * pp / spread, pv - pp * pv / spread, vv - pv * pv / spread


def _are_legs(parts: list[Body]) -> bool:
    """A chair's are thinner, and a sweep that a turn has smeared may show one post twice."""
    return sum(part.face is not None and part.error < LEG / 2 for part in parts) == 2


def is_stride(offset: complex, velocity: complex) -> bool:
    """Whether two legs that far apart can be one person's, who may not be known to walk yet."""
    speed = abs(velocity)
    if speed < WALKING / 2:
        return abs(offset) < STRIDE
    return abs(offset) < STRIDE and abs((offset * velocity.conjugate()).imag) < ABREAST * speed
