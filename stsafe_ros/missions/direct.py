"""Missions with no route: the border or a driver says where to go."""

import math

from stsafe_ros.missions.base import Demands, Mission, Situation
from stsafe_ros.signals import Reference, Status, Task


class Patrol(Mission):
    """`sense` is +1 for counter-clockwise round the room and −1 for clockwise."""

    def __init__(self, speed: float, sense: int) -> None:
        self._speed, self._sense = speed, sense

    def reference(self, situation: Situation) -> Reference:
        position, theta, _, _ = situation.robot
        speed = min(self._speed, situation.speed_limit)
        return Reference(
            situation.now,
            Task.PATROL,
            Status.RUNNING,
            position,
            theta,
            speed,
            cruise=speed,
            side=self._sense,
        )

    def demands(self) -> Demands:
        return Demands(self._speed, 0.0, self._speed)


class Teleop(Mission):
    """Hands on a driver's command for as long as it is fresh."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._v = self._omega = 0.0
        self._arrived = -math.inf

    def drive(self, v: float, omega: float, now: float) -> None:
        """A command that is not finite withdraws the one before it."""
        self._v, self._omega = v, omega
        self._arrived = now if math.isfinite(v + omega) else -math.inf

    def reference(self, situation: Situation) -> Reference:
        now, (position, theta, _, _) = situation.now, situation.robot
        if not 0 <= now - self._arrived <= self._timeout:
            return Reference(now, Task.TELEOP, Status.WAITING, position, theta)
        return Reference(now, Task.TELEOP, Status.RUNNING, position, theta, self._v, self._omega)
