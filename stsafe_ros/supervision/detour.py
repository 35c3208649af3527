"""Getting to the reference past whatever is in the way: one rule, the shortest way.

While the straight line to the reference and the route beyond it are free, the robot tracks (A0).
Otherwise it follows the shortest way round what it knows (A1), until the reference is clear (A2)
and that line is free again.
"""

import cmath
import math

import numpy as np

from stsafe_ros.gains import Gains
from stsafe_ros.geometry import Points, along_arc, resample, wrap
from stsafe_ros.missions.speed_profile import route_acceleration, route_turn_rate
from stsafe_ros.model import RobotModel
from stsafe_ros.reference import STILL, aim_point
from stsafe_ros.signals import ROUTE_SPACING, Decision, Mode, Reason, Reference, State, Task
from stsafe_ros.supervision.giving_way import GivingWay
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.pathfinder import Pathfinder
from stsafe_ros.supervision.search import Ending
from stsafe_ros.supervision.supervisor import REASONS, along, next_mode
from stsafe_ros.supervision.way import Way

ENTER, LEAVE = 0.97, 0.995  # a course with less than one share is blocked, until it has the other
ALIGNED = 0.25  # rad off the line to the reference, within which tracking takes over
LEVELLING = 1.0  # 1/s at which the robot draws level with a timed reference
THERE = 0.015  # m from the end of a way
SHORT_WAIT = 10.0  # s of patience where there is no gap to wait at, and nothing has moved


class Detour:
    def __init__(self, model: RobotModel, giving_way: GivingWay) -> None:
        self._model, self._giving_way = model, giving_way
        self._mode = Mode.TRACKING
        self._finder = Pathfinder()
        self._waiting: tuple[float, complex] | None = None  # since when, and where
        self._has_seen_movers = False

    def decide(
        self, now: float, state: State, obstacles: Obstacles, reference: Reference, gains: Gains
    ) -> Decision:
        position, finder, movers = state.position, self._finder, obstacles.seen.movers
        route = _route(position, reference)
        target = self._target(now, position, obstacles, reference, route, gains.look_ahead)
        is_clear, may_leave = target is None, True
        if is_clear and finder.way is not None:  # stay on the way until it leads straight there
            bearing = cmath.phase(route.item(0) - position)
            may_leave = abs(wrap(bearing - state.theta)) < ALIGNED or finder.way.length < 0.3
            may_leave |= abs(state.v) < STILL or obstacles.near_share(position) > 1.15
        self._mode = next_mode(self._mode, not is_clear, is_clear, may_leave)
        if self._mode is Mode.TRACKING:
            finder.drop()
        else:
            finder.update(now, state, obstacles, target, reference.forbidden)
        if finder.way is None and self._mode is Mode.TRACKING and not len(movers):
            return Decision(now, Mode.TRACKING, Reason.CLEAR)

        way = finder.way or _as_tracked(position, reference, route)
        speed = self._speed(state, way, reference)
        self._has_seen_movers |= len(movers) > 0
        if course := self._giving_way.course(now, state, way, speed, reference, obstacles):
            self._mode = Mode.AVOIDING
            return along(now, Mode.AVOIDING, Reason.GIVING_WAY, position, *course)
        if self._mode is Mode.TRACKING:
            return Decision(now, Mode.TRACKING, Reason.CLEAR)
        if is_clear or way.length > THERE * (1 if self._waiting is None else 5):
            self._waiting = None
            shut_out = finder.ending is Ending.SEALED and _keeps_time(reference)
            speed *= _on_course(state, speed, way, obstacles)
            return self._follow(now, way, speed)._replace(enclosed=shut_out)
        return self._wait(now, state, way, reference, gains.patience)

    def _target(
        self,
        now: float,
        position: complex,
        obstacles: Obstacles,
        reference: Reference,
        route: Points,
        look: float,
    ) -> complex | None:
        """The place to find a way to, or None if tracking can drive straight on."""
        leaving = self._mode is Mode.AVOIDING and self._finder.way is not None
        course = resample(np.append(position, route), ROUTE_SPACING / 2, look + 0.15 * leaving)
        shares = obstacles.near_shares(course)
        needed = min(LEAVE if leaving else ENTER, 0.99 * shares.item(0))
        aim = reference.goal if reference.direct and reference.goal is not None else route.item(0)
        is_near_free = shares.min() >= needed and not reference.forbidden
        if is_near_free and not self._finder.is_line_blocked(
            now, obstacles, position, aim, leaving
        ):
            return None
        if reference.direct or len(route) == 1:
            return aim
        # The first place on the route that lies clear of the zone which it is about to enter.
        is_free = obstacles.near_shares(route) >= LEAVE
        is_free[0] &= not reference.forbidden
        first = int(is_free.argmin())
        if is_free[first] or first * ROUTE_SPACING > look + 0.2:
            return aim
        beyond = first + int(is_free[first:].argmax())
        if not is_free[beyond] or reference.forbidden:
            return route.item(
                min(first + 4, len(route) - 1) if reference.task is Task.TIMED else -1
            )
        last = beyond + int(np.append(is_free[beyond : beyond + 5], False).argmin()) - 1
        return route.item(last)

    def _speed(self, state: State, way: Way, reference: Reference) -> float:
        """Level with a timed reference, able to stop at the end, and as the bends allow."""
        speed, braking = reference.cruise, route_acceleration(self._model)
        finder, length = self._finder, max(way.length, 0.0)
        if _keeps_time(reference):
            onward = cmath.rect(1.0, -cmath.phase(way.end - state.position))
            shadow, lead = reference.v, abs(way.end - reference.position)
            if finder.falls_short:
                shadow *= (cmath.rect(1.0, reference.theta) * onward).real
                lead = ((way.end - reference.position) * onward).real
            elif finder.way is None:
                lead = ROUTE_SPACING * len(reference.ahead)
            speed = min(speed, max(0.0, shadow + LEVELLING * (length - lead)))
        if finder.falls_short or not (finder.way is None or _keeps_time(reference)):
            speed = min(speed, math.sqrt(2 * braking * length), 1.5 * length + THERE)
        if finder.way is None:
            return speed
        distances, _, curvatures = way.bends()
        limits = route_turn_rate(self._model) / (np.abs(curvatures) + 1e-6)
        return min(speed, math.sqrt((limits**2 + 2 * braking * distances.clip(0)).min()))

    def _follow(self, now: float, way: Way, speed: float) -> Decision:
        distances, headings, curvatures = way.bends()
        foot = way.nodes.item(1) + way.along * (way.nodes.item(2) - way.nodes.item(1))
        heading = float(np.interp(0.0, distances, headings))
        curvature = float(np.interp(0.2 * speed, distances, curvatures))
        reason = REASONS[self._mode]
        return along(now, self._mode, reason, foot, heading, speed, way.nodes[1:], curvature)

    def _wait(
        self, now: float, state: State, way: Way, reference: Reference, patience: float
    ) -> Decision:
        """At the end of a way that falls short. It gives up only where it has stood and looked."""
        if self._waiting is None or _keeps_time(reference):
            self._waiting = now, state.position
        ending, mode, reason = self._finder.ending, Mode.AVOIDING, Reason.WAITING_FOR_WAY
        if ending is Ending.OPEN or reference.forbidden:
            reason = Reason.GOAL_BLOCKED
        elif reference.task is Task.UNTIMED:
            mode = Mode.STOPPED
        if ending is not Ending.NARROW and not self._has_seen_movers:
            patience = min(patience, SHORT_WAIT)
        enclosed = ending is Ending.SEALED
        if now - self._waiting[0] > patience:
            mode, reason, enclosed = Mode.STOPPED, Reason.UNREACHABLE, True
        decision = along(now, mode, reason, state.position, state.theta, 0.0, way.nodes[1:])
        return decision._replace(enclosed=enclosed)


