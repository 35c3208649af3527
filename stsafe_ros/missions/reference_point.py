"""A point that runs along a route."""

import math

from stsafe_ros.geometry import clamp
from stsafe_ros.missions.base import PLAN_PERIOD
from stsafe_ros.missions.polyline import Polyline
from stsafe_ros.missions.speed_profile import SPAN, SpeedProfile, route_acceleration
from stsafe_ros.model import RobotModel

AT_REST = (0.0, 0.0, 0.0, 0.0)


class ReferencePoint:
    """It never goes back, and never faster than the bends and the end of the route allow."""

    def __init__(
        self, line: Polyline, speed: float, model: RobotModel, tolerance: float = 0.0
    ) -> None:
        """It rounds the line's corners by up to `tolerance`."""
        self._tolerance = tolerance
        self.line = line
        self.rate = 0.0
        self._speed, self._model = speed, model
        self._most_change = route_acceleration(model)
        self._change = 0.0
        self._profile = SpeedProfile(line, 0.0, speed, model, tolerance)
        self._move_to(0.0)

    @property
    def finished(self) -> bool:
        return self.has_reached(self.line.length)

    def has_reached(self, length: float) -> bool:
        return self.length >= length - 1e-3

    def advance(self, elapsed: float) -> None:
        """Carry out the last plan."""
        if not (self.rate or self._change):
            return
        rate = max(0.0, self.rate + self._change * min(elapsed, PLAN_PERIOD))
        self._move_to(self._travel + (self.rate + rate) / 2 * elapsed)
        self.rate = rate

    def jump(self, length: float) -> None:
        if length > self._profile.lengths[-1] and not self._profile.is_last:
            start = min(length, self.line.length) - 1.0
            self._profile = SpeedProfile(
                self.line, start, self._speed, self._model, self._tolerance
            )
        self._move_to(self._profile.travel_at(length))

    def halt(self) -> None:
        self.rate = self._change = 0.0

    def plan(self, share: float, stop_at: float) -> tuple[float, float, float, float]:
        """Aim for a share of the highest rate, able to stop at a length along the route.

        Returns speed, turn rate and their rates of change over the next period.
        """
        if self.finished:
            self.halt()
            return AT_REST
        profile, rate = self._profile, self.rate
        then = self._travel + rate * PLAN_PERIOD
        _, forward, turning = profile.motion(self._travel)
        highest, next_forward, next_turning = profile.motion(then)
        wanted = share * highest
        if stop_at < profile.lengths[-1]:
            room = max(0.0, profile.travel_at(stop_at) - then)
            wanted = min(wanted, math.sqrt(2 * self._most_change * room))
        limit = self._most_change * (1 if wanted > rate else 2)
        self._change = clamp((wanted - rate) / PLAN_PERIOD, limit)
        next_rate = rate + self._change * PLAN_PERIOD
        v, omega = rate * forward, rate * turning
        return (
            v,
            omega,
            (next_rate * next_forward - v) / PLAN_PERIOD,
            (next_rate * next_turning - omega) / PLAN_PERIOD,
        )

    def _move_to(self, travel: float) -> None:
        profile = self._profile
        self._travel = min(travel, profile.travels[-1])
        self.length, self.position, self.theta, self.ahead = profile.pose(self._travel)
        if not profile.is_last and self.length > profile.lengths[0] + 0.7 * SPAN:
            self._profile = SpeedProfile(
                self.line, self.length - 0.5, self._speed, self._model, self._tolerance
            )
            self.jump(self.length)
