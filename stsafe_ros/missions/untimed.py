"""A route that waits for the robot."""

import math

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.missions.base import Situation
from stsafe_ros.missions.polyline import Goal
from stsafe_ros.missions.reference_point import AT_REST, ReferencePoint
from stsafe_ros.missions.route import ROOMY, Route
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import ROUTE_SPACING, Decision, Reason, Reference, Task

ON_TRACK = 0.05  # m; a robot this near its reference has been wherever that has
LEASH = 0.8  # m behind at which the reference stands still
CREEP = 0.08  # of its speed while the robot turns: the published law only turns for a moving one
LEAD = 0.7  # m that the reference keeps ahead of a robot on a detour,
LEAD_PER_OFFSET = 1.5  # and this much more for each metre that the robot is off the route
SEARCH = 0.1 * np.arange(12)  # m ahead at which a free place is looked for
FAR_ROUND = 1.0  # m by which the way to rejoin a route may be longer than the straight line
PASSING = {True: 0.08, False: 0.6}  # m within which a detour has passed a goal, by `exact`


def leash(error: float, heading_error: float) -> float:
    """The share of its speed that the reference keeps while the robot lags or turns."""
    share = max(0.0, 1 - error / LEASH)
    if error < 4 * ON_TRACK:
        share *= min(1.0, max(CREEP, 3 * math.cos(heading_error) - 1.8))
    return share


class UntimedRoute(Route):
    """On a detour its reference waits at the first free place ahead, but skips no goal."""

    def __init__(
        self,
        points: Points,
        speed: float,
        loop: bool,
        tolerance: float,
        model: RobotModel,
        heading: float | None = None,
    ) -> None:
        super().__init__(points, speed, loop, tolerance, model, heading)
        self._rounding = tolerance
        self._passed = 0.0  # length of route that the robot has behind it
        self._goal: Goal | None = None
        self._goal_taken = -math.inf
        self._looked = -math.inf  # stamp of the surroundings last searched for a free place

    def reference(self, situation: Situation) -> Reference:
        point, robot, decision = self._advance(situation), situation.robot, situation.decision
        goal = self._goal or point.line.goal_after(point.length)
        if decision is not None and decision.side and decision.target is None:
            if decision.stamp >= self._goal_taken:  # an older one is about the goal before
                goal = self._after_detour_goals(point, goal, robot.position, decision)
            is_news = situation.surroundings.stamp != self._looked or goal is not self._goal
            if is_news and not (goal.exact and point.has_reached(goal.length)):
                self._looked = situation.surroundings.stamp
                self._wait_ahead(point, goal, situation)
            if (
                len(decision.path)
                and goal is self._goal
                and self._leaves_the_line(point, goal, robot.position, decision)
            ):
                point.jump(goal.length)
            point.halt()
            motion = AT_REST
        else:
            error = abs(point.position - robot.position)
            self._passed = max(self._passed, point.length - error)
            if error < ON_TRACK and point.has_reached(goal.length):
                goal = point.line.goal_after(max(point.length, goal.length))
            stop_at = math.inf if error < ON_TRACK else goal.length
            share = min(
                leash(error, robot.theta - point.theta), situation.speed_limit / self._speed
            )
            motion = point.plan(share, stop_at)
        if goal is not self._goal:
            self._goal, self._goal_taken = goal, situation.now
        if point.line.length - point.length <= self._tolerance:
            self._judge_the_end(point, situation)

        direct = self._is_unrouted(point, goal) or (goal.exact and point.has_reached(goal.length))
        ahead = point.ahead
        if goal.exact and self._tolerance <= ROOMY:
            # What lies beyond a waypoint must not turn the robot away from it.
            ahead = ahead[: max(0, int((goal.length - point.length) / ROUTE_SPACING))]
        pose = self._pose(point, situation)
        return Reference(
            situation.now,
            Task.UNTIMED,
            self._status,
            *pose,
            *motion,
            self._speed,
            ahead,
            goal.place,
            direct=direct,
        )

    def _after_detour_goals(
        self, point: ReferencePoint, goal: Goal, position: complex, decision: Decision
    ) -> Goal:
        """The next goal, if the detour has come as near to this one as it can."""
        hopeless = decision.enclosed or decision.reason is Reason.GOAL_BLOCKED
        near = abs(goal.place - position) < max(PASSING[goal.exact], self._tolerance)
        if goal.length < point.line.length and (
            near or (hopeless and point.has_reached(goal.length))
        ):
            self._passed = goal.length
            return point.line.goal_after(goal.length)
        if decision.enclosed:
            self._passed = goal.length
        return goal

    def _is_unrouted(self, point: ReferencePoint, goal: Goal) -> bool:
        """Nobody drew the line from the robot's start to the first goal."""
        return goal.exact and point.line.is_first(goal)

    def _leaves_the_line(
        self, point: ReferencePoint, goal: Goal, position: complex, decision: Decision
    ) -> bool:
        """Whether a detour should head for the goal itself, and not rejoin the route before it."""
        if self._is_unrouted(point, goal):
            return True
        way = float(np.abs(np.diff(decision.path)).sum())
        far_round = way > FAR_ROUND + abs(point.position - position)
        return far_round or decision.reason in (Reason.WAITING_FOR_WAY, Reason.GOAL_BLOCKED)

    def _wait_ahead(self, point: ReferencePoint, goal: Goal, situation: Situation) -> None:
        lengths = np.minimum(self._passed + SEARCH, goal.length)
        offsets = np.abs(point.line.at(lengths) - situation.robot.position)
        nearest = offsets.argmin()
        self._passed = lengths.item(nearest)
        lead = self._passed + LEAD + LEAD_PER_OFFSET * offsets.item(nearest)
        lengths = np.minimum(max(point.length, lead) + SEARCH, goal.length)
        blocked = situation.blocked(point.line.at(lengths))
        first = blocked.argmin()
        point.jump(max(point.length, lengths.item(-1 if blocked[first] else first)))