def _on_course(state: State, speed: float, way: Way, obstacles: Obstacles) -> float:
    """The share of its speed that a robot keeps which is straying from the way into a zone."""
    run = 0.3 * max(state.v, speed)
    heading_for = along_arc(state.position, state.theta, run, 0.3 * state.omega)
    shares = obstacles.near_shares(np.append(way.nodes[2:6], heading_for))
    return min(max(1 - 10 * (min(shares[:-1].min(), 1.0) - 0.01 - shares.item(-1)), 0.2), 1.0)


def _keeps_time(reference: Reference) -> bool:
    return reference.task is Task.TIMED and reference.v >= STILL


def _as_tracked(position: complex, reference: Reference, route: Points) -> Way:
    """The way that tracking takes: along a timed route that is near, and else straight to it."""
    if not _keeps_time(reference) or abs(reference.position - position) > 1:
        return Way(np.append(position, route))
    behind = along_arc(reference.position, reference.theta, -1, -reference.omega / reference.v)
    middle = along_arc(
        reference.position, reference.theta, -0.5, -reference.omega / reference.v / 2
    )
    way = Way(np.append([behind, middle, reference.position], reference.ahead))
    way.advance(position)
    return way


def _route(position: complex, reference: Reference) -> Points:
    """What tracking would drive to: the aim point, and the route beyond it."""
    aim = aim_point(State(reference.position, reference.theta, reference.v, 0.0), position)
    passed = round(abs(aim - reference.position) / ROUTE_SPACING)
    if passed and len(reference.ahead):
        return reference.ahead[min(passed, len(reference.ahead)) - 1 :]
    return np.append(reference.position, reference.ahead)
