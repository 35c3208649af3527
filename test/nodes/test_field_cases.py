"""Bases and drivers as they really are, over DDS."""

import cmath
import math
import time

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from geometry_msgs.msg import PointStamped, Twist, TwistStamped
from std_msgs.msg import Float64MultiArray
from support.scripted_base import ScriptedBase, ring

from stsafe_ros.ros.messages import position
from stsafe_ros.signals import Reason, Scan

STANDING = {"type": "external"}


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_auto_picks_the_type_of_the_base_and_so_does_the_watchdog(graph, kind):
    base, scenario = ScriptedBase(graph, kind, namespace="/tb"), graph.scenario(output="auto")
    base.clock = lambda: time.time() + 3600
    graph.start("watchdog", "/tb", scenario=scenario)
    stack = graph.start("composed", "/tb", scenario=scenario, require_watchdog=True)
    base.drives()
    graph.until(lambda: graph.node.count_publishers("/tb/cmd_vel") == 2)
    by_controller = base.last_message
    stack.kill()
    base.stops()
    for command in (by_controller, base.last_message) if kind is TwistStamped else ():
        assert abs(command.header.stamp.sec - base.clock()) < 60


def test_a_fixed_wrong_type_is_reported_with_the_setting_to_change(graph):
    ScriptedBase(graph, TwistStamped)
    stack = graph.start("composed", scenario=graph.scenario(output="twist"))
    modes, reasons = graph.texts("mode"), graph.texts("reason")
    advice = "set `output` to `twist_stamped` or `auto`"
    graph.says(graph.diagnostics(), "/controller", advice)
    assert advice in stack.log
    graph.until(lambda: reasons[-1] == Reason.NO_BASE.value)
    assert "tracking" not in modes


def test_voltages_suit_a_forward_command_controller(graph, base):
    model = {"voltage_topic": "wheels/commands", "left_sign": -1, "voltage_scale": 100}
    heard = graph.hear(Float64MultiArray, "remapped")
    scenario = graph.scenario(output="voltage", model={**model, "wheel_order": "right_left"})
    graph.start("composed", remap={"wheels/commands": "remapped"}, scenario=scenario)
    graph.until(lambda: heard and heard[-1].data[0] > 5)
    right, left = heard[-1].data
    assert left == pytest.approx(-right)
    assert right <= 70


def test_missing_inputs_are_named_and_then_a_skew_of_96_days_is_reported(graph, base):
    passed = base.edit_scan
    base.edit_scan = base.edit_odometry = lambda _: None
    base.clock = lambda: time.time() - 96 * 86400
    stack, diagnostics = graph.start("composed", scenario=graph.scenario()), graph.diagnostics()
    graph.says(diagnostics, "/controller", "missing: /odom")
    base.edit_odometry = passed
    graph.says(diagnostics, "/controller", Reason.NO_SCAN.value)
    assert "missing: a usable /scan" in diagnostics["/controller"].message
    assert base.state.position == 0
    base.edit_scan = passed
    base.drives()
    graph.says(diagnostics, "/controller", "odom are 96.0 days")
    graph.says(diagnostics, "/distance_sensor", "scan are 96.0 days")
    assert "clock skew" in stack.log
    assert abs(base.state.position.imag) < 0.01


def test_scans_as_drivers_send_them(graph, base):
    scenario = graph.scenario(mission=STANDING, lidar={"mount": [0, 0, math.pi / 2]})
    graph.start("composed", scenario=scenario)
    points, reasons = graph.hear(PointStamped, "closest_point"), graph.texts("reason")

    def sees(scan, expected):
        base.scan = scan
        graph.until(lambda: points and abs(position(points[-1].point) - expected) < 0.05)
        assert points[-1].header.frame_id == "odom"

    ranges = np.full(1080, np.inf, np.float32)
    ranges[262:273] = 0.3
    sees(Scan(0.0, -3.12414, 0.005807, 0.15, 12.0, ranges), 0.3)
    for beams, first, sense in ((252, 0.02, 1), (247, 0.11, -1)):
        ranges, step = np.full(beams, np.nan, np.float32), sense * math.tau / 254
        ranges[39:42] = 0.8
        expected = cmath.rect(0.8, math.pi / 2 + first + 40 * step)
        sees(Scan(0.0, first, step, 0.0, 100.0, ranges), expected)
    base.scan = ring([0.0] * 60 + [2.0] * 300)
    graph.until(lambda: abs(position(points[-1].point)) == pytest.approx(2, abs=0.02))
    for unusable in (ring([1.0]), ring([])):
        base.scan = unusable
        graph.until(lambda: reasons[-1] == Reason.STALE_SCAN.value)
        base.scan = ring([0.1] * 10 + [1.0] * 350)  # the first are the robot's own posts
        graph.until(lambda: reasons[-1] == Reason.NO_GOAL.value)
    graph.until(lambda: abs(position(points[-1].point)) == pytest.approx(1, abs=0.02))


def test_bad_odometry_and_a_restarted_clock_leave_the_command_sane(graph, base):
    graph.start("composed", scenario=graph.scenario())
    base.drives(0.18)
    start, faults = len(base.commands), ["nan", None, "spike", None, "nan speed", None]

    def edit(message):
        fault = faults.pop() if faults else None
        if fault == "nan":
            message.pose.pose.position.x = math.nan
        if fault == "nan speed":
            message.twist.twist.linear.x = math.nan
        if fault == "spike":
            message.twist.twist.angular.z = -125.0
        return message

    base.edit_odometry = edit
    graph.until(lambda: not faults)
    base.clock = lambda: time.time() - 20
    graph.wait(1.0)
    base.drives(0.15)
    assert all(0 <= v <= 0.7 and abs(omega) < 0.2 for _, v, omega in base.commands[start:])
