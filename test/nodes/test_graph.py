"""The stack on the simulated plant."""

import csv
import json
import re
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray
from visualization_msgs.msg import MarkerArray

from stsafe_ros.ros.options import STACK
from stsafe_ros.signals import Reason


def read_trace(folder):
    with (folder / "trace.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def test_five_processes_pass_both_posts_and_end_without_a_warning(graph):
    shared = {"sim": True, "gains__timeout": 2.0}  # a busy machine is not to stop the robot
    nodes = {name: graph.start(name, **shared) for name in STACK}
    plant = graph.start("plant", wait_for=",".join(STACK), out="out", duration=18)
    reasons = graph.texts("reason")
    assert graph.ended(plant, 120) == 0
    graph.until(lambda: reasons[-1] == Reason.ENDED.value)
    for node in nodes.values():
        node.send_signal(signal.SIGINT)
    assert [graph.ended(node) for node in nodes.values()] == [0] * 4
    assert nodes["supervisor"].log.count("mode: avoiding") >= 2
    assert float(read_trace(graph.folder / "out")["x"][-1]) < 0.5  # past the second post
    assert not re.findall(r"\[(?:WARN|ERROR)\].*", graph.logs())


def test_a_simulation_refuses_to_start_beside_a_robot(graph, base):
    stack = graph.stsafe("run", graph.scenario())
    assert graph.ended(stack) == 2
    assert "something else publishes /odom" in stack.log and "Traceback" not in stack.log
    assert not any(v or omega for _, v, omega in base.commands)


def test_a_simulation_ends_when_a_robot_appears(graph):
    stack = graph.start("composed", scenario=graph.scenario(output="auto"), sim=True)
    graph.node.create_subscription(TwistStamped, "cmd_vel", lambda _: None, 1)
    modes = graph.texts("mode")
    graph.until(lambda: modes[-1] == "tracking")
    graph.node.create_publisher(Odometry, "odom", 1)
    assert graph.ended(stack) == 2
    assert "something else publishes /odom" in stack.log and "Traceback" not in stack.log


def test_two_robots_in_a_namespace_on_simulated_time(graph):
    stack = graph.stsafe("run", "robot_passing", "--namespace", "lab", "--use-sim-time")
    clock = graph.hear(Clock, "/clock")
    for name in ("blue", "green"):
        odometry, modes = (
            graph.hear(Odometry, f"/lab/{name}/odom"),
            graph.texts(f"/lab/{name}/mode"),
        )
        graph.until(lambda heard=odometry: heard and heard[-1].twist.twist.linear.x > 0.2)
        graph.until(lambda modes=modes: modes[-1] == "tracking")
        assert odometry[-1].header.stamp.sec < 1000
    assert clock[-1].clock.sec < 1000
    stack.signal_group(signal.SIGINT)
    assert graph.ended(stack) == 0
    assert "green: " in stack.log


def test_stsafe_run_ends_with_its_mission_and_draws_it(graph):
    mission = {"type": "waypoints", "points": [[0, 0], [1, 0]], "speed": 0.3}
    world = {"circles": [[0.5, 1, 0.1]], "walls": [[2, -1, 2, 1]]}
    top = {"world": world, "fence": {"keep_out": [[[0, -1], [1, -1], [1, -2]]]}, "frame": "map"}
    markers = graph.hear(MarkerArray, "markers")
    stack = graph.stsafe("run", graph.scenario(top, mission=mission), "--out", "out")
    assert graph.ended(stack) == 0
    summary = json.loads((graph.folder / "out" / "summary.json").read_text())
    assert summary["robots"]["robot"]["outcome"] == "arrived"
    assert str(graph.folder / "out" / "report.html") in stack.log
    drawn = {each.ns for array in markers for each in array.markers if each.points or each.text}
    assert drawn >= {"robot", "mode", "world", "fence", "route", "reference", "safe_distance"}
    assert drawn >= {"scan", "remembered"}


def test_stsafe_run_reports_on_a_robot_that_it_does_not_simulate(graph, base):
    base.state = base.state._replace(position=3 + 4j, theta=1.0)
    stack = graph.stsafe("run", graph.scenario(), "--no-plant", "--duration", 2.5, "--out", "out")
    assert graph.ended(stack) == 1  # the route is 50 m long
    base.stops()
    trace = read_trace(graph.folder / "out")
    assert float(trace["x"][-1]) == pytest.approx(abs(base.state.position - (3 + 4j)), abs=0.1)
    assert abs(float(trace["y"][-1])) < 0.02


def test_the_visualiser_hears_nothing_while_nobody_watches(graph):
    def listeners():
        found = graph.node.get_subscriptions_info_by_topic("/odom")
        return [each.node_name for each in found]

    graph.start("visualiser")
    graph.says(graph.diagnostics(), "/visualiser", "idle")
    assert listeners() == []
    watcher = graph.node.create_subscription(MarkerArray, "markers", lambda _: None, 1)
    graph.until(lambda: listeners() == ["visualiser"])
    graph.node.destroy_subscription(watcher)
    graph.until(lambda: listeners() == [])


def test_commands_come_at_the_control_rate_of_simulated_time(graph):
    heard, clock = graph.hear(Float64MultiArray, "wheel_voltages"), graph.hear(Clock, "/clock")
    graph.start("composed", sim=True, use_sim_time=True, real_time_factor=0.5, control_rate=25)
    graph.until(lambda: heard and clock)
    heard.clear()
    clock.clear()
    graph.until(lambda: len(clock) >= 100)  # one simulated second
    assert 20 <= len(heard) <= 28
