"""What every mission is given, and what it must offer."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import NO_POINTS, Points, Pose
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.fence import Fence
from stsafe_ros.signals import ROUTE_SPACING, Decision, Reference, State, Status, Surroundings

PLAN_PERIOD = 0.1  # s between references, and between decisions
WITHIN_REACH = 0.15  # m
AHEAD = ROUTE_SPACING * np.arange(1, 21)  # m along the route at which `Reference.ahead` lies


class Situation(NamedTuple):
    """The robot's circumstances. `robot` and every place asked about are in the mission's frame."""

    now: float
    elapsed: float  # s of mission time since the last call: none passes while the robot is halted
    robot: State
    decision: Decision | None
    surroundings: Surroundings
    frame: Pose
    fence: Fence
    located: complex  # the robot's best known place; `robot` eases into a localisation jump
    speed_limit: float

    def blocked(self, places: Points) -> NDArray[np.bool_]:
        """Which places are known to be in a zone or behind a fence."""
        offsets = self.frame.to_parent(places)[:, None] - self.surroundings.points
        inside = np.asarray((np.abs(offsets) < self.surroundings.safe_distances).any(axis=1))
        return inside | self.fence.forbids(places) if self.fence else inside


class Demands(NamedTuple):
    """The most that a reference asks of the robot."""

    speed: float
    turn_rate: float
    wheel_speed: float


class Mission(ABC):
    finite = False  # whether it ends by itself

    @abstractmethod
    def reference(self, situation: Situation) -> Reference:
        """The reference at `situation.now`, in the mission's frame."""

    def route(self) -> Points:
        """The whole route, for drawing."""
        return NO_POINTS

    def demands(self) -> Demands:
        return Demands(0.0, 0.0, 0.0)


class Hope:
    """Gives up on an endless route once a whole lap of it has gone by out of reach."""

    def __init__(self, lap: float) -> None:
        self.status = Status.RUNNING
        self._lap, self._last_met, self._shut_out = lap, 0.0, False

    def update(self, travelled: float, position: complex, situation: Situation) -> Status:
        if abs(position - situation.robot.position) < WITHIN_REACH:
            self._last_met, self._shut_out = travelled, False
        elif situation.decision is not None and situation.decision.enclosed:
            self._shut_out = True
        if self._shut_out and travelled - self._last_met > self._lap:
            self.status = Status.FAILED
        return self.status


def catch_up_speed(speed: float, model: RobotModel) -> float:
    """How fast a robot may go to make up for lost time."""
    return min(max(1.6 * speed, speed + 0.2), model.top_speed)
