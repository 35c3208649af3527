"""The messages of Nav2's actions, to and from goals, in the forms of Humble, Jazzy and Kilted."""

from typing import Any

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped
from nav2_msgs import action as actions
from nav2_msgs import msg as messages

from stsafe_ros.geometry import Pose
from stsafe_ros.navigation.goals import Action, Feedback, Goal, GoalHandle, Outcome, error_code
from stsafe_ros.ros.messages import place, quaternion, to_time
from stsafe_ros.rotations import heading

TYPES = {
    Action.TO_POSE: actions.NavigateToPose,
    Action.THROUGH_POSES: actions.NavigateThroughPoses,
    Action.WAYPOINTS: actions.FollowWaypoints,
    Action.PATH: actions.FollowPath,
}
MOST_INT16 = 2**15 - 1
LONGEST = 2.0**31 - 1  # s that a Duration holds


def read_pose(pose: Any) -> Pose:
    q = pose.orientation
    return Pose(pose.position.x, pose.position.y, heading(q.x, q.y, q.z, q.w))


def pose_message(pose: Pose, frame: str, stamp: float) -> PoseStamped:
    message = PoseStamped()
    message.header.frame_id, message.header.stamp = frame, to_time(stamp)
    place(message.pose.position, pose.position)
    message.pose.orientation = quaternion(pose.theta)
    return message


def read_goal(action: Action, request: Any) -> Goal:
    """A pose that names no frame is in that of its list, or of the first pose that names one."""
    poses, outer = _poses(action, request)
    frames = [each.header.frame_id for each in poses]
    common = outer or next(filter(None, frames), "")
    return Goal(
        action,
        [read_pose(each.pose) for each in poses],
        [outer if outer and action is Action.PATH else frame or common for frame in frames],
        getattr(request, "number_of_loops", 0),
        getattr(request, "goal_index", 0),
    )


def feedback_message(handle: GoalHandle, request: Any, current_pose: PoseStamped) -> Any:
    action, feedback = handle.goal.action, handle.feedback
    assert isinstance(feedback, Feedback)
    message = _filled(
        TYPES[action].Feedback(),
        current_pose=current_pose,
        navigation_time=_duration(feedback.elapsed),
        estimated_time_remaining=_duration(feedback.time_remaining),
        number_of_recoveries=min(feedback.recoveries, MOST_INT16),
        distance_remaining=feedback.distance_remaining,
        number_of_poses_remaining=min(len(handle.goal.poses) - feedback.pose_index, MOST_INT16),
        current_waypoint=feedback.pose_index,
        distance_to_goal=feedback.distance_remaining,
        speed=abs(float(feedback.speed)),
    )
    if hasattr(message, "waypoint_statuses"):
        message.waypoint_statuses = _statuses(request, feedback.pose_index)
    return message


def result_message(handle: GoalHandle, request: Any) -> Any:
    action, result = handle.goal.action, handle.result
    assert result is not None
    code = error_code(action, result.outcome)
    message = _filled(TYPES[action].Result(), error_code=code, error_msg=result.message)
    if action is Action.WAYPOINTS:
        message.missed_waypoints = [_missed(handle, request, i) for i in sorted(handle.missed)]
    if hasattr(message, "waypoint_statuses"):
        passed = handle.feedback.pose_index if handle.feedback else 0
        if result.outcome is Outcome.SUCCEEDED:
            passed = len(handle.goal.poses)
        message.waypoint_statuses = statuses = _statuses(request, passed)
        for status in statuses[passed : passed + bool(code)]:
            _filled(
                status, waypoint_status=status.FAILED, error_code=code, error_msg=result.message
            )
    return message


def _poses(action: Action, request: Any) -> tuple[list[Any], str]:
    """The stamped poses, and the frame that their container names."""
    if action is Action.TO_POSE:
        return [request.pose], ""
    if action is Action.PATH:
        return request.path.poses, request.path.header.frame_id
    if hasattr(request.poses, "goals"):
        return request.poses.goals, request.poses.header.frame_id
    return request.poses, ""


def _missed(handle: GoalHandle, request: Any, index: int) -> Any:
    """Humble gives the index alone, Jazzy a MissedWaypoint, and Kilted a WaypointStatus."""
    kind = TYPES[Action.WAYPOINTS].Result.get_fields_and_field_types()["missed_waypoints"]
    pose, (outcome, text) = request.poses[index], handle.missed[index]
    code = error_code(Action.TO_POSE, outcome)
    if "MissedWaypoint" in kind:
        return messages.MissedWaypoint(index=index, goal=pose, error_code=code)
    if "WaypointStatus" in kind:
        status = messages.WaypointStatus(waypoint_index=index, waypoint_pose=pose)
        return _filled(status, waypoint_status=status.FAILED, error_code=code, error_msg=text)
    return index


def _statuses(request: Any, passed: int) -> list[Any]:
    kind = messages.WaypointStatus
    return [
        kind(
            waypoint_status=kind.COMPLETED if index < passed else kind.PENDING,
            waypoint_index=index,
            waypoint_pose=pose,
        )
        for index, pose in enumerate(_poses(Action.THROUGH_POSES, request)[0])
    ]


def _filled(message: Any, **values: Any) -> Any:
    """Set those of the fields that this message has in this distribution."""
    for name, value in values.items():
        if hasattr(message, name):
            setattr(message, name, value)
    return message


def _duration(seconds: float) -> Duration:
    time = to_time(min(seconds, LONGEST))
    return Duration(sec=time.sec, nanosec=time.nanosec)
