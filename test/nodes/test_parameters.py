import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from rcl_interfaces.srv import DescribeParameters, GetParameters

from stsafe_ros.ros.options import STACK
from stsafe_ros.signals import Reason


def test_gains_change_at_run_time_in_every_process_and_bad_ones_are_refused(graph, base):
    scenario = graph.scenario(gains={"c_q": 4.5})
    for name in STACK:
        graph.start(name, scenario=scenario, model__max_speed=0.15)
    reasons = graph.texts("reason")
    base.drives(0.14)
    names = ["gains.c_q", "model.max_speed"]
    values = graph.call(GetParameters, "controller/get_parameters", names=names).values
    assert [each.double_value for each in values] == [4.5, 0.15]
    described = graph.call(DescribeParameters, "controller/describe_parameters", names=names)
    assert "sliding surface" in described.descriptors[0].description
    assert [each.read_only for each in described.descriptors] == [False, True]
    for name, value, reason in [
        ("gains.c_q", -1.0, "must be above 0"),
        ("gains.c_q", math.inf, "finite"),
        ("gains.c_q", "high", "must be a number"),
        ("model.max_speed", 1.0, "read-only"),
        ("use_sim_time", True, "start-up"),
    ]:
        result = graph.set_parameter("controller", name, value)
        assert not result.successful
        assert reason in result.reason
    assert max(v for _, v, _ in base.commands) <= 0.15

    # Only if the controller and the supervisor both take the new timeout does the robot drive on.
    assert graph.set_parameter("controller", "gains.timeout", 5).successful
    base.drives()
    graph.wait(0.2)
    reasons.clear()
    base.edit_scan = lambda _: None
    graph.wait(1.0)
    assert Reason.STALE_SCAN.value not in reasons
    assert graph.set_parameter("controller", "gains.timeout", 0.3).successful
    graph.until(lambda: Reason.STALE_SCAN.value in reasons)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"gains__k_q1": 0}, "parameter gains.k_q1: must be above 0"),
        ({"scenario": "geofense"}, "did you mean `geofence`"),
        ({"scenario": "robot_passing"}, "robot_name: must be one of"),
    ],
)
def test_bad_input_ends_a_node_with_one_message(graph, parameters, message):
    node = graph.start("controller", **parameters)
    assert graph.ended(node) == 2
    assert message in node.log
    assert "Traceback" not in node.log
