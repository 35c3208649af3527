import math

import pytest
from support.sensing import Rig, legs

from stsafe_ros.sensing.closest import covers
from stsafe_ros.signals import Mount, Reason


def faults(seen):
    return {each.fault for each in seen} - {None}


@pytest.mark.parametrize("yaw", [math.pi, math.pi / 2, -math.pi / 2, 2.356])
def test_a_wrong_mount_is_named_within_a_short_way_and_holds_until_it_is_mended(yaw):
    rig = Rig()
    rig.yaw = yaw
    rig.drive(0.4)
    assert faults(rig.drive(1.2, 0.2)) == {Reason.WRONG_MOUNT}
    named = float(rig.sensor.findings()["lidar mount"].split(", ")[2].rstrip("]"))
    assert math.remainder(named - yaw, math.tau) == pytest.approx(
        0, abs=0.27 * (yaw == 2.356) + 1e-3
    )
    rig.sensor.resume()
    assert rig.drive(1)[-1].fault is Reason.WRONG_MOUNT
    rig.sensor.set_mount(Mount(theta=yaw))
    seen = rig.drive(4, 0.2)
    assert not faults(seen) and rig.error(seen[-1]) < 0.02


@pytest.mark.parametrize(("v", "omega"), [(0.15, -0.72), (0.4, 1.0), (0.6, -0.8)])
def test_a_backwards_lidar_of_unknown_timing_is_named_in_a_turn(v, omega):
    rig = Rig()
    rig.yaw, rig.order = math.pi, -1
    seen = rig.drive(0.4) + rig.drive(0.4, v / 2, omega / 2) + rig.drive(0.36 / v, v, omega)
    assert faults(seen) == {Reason.WRONG_MOUNT}


@pytest.mark.parametrize("order", [-1, 1])
@pytest.mark.parametrize("yaw", [0.0, math.pi, -math.pi / 2])
def test_a_wrong_yaw_is_doubted_at_the_first_steps_of_a_hard_turn_and_named_at_the_next(yaw, order):
    rig = Rig()
    rig.yaw, rig.order = yaw, order
    rig.drive(0.4)
    seen = rig.drive(0.2, 0.2, 0.5) + rig.drive(0.2, 0.4, 1.2)
    assert covers(seen[-1], 0.0) == (yaw == 0)
    assert faults(seen + rig.drive(0.2, 0.4, 0.6)) == ({Reason.WRONG_MOUNT} if yaw else set())


def test_a_yaw_that_a_short_way_cannot_tell_from_a_right_angle_is_named_as_one():
    rig = Rig()
    rig.yaw, rig.order = math.pi - 0.15, -1
    seen = rig.drive(0.4) + rig.drive(0.6, 0.0, 0.6) + rig.drive(1, 0.1, 0.6)
    assert faults(seen) == {Reason.WRONG_MOUNT}
    assert "3.142]" in rig.sensor.findings()["lidar mount"]


def test_a_cart_that_draws_away_at_the_start_casts_no_doubt_on_the_mount():
    rig = Rig([(-9 + y, 9 + y) for y in (-1j, 1j)])
    for step in range(8):
        rig.walls[2:] = [(1.5 + 0.08 * step - 0.4j, 1.5 + 0.08 * step + 0.4j)]
        (seen,) = rig.drive(0.2, 0.2)
        assert covers(seen, 0.0) and not seen.fault


def test_a_lidar_that_hangs_upside_down_shows_in_a_turn():
    rig = Rig()
    rig.mirrored = True
    assert not faults(rig.drive(1, 0.2))
    assert faults(rig.drive(2, 0.1, 0.6)) == {Reason.WRONG_MOUNT}
    assert "0.000], upside down" in rig.sensor.findings()["lidar mount"]


@pytest.mark.parametrize(("v", "omega"), [(0.2, 0), (0.08, 0), (0, 0.8), (-0.5, 0.5)])
def test_wheels_that_spin_stop_it_until_the_emergency_stop_is_pressed(v, omega):
    rig = Rig()
    assert not faults(rig.drive(6, 0.2, 0.3))
    rig.grip = 0.0
    assert faults(rig.drive(3, v, omega)) == {Reason.WHEELS_SPIN}
    rig.grip = 1.0
    assert rig.drive(1)[-1].fault is Reason.WHEELS_SPIN
    rig.inputs.estop = True
    rig.drive(0.2)
    rig.inputs.estop = False
    assert not faults(rig.drive(2, 0.2))


@pytest.mark.parametrize("v", [0.0, 0.3])
@pytest.mark.parametrize(
    ("shift", "turn"), [(0.5j, 0), (-0.7 + 0.4j, 0), (0, 1.0), (0.4 - 0.6j, 2.5)]
)
def test_a_robot_that_was_carried_off_says_so(shift, turn, v):
    rig = Rig()
    rig.drive(4, 0.3)
    rig.position, rig.theta = rig.position + shift, rig.theta + turn
    assert faults(rig.drive(2.2, v)) == {Reason.CARRIED_OFF}


@pytest.mark.parametrize("seconds", [4.0, 4.2, 4.4])
@pytest.mark.parametrize(("v", "omega"), [(0.0, 0.8), (0.2, -0.8)])
def test_being_carried_shows_in_a_turn_whenever_the_checks_fall(seconds, v, omega):
    rig = Rig()
    rig.drive(seconds, 0.3)
    rig.position, rig.theta = rig.position - 1 - 0.5j, rig.theta + 1.5
    assert faults(rig.drive(2.2, v, omega)) == {Reason.CARRIED_OFF}


def test_poor_odometry_walkers_and_a_passing_cart_raise_no_alarm():
    rig = Rig()
    rig.grip, rig.turn_error, rig.veer = 0.88, 0.02, 0.05
    rig.movers = [legs(-2 + y, 0.3) for y in (-0.5j, 1.3j)]
    seen = rig.drive(3, 0.3) + rig.drive(3, 0.1, 1.2)
    for step in range(20):
        rig.walls[6:] = [(-2 + 0.15 * step - 0.9j, -0.5 + 0.15 * step - 0.9j)]
        seen += rig.drive(0.2)
    assert not faults(seen)
