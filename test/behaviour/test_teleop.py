"""The safety filter for a driver's commands."""

import math

import numpy as np
import pytest
from support.driving import Bench, box, drive

from stsafe_ros.signals import Reason

TELEOP = {"type": "teleop"}


def holding(v, omega=0.0):
    return lambda now, agent: agent.send_teleop(v, omega)


def hold(bench, v, omega, seconds):
    commands = []
    for _ in range(round(seconds * 10)):
        bench.stack.on_teleop(v, omega, bench.now)
        commands += bench.run(0.1)
    return commands


def test_a_safe_command_passes_unchanged_and_at_once():
    bench = Bench(TELEOP)
    hold(bench, 0.0, 0.0, 1.2)
    for v, omega in [(0.3, 0.5), (-0.25, 0.0), (0.0, -2.0), (0.011, 0.003), (0.0, 0.0)]:
        assert {(c.v, c.omega) for c in hold(bench, v, omega, 0.3)} == {(v, omega)}


def test_a_command_past_the_limits_is_slowed_on_the_same_path():
    command = hold(Bench(TELEOP), 3.0, 6.0, 2)[-1]
    assert command.v < 0.7
    assert command.omega / command.v == pytest.approx(2.0)


@pytest.mark.parametrize("last", [(0.2, 0.0), (math.nan, 0.0), (0.2, math.inf)])
def test_stale_or_broken_input_means_stop(last):
    bench = Bench(TELEOP)
    hold(bench, 0.2, 0.0, 2)
    bench.stack.on_teleop(*last, bench.now)
    commands = bench.run(0.48)
    assert all(math.isfinite(c.v + c.omega) for c in commands)
    assert (commands[-1].v, commands[-1].reason) == (0, Reason.NO_TELEOP)


@pytest.mark.parametrize("output", ["voltage", "twist"])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("heading", [0.0, 0.5, -1.0])
@pytest.mark.parametrize("kind", ["world", "fence"])
def test_an_unsafe_command_slides_along(kind, heading, sense, output):
    room = box(-9, 0, 10)
    where = {kind: {"polygons": [room]} if kind == "world" else {"keep_in": room}}
    start = [0, 0, heading if sense > 0 else heading + math.pi]
    trace = drive(
        TELEOP, hook=holding(0.3 * sense), start=start, duration=10, output=output, **where
    )
    assert trace.distance.min() > 0.9 * 0.35
    assert trace.distance[-1] < 0.5
    assert abs(trace.y[-1]) > 1.5
    assert trace.y[-1] * heading >= 0
    assert (sense * trace.v).min() > -0.05


@pytest.mark.parametrize(("heading", "v"), [(0.0, -0.2), (math.pi, 0.2), (2.0, 0.2)])
def test_leaving_an_obstacle_is_never_blocked(heading, v):
    world = {"walls": [[0.2, -2, 0.2, 2]]}
    trace = drive(TELEOP, hook=holding(v), world=world, start=[0, 0, heading], duration=2)
    assert "avoiding" not in trace.mode
    assert trace.v[-1] == pytest.approx(v, abs=0.005)


def test_a_driver_who_lets_go_is_not_driven():
    world = {"walls": [[0.25, -2, 0.25, 2]]}
    trace = drive(TELEOP, hook=holding(0.0), world=world, duration=2)
    assert np.abs(trace.v).max() < 1e-9


def test_it_reverses_only_slowly_where_the_lidar_cannot_see():
    command = hold(Bench(TELEOP, lidar={"field_of_view": 4.0}), -0.4, 0.0, 2)[-1]
    assert command.v == -0.08


@pytest.mark.parametrize("when_blocked", ["slide", "stop"])
@pytest.mark.parametrize("seed", range(4))
def test_every_limit_keeps_the_drivers_arc(seed, when_blocked):
    rng = np.random.default_rng(seed)
    v, omega = rng.choice([-1, 1]) * rng.uniform(0.4, 1.0), rng.uniform(-0.4, 0.4)
    where = {"fence": {"keep_in": box(0, 0, 1)}}
    bench = Bench(TELEOP | {"when_blocked": when_blocked}, where, lidar={"field_of_view": 4.0})
    commands = [c for c in hold(bench, v, omega, 12) if c.reason is not Reason.BLOCKED]
    assert max(abs(c.v) for c in commands) > 0.05
    assert [c.omega * v for c in commands] == pytest.approx([c.v * omega for c in commands])


@pytest.mark.parametrize("output", ["voltage", "twist"])
@pytest.mark.parametrize("heading", [0.0, 0.9])
def test_it_can_be_told_to_stop_and_never_steer(heading, output):
    mission, world = TELEOP | {"when_blocked": "stop"}, {"walls": [[1.5, -9, 1.5, 9]]}
    start = [0, 0, heading]
    trace = drive(mission, hook=holding(0.5), world=world, start=start, duration=8, output=output)
    assert (trace.mode[-1], trace.reason[-1]) == ("stopped", Reason.HELD_BACK)
    assert 0.33 < trace.distance[-1] < 0.42
    assert np.ptp(trace.theta) < 1e-6


@pytest.mark.parametrize(("timeout", "stutters"), [(0.35, True), (0.6, False)])
def test_the_pause_of_a_held_key_is_bridged_by_the_timeout(timeout, stutters):
    bench = Bench(TELEOP | {"timeout": timeout})
    bench.run(0.5)
    bench.stack.on_teleop(0.2, 0.0, bench.now)
    assert any(command.v == 0 for command in bench.run(0.5)) == stutters
