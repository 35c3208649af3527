import math

import numpy as np
import pytest

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Grid, Pose
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.load import load_scenario, parse_scenario, shipped_names
from stsafe_ros.scenario.presets import PRESETS

SQUARE = [[1, 1], [3, 1], [3, 3], [1, 3]]
CELL = Grid(np.ones((1, 1), bool), 0.1, Pose(0.1, 0, 0))


def complaints(scenario):
    return [str(finding) for finding in check_scenario(scenario) if finding.level != "ok"]


def route(**keys):
    return {"mission": {"type": "waypoints", "points": [[0, 0], [5, 0]], **keys}}


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("name", shipped_names())
def test_shipped_scenarios_pass_on_every_preset(name, preset):
    assert complaints(load_scenario(name, robot=preset)) == []


@pytest.mark.parametrize(
    "name", ["obstacle_avoidance", "robot_passing", "geofence", "border_patrol"]
)
def test_the_case_studies_meet_the_papers_conditions(name):
    scenario = load_scenario(name, profile="paper")
    assert complaints(scenario) == []
    assert "U_q = 1.22 m/s²" in check_scenario(scenario)[0].text


@pytest.mark.parametrize(
    ("robot", "rest", "level", "said"),
    [
        ({"mission": {"type": "circle", "speed": 0.5 * math.pi}}, {}, "error", "0.7 m/s limit"),
        ({"mission": {"type": "patrol", "speed": 0.5 * math.pi}}, {}, "error", "0.7 m/s limit"),
        ({"mission": {"type": "circle", "radius": 0.03}}, {}, "error", "turn rate of 6.67"),
        ({"mission": {"type": "circle", "speed": 0.65}}, {}, "error", "wheel speed of 0.726"),
        (route(times=[0, 2]), {}, "error", "allow more time"),
        (route(), {"duration": 10}, "warning", "at least 25 s"),
        (route(), {"fence": {"keep_in": SQUARE}}, "warning", "cannot arrive"),
        ({"model": {"max_voltage": 1}}, {}, "warning", "Lemma 1 fails"),
        ({"model": {"max_voltage": 1}}, {"profile": "paper"}, "error", "Lemma 1 fails"),
        ({"gains": {"k_q1": 2, "k_q2": 1}}, {}, "error", "k_q1 = 2 must exceed 2√k_q2 = 2"),
        ({"plant": {"disturbance": 0.45}}, {"profile": "paper"}, "error", "L_Δ = 0.54"),
        ({"plant": {"disturbance": 0.1}}, {"profile": "paper"}, "warning", "k_zeta2 = 0.04 must"),
        ({"safe_distance": 0.17}, {}, "error", "within the robot's radius"),
        ({"safe_distance": 0.18}, {}, "warning", "no room for sensing error"),
        ({"safe_distance": 0.19, "model": "turtlebot3_burger"}, {}, "warning", "within 0.192 m"),
        ({"lidar": {"range_max": 0.3}}, {}, "error", "ends within the safe distance"),
        ({"lidar": {"range_max": 0.4}}, {}, "warning", "detours start late"),
        ({"lidar": {"field_of_view": 3, "mount": [0, 0, 3]}}, {}, "error", "straight ahead"),
        ({"lidar": {"rate": 2}}, {}, "error", "lidar.rate"),
        ({"odometry": {"rate": 3}}, {}, "warning", "losing one"),
        ({"model": {"command_timeout": 0.01}}, {}, "error", "raise control_rate"),
        ({}, {"world": {"walls": [[-1, 0.1, 1, 0.1]]}}, "error", "contact with an obstacle"),
        ({}, {"world": {"map": CELL}}, "error", "contact with an obstacle"),
        ({}, {"world": {"circles": [[0.4, 0, 0.1]]}}, "warning", "0.3 m from an obstacle"),
        ({"start": [0.8, 2, 0]}, {"world": {"polygons": [SQUARE]}}, "warning", "0.2 m from"),
        ({}, {"fence": {"keep_in": SQUARE}}, "warning", "1.41 m on the wrong side"),
        ({"start": [1.2, 2, 0]}, {"fence": {"keep_in": SQUARE}}, "warning", "0.2 m from a fence"),
        ({}, {"fence": {"mask": Grid(~CELL.occupied, 1, Pose())}}, "warning", "no occupied cell"),
        ({"mission": "patrol"}, {}, "warning", "no border to patrol"),
        ({"model": "kobuki", "output": "voltage"}, {}, "warning", "stsafe identify"),
        ({"start": [0, 0, 90]}, {}, "warning", "start: 90 is taken as radians"),
        ({"start": [0, 0, -5]}, {}, "warning", "degrees, write -0.08727"),
        ({"lidar": {"mount": [0, 0, 180]}}, {}, "warning", "lidar.mount: 180"),
        ({"mission": {"type": "circle", "start_angle": 22.5}}, {}, "warning", "start_angle: 22.5"),
        ({}, {"fence": {"mask": Grid(CELL.occupied, 1, Pose(5, 5, 45))}}, "warning", "mask.origin"),
    ],
)
def test_findings(robot, rest, level, said):
    found = complaints(parse_scenario({"robots": [{"mission": "circle", **robot}], **rest}))
    assert any(line.startswith(f"{level}: robot: ") and said in line for line in found), found


def test_robots_that_start_on_each_other():
    assert complaints(parse_scenario({"robots": [{"mission": "circle"}] * 2})) == [
        "error: robot1: it starts in contact with robot robot2; move `start`",
        "error: robot2: it starts in contact with robot robot1; move `start`",
    ]


@pytest.mark.parametrize("angle", [0, 3, -3.1416, 4.712, 6.2832, 6.3])
def test_radians_and_long_distances_are_not_taken_for_degrees(angle):
    robot = {"mission": "teleop", "start": [90, 180, angle]}
    assert complaints(parse_scenario({"robots": [robot]})) == []


def test_a_field_of_view_in_degrees_is_refused_with_its_radians():
    with pytest.raises(InputError, match=r"if you meant degrees, write 4\.712"):
        parse_scenario({"robots": [{"mission": "teleop", "lidar": {"field_of_view": 270}}]})
