"""The whole stack with a camera, a bumper or cliff sensors, in the simulator."""

from dataclasses import replace

import pytest

from benchmarks.low_obstacles import drive, encounter
from stsafe_ros.scenario.load import load_scenario, parse_scenario


def test_the_shipped_low_box_is_avoided_by_the_camera():
    run = drive(load_scenario("low_box"))
    assert run.arrived and run.touches == 0 and run.least_distance > 0.3


def test_without_the_camera_it_is_found_by_one_touch():
    scenario = load_scenario("low_box")
    robot = replace(scenario.robots[0], sensors=scenario.robots[0].sensors[1:])
    run = drive(replace(scenario, robots=(robot,)))
    assert run.arrived and run.touches == 1


def test_a_table_top_above_the_lidar_is_avoided():
    run = drive(parse_scenario(encounter("table top, camera", 0)))
    assert run.arrived and run.least_distance > 0.3


def test_a_hole_is_found_by_the_cliff_sensors_before_a_wheel_reaches_it():
    run = drive(parse_scenario(encounter("hole, cliff sensors", 0)))
    assert run.arrived and run.touches > 0


@pytest.mark.parametrize("preset", ["kobuki", "turtlebot4"])
def test_a_real_base_gets_past_a_box_that_it_has_touched(preset):
    run = drive(parse_scenario(encounter("box, bumper", 0, preset)))
    assert run.arrived and 1 <= run.touches <= 2
