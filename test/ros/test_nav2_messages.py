"""These hold for the nav2_msgs of Humble, Jazzy and Kilted alike."""

import pytest

pytest.importorskip("nav2_msgs", reason="needs nav2_msgs")

from rclpy.serialization import serialize_message

from stsafe_ros.geometry import Pose
from stsafe_ros.navigation.goals import Action, Feedback, GoalHandle, Outcome, Result, error_code
from stsafe_ros.ros.nav2_messages import (
    TYPES,
    feedback_message,
    pose_message,
    read_goal,
    result_message,
)

POSES = [pose_message(Pose(1, 2, 0.5), "", 0.0), pose_message(Pose(3, 4, -1), "map", 0.0)]


def request_of(action):
    request = TYPES[action].Goal()
    if action is Action.TO_POSE:
        request.pose = POSES[-1]
    elif action is Action.PATH:
        request.path.poses = POSES
    elif hasattr(request.poses, "goals"):
        request.poses.goals = POSES
    else:
        request.poses = POSES
    return request


def handle_of(action, result=None):
    goal = read_goal(action, request_of(action))
    feedback = Feedback(Pose(), -0.2, 1.5, 4.0, 20.0, 0, len(goal.poses) - 1)
    return GoalHandle(goal, 0.0, feedback, result)


@pytest.mark.parametrize("action", Action)
def test_a_goal_is_read_and_its_feedback_written(action):
    handle = handle_of(action)
    assert handle.goal.poses[-1] == pytest.approx((3, 4, -1)) and set(handle.goal.frames) == {"map"}
    message = feedback_message(handle, request_of(action), POSES[0])
    field, value = {
        Action.TO_POSE: ("distance_remaining", 4.0),
        Action.THROUGH_POSES: ("number_of_poses_remaining", 1),
        Action.WAYPOINTS: ("current_waypoint", 1),
        Action.PATH: ("distance_to_goal", 4.0),
    }[action]
    assert getattr(message, field) == value and serialize_message(message)


@pytest.mark.parametrize("action", Action)
def test_a_failure_has_its_code_and_reason_where_the_message_has_room(action):
    message = result_message(handle_of(action, Result(Outcome.NO_WAY, "why")), request_of(action))
    code = error_code(action, Outcome.NO_WAY)
    assert getattr(message, "error_code", code) == code and serialize_message(message)
    assert getattr(message, "error_msg", "why") == "why"


def test_a_missed_waypoint_is_named():
    handle = handle_of(Action.WAYPOINTS, Result(Outcome.SUCCEEDED))
    handle.missed[1] = Result(Outcome.OCCUPIED, "why")
    message = result_message(handle, request_of(Action.WAYPOINTS))
    [missed] = message.missed_waypoints
    assert getattr(missed, "index", getattr(missed, "waypoint_index", missed)) == 1
    assert getattr(missed, "error_code", 206) == 206 and serialize_message(message)
