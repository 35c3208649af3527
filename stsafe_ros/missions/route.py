"""What timed and untimed routes share: how they start, and how they end."""

import cmath

import numpy as np

from stsafe_ros.geometry import Points, wrap
from stsafe_ros.missions.base import Demands, Hope, Mission, Situation
from stsafe_ros.missions.polyline import Polyline
from stsafe_ros.missions.reference_point import ReferencePoint
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Mode, Reason, Status

PATIENCE = 10.0  # s to wait for a blocked end, under a supervisor that finds no ways
JOSTLING = 1.0  # m from the end, within which going round it tries that patience too, slowly
STANDING = 0.04  # m/s
FACING = 0.03  # rad off the final heading, and rad/s
STRAYED = 0.02  # m beyond the tolerance, at which an arrival no longer holds
ROOMY = 0.2  # m; a greater tolerance is room to stop in, so the robot arrives under way


class Route(Mission):
    """Leads from wherever the robot starts to the first point, and on through the others."""

    def __init__(
        self,
        points: Points,
        speed: float,
        loop: bool,
        tolerance: float,
        model: RobotModel,
        heading: float | None = None,
    ) -> None:
        self.finite = not loop
        self.point: ReferencePoint | None = None
        self._points = points
        self._asked_speed = speed
        self._speed = min(speed, model.top_speed)
        self._tolerance = tolerance
        self._rounding = 0.0  # m by which corners may be cut, beyond the few cm that always are
        self._model = model
        self._status = Status.RUNNING
        self._waited = 0.0
        self._final_heading = heading
        self._turning_at: complex | None = None  # where the robot stands to take that heading
        self._hope = Hope(0.0 if self.finite else float(np.abs(np.diff(self.route())).sum()))

    def route(self) -> Points:
        return self._points if self.finite else np.append(self._points, self._points[0])

    def demands(self) -> Demands:
        return Demands(self._asked_speed, 0.0, self._asked_speed)

    def take_over(self, old: "Route") -> None:
        """Carry on from a route to the same end: a replan undoes neither a wait nor an arrival."""
        self._waited = old._waited
        if old._status is Status.ARRIVED:
            self._status = old._status

    def _advance(self, situation: Situation) -> ReferencePoint:
        if self.point is None:
            points = np.append(situation.robot.position, self._points)
            line = Polyline(points, None if self.finite else 1)
            self.point = ReferencePoint(line, self._speed, self._model, self._rounding)
        if not situation.elapsed:
            self.point.halt()
        self.point.advance(situation.elapsed)
        if not self.finite:
            self._status = self._hope.update(self.point.length, self.point.position, situation)
        return self.point

    def _judge_the_end(self, point: ReferencePoint, situation: Situation) -> None:
        """Arrive, or give up on an end that is out of reach or stays blocked."""
        robot, decision = situation.robot, situation.decision
        error = abs(point.line.points[-1] - situation.located)
        if error > self._tolerance + STRAYED:
            self._turning_at = None
            if self._status is Status.ARRIVED:
                self._status = Status.RUNNING
        if self._status is not Status.RUNNING:
            return
        standing = abs(robot.v) < min(STANDING, self._speed / 4)
        if error <= self._tolerance and (standing or self._tolerance > ROOMY):
            if self._final_heading is None:
                self._status = Status.ARRIVED
            elif standing:
                self._turning_at = self._turning_at or robot.position
                if max(abs(wrap(self._final_heading - robot.theta)), abs(robot.omega) / 4) < FACING:
                    self._status = Status.ARRIVED
        elif point.finished and decision is not None and len(decision.path):
            if decision.reason is Reason.UNREACHABLE:  # the way-finding has waited, and looked
                self._status = Status.FAILED
        elif point.finished and decision is not None:
            barred = decision.mode is not Mode.TRACKING and decision.target is None
            if standing and barred and not decision.velocity:
                self._waited += situation.elapsed
            elif barred and error < JOSTLING:
                self._waited += situation.elapsed * min(0.2, self._speed)
            if self._waited > PATIENCE:
                self._status = Status.FAILED

    def _pose(self, point: ReferencePoint, situation: Situation) -> tuple[complex, float]:
        """At the end it points from the robot to there, so that driving on closes any error."""
        if self._turning_at is not None and self._final_heading is not None:
            return self._turning_at, self._final_heading
        if not point.finished:
            return point.position, point.theta
        to_end = point.position - situation.robot.position
        far = abs(to_end) > self._tolerance / 2
        return point.position, cmath.phase(to_end) if far else situation.robot.theta
