import numpy as np
import pytest
from support.sensing import Rig, along, gaps, outline

from stsafe_ros.geometry import Pose

CORRIDOR = [(-9 + y, 99 + y) for y in (0.8j, -0.8j)]


@pytest.mark.parametrize("turn_error", [-0.03, 0.015])
def test_the_frame_stays_on_the_floor_and_moves_gradually(turn_error):
    rig = Rig()
    rig.turn_error, rig.veer = turn_error, turn_error / 2
    seen = rig.drive(40, 0.3, 0.5)
    assert rig.odometry_error() > 0.1 and rig.error(seen[-1]) < 0.02
    assert np.abs(np.diff([each.frame.theta for each in seen])).max() < 0.021
    assert seen[-1].memory_frame == pytest.approx(seen[-1].frame)
    assert "taken out" in rig.sensor.findings()["odometry drift"]


def test_exact_odometry_is_left_alone():
    assert {each.frame for each in Rig().drive(20, 0.3, 0.5)} == {Pose()}


@pytest.mark.parametrize("seed", range(3))
def test_exact_odometry_is_left_alone_on_new_ground(seed):
    boxes = [outline(x - 1j, x + 1.3 - 1j, x + 1.3 - 2j, x - 2j) for x in range(0, 24, 3)]
    rig = Rig([wall for box in boxes for wall in box], seed=seed)
    seen = rig.drive(40, 0.5)
    assert {each.frame for each in seen} == {Pose()}
    marks = seen[-1].memory_frame.to_parent(seen[-1].remembered)
    assert np.median(gaps(marks[abs(marks - rig.position) < 2], along(rig.walls))) < 0.025


def test_what_is_learnt_of_the_wheels_holds_with_nothing_in_sight():
    rig = Rig()
    rig.turn_error, rig.veer = 0.012, 0.003
    rig.drive(12, 0.3, 0.5)
    rig.drive(12, 0.3, -0.9)
    rig.walls = []
    seen = rig.drive(5, 0.0, 1.2) + rig.drive(20, 0.5)
    assert rig.odometry_error() > 0.4 and rig.error(seen[-1]) < 0.1


def test_a_slip_is_taken_out():
    rig = Rig()
    rig.drive(10, 0.3, 0.5)
    rig.position, rig.theta = rig.position + 0.04, rig.theta + 0.03
    assert rig.error(rig.drive(5, 0.3, 0.5)[-1]) < 0.012


def test_a_bare_corridor_mends_the_heading_and_leaves_the_distance_to_odometry():
    rig = Rig(CORRIDOR)
    rig.veer = 0.01
    seen = rig.drive(20, 0.5)
    assert rig.odometry_error() > 0.45 and rig.error(seen[-1]) < 0.1
    assert not any(each.fault for each in seen)


@pytest.mark.parametrize("walls", [[], CORRIDOR])
@pytest.mark.parametrize("speed", [0.04, 0.3])
def test_a_crowd_does_not_drag_it_along(walls, speed):
    rig, places = Rig(walls), [x + y for x in range(-3, 8) for y in (0.5j, -0.5j)]
    rig.movers = [lambda t: [(place + speed * t, 0.1) for place in places]]
    seen = rig.drive(10, 0.3)
    assert rig.error(seen[-1]) < 0.01
    assert not any(each.fault for each in seen)
