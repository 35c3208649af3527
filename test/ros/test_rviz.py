from pathlib import Path

import pytest
import yaml

from stsafe_ros.ros.rviz import configuration, shared_frame
from stsafe_ros.scenario.load import load_scenario, parse_scenario

TEMPLATE = Path(__file__).parents[2] / "config" / "stsafe.rviz"


def test_every_robot_is_shown_under_the_namespace_and_those_that_take_goals_get_a_tool():
    robots = [
        {"name": "a", "mission": "external", "model": {"scan_topic": "/front/scan"}},
        {"name": "b", "mission": "teleop", "start": [0, 2, 0]},
    ]
    text = configuration(TEMPLATE, parse_scenario({"robots": robots}), "/lab", "scenario")
    manager = yaml.safe_load(text)["Visualization Manager"]
    displays, tools = (
        [each["Topic"]["Value"] for each in manager[kind] if "Topic" in each]
        for kind in ("Displays", "Tools")
    )
    assert displays == ["/lab/a/markers", "/front/scan", "/lab/b/markers", "/lab/b/scan"]
    assert tools == ["/lab/a/goal_pose"]
    assert manager["Global Options"]["Fixed Frame"] == "scenario"


@pytest.mark.parametrize(
    ("name", "namespace", "simulated", "frame"),
    [
        ("geofence", "/", False, "odom"),
        ("robot_passing", "/lab", True, "odom"),
        ("geofence", "/lab", False, "scenario"),
        ("robot_passing", "/", False, "scenario"),
    ],
)
def test_odom_is_the_fixed_frame_only_where_all_robots_call_it_so(
    name, namespace, simulated, frame
):
    assert shared_frame(load_scenario(name), namespace, simulated) == frame
