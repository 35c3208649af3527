"""What stands and what moves round the robot, built up from the scans of all its lidars."""

import cmath
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Points, Pose
from stsafe_ros.sensing.bodies import BodyFinder
from stsafe_ros.sensing.floor import Floor
from stsafe_ros.sensing.matching import match, motion
from stsafe_ros.sensing.memory import NOWHERE, THINNEST, Comparison, Memory
from stsafe_ros.sensing.scan import HORIZON, SILENT, Mask
from stsafe_ros.sensing.scanner import Reading
from stsafe_ros.sensing.segments import SLIGHT, WIDEST_BODY, Segments
from stsafe_ros.sensing.sweep import Sweep
from stsafe_ros.sensing.tracker import Tracker

PERIOD = 0.45  # s between the scans of a lidar that are taken into the memory, if they show no news
WATCHFUL = 2.0  # s from the start and from the last mover, in which every scan is
NEWS_REACH = 2.0  # m within which a small thing that is not remembered is news
URGENT = 0.7  # m within which even one strange return is
UPSET = 0.04  # share of a scan's points, and m of a correction, that do not go with good odometry
UNEASE = 3.0  # s for which that is remembered


class Sighting(NamedTuple):
    """What one scan shows within the horizon, in the odometry frame."""

    time: float
    points: Points  # each where it is at `time`
    velocities: Points  # one for each point, or empty when nothing moves
    doubtful: Mask  # slight, and not seen before: it may be a stray return
    hidden: Points  # remembered near the robot, and not shown by this scan
    silent: Floats  # bearings at which remembered walls met silence


class Glance(NamedTuple):
    """What the memory adds to a scan."""

    doubtful: Mask
    hidden: Points  # in the floor's frame
    news: bool  # something small has come, or something near has gone


