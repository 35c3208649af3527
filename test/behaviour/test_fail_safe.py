"""Faults in the inputs: stop in time, say why, and come back without a jump."""

import math

import numpy as np
import pytest
from support.driving import PRESETS, Bench, scan_of, waypoints

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose
from stsafe_ros.scenario.presets import PRESETS as ROBOTS
from stsafe_ros.signals import Mode, Reason

PROFILES = ["robust", "paper"]


def cruising(profile="robust", **robot):
    bench = Bench(scenario={"profile": profile}, **robot)
    assert bench.run(3)[-1].v > 0.1
    return bench


def withheld(message):
    return None


def is_zero(command):
    return command[:4] == (0, 0, 0, 0) and command.mode is Mode.STOPPED


@pytest.mark.parametrize(("name", "reason"), [("odometry", "NO_ODOMETRY"), ("scan", "NO_SCAN")])
def test_an_input_that_never_comes_is_named(name, reason):
    bench = Bench()
    setattr(bench, name, withheld)
    commands = bench.run(1)
    assert all(map(is_zero, commands))
    assert commands[-1].reason is Reason[reason]


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(
    ("name", "fault", "reason"),
    [
        ("odometry", withheld, Reason.STALE_ODOMETRY),
        ("odometry", lambda m: m._replace(x=math.nan), Reason.STALE_ODOMETRY),
        ("odometry", lambda m: m._replace(stamp=102.5), Reason.STALE_ODOMETRY),
        ("scan", withheld, Reason.STALE_SCAN),
        ("scan", lambda m: m._replace(stamp=102.8), Reason.STALE_SCAN),
        ("scan", lambda m: scan_of([], m.stamp), Reason.STALE_SCAN),
        ("scan", lambda m: scan_of([2.0], m.stamp), Reason.STALE_SCAN),
        ("scan", lambda m: scan_of([math.nan] * 360, m.stamp), Reason.STALE_SCAN),
        ("scan", lambda m: m._replace(angle_increment=math.nan), Reason.STALE_SCAN),
    ],
)
def test_a_stale_input_stops_it_within_half_a_second_until_it_returns(name, fault, reason, profile):
    bench = cruising(profile)
    good = getattr(bench, name)
    setattr(bench, name, fault)
    stopped = bench.run(2)[23:]
    assert all(map(is_zero, stopped))
    assert stopped[-1].reason is reason
    setattr(bench, name, good)
    assert bench.run(3)[-1].v > 0.1


@pytest.mark.parametrize(
    ("name", "reason"), [("reference", Reason.STALE_REFERENCE), ("decision", Reason.STALE_MODE)]
)
def test_the_controller_stops_by_itself_when_another_part_falls_silent(name, reason):
    bench = cruising()
    inputs, now = bench.stack.inputs, bench.now
    setattr(inputs, name, getattr(inputs, name)._replace(stamp=now - 0.46))
    command = bench.stack.controller.update(now, inputs)
    assert is_zero(command) and command.reason is reason


@pytest.mark.parametrize("output", ["twist", "voltage"])
def test_estop_acts_at_the_next_step_and_recovery_has_no_jump(output):
    bench = cruising(output=output, mission={"type": "circle", "center": [-1, 0], "speed": 0.3})
    bench.run(3)
    bench.stack.on_estop(True)
    assert all(is_zero(c) and c.reason is Reason.ESTOP for c in bench.run(10))
    bench.stack.on_estop(False)
    commands = np.array([(0, 0, 0, 0)] + [c[:4] for c in bench.run(3)])
    assert -0.06 < np.diff(commands[:, 2]).min() < np.diff(commands[:, 2]).max() < 0.04
    assert np.abs(commands[:5, :2]).max() < 0.1
    assert commands[-1, 2] == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize("field", ["stamp", "x", "y", "theta", "v", "omega"])
@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_one_broken_odometry_message_is_ridden_out(field, value):
    bench = cruising()
    good, bench.odometry = bench.odometry, lambda m: m._replace(**{field: value})
    commands = bench.run(0.04)
    bench.odometry = good
    assert all(c.v == pytest.approx(0.2, abs=0.02) for c in commands + bench.run(1))


def test_a_yaw_rate_spike_as_the_yaw_wraps_gives_no_spike_in_the_command():
    bench = Bench(
        {"type": "circle", "center": [0, 0.5], "radius": 0.5, "start_angle": -math.pi / 2}
    )
    bench.odometry = lambda m: m._replace(omega=-125.0) if -3.15 < m.theta < -3.11 else m
    bench.run(5)
    assert np.ptp([command.omega for command in bench.run(6)]) < 0.05


