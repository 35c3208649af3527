"""Getting to the reference past whatever is in the way: one rule, the shortest way.

While the straight line to the reference and the route beyond it are free, the robot tracks (A0).
Otherwise it follows the shortest way round what it knows (A1), until that line is free again (A2).
"""

import cmath
import math

from stsafe_ros.gains import Gains
from stsafe_ros.geometry import wrap
from stsafe_ros.model import RobotModel
from stsafe_ros.reference import STILL
from stsafe_ros.signals import ROUTE_SPACING, Decision, Mode, Reason, Reference, State, Task
from stsafe_ros.supervision.course import Course
from stsafe_ros.supervision.following import fastest, follow, steer
from stsafe_ros.supervision.giving_way import GivingWay
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.pathfinder import Pathfinder
from stsafe_ros.supervision.search import ROOMY, Ending
from stsafe_ros.supervision.supervisor import REASONS, next_mode
from stsafe_ros.supervision.way import SPACING, Way

ALIGNED = 0.25  # rad off the line to the reference, within which tracking takes over
SHORT_WAIT = 10.0  # s of patience where there is no gap to wait at, and nothing has moved


class Detour:
    def __init__(self, model: RobotModel, giving_way: GivingWay) -> None:
        self._model, self._giving_way = model, giving_way
        self._mode, self._finder = Mode.TRACKING, Pathfinder()
        self._waiting_since, self._has_seen_movers = math.inf, False
        self._verdict: tuple[Obstacles | None, bool] = None, False  # whether a scan blocks it

    def decide(
        self, now: float, state: State, known: Obstacles, reference: Reference, gains: Gains
    ) -> Decision:
        finder, course = self._finder, Course(state.position, reference)
        leaving = self._mode is Mode.AVOIDING and finder.way is not None
        if known is not self._verdict[0] or course.keeps_time:
            self._verdict = known, course.is_blocked(known, gains.look_ahead, leaving)
        may_leave = self._mode is Mode.REJOINING and self._may_leave(state, course, known)
        blocked = self._verdict[1]
        self._mode = mode = next_mode(self._mode, blocked, not blocked, may_leave)
        if mode is Mode.TRACKING:
            finder = self._finder = Pathfinder()
            if not len(known.seen.movers):
                return Decision(now, mode, Reason.CLEAR)
        else:
            target = course.target(known, gains.look_ahead) if blocked else None
            finder.update(now, state, known, target, reference)

        way = finder.way or Way.along(course.path)
        speed = self._speed(way, course, reference)
        self._has_seen_movers |= len(known.seen.movers) > 0
        if giving_way := self._giving_way.choose(now, state, way, speed, reference, known):
            self._mode = Mode.AVOIDING
            return giving_way
        if mode is Mode.TRACKING:
            return Decision(now, mode, Reason.CLEAR)
        if blocked and way.length < SPACING / (1 if self._waiting_since < now else 5):
            self._waiting_since = now if course.keeps_time else min(self._waiting_since, now)
            return self._wait(now, state, known, way, reference, gains.patience)
        self._waiting_since = math.inf
        enclosed = course.keeps_time and finder.falls_short and finder.ending is Ending.SEALED
        decision = follow(now, state, way, speed, known)
        return decision._replace(mode=mode, reason=REASONS[mode], enclosed=enclosed)

    def _may_leave(self, state: State, course: Course, known: Obstacles) -> bool:
        """Whether turning on to the line to the reference cannot cut a zone."""
        way, bearing = self._finder.way, cmath.phase(course.route.item(0) - state.position)
        if way is None or way.length < 4 * SPACING or abs(state.v) < STILL:
            return True
        return abs(wrap(bearing - state.theta)) < ALIGNED or known.nearest(way.position)[0] > ROOMY

    def _speed(self, way: Way, course: Course, reference: Reference) -> float:
        finder, stops = self._finder, self._finder.falls_short or not course.keeps_time
        speed = min(reference.cruise, fastest(way, self._model, stops) if finder.way else math.inf)
        if not course.keeps_time:
            return speed
        # Reach the way's end together with the reference, which has `lead` metres to go.
        pace, onward = reference.v, way.end - reference.position
        lead = abs(onward) if finder.way else ROUTE_SPACING * len(reference.ahead)
        if finder.falls_short:  # shadow it, at the paper's vᵣ·cos(θ − θᵣ)
            back = cmath.rect(1.0, -cmath.phase(way.end - way.position))
            pace, lead = (cmath.rect(pace, reference.theta) * back).real, (onward * back).real
        return min(speed, max(0.0, pace + way.length - lead))  # drawing level in about a second

    def _wait(
        self, now: float, state: State, known: Obstacles, way: Way, wish: Reference, patience: float
    ) -> Decision:
        """At the end of a way that falls short. It gives up only where it has stood and looked."""
        finder, mode, reason = self._finder, Mode.AVOIDING, Reason.WAITING_FOR_WAY
        if (ending := finder.ending) is Ending.OPEN or wish.forbidden:
            reason = Reason.GOAL_BLOCKED
        elif wish.task is Task.UNTIMED:
            mode = Mode.STOPPED
        if len(finder.looked_at) or not (ending is Ending.NARROW or self._has_seen_movers):
            patience = min(patience, SHORT_WAIT)
        if now - self._waiting_since > patience and not finder.turns_to_another_gap(state, known):
            mode, reason = Mode.STOPPED, Reason.UNREACHABLE
        enclosed = reason is Reason.UNREACHABLE or ending is Ending.SEALED
        stay = steer(now, state.position, state.theta, 0.0, way.nodes[1:])
        return stay._replace(mode=mode, reason=reason, enclosed=enclosed)