class Scene:
    """A scan is laid on the memory, compared with it, and then taken into it.

    That is most of the cost of sensing, so it is skipped for some of the scans that show no news.
    """

    def __init__(self, reach: float) -> None:
        """Within `reach` of the lidar, what is remembered stands in for what is not seen."""
        self.floor = Floor()
        self.placed = Pose()  # the odometry frame on the floor, as the newest scan alone fits it
        self._reach = reach
        self._watchful = -math.inf  # when it began, or last saw a mover
        self._upset = -math.inf  # when a scan last disagreed with the memory
        self.forget()

    def forget(self) -> None:
        self.memory, self.tracker = Memory(), Tracker()
        self._finders: defaultdict[str, BodyFinder] = defaultdict(BodyFinder)
        self._taken: dict[str, float] = {}
        self.floor.jump()

    def is_uneasy(self, time: float) -> bool:
        """Whether scans have lately disagreed with the memory."""
        return abs(time - self._upset) < UNEASE

    def observe(self, reading: Reading, lidar: str) -> Sighting:
        time, seen, floor = reading.sweep.time, reading.seen, self.floor
        floor.drive(reading.state)
        velocities, silent, self.placed = NO_POINTS, NO_FLOATS, floor.correction
        due = not 0 <= time - self._taken.get(lidar, -math.inf) < PERIOD
        if not self._taken or self.tracker.movers():
            self._watchful = time
        watchful = self.tracker.tracks or abs(time - self._watchful) < WATCHFUL
        due = due or bool(watchful) or floor.is_lost
        if due or (glance := self._glance(reading, WIDEST_BODY)).news:
            self._taken[lidar] = time
            velocities, silent = self._take(reading, lidar)
            glance = self._glance(reading, SLIGHT)
        floor.follow(reading.state.position, time, steady=not self.is_uneasy(time))

        points, doubtful = seen.points, glance.doubtful
        if len(velocities):
            doubtful &= velocities == 0
            velocities = velocities * cmath.rect(1.0, -floor.correction.theta)
            points = points + velocities * (time - seen.times[seen.labels])
        shown = (seen.ranges < HORIZON) & ~(doubtful & _are_specks(seen, reading.sweep))
        if len(velocities):
            velocities = velocities[shown] if velocities[shown].any() else NO_POINTS
        hidden = self.placed.to_child(glance.hidden)
        return Sighting(time, points[shown], velocities, doubtful[shown], hidden, silent)

    def _glance(self, reading: Reading, widest: float) -> Glance:
        """News is looked for in things up to that wide."""
        seen, correction = reading.seen, self.placed
        unseen, gone = self.memory.hidden(reading.sweep.moved(correction), self._reach)
        hidden, doubtful = np.concatenate((unseen, gone)), np.zeros(len(seen.points), bool)
        small = ((seen.widths < widest)[seen.labels] & (seen.ranges < HORIZON)).nonzero()[0]
        if not len(small):
            return Glance(doubtful, hidden, len(gone) > 2)
        known, again = self.memory.knows(correction.to_parent(seen.points[small]))
        strange, again = small[~known], again[~known]
        doubtful[strange] = slight = seen.widths[seen.labels[strange]] < SLIGHT
        ranges = seen.ranges[strange]
        near = ranges < NEWS_REACH
        come = int(np.count_nonzero(near & ~slight)) > 2 or bool(
            (near & again | (ranges < URGENT)).any()
        )
        return Glance(doubtful, hidden, come or len(gone) > 2)

    def _take(self, reading: Reading, lidar: str) -> tuple[Points, Floats]:
        """Returns each point's velocity if any moves, and the bearings of silent walls."""
        memory = self.memory
        sweep, seen = self._locate(reading)
        found = memory.compare(sweep, seen)
        if np.count_nonzero(memory.near.widths[found.missed] > SLIGHT) > UPSET * len(seen.points):
            self._upset = sweep.time
        velocities, moving = self._track(self._finders[lidar], sweep, seen, reading.real, found)
        silent = self._silent(sweep, found)
        standing = reading.real & ~moving
        walls = (standing & ((seen.widths > WIDEST_BODY) | sweep.patchy)[seen.labels]).nonzero()[0]
        if len(walls):
            novelty = memory.novelty(sweep, seen.ranges[walls], found.hits[walls])
            self.floor.drift.renew(novelty, sweep.blur)
        memory.weigh(sweep, seen, found, standing)
        memory.renew(sweep, seen, standing & (found.hits == NOWHERE))
        return velocities, silent

    def _locate(self, reading: Reading) -> tuple[Sweep, Segments]:
        """The scan in the floor's frame, where it fits the memory best."""
        state, floor = reading.state, self.floor
        robot = floor.correction.to_parent(state.position)
        self.memory.focus(robot)
        sweep, seen = reading.sweep.moved(floor.correction), reading.seen.moved(floor.correction)
        doubt = floor.doubt(state, sweep.blur)
        if doubt is None:
            return sweep, seen
        # In a crowd a lidar may seem patchy, and the pieces that it shows are no walls.
        judged = sweep._replace(patchy=False) if len(self.tracker.movers()) > 1 else sweep
        fit = match(self.memory, judged, seen, reading.real, robot, doubt)
        floor.correct(fit, robot, doubt)
        if fit is None:
            return sweep, seen
        step = motion(robot, *fit.offset.tolist())
        if abs(step.to_parent(robot) - robot) + abs(step.theta) > UPSET:
            self._upset = sweep.time
        self.placed = step.compose(self.placed)
        return sweep.moved(step), seen.moved(step)

    def _track(
        self, finder: BodyFinder, sweep: Sweep, seen: Segments, real: Mask, found: Comparison
    ) -> tuple[Points, Mask]:
        """Each point's velocity, if any moves, and whether it is a mover's: they leave no marks."""
        tracker = self.tracker
        seen, arcs = tracker.carve(sweep, seen, real & ~found.settled)
        bodies = finder.find(sweep, seen, real, found, self.memory.near, bool(tracker.tracks))
        tracker.update(bodies, arcs, finder.before, sweep)
        movers = [track for track in tracker.movers() if track.labels]
        if not movers:
            return NO_POINTS, np.zeros(len(seen.points), bool)
        velocities, moving = np.zeros(len(seen.starts), complex), np.zeros(len(seen.starts), bool)
        for track in movers:
            velocities[track.moving], moving[track.labels] = track.velocity, True
        inside = [(track.position, track.width / 2) for track in movers if track.moving]
        trail = [(place, track.reach) for track in movers for place in track.trail]
        self.memory.erase(found, velocities[seen.labels] != 0, inside, trail)
        return velocities[seen.labels], moving[seen.labels]

    def _silent(self, sweep: Sweep, found: Comparison) -> Floats:
        marks, silent = self.memory.near, found.missed[found.free[found.missed] == SILENT]
        if not len(silent):
            return NO_FLOATS
        offsets = marks.places[silent[marks.widths[silent] > WIDEST_BODY]] - sweep.origin
        bearings: Floats = np.arctan2(offsets.imag, offsets.real) - self.floor.correction.theta
        return bearings


def _are_specks(seen: Segments, sweep: Sweep) -> Mask:
    """Which points come of one beam, or of two where the thinnest thing would have met more."""
    beams = seen.beams[seen.labels]
    specks: Mask = (beams == 1) | (beams == 2) & (3 * sweep.increment * seen.ranges < THINNEST)
    return specks
