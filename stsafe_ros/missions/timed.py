"""A route that keeps to its clock."""

import math

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.missions.base import Situation, catch_up_speed
from stsafe_ros.missions.polyline import Polyline
from stsafe_ros.missions.route import STANDING, Route
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Reference, Task

PREVIEW = 0.5  # s; the reference aims to be on schedule by then, which rounds changes of speed
RESERVE = 1.3  # times its fastest leg's speed, to make up for the bends


class TimedRoute(Route):
    """Passes each point at its time if the robot could; if not, late but in order.

    `speed` is only for the leg that closes a loop.
    """

    def __init__(
        self,
        points: Points,
        times: Floats,
        speed: float,
        loop: bool,
        tolerance: float,
        model: RobotModel,
        heading: float | None = None,
    ) -> None:
        legs = np.abs(np.diff(points)) / np.maximum(np.diff(times), 1e-9)
        super().__init__(
            points, float(legs.max(initial=0.0)) or speed, loop, tolerance, model, heading
        )
        self._speed = min(max(RESERVE * self._speed, speed), 0.9 * model.top_speed)
        self._cruise = catch_up_speed(self._speed / RESERVE, model)
        closing = [times[-1] + abs(points[-1] - points[0]) / speed] if loop else []
        self._times: Floats = np.concatenate(([min(0.0, times[0]) - 1e-9], times, closing))
        self._lengths: Floats | None = None
        self._clock = 0.0

    def reference(self, situation: Situation) -> Reference:
        point = self._advance(situation)
        self._clock += situation.elapsed
        due = self._due(point.line, self._clock + PREVIEW)
        speed = max(0.0, due - point.length) / PREVIEW
        if due >= point.line.length:
            speed = max(speed, 2 * STANDING)
        motion = point.plan(min(1.0, min(speed, situation.speed_limit) / self._speed), math.inf)
        goal = None
        if point.finished:
            self._judge_the_end(point, situation)
            goal = point.position
        pose = self._pose(point, situation)
        return Reference(
            situation.now,
            Task.TIMED,
            self._status,
            *pose,
            *motion,
            self._cruise,
            point.ahead,
            goal,
        )

    def _due(self, line: Polyline, time: float) -> float:
        """The length of route that should be behind the reference at that time."""
        if self._lengths is None:
            self._lengths = np.array(line.given_lengths)
        first, last = self._times.item(1), self._times.item(-1)
        laps = (time - first) // (last - first) if line.lap and time > last > first else 0
        within = np.interp(time - laps * (last - first), self._times, self._lengths)
        return float(within) + laps * line.lap
