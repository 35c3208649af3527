"""Carries out one goal at a time, by giving its legs to the mission."""

import math
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import NO_POINTS, Points, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.navigation.goals import Action, Feedback, Goal, GoalHandle, Outcome, Result
from stsafe_ros.navigation.legs import Leg, legs_of
from stsafe_ros.navigation.progress import RemainingDistance, StopWatch
from stsafe_ros.signals import Command, Reason, Reference, Status

TRANSFORM_PATIENCE = 1.0  # s
PASSING = 0.2  # m from a pose to be driven through, at which the next takes over
PASSING_BLOCKED = 0.7  # m, for one that the robot may not come nearer to
FARTHEST = 1e6  # m

Locator = Callable[[str], Pose | None]  # where a named frame lies in the scenario's, if known


class Follower(Protocol):
    """A Stack or a TrajectoryGenerator, with an `external` mission."""

    def on_plan(
        self, points: Points, now: float, heading: float | None, reverse: bool, /
    ) -> None: ...
    def set_speed_limit(self, speed: float | None, /) -> None: ...


class Navigator:
    """Call `update` at least ten times a second, and read each goal's handle.

    `speed` is the mission's. A robot that something stops for `stop_timeout` fails its goal.
    """

    def __init__(
        self,
        follower: Follower,
        speed: float,
        locate: Locator = lambda frame: None,
        stop_timeout: float = 10.0,
    ) -> None:
        self.active: GoalHandle | None = None
        self._follower, self._locate = follower, locate
        self._speed = self._limited_speed = speed
        self._stops = StopWatch(stop_timeout)
        self._legs: Iterator[Leg] | None = None  # of the active goal, once it has been placed
        self._leg = Leg(NO_POINTS, None, 0)
        self._remaining = RemainingDistance(self._leg)
        self._outdated: Reference | None = None  # the last reference from before this leg
        self._placeable_since = math.inf

    def submit(self, goal: Goal, now: float) -> GoalHandle:
        """Accept a goal. It takes over from the active one at the next `update`, with no stop."""
        if self.active is None:
            self._stops.reset()
        else:
            self.active.result = Result(Outcome.REPLACED, "a newer goal has replaced it")
        self.active = handle = GoalHandle(goal, now)
        self._legs, self._placeable_since, self._stops.recoveries = None, math.inf, 0
        if flaw := _flaw(goal):
            self._end(Result(Outcome.INVALID, flaw), now)
        return handle

    def cancel(self, now: float, message: str = "") -> None:
        """Stop the robot, and end the active goal."""
        self._end(Result(Outcome.CANCELLED, message), now)

    def limit_speed(self, limit: float, percentage: bool = False) -> None:
        """As Nav2's SpeedLimit: in m/s, or in percent of the mission's speed. Zero lifts it."""
        if not 0 <= limit < math.inf:
            raise InputError(f"a speed limit must be a finite number from 0 up, not {limit:g}")
        speed = limit * self._speed / 100 if percentage else limit
        self._limited_speed = min(speed or math.inf, self._speed)
        self._follower.set_speed_limit(speed or None)

    def update(self, now: float, inputs: Inputs, command: Command | None) -> None:
        """`command` is the controller's latest, or at least has its latest mode and reason."""
        handle, state, seen = self.active, inputs.odometry.state(now), inputs.surroundings
        if handle is None:
            return
        if cause := self._stops.update(now, command):
            self._end(Result(Outcome.NO_PROGRESS, cause), now)
            return
        if state is None or seen is None or inputs.reference is None:
            return
        robot = seen.frame.inverse().compose(
            Pose(state.position.real, state.position.imag, state.theta)
        )
        if self._legs is None:
            self._begin(handle, robot, now, inputs)
        elif inputs.reference is not self._outdated:
            self._pursue(handle, inputs.reference.status, robot, now, inputs)
        if handle is self.active and self._legs is not None:
            is_current = inputs.reference is not self._outdated
            detour = inputs.decision.path if inputs.decision and is_current else NO_POINTS
            distance = self._remaining.update(robot.position, seen.frame.to_child(detour))
            elapsed, to_go = max(now - handle.accepted, 0.0), distance / self._limited_speed
            handle.feedback = Feedback(
                robot,
                state.v,
                elapsed,
                distance,
                to_go,
                self._stops.recoveries,
                self._leg.pose_index,
            )

    def _begin(self, handle: GoalHandle, robot: Pose, now: float, inputs: Inputs) -> None:
        """Place the goal in the scenario's frame, and start its first leg."""
        goal, self._placeable_since = handle.goal, min(self._placeable_since, now)
        names = np.array(goal.frames or [""] * len(goal.poses))
        x, y, headings = np.array(goal.poses, float).T
        points = x + 1j * y
        for name in set(names.tolist()) - {""}:
            frame, within = self._locate(name), names == name
            if frame is None:
                if now - self._placeable_since >= TRANSFORM_PATIENCE:
                    cause = f"there is no transform from the goal's frame, `{name}`, to the robot"
                    self._end(Result(Outcome.NO_TRANSFORM, cause), now)
                return
            points[within] = frame.to_parent(points[within])
            headings[within] += frame.theta
        self._legs = legs_of(goal, points, headings, robot)
        self._next_leg(now, inputs)

    def _pursue(
        self, handle: GoalHandle, status: Status, robot: Pose, now: float, inputs: Inputs
    ) -> None:
        leg, seen = self._leg, inputs.surroundings
        distance = abs(leg.points[-1] - robot.position)
        blocked = inputs.decision is not None and inputs.decision.reason is Reason.GOAL_BLOCKED
        passing = PASSING_BLOCKED if blocked or status is Status.FAILED else PASSING
        if status is Status.ARRIVED or (leg.heading is None and distance < passing):
            self._next_leg(now, inputs)
        elif status is Status.WAITING:  # the mission was started anew, as when a clock is reset
            self._start(leg, now, inputs)
        elif status is Status.FAILED and seen is not None:
            gaps = np.abs(seen.points - seen.frame.to_parent(leg.points[-1])) - seen.safe_distances
            result = Result(Outcome.NO_WAY, "no way leads to the goal")
            if (gaps < 0).any():
                result = Result(Outcome.OCCUPIED, "the goal is too near an obstacle or a fence")
            if handle.goal.action is Action.WAYPOINTS:
                handle.missed[leg.pose_index] = result
                self._next_leg(now, inputs)
            else:
                self._end(result, now)

    def _next_leg(self, now: float, inputs: Inputs) -> None:
        assert self._legs is not None
        if (leg := next(self._legs, None)) is None:
            self._end(Result(Outcome.SUCCEEDED), now)
        else:
            self._start(leg, now, inputs)

    def _start(self, leg: Leg, now: float, inputs: Inputs) -> None:
        self._leg, self._remaining, self._outdated = leg, RemainingDistance(leg), inputs.reference
        self._follower.on_plan(leg.points, now, leg.heading, leg.reverse)

    def _end(self, result: Result, now: float) -> None:
        """Without a goal the robot stands still, wherever it is then found to be."""
        if self.active is not None:
            self.active.result, self.active = result, None
        self._follower.on_plan(NO_POINTS, now, None, False)


def _flaw(goal: Goal) -> str | None:
    if not len(goal.poses):
        return "the goal has no poses"
    if goal.frames and len(goal.frames) != len(goal.poses):
        return f"the goal has {len(goal.frames)} frames for {len(goal.poses)} poses"
    if not 0 <= goal.first < len(goal.poses):
        return f"the goal starts at index {goal.first}, but has {len(goal.poses)} poses"
    usable = (np.abs(np.array(goal.poses, float)) < FARTHEST).all(axis=1)
    return None if usable.all() else f"pose {usable.argmin()} is not finite, or is absurdly far"
