import math

import pytest

from stsafe_ros.scenario.load import SHIPPED, load_scenario, shipped_names
from stsafe_ros.scenario.presets import PRESETS


@pytest.mark.parametrize("name", shipped_names())
def test_the_papers_robot_needs_no_fitting(name, tmp_path, monkeypatch):
    (tmp_path / name).mkdir()  # such as an earlier run's output
    monkeypatch.chdir(tmp_path)
    scenario = load_scenario(name)
    assert (scenario.name, scenario.notes) == (name, ())


def test_a_slower_larger_robot_gets_the_same_lap():
    scenario = load_scenario("obstacle_avoidance", robot="turtlebot3_waffle_pi")
    (robot,) = scenario.robots
    assert robot.lidar == PRESETS["turtlebot3_waffle_pi"].on_real_sensing().lidar
    assert robot.mission.speed == pytest.approx(0.75 * 0.26)
    assert robot.mission.speed * scenario.duration == pytest.approx(2.5 * math.pi, rel=0.03)
    assert (robot.safe_distance, robot.safe_distance_zones[0].safe_distance) == (0.35, 0.318)
    said = " ".join(scenario.notes)
    assert "speed scaled from 0.314 to 0.195" in said
    assert "raised from 0.25 to 0.318" in said


def test_a_file_given_by_path_is_not_fitted():
    scenario = load_scenario(SHIPPED / "obstacle_avoidance.yaml", robot="turtlebot3_burger")
    assert (scenario.robots[0].mission.speed, scenario.notes) == (0.1 * math.pi, ())


@pytest.mark.parametrize("name", PRESETS)
def test_a_presets_motors_reach_its_limits(name):
    model = PRESETS[name].model
    assert model.preset == name
    assert (model.top_speed, model.top_turn_rate) == pytest.approx(
        (model.max_speed, model.max_turn_rate)
    )


def test_a_real_base_gets_a_room_where_there_is_none():
    assert load_scenario("geofence").world.walls == ()
    walls = load_scenario("geofence", robot="kobuki").world.walls
    assert walls[1] == pytest.approx((3.65, -3.65, 3.65, 2.75))
    assert (
        load_scenario("teleop", robot="kobuki").world.walls == load_scenario("teleop").world.walls
    )
