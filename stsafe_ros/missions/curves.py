"""Closed curves driven by the clock."""

import cmath
import math
from abc import abstractmethod

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.missions.base import (
    AHEAD,
    PLAN_PERIOD,
    Demands,
    Hope,
    Mission,
    Situation,
    catch_up_speed,
)
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Reference, Task


class Curve(Mission):
    """Progress goes by time alone, so a crossing can never be mistaken for a short cut."""

    def __init__(self, length: float, speed: float, model: RobotModel) -> None:
        self._length = length
        self._speed = speed
        self._model = model
        self._cruise = catch_up_speed(speed, model)
        self._travelled = 0.0
        self._hope = Hope(length)

    @abstractmethod
    def _at(self, travelled: float) -> tuple[complex, float, float]:
        """Position, heading and curvature."""

    @abstractmethod
    def _ahead(self, travelled: float) -> Points: ...

    def reference(self, situation: Situation) -> Reference:
        speed = min(self._speed, situation.speed_limit)
        self._travelled += speed * situation.elapsed
        position, theta, curvature = self._at(self._travelled)
        next_curvature = self._at(self._travelled + speed * PLAN_PERIOD)[2]
        return Reference(
            situation.now,
            Task.TIMED,
            self._hope.update(self._travelled, position, situation),
            position,
            theta,
            speed,
            speed * curvature,
            turn_acceleration=speed * (next_curvature - curvature) / PLAN_PERIOD,
            cruise=self._cruise,
            ahead=self._ahead(self._travelled),
        )

    def route(self) -> Points:
        return np.array([self._at(s)[0] for s in np.linspace(0, self._length, 241)])

    def demands(self) -> Demands:
        curvature = max(abs(self._at(s)[2]) for s in np.linspace(0, self._length, 241))
        turn_rate = self._speed * curvature
        wheel_speed = self._speed + turn_rate * self._model.wheel_separation / 2
        return Demands(self._speed, turn_rate, wheel_speed)


class Circle(Curve):
    """`sense` is +1 for counter-clockwise and −1 for clockwise."""

    def __init__(
        self,
        centre: complex,
        radius: float,
        start_angle: float,
        sense: int,
        speed: float,
        model: RobotModel,
    ) -> None:
        super().__init__(math.tau * radius, speed, model)
        self._centre, self._radius, self._start_angle = centre, radius, start_angle
        self._curvature = sense / radius
        self._turns_ahead = np.exp(1j * self._curvature * AHEAD)

    def _at(self, travelled: float) -> tuple[complex, float, float]:
        angle = self._start_angle + self._curvature * travelled
        heading = angle + math.copysign(math.pi / 2, self._curvature)
        return self._centre + cmath.rect(self._radius, angle), heading, self._curvature

    def _ahead(self, travelled: float) -> Points:
        return self._centre + (self._at(travelled)[0] - self._centre) * self._turns_ahead


class FigureEight(Curve):
    """Bernoulli's lemniscate at constant speed: from the crossing, the +x lobe first, clockwise."""

    def __init__(self, centre: complex, size: float, speed: float, model: RobotModel) -> None:
        p = np.linspace(0, math.tau, 2001)
        points = size * np.sin(p) * (1 + 1j * np.cos(p)) / (1 + np.cos(p) ** 2)
        self._lengths = np.concatenate(([0.0], np.abs(np.diff(points)).cumsum()))
        self._curvatures = -3 * np.abs(points) * np.sign(points.real) / size**2
        turns = np.diff(self._lengths) * (self._curvatures[1:] + self._curvatures[:-1]) / 2
        self._headings = math.pi / 4 + np.concatenate(([0.0], turns.cumsum()))
        self._points = centre + points
        super().__init__(float(self._lengths[-1]), speed, model)

    def _at(self, travelled: float) -> tuple[complex, float, float]:
        travelled %= self._length
        return (
            complex(np.interp(travelled, self._lengths, self._points)),
            float(np.interp(travelled, self._lengths, self._headings)),
            float(np.interp(travelled, self._lengths, self._curvatures)),
        )

    def _ahead(self, travelled: float) -> Points:
        ahead: Points = np.interp((travelled + AHEAD) % self._length, self._lengths, self._points)
        return ahead
