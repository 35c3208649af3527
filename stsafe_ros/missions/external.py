"""Routes and goals that another program sends."""

import cmath
import math

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import NO_POINTS, Points, wrap
from stsafe_ros.missions.base import Demands, Mission, Situation
from stsafe_ros.missions.polyline import Polyline
from stsafe_ros.missions.reference_point import ReferencePoint
from stsafe_ros.missions.untimed import UntimedRoute
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.closest import covers
from stsafe_ros.signals import Reference, Status, Task

KEPT = 0.16  # m of the old reference, before and behind it, that a new plan leaves as it is
MERGE = 0.45  # m along a new plan at which the old reference joins it
STALE_START = 1.0  # m of a plan that the robot may have driven while it was being made
REPLANNING = 2.5  # s within which a plan to the same end is a replan, not a new try
SAME_END = 1e-3  # m
FARTHEST = 1e6  # m


class External(Mission):
    """Follows the newest plan. A moving reference is carried over, so a replan gives no jerk."""

    def __init__(self, speed: float, tolerance: float, model: RobotModel) -> None:
        self._speed, self._tolerance, self._model = speed, tolerance, model
        self._plan: Points = NO_POINTS
        self._planned = -math.inf
        self._is_new = self._is_replan = False
        self._heading: float | None = None
        self._reverse = self._reversing = False  # as asked for, and as driven
        self._attempt = 0
        self._route: UntimedRoute | None = None

    def follow(
        self, plan: Points, now: float, heading: float | None = None, reverse: bool = False
    ) -> None:
        """Take a plan in the mission's frame, and the heading at its end. An empty one cancels."""
        old, recent = self._plan, 0 <= now - self._planned < REPLANNING
        self._plan, self._planned, self._is_new = NO_POINTS, now, True
        if not (np.abs(plan) < FARTHEST).all():
            raise InputError("the plan or goal has a coordinate that is not finite, or is absurd")
        if heading is not None and not math.isfinite(heading):
            raise InputError("the goal has a heading that is not finite")
        recent &= (heading is None) == (self._heading is None) and reverse == self._reverse
        recent &= abs(wrap((heading or 0.0) - (self._heading or 0.0))) < SAME_END
        self._plan, self._heading, self._reverse = plan, heading, reverse
        self._is_replan = recent and len(old) * len(plan) > 0 and abs(old[-1] - plan[-1]) < SAME_END

    def route(self) -> Points:
        return self._plan

    def demands(self) -> Demands:
        return Demands(self._speed, 0.0, self._speed)

    def reference(self, situation: Situation) -> Reference:
        if self._is_new:
            self._take_up(situation)
        if self._route is None:
            position, theta, _, _ = situation.robot
            return Reference(
                situation.now, Task.UNTIMED, Status.WAITING, position, theta, attempt=self._attempt
            )
        if self._reversing:
            situation = situation._replace(robot=situation.robot.turned_round())
        reference = self._route.reference(situation)
        return reference._replace(reverse=self._reversing, attempt=self._attempt)

    def _take_up(self, situation: Situation) -> None:
        """A plan is driven backwards only by a base that can, with a lidar that looks behind."""
        rear = situation.robot.theta + situation.frame.theta + math.pi
        reversing = self._reverse and self._model.reverses and covers(situation.surroundings, rear)
        if reversing != self._reversing:
            self._reversing, self._route = reversing, None
        self._is_new, old = False, self._route
        self._route = self._splice(situation) if len(self._plan) else None
        if self._is_replan and old is not None and self._route is not None:
            self._route.take_over(old)
        else:
            self._attempt += 1

    def _splice(self, situation: Situation) -> UntimedRoute:
        old = None if self._route is None else self._route.point
        if old is None or old.rate == 0 or not situation.elapsed:
            return self._untimed(_rest_of(self._plan, situation.robot.position, 0.0))
        rest = _rest_of(self._plan, old.position, MERGE)
        if self._route is not None and self._is_replan and len(rest) == 1:
            return self._route  # the same end, and nothing new on the way there
        step = cmath.rect(KEPT, old.theta)
        line = Polyline(np.append([old.position - step, old.position + step], rest))
        route = self._untimed(rest)
        route.point = ReferencePoint(
            line, min(self._speed, self._model.top_speed), self._model, self._tolerance
        )
        route.point.jump(KEPT)
        route.point.rate = old.rate
        return route

    def _untimed(self, points: Points) -> UntimedRoute:
        heading = None if self._heading is None else self._heading + math.pi * self._reversing
        return UntimedRoute(points, self._speed, False, self._tolerance, self._model, heading)


def _rest_of(plan: Points, position: complex, skip: float) -> Points:
    """The plan from `skip` beyond where it first passes `position`."""
    line = Polyline(plan)
    lengths = np.linspace(0.0, min(STALE_START, line.length), 51)
    distances = np.abs(line.at(lengths) - position)
    start = lengths[(distances <= distances.min() + 0.005).argmax()]
    if distances.min() > MERGE:
        return plan
    beyond = plan[np.array(line.given_lengths) > start + max(skip, KEPT)]
    return beyond if len(beyond) else plan[-1:]