@pytest.mark.parametrize("skewed", [["odometry"], ["scan"], ["odometry", "scan"]])
@pytest.mark.parametrize("skew", [96 * 86400.0, -3.0])
def test_liveness_goes_by_arrival_and_skew_is_measured(skewed, skew):
    bench = Bench()
    for name in skewed:
        setattr(bench, name, lambda m: m._replace(stamp=m.stamp - skew))
    assert bench.run(3)[-1].v == pytest.approx(0.2, abs=0.02)
    found = {"odometry": bench.stack.inputs.odometry.skew, "scan": bench.stack.sensor.skew}
    assert found == pytest.approx({name: skew * (name in skewed) for name in found}, abs=0.01)


def test_a_clock_that_restarts_clears_history_and_the_new_data_is_used():
    bench = cruising()
    bench.run(17)
    bench.now = 100.0
    assert bench.run(2)[-1].v == pytest.approx(0.2, abs=0.02)
    assert 101 < bench.stack.inputs.surroundings.stamp < 102


def test_late_and_out_of_order_messages_do_not_disturb_it():
    bench, rng, earlier = cruising(), np.random.default_rng(0), []

    def shuffled(message):
        earlier.append(message)
        return earlier[max(0, len(earlier) - 1 - rng.integers(4))]

    bench.odometry = shuffled
    assert all(c.v == pytest.approx(0.2, abs=0.03) for c in bench.run(5))


def test_a_goal_that_is_not_finite_is_refused_and_stops_the_robot():
    bench = Bench({"type": "external"})
    bench.stack.on_goal(5 + 0j, bench.now)
    assert bench.run(2)[-1].v > 0.1
    with pytest.raises(InputError, match="not finite"):
        bench.stack.on_goal(complex(math.nan, 0), bench.now)
    assert is_zero(bench.run(0.2)[-1])


def test_the_map_frame_is_waited_for_and_its_jumps_are_followed_smoothly():
    bench = Bench(waypoints((0.2, 0), (8, 0), speed=0.2), {"frame": "map"})
    assert bench.run(1)[-1].reason is Reason.NO_MAP_FRAME
    bench.stack.set_map_frame(Pose())
    bench.run(3)
    bench.stack.set_map_frame(Pose(0.1, 0.3, 0.0))
    commands = np.array([c[2:4] for c in bench.run(12)])
    assert np.abs(np.diff(commands, axis=0)).max() < 0.4
    assert bench.position.imag == pytest.approx(0.3, abs=0.01)


def test_the_first_pose_is_the_start():
    bench = Bench(waypoints((2, 1)), start=[1, 1, 0])
    bench.position, bench.theta = 5 + 5j, math.pi / 2
    assert bench.run(8)[-1].reason is Reason.ARRIVED
    assert bench.position == pytest.approx(5 + 6j, abs=0.05)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", range(len(PRESETS)))
def test_no_input_gives_a_command_that_is_not_finite_or_past_the_limits(seed, profile):
    output = ("voltage", "twist")[seed % 2]
    rng, model = np.random.default_rng(seed), ROBOTS[PRESETS[seed]].model
    mission = [waypoints((5, 1), speed=2), {"type": "patrol"}, {"type": "circle", "speed": 3}]
    bench = Bench(mission[seed % 3], {"profile": profile}, model=PRESETS[seed], output=output)
    oddities = [math.nan, math.inf, -math.inf, 0.0, -1.0, 1e30, 0.2]

    def garbled_odometry(message):
        field = rng.choice(message._fields)
        return message._replace(**{field: rng.choice(oddities)}) if rng.random() < 0.05 else message

    def garbled_scan(message):
        ranges = rng.uniform(0.2, 1.5) + 0.3 * np.sin(np.linspace(0, 20, rng.integers(0, 400)))
        ranges[rng.random(len(ranges)) < 0.1] = rng.choice(oddities)
        return scan_of(ranges, message.stamp, rng.uniform(-4, 4), rng.choice([0.016, -0.016]))

    bench.odometry, bench.scan = garbled_odometry, garbled_scan
    commands = np.abs([command[:4] for command in bench.run(20)])
    limits = [model.max_voltage, model.max_voltage, model.max_speed, model.max_turn_rate]
    assert (commands <= np.array(limits) + 1e-9).all()
    assert commands.any()
