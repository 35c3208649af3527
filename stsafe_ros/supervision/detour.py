"""Getting to the reference past whatever is in the way: one rule, the shortest way.

While the straight line to the reference and the route beyond it are free, the robot tracks (A0).
Otherwise it follows the shortest way round what it knows (A1), until the reference is clear (A2)
and that line is free again.
"""

import cmath
import math

import numpy as np

from stsafe_ros.gains import Gains
from stsafe_ros.geometry import wrap
from stsafe_ros.model import RobotModel
from stsafe_ros.reference import STILL
from stsafe_ros.signals import ROUTE_SPACING, Decision, Mode, Reason, Reference, State, Task
from stsafe_ros.supervision import speed_limits
from stsafe_ros.supervision.course import Course
from stsafe_ros.supervision.giving_way import GivingWay
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.pathfinder import Pathfinder
from stsafe_ros.supervision.search import Ending
from stsafe_ros.supervision.supervisor import REASONS, along, next_mode
from stsafe_ros.supervision.way import SPACING, Way

ALIGNED = 0.25  # rad off the line to the reference, within which tracking takes over
SHORT_WAIT = 10.0  # s of patience where there is no gap to wait at, and nothing has moved


class Detour:
    def __init__(self, model: RobotModel, giving_way: GivingWay) -> None:
        self._model, self._giving_way = model, giving_way
        self._mode = Mode.TRACKING
        self._finder = Pathfinder()
        self._waiting_since: float | None = None
        self._has_seen_movers = False

    def decide(
        self, now: float, state: State, obstacles: Obstacles, reference: Reference, gains: Gains
    ) -> Decision:
        position, finder, look = state.position, self._finder, gains.look_ahead
        course = Course(position, reference)
        leaving = self._mode is Mode.AVOIDING and finder.way is not None
        blocked = course.is_blocked(obstacles, look, leaving)
        blocked = blocked or finder.is_line_blocked(now, obstacles, position, course.aim, leaving)
        may_leave = self._mode is Mode.REJOINING and self._may_leave(state, course, obstacles)
        self._mode = next_mode(self._mode, blocked, not blocked, may_leave)
        if self._mode is Mode.TRACKING:
            finder.drop()
            if not len(obstacles.seen.movers):
                return Decision(now, Mode.TRACKING, Reason.CLEAR)
        else:
            target = course.target(obstacles, look) if blocked else None
            finder.update(now, state, obstacles, target, reference.forbidden)

        way = finder.way or course.as_way()
        speed = self._speed(position, way, course, reference)
        self._has_seen_movers |= len(obstacles.seen.movers) > 0
        if trial := self._giving_way.choose(now, state, way, speed, reference, obstacles):
            self._mode = Mode.AVOIDING
            return along(now, Mode.AVOIDING, Reason.GIVING_WAY, position, *trial)
        if self._mode is Mode.TRACKING:
            return Decision(now, Mode.TRACKING, Reason.CLEAR)
        if blocked and way.length < SPACING / (5 if self._waiting_since is None else 1):
            if self._waiting_since is None or course.keeps_time:
                self._waiting_since = now
            return self._wait(now, now - self._waiting_since, state, way, reference, gains)
        self._waiting_since = None
        decision = self._follow(now, way, speed_limits.not_straying(state, speed, way, obstacles))
        return decision._replace(enclosed=course.keeps_time and finder.ending is Ending.SEALED)

    def _may_leave(self, state: State, course: Course, obstacles: Obstacles) -> bool:
        """Whether turning on to the line to the reference cannot cut a zone."""
        way, bearing = self._finder.way, cmath.phase(course.route.item(0) - state.position)
        if way is None or way.length < 0.3 or abs(state.v) < STILL:
            return True
        is_aligned = abs(wrap(bearing - state.theta)) < ALIGNED
        return is_aligned or obstacles.near_share(state.position) > 1.15

    def _speed(self, position: complex, way: Way, course: Course, reference: Reference) -> float:
        finder, limits = self._finder, [reference.cruise]
        if course.keeps_time and finder.falls_short:
            limits.append(speed_limits.shadowing(reference, way, position))
        elif course.keeps_time:
            on_route = ROUTE_SPACING * len(reference.ahead)
            lead = on_route if finder.way is None else abs(way.end - reference.position)
            limits.append(speed_limits.level_with(reference, way, lead))
        if finder.way is not None:
            limits.append(speed_limits.taking_the_bends(way, self._model))
            if finder.falls_short or not course.keeps_time:
                limits.append(speed_limits.stopping_at_the_end(way, self._model))
        return min(limits)

    def _follow(self, now: float, way: Way, speed: float) -> Decision:
        distances, headings, curvatures = way.bends()
        heading = float(np.interp(0.0, distances, headings))
        curvature = float(np.interp(0.2 * speed, distances, curvatures))  # as the base lags
        mode, path = self._mode, way.nodes[1:]
        return along(now, mode, REASONS[mode], way.foot, heading, speed, path, curvature)

    def _wait(
        self, now: float, waited: float, state: State, way: Way, reference: Reference, gains: Gains
    ) -> Decision:
        """At the end of a way that falls short. It gives up only where it has stood and looked."""
        ending, mode, reason = self._finder.ending, Mode.AVOIDING, Reason.WAITING_FOR_WAY
        if ending is Ending.OPEN or reference.forbidden:
            reason = Reason.GOAL_BLOCKED
        elif reference.task is Task.UNTIMED:
            mode = Mode.STOPPED
        may_be_someone = ending is Ending.NARROW or self._has_seen_movers
        gives_up = waited > min(gains.patience, math.inf if may_be_someone else SHORT_WAIT)
        if gives_up:
            mode, reason = Mode.STOPPED, Reason.UNREACHABLE
        decision = along(now, mode, reason, state.position, state.theta, 0.0, way.nodes[1:])
        return decision._replace(enclosed=gives_up or ending is Ending.SEALED)
