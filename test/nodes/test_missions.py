"""Plans, goals, teleop and fences, as they arrive over topics."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from geometry_msgs.msg import PointStamped, PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry, Path
from std_msgs.msg import Header, String

from stsafe_ros.geometry import wrap
from stsafe_ros.ros.messages import place, position, quaternion
from stsafe_ros.ros.qos import LATCHED
from stsafe_ros.signals import Reason


def pose(point, frame="odom", heading=0.0):
    message = PoseStamped(header=Header(frame_id=frame))
    message.pose.orientation = quaternion(heading)
    place(message.pose.position, point)
    return message


def test_goals_and_plans_in_odom_are_reached_and_others_refused(graph, base):
    base.state = base.state._replace(
        position=5 + 5j, theta=0.3
    )  # so the scenario's frame is not odom
    graph.start("composed", scenario=graph.scenario(mission={"type": "external", "speed": 0.4}))
    statuses, diagnostics = graph.texts("mission_status"), graph.diagnostics()
    references, reasons = graph.hear(Odometry, "reference"), graph.texts("reason")
    goals, plans = graph.publisher(PoseStamped, "goal_pose"), graph.publisher(Path, "plan")
    graph.until(lambda: reasons[-1] == Reason.NO_GOAL.value)

    goals.publish(pose(1 + 0j, "elsewhere"))
    graph.says(diagnostics, "/trajectory_generator", "refused: it is in the frame `elsewhere`")
    goals.publish(pose(complex(math.nan, 0)))
    graph.says(diagnostics, "/trajectory_generator", "not finite")
    assert base.state.position == 5 + 5j

    goals.publish(pose(5.3 + 5j))
    graph.until(lambda: statuses[-1] == "arrived")
    assert abs(base.state.position - (5.3 + 5j)) < 0.07
    poses = [pose(5.3 + 0.05 * i + 5j) for i in range(9)]
    plans.publish(Path(header=Header(frame_id="odom"), poses=poses))
    graph.until(lambda: statuses[-4:] == ["running", "arrived"] * 2)
    assert abs(base.state.position - (5.7 + 5j)) < 0.07
    assert abs(position(references[-1].pose.pose.position) - (5.7 + 5j)) < 0.07

    plans.publish(Path(poses=[pose(5.7 + 5j), pose(6 + 5j, heading=1.0)]))  # with no frame
    graph.until(lambda: statuses[-6:] == ["running", "arrived"] * 3)
    assert abs(base.state.position - (6 + 5j)) < 0.07
    assert base.state.theta == pytest.approx(1.0, abs=0.1)
    goals.publish(pose(1 + 0j, "scenario", -0.5))  # which began at the robot's first pose
    graph.until(lambda: statuses[-8:] == ["running", "arrived"] * 4)
    assert abs(base.state.position - (5.955 + 5.296j)) < 0.07
    assert wrap(base.state.theta) == pytest.approx(-0.2, abs=0.1)


def test_teleop_takes_either_type_and_stops_when_it_is_stale(graph, base):
    graph.start("composed", scenario=graph.scenario(mission={"type": "teleop"}))
    reasons = graph.texts("reason")
    for message, speed in ((Twist(), -0.1), (TwistStamped(), 0.15)):
        twist = getattr(message, "twist", message)
        twist.linear.x, twist.angular.z = speed, 0.2
        joystick = graph.publisher(type(message), "cmd_vel_in", listeners=0)
        timer = graph.node.create_timer(0.05, lambda j=joystick, m=message: j.publish(m))
        graph.until(lambda speed=speed: base.state[2:] == pytest.approx((speed, 0.2)))
        twist.linear.x = math.nan
        base.stops()
        twist.linear.x = speed
        graph.until(lambda: not base.still)
        graph.node.destroy_timer(timer)
        graph.node.destroy_publisher(joystick)
        base.stops()
        graph.until(lambda: reasons[-1] == Reason.NO_TELEOP.value)
    assert all(math.isfinite(v + omega) for _, v, omega in base.commands)


def test_fences_are_replaced_and_a_bad_one_leaves_the_old(graph, base):
    def box(right):
        return String(data=f"keep_in: [[-3, -3], [{right}, -3], [{right}, 3], [-3, 3]]")

    def nearest_is(x):
        points.clear()
        graph.until(lambda: points and abs(position(points[-1].point) - x) < 0.05)

    fences = graph.publisher(String, "fence", LATCHED, listeners=0)
    fences.publish(box(1))  # before the stack starts
    graph.start("composed", scenario=graph.scenario(mission={"type": "external"}))
    points, reasons = graph.hear(PointStamped, "closest_point"), graph.texts("reason")
    diagnostics = graph.diagnostics()
    nearest_is(1)
    fences.publish(String(data="keep_in: [[0, 0], [1, 1], [1, 0], [0, 1]]"))
    graph.until(lambda: any("old fences stay" in each.message for each in diagnostics.values()))
    assert any("crosses itself" in each.message for each in diagnostics.values())
    nearest_is(1)
    fences.publish(box(0.7))
    nearest_is(0.7)

    fences.publish(box(-0.1))
    graph.publisher(PoseStamped, "goal_pose").publish(pose(-1 + 0j))
    graph.until(lambda: reasons[-1] == Reason.OUTSIDE_FENCE.value)
