"""What stands and what moves round the robot, built up from the scans of all its lidars."""

import cmath
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Points
from stsafe_ros.sensing.bodies import BodyFinder
from stsafe_ros.sensing.floor import Floor
from stsafe_ros.sensing.matching import match
from stsafe_ros.sensing.memory import NOWHERE, Comparison, Memory
from stsafe_ros.sensing.scan import HORIZON, SILENT, Mask
from stsafe_ros.sensing.scanner import Reading
from stsafe_ros.sensing.segments import SLIGHT, WIDEST_BODY, Segments
from stsafe_ros.sensing.sweep import Sweep
from stsafe_ros.sensing.tracks import Tracker

PERIOD = 0.17  # s between the scans of a lidar that are taken into the memory, while nothing moves
BLURRED = 0.03  # rad; a scan whose bearings are worse is not matched
SMEAR = 0.05  # m; a point that may be farther out than this is not remembered


class Sighting(NamedTuple):
    """What one scan shows within the horizon, in the odometry frame."""

    time: float
    points: Points  # each where it is at `time`
    velocities: Points  # one for each point, or empty when nothing moves
    doubtful: Mask  # slight, and not seen before: it may be a stray return
    hidden: Points  # remembered near the robot, and not shown by this scan
    silent: Floats  # bearings at which remembered walls met silence


class Scene:
    """A scan is laid on the memory, compared with it, and then taken into it."""

    def __init__(self, reach: float) -> None:
        """Within `reach` of the lidar, what is remembered stands in for what is not seen."""
        self.floor = Floor()
        self._reach = reach
        self.forget()

    def forget(self) -> None:
        self.memory, self.tracker = Memory(), Tracker()
        self._finders: defaultdict[str, BodyFinder] = defaultdict(BodyFinder)
        self._taken: dict[str, float] = {}
        self.floor.jump()

    def observe(self, reading: Reading, lidar: str) -> Sighting:
        time, seen, floor = reading.sweep.time, reading.seen, self.floor
        velocities, silent = NO_POINTS, NO_FLOATS
        if self.tracker.tracks or not 0 <= time - self._taken.get(lidar, -math.inf) < PERIOD:
            self._taken[lidar] = time
            velocities, silent = self._take(reading, lidar)
        floor.follow(reading.state.position, time)

        points, shown = seen.points, seen.ranges < HORIZON
        doubtful = (seen.widths < SLIGHT)[seen.labels] & (reading.sweep.noise > 0)
        if len(velocities):
            doubtful &= velocities == 0
            velocities = velocities * cmath.rect(1.0, -floor.correction.theta)
            points = points + velocities * (time - seen.times[seen.labels])
        if doubtful.any():
            doubtful[doubtful] = ~self.memory.knows(floor.correction.to_parent(points[doubtful]))
            shown &= ~(doubtful & (seen.beams == 1)[seen.labels])
        if len(velocities):
            velocities = velocities[shown] if velocities[shown].any() else NO_POINTS
        hidden = self.memory.hidden(reading.sweep.moved(floor.correction), self._reach)
        hidden = floor.correction.to_child(hidden)
        return Sighting(time, points[shown], velocities, doubtful[shown], hidden, silent)

    def _take(self, reading: Reading, lidar: str) -> tuple[Points, Floats]:
        """Returns each point's velocity if any moves, and the bearings of silent walls."""
        memory = self.memory
        sweep, seen = self._locate(reading)
        found = memory.compare(sweep, seen)
        velocities, moving = self._track(self._finders[lidar], sweep, seen, reading.real, found)
        silent = self._silent(sweep, found)
        standing = reading.real & ~moving & (seen.ranges * sweep.blur < SMEAR)
        memory.weigh(sweep, seen, found, standing)
        memory.renew(sweep, seen, standing & (found.hits == NOWHERE))
        return velocities, silent

    def _locate(self, reading: Reading) -> tuple[Sweep, Segments]:
        """The scan in the floor's frame, where it fits the memory best."""
        state, floor = reading.state, self.floor
        robot = floor.correction.to_parent(state.position)
        self.memory.focus(robot)
        sweep, seen = reading.sweep.moved(floor.correction), reading.seen.moved(floor.correction)
        doubt = floor.doubt(state)
        if doubt is None or sweep.blur > BLURRED:
            return sweep, seen
        step = match(self.memory, sweep, seen, reading.real, robot, doubt)
        floor.correct(step, state, doubt)
        return sweep.moved(step), seen.moved(step)

    def _track(
        self, finder: BodyFinder, sweep: Sweep, seen: Segments, real: Mask, found: Comparison
    ) -> tuple[Points, Mask]:
        """Each point's velocity, if any moves, and whether it is a mover's: they leave no marks."""
        tracker = self.tracker
        bodies = finder.find(sweep, seen, real, found, self.memory.near, bool(tracker.tracks))
        tracker.update(bodies, finder.before, sweep)
        movers = [track for track in tracker.movers() if track.labels]
        if not movers:
            return NO_POINTS, np.zeros(len(seen.points), bool)
        velocities, moving = np.zeros(len(seen.starts), complex), np.zeros(len(seen.starts), bool)
        for track in movers:
            velocities[track.moving], moving[track.labels] = track.velocity, True
        trail = [(place, track.reach) for track in movers for place in track.trail]
        self.memory.erase(found, velocities[seen.labels] != 0, trail)
        return velocities[seen.labels], moving[seen.labels]

    def _silent(self, sweep: Sweep, found: Comparison) -> Floats:
        marks, silent = self.memory.near, found.missed[found.free[found.missed] == SILENT]
        if not len(silent):
            return NO_FLOATS
        offsets = marks.places[silent[marks.widths[silent] > WIDEST_BODY]] - sweep.origin
        bearings: Floats = np.arctan2(offsets.imag, offsets.real) - self.floor.correction.theta
        return bearings
