"""Goals with headings, plans driven backwards, speed limits, and statuses that are true."""

import math

import numpy as np
import pytest
from support.driving import PRESETS, Bench, drive, path, waypoints

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose, wrap
from stsafe_ros.signals import Reason, Status

EXTERNAL = {"type": "external", "speed": 0.3}


@pytest.mark.parametrize("seed", range(len(PRESETS)))
def test_it_ends_at_the_last_waypoint_facing_the_heading(seed):
    x, y, heading = np.random.default_rng(seed).uniform(-1, 1, 3) * [1, 1, math.pi]
    timing = {"times": [6]} if seed % 2 else {}
    trace = drive(waypoints((x, y), heading=heading, **timing), model=PRESETS[seed])
    assert trace.reason[-1] == Reason.ARRIVED
    assert abs(wrap(trace.theta[-1] - heading)) < 0.05
    assert abs(path(trace)[-1] - complex(x, y)) < 0.05


def test_a_new_heading_at_the_same_place_is_a_new_goal():
    bench = Bench(EXTERNAL)
    for heading in (2.0, -1.0):
        bench.run(0.2)
        bench.stack.on_goal(0j, bench.now, heading)
        assert bench.stack.status is Status.RUNNING
        bench.run(4)
        assert bench.stack.status is Status.ARRIVED
        assert bench.theta == pytest.approx(heading, abs=0.05)


@pytest.mark.parametrize(("reverses", "backwards"), [(True, True), (False, False)])
def test_a_plan_is_driven_backwards_by_a_base_that_can(reverses, backwards):
    def send(now, agent):
        if not now:
            agent.stack.on_plan(np.linspace(0, -1.5 + 0.3j, 30), now, 0.0, reverse=True)

    trace = drive(EXTERNAL, hook=send, duration=14, model={"reverses": reverses})
    assert trace.reason[-1] == Reason.ARRIVED
    assert abs(trace.theta[-1]) < 0.05
    assert trace.v.max() < 0.02 if backwards else trace.v.min() > -0.005


@pytest.mark.parametrize(
    "mission", [waypoints((50, 0), speed=0.4), {"type": "circle", "speed": 0.4}]
)
def test_a_speed_limit_is_heeded_until_it_is_lifted(mission):
    def limit(now, agent):
        agent.stack.set_speed_limit(0.1 if now < 4 else None)

    trace = drive(mission, hook=limit, duration=8, start=[1, 0, 1.57])
    assert trace.v[trace.t < 4].max() == pytest.approx(0.1, abs=0.015)
    assert trace.v[-1] == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize("limit", [0.0, -1.0, math.nan])
def test_a_speed_limit_must_be_positive(limit):
    with pytest.raises(InputError, match="speed limit"):
        Bench().stack.set_speed_limit(limit)


@pytest.mark.parametrize("jump_at", [3.6, 8.0])
def test_arrived_is_about_where_the_goal_is_now(jump_at):
    bench = Bench(EXTERNAL, {"frame": "map"})
    bench.stack.set_map_frame(Pose())
    bench.stack.on_goal(1 + 0j, bench.now)
    bench.run(jump_at)
    bench.stack.set_map_frame(Pose(0.0, 0.4, 0.0))
    bench.run(0.4)
    for _ in range(30):
        assert bench.stack.status is Status.RUNNING or abs(bench.position - (1 + 0.4j)) < 0.05
        bench.run(0.5)
    assert bench.stack.status is Status.ARRIVED
