"""Whole runs with the lidars and bases that people have."""

import numpy as np
import pytest
from support.driving import PRESETS, box, drive, waypoints

from benchmarks.measures import least_share
from benchmarks.worlds import crossing
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.signals import Reason
from stsafe_ros.sim.runner import simulate_in_memory

CASE_STUDIES = ["obstacle_avoidance", "robot_passing", "geofence", "border_patrol"]


@pytest.mark.parametrize(
    ("preset", "name"), [(preset, CASE_STUDIES[(i + 1) % 4]) for i, preset in enumerate(PRESETS)]
)
def test_each_preset_drives_a_case_study(preset, name):
    _, traces = simulate_in_memory(load_scenario(name, robot=preset))
    for trace in traces:
        assert least_share(trace) > 0.9
        assert np.abs(trace.v).mean() > 0.08


@pytest.mark.parametrize("seed", range(3))
def test_lone_speckles_do_not_derail_it(seed):
    world = {"polygons": [box(2, 0, 3)]}
    trace = drive(waypoints((4, 0)), world=world, lidar={"speckle": 0.005}, seed=seed)
    assert np.abs(trace.y).max() < 0.02
    assert trace.t[-1] < 16


def test_sunlight_costs_little_time():
    robot = {"model": "turtlebot3_burger", "sensing": "real", "lidar": {"sunlight": 1}}
    trace = drive(waypoints((4, 0), speed=0.15), world={"polygons": [box(2, 0, 3)]}, **robot)
    assert trace.reason[-1] == Reason.ARRIVED
    assert trace.t[-1] < 1.2 * 4 / 0.15


def test_a_backwards_lidar_stops_it_before_the_wall_ahead():
    robot = {"model": "turtlebot4", "sensing": "real", "duration": 5}
    lidar = {"mount": [0, 0, 0], "true_mount": [0, 0, np.pi]}
    trace = drive(waypoints((4, 0)), world={"polygons": [box(-1, 0, 1.6)]}, lidar=lidar, **robot)
    assert trace.reason[-1] == Reason.WRONG_MOUNT
    assert trace.x.max() < 0.25


@pytest.mark.parametrize("lidar", [{}, {"beams": 240, "dropout": 0.1, "speckle": 0.003}])
@pytest.mark.parametrize("seed", range(4))
def test_a_table_leg_is_avoided(seed, lidar):
    world = {"circles": [[2, 0.037 * seed, 0.01]]}
    trace = drive(waypoints((4, 0), speed=0.5), world=world, lidar=lidar, seed=seed)
    assert least_share(trace) > 0.85
    assert trace.reason[-1] == Reason.ARRIVED


@pytest.mark.parametrize("field_of_view", [2.1, 3.14, 4.7])
def test_a_partial_field_of_view_gets_round_a_trap(field_of_view):
    world = {"walls": [[1, 1, 2.5, 1], [2.5, 1, 2.5, -1], [2.5, -1, 1, -1]]}
    trace = drive(waypoints((4, 0)), world=world, lidar={"field_of_view": field_of_view})
    assert least_share(trace) > 0.85
    assert trace.reason[-1] == Reason.ARRIVED


def test_a_wall_under_the_least_range_is_remembered():
    def ram(now, agent):
        agent.send_teleop(0.3, 1.5 * np.sin(-agent.plant.state.theta))

    world = {"walls": [[1, -9, 1, 9]]}
    lidar = {"range_min": 0.45, "no_return": "zero"}
    trace = drive({"type": "teleop"}, hook=ram, world=world, lidar=lidar, duration=15)
    assert 0.85 < least_share(trace) < 1.1


@pytest.mark.parametrize("output", ["voltage", "twist"])
def test_delay_friction_and_noisy_odometry_are_allowed_for(output):
    model = {"delay": 0.1, "dead_band": 0.08, "speed_delay": 0.15, "speed_lag": 0.25}
    mission = {"type": "circle", "center": [0, 1], "speed": 0.3, "start_angle": -np.pi / 2}
    world = {"circles": [[0, 2, 0.05]]}
    trace = drive(
        mission, world=world, model=model, output=output, odometry={"noise": 0.01}, duration=26
    )
    assert least_share(trace) > 0.9
    assert np.hypot(trace.x - trace.x_ref, trace.y - trace.y_ref)[trace.t > 21].max() < 0.015


@pytest.mark.parametrize("seed", [4, 50])
def test_movers_that_run_together_are_not_taken_for_a_wall(seed):
    _, [trace] = simulate_in_memory(parse_scenario(crossing(seed)))
    assert abs(complex(trace.x[-1], trace.y[-1]) - 6) < 0.05
