"""The whole stack with a camera, a bumper or cliff sensors, in the simulator."""

from dataclasses import replace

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


def test_a_hole_is_found_by_the_cliff_sensors_and_driven_round():
    run = drive(parse_scenario(encounter("hole, cliff sensors", 0)))
    assert run.arrived and run.touches > 0 and run.least_distance > 0.2


def test_a_base_that_cannot_reverse_gets_past_a_box_that_it_has_touched():
    run = drive(parse_scenario(encounter("box, bumper", 0, "turtlebot4")))
    assert run.arrived and 1 <= run.touches <= 2
