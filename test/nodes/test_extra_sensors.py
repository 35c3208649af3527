"""Extra sensors and the prior map on the live nodes."""

import math
from array import array

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import Range

from stsafe_ros.ros.qos import LATCHED
from stsafe_ros.signals import Reason

BOX = {"outline": [[0.8, -0.15], [1.1, -0.15], [1.1, 0.15], [0.8, 0.15]], "top": 0.1}
CAMERA = {"topic": "points", "type": "cloud", "mount": [0.08, 0, 0.25, 0, 0.2, 0], "optical": True}
BUMPER = {"topic": "bumper", "type": "range", "role": "bumper", "mount": [0.12, 0, 0.03, 0, 0, 0]}


def test_a_simulated_camera_leads_the_robot_round_a_low_box(graph):
    odometry = graph.hear(Odometry, "/odom")
    scenario = graph.scenario({"world": {"blocks": [BOX]}}, sensors=[CAMERA])
    graph.start("composed", scenario=scenario, sim=True)
    graph.until(lambda: odometry and odometry[-1].pose.pose.position.x > 0.95)
    assert abs(odometry[-1].pose.pose.position.y) > 0.4


def test_a_bumper_is_waited_for_and_its_touch_stops_the_robot(graph, base):
    reasons, diagnostics = graph.texts("/reason"), graph.diagnostics()
    graph.start("composed", scenario=graph.scenario(sensors=[BUMPER]))
    graph.until(lambda: reasons[-1] == Reason.NO_SENSOR.value)
    graph.says(diagnostics, "/distance_sensor", "bumper: no message yet")
    bumper, message = graph.publisher(Range, "/bumper"), Range(range=math.inf)
    graph.node.create_timer(0.05, lambda: bumper.publish(message))
    graph.until(lambda: reasons[-1] == Reason.CLEAR.value)
    message.range = -math.inf
    graph.until(lambda: Reason.BUMPED.value in reasons)


def test_a_latched_map_is_taken_and_a_bad_one_is_named(graph):
    grid = OccupancyGrid(data=array("b", [100] * 6))
    grid.info.width, grid.info.height, grid.info.resolution = 3, 2, 0.05
    grid.info.origin.position.y = 2.0
    maps, diagnostics = (
        graph.node.create_publisher(OccupancyGrid, "/map", LATCHED),
        graph.diagnostics(),
    )
    maps.publish(grid)
    process = graph.start("composed", scenario=graph.scenario({"frame": "map"}), sim=True)
    graph.until(lambda: "map: 3 × 2 cells" in process.log)
    grid.info.width = 4
    maps.publish(grid)
    graph.says(diagnostics, "/distance_sensor", "6 cells for 4 × 2")
