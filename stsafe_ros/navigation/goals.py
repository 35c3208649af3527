"""What a client asks for, and what it is told."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from stsafe_ros.geometry import Pose


class Action(str, Enum):
    """Each value is the action's name in ROS."""

    TO_POSE = "navigate_to_pose"
    THROUGH_POSES = "navigate_through_poses"
    WAYPOINTS = "follow_waypoints"
    PATH = "follow_path"


class Goal(NamedTuple):
    action: Action
    poses: Sequence[Pose]
    frames: Sequence[str] = ()  # one for each pose; none, or an empty name, means the scenario's
    loops: int = 0  # waypoints: how many more times to visit them all
    first: int = 0  # waypoints: the index to start from


class Outcome(Enum):
    SUCCEEDED = auto()
    CANCELLED = auto()
    REPLACED = auto()  # by a newer goal
    INVALID = auto()
    NO_TRANSFORM = auto()
    OCCUPIED = auto()  # the goal lies in a safety zone
    NO_WAY = auto()
    NO_PROGRESS = auto()  # the robot is stalled, or has been stopped for too long


class Result(NamedTuple):
    outcome: Outcome
    message: str = ""


class Feedback(NamedTuple):
    pose: Pose  # in the scenario's frame
    speed: float
    elapsed: float  # s since the goal was accepted
    distance_remaining: float
    time_remaining: float
    recoveries: int  # times that the robot has had to drive out of a safety zone
    pose_index: int  # of the pose that it is heading for


@dataclass(eq=False)
class GoalHandle:
    """An accepted goal, and how it stands. It has ended once it has a `result`."""

    goal: Goal
    accepted: float
    feedback: Feedback | None = None
    result: Result | None = None
    missed: dict[int, Result] = field(default_factory=dict)  # waypoints, by index


# Nav2's navigator passes on the code of the planner or controller that failed, and so do we.
_FOLLOW_PATH_CODES = {
    Outcome.INVALID: 103,  # INVALID_PATH
    Outcome.NO_TRANSFORM: 102,  # TF_ERROR
    Outcome.OCCUPIED: 105,  # FAILED_TO_MAKE_PROGRESS
    Outcome.NO_WAY: 105,
    Outcome.NO_PROGRESS: 105,
}
_PLANNER_CODES = {
    Outcome.INVALID: 0,  # UNKNOWN
    Outcome.NO_TRANSFORM: 2,  # TF_ERROR
    Outcome.OCCUPIED: 6,  # GOAL_OCCUPIED
    Outcome.NO_WAY: 8,  # NO_VALID_PATH
}
_PLANNERS = {Action.TO_POSE: 200, Action.THROUGH_POSES: 300}
_WAYPOINTS_UNKNOWN = 600


def error_code(action: Action, outcome: Outcome) -> int:
    """The number by which Nav2 knows this failure. Success, cancel and replacement have 0."""
    if outcome not in _FOLLOW_PATH_CODES:
        return 0
    if action is Action.WAYPOINTS:
        return _WAYPOINTS_UNKNOWN
    if action in _PLANNERS and outcome in _PLANNER_CODES:
        return _PLANNERS[action] + _PLANNER_CODES[outcome]
    return _FOLLOW_PATH_CODES[outcome]
