"""The trajectory generator: runs a mission's clock and puts its reference in the odometry frame."""

import math

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Points, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.missions.base import PLAN_PERIOD, Mission, Situation
from stsafe_ros.missions.direct import Teleop
from stsafe_ros.missions.external import External
from stsafe_ros.sensing.fence import Fence, FenceSettings
from stsafe_ros.sensing.frames import slide
from stsafe_ros.signals import Mode, Reference, State, Task

LONGEST_STEP = 10 * PLAN_PERIOD  # s; a longer silence is a halt, or a jump of the clock


class TrajectoryGenerator:
    """The mission's clock stands while the robot is stopped, so it resumes where it was."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self._fence = Fence()
        self._frame: Pose | None = None
        self._time = self._speed_limit = math.inf

    def set_fences(self, fences: FenceSettings) -> None:
        self._fence = Fence.of(fences)

    def set_speed_limit(self, speed: float | None) -> None:
        if speed is not None and not speed > 0:
            raise InputError(f"a speed limit must be above 0 m/s, not {speed}")
        self._speed_limit = math.inf if speed is None else speed

    def on_plan(
        self, points: Points, now: float, heading: float | None = None, reverse: bool = False
    ) -> None:
        if isinstance(self.mission, External):
            self.mission.follow(np.asarray(points, dtype=complex), now, heading, reverse)

    def on_goal(self, point: complex, now: float, heading: float | None = None) -> None:
        self.on_plan(np.array([point]), now, heading)

    def on_teleop(self, v: float, omega: float, now: float) -> None:
        if isinstance(self.mission, Teleop):
            self.mission.drive(v, omega, now)

    def route(self) -> Points:
        return self.mission.route()

    def update(self, now: float, inputs: Inputs) -> Reference | None:
        """The reference, once odometry and a scan have placed the mission's frame."""
        state, surroundings, decision = (
            inputs.odometry.state(now),
            inputs.surroundings,
            inputs.decision,
        )
        if state is None or surroundings is None:
            return None
        elapsed, self._time = now - self._time, now
        halted = decision is None or decision.mode is Mode.STOPPED
        if halted or not 0 <= elapsed < LONGEST_STEP:
            elapsed, self._frame = 0.0, None
        wanted = surroundings.frame
        frame = self._frame = slide(self._frame or wanted, wanted, state.position, elapsed)
        robot = State(frame.to_child(state.position), state.theta - frame.theta, *state[2:])
        located, limit = wanted.to_child(state.position), self._speed_limit
        local = self.mission.reference(
            Situation(
                now, elapsed, robot, decision, surroundings, frame, self._fence, located, limit
            )
        )
        if local.cruise > limit:
            local = local._replace(cruise=limit)
        if self._fence and local.task in (Task.TIMED, Task.UNTIMED) and decision and decision.side:
            local = local._replace(
                forbidden=bool(self._fence.forbids(np.array([local.position]))[0])
            )
        if not any(frame):
            return local
        return local._replace(
            position=frame.to_parent(local.position),
            theta=local.theta + frame.theta,
            ahead=frame.to_parent(local.ahead),
            goal=None if local.goal is None else frame.to_parent(local.goal),
        )
