"""How far a goal still is, and whether the robot has stopped for too long."""

import math

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.navigation.legs import Leg
from stsafe_ros.signals import Command, Mode, Reason

SEARCH = 2.0  # m of a path ahead in which the robot is looked for, so a crossing is no short cut
STALL_TIMEOUT = 0.5  # s; the controller has waited already, but a new goal must first reach it
WAITS = {  # the mission itself decides when these have lasted too long
    Reason.WAITING_FOR_WAY,
    Reason.GIVING_WAY,
    Reason.GOAL_BLOCKED,
    Reason.ARRIVED,
    Reason.UNREACHABLE,
}


class RemainingDistance:
    """Along the way that the supervisor has chosen, then along the rest of the goal."""

    def __init__(self, leg: Leg) -> None:
        self._leg = leg
        self._lengths = np.abs(np.diff(leg.points, prepend=leg.points[:1])).cumsum()
        self._passed = 0

    def update(self, position: complex, detour: Points) -> float:
        self._passed = self._nearest(position, SEARCH)
        way = np.append(position, detour)
        detour_length = float(np.abs(np.diff(way)).sum())
        rejoins = self._nearest(way[-1], SEARCH + detour_length)
        following = min(rejoins + (rejoins > 0), len(self._lengths) - 1)
        rest = (
            abs(self._leg.points[following] - way[-1])
            + self._lengths[-1]
            - self._lengths[following]
        )
        return float(detour_length + rest + self._leg.beyond)

    def _nearest(self, position: complex, reach: float) -> int:
        end = self._lengths.searchsorted(self._lengths[self._passed] + reach, "right")
        return self._passed + int(np.abs(self._leg.points[self._passed : end] - position).argmin())


class StopWatch:
    """Times a stop across replaced goals, since a planner replaces its goal every second."""

    def __init__(self, timeout: float) -> None:
        self.recoveries = 0
        self._timeout = timeout
        self._recovering = False
        self.reset()

    def reset(self) -> None:
        self._since, self._stalled_since = math.inf, math.inf

    def update(self, now: float, command: Command | None) -> str | None:
        """Why the goal has failed, if it has."""
        reason = Reason.NO_MODE if command is None else command.reason
        recovering = reason in (Reason.INSIDE_ZONE, Reason.OUTSIDE_FENCE)
        self.recoveries += recovering and not self._recovering
        self._recovering = recovering
        if reason in WAITS or (command is not None and command.mode is not Mode.STOPPED):
            self.reset()
            return None
        self._since = min(self._since, now)
        self._stalled_since = (
            min(self._stalled_since, now) if reason is Reason.STALLED else math.inf
        )
        if now - self._stalled_since >= STALL_TIMEOUT:
            return reason.value
        if now - self._since >= self._timeout:
            return f"stopped for {self._timeout:g} s: {reason.value}"
        return None
