import math
import time

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from geometry_msgs.msg import PointStamped, PoseStamped
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from support.scripted_base import ring

from stsafe_ros.ros.frames import TFMessage
from stsafe_ros.ros.messages import place, position, scan_message, transform
from stsafe_ros.ros.options import STACK
from stsafe_ros.ros.qos import LATCHED
from stsafe_ros.signals import Mount, Reason, Scan

needs_tf = pytest.mark.skipif(TFMessage is None, reason="needs tf2_msgs")


@pytest.mark.skipif(TFMessage is not None, reason="tf2_msgs is installed")
def test_the_map_frame_is_refused_without_tf(graph):
    stack = graph.stsafe("run", graph.scenario({"frame": "map"}), "--no-plant")
    assert graph.ended(stack) == 2
    assert "tf2_msgs is not installed" in stack.log


@needs_tf
def test_the_mount_comes_from_tf(graph, base):
    base.scan = ring([math.inf] * 28 + [1.0] * 5 + [math.inf] * 327)  # at 30°
    graph.start("composed", scenario=graph.scenario(mission={"type": "external"}))
    points = graph.hear(PointStamped, "closest_point")
    graph.until(lambda: points and abs(position(points[-1].point) - (0.866 + 0.5j)) < 0.05)
    links = [
        transform(0.0, "base_footprint", "base_link", Mount(0.1, 0.0, math.pi / 2)),
        transform(0.0, "/base_link", "base_scan", Mount(upside_down=True)),
    ]
    graph.publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=links))
    graph.until(lambda: abs(position(points[-1].point) - (0.6 + 0.866j)) < 0.05)
    assert graph.node.count_subscribers("/tf") == 1  # for plans in other frames


@needs_tf
def test_two_lidars_on_one_topic_each_get_their_mount(graph, base):
    base.edit_scan = lambda _: None
    scans = graph.node.create_publisher(LaserScan, "scan", 10)
    ranges = {"front": 1.5, "rear": 1.0}

    def send():
        for frame, distance in ranges.items():
            half = np.full(181, np.inf, np.float32)
            half[80:101] = distance
            scan = Scan(time.time(), -math.pi / 2, math.pi / 180, 0.1, 3.5, half)
            scans.publish(scan_message(scan, frame))

    links = [
        transform(0.0, "base_footprint", "front", Mount(0.1, 0.0, 0.0)),
        transform(0.0, "base_footprint", "rear", Mount(-0.1, 0.0, math.pi)),
    ]
    graph.publisher(TFMessage, "/tf_static", LATCHED, 0).publish(TFMessage(transforms=links))
    graph.node.create_timer(0.1, send)
    graph.start("composed", scenario=graph.scenario(mission={"type": "external"}))
    points = graph.hear(PointStamped, "closest_point")
    graph.until(lambda: points and position(points[-1].point).real == pytest.approx(-1.1, abs=0.05))
    ranges["front"] = 0.6
    graph.until(lambda: position(points[-1].point).real == pytest.approx(0.7, abs=0.05))


@needs_tf
def test_a_mission_in_the_map_waits_for_tf_and_rides_out_a_jump(graph, base):
    mission = {"type": "waypoints", "points": [[10, 0], [11, 0]], "speed": 0.25}
    scenario = graph.scenario({"frame": "map"}, mission=mission)
    for name in STACK:
        graph.start(name, scenario=scenario)
    reasons, statuses = graph.texts("reason"), graph.texts("mission_status")
    graph.until(lambda: reasons[-1] == Reason.NO_MAP_FRAME.value)
    tf, odom = graph.publisher(TFMessage, "/tf"), [Mount(10.0, 0.0)]
    graph.node.create_timer(
        0.05, lambda: tf.publish(TFMessage(transforms=[transform(0.0, "map", "odom", odom[0])]))
    )
    base.drives(0.2)
    odom[0] = Mount(10.0, -0.1)
    graph.until(lambda: statuses[-1] == "arrived")
    assert abs(base.state.position - (1 + 0.1j)) < 0.07
    assert max(abs(omega) for _, _, omega in base.commands) < 1.5


@needs_tf
def test_a_goal_in_another_frame_is_transformed(graph, base):
    graph.start("composed", scenario=graph.scenario(mission={"type": "external", "speed": 0.4}))
    statuses = graph.texts("mission_status")
    link = transform(0.0, "map", "odom", Mount(2.0, 1.0, math.pi / 2))
    graph.publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=[link]))
    goal = PoseStamped(header=Header(frame_id="map"))
    place(goal.pose.position, 2 + 1.4j)
    goals = graph.publisher(PoseStamped, "goal_pose")
    graph.wait(0.5)
    goals.publish(goal)
    graph.until(lambda: statuses[-1] == "arrived")
    assert abs(base.state.position - 0.4) < 0.07
