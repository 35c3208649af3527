"""A robot that finds itself where it should not be drives out slowly, and says so."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.driving import Bench, box, drive, line, path, surroundings_of, waypoints

from stsafe_ros.gains import ROBUST
from stsafe_ros.scenario.schema import Fences
from stsafe_ros.signals import Mode, Reason, State
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.recovery import Recovery

SLOW = 0.09
PATROL = {"type": "patrol", "speed": 0.4}
CIRCLE = {"type": "circle", "center": [-1, 0], "radius": 0.7, "speed": 0.3}


@pytest.mark.parametrize("mission", [waypoints((-2, 0.5)), PATROL, CIRCLE])
@pytest.mark.parametrize("distance", [0.33, 0.2])
@pytest.mark.parametrize("kind", ["world", "fence"])
def test_it_leaves_a_zone_slowly_without_going_deeper(kind, distance, mission):
    room = box(distance - 3, 0, 3)
    where = {"polygons": [room]} if kind == "world" else {"keep_in": room}
    trace = drive(mission, duration=10, **{kind: where})
    assert Reason.INSIDE_ZONE in trace.reason[trace.t < 0.5].tolist()
    assert np.abs(trace.v[trace.reason == Reason.INSIDE_ZONE.value]).max() < SLOW
    assert trace.distance.min() > distance - 0.005
    assert trace.distance[trace.t > 6].min() > 0.32


@pytest.mark.parametrize("fence", [{"keep_in": box(-2.5, 0, 2)}, {"keep_out": [box(0.5, 0, 1)]}])
def test_it_drives_back_over_a_fence_slowly(fence):
    trace = drive(waypoints((-2.5, 1)), fence=fence)
    outside = (trace.distance < 0) & (trace.t > 0.3)
    assert set(trace.reason[outside]) == {Reason.OUTSIDE_FENCE.value}
    assert np.abs(trace.v[trace.distance < 0.3]).max() < SLOW
    assert trace.reason[-1] == Reason.ARRIVED


def test_the_way_back_goes_round_what_is_in_it():
    fence, world = {"keep_in": box(-4, 0, 2)}, {"circles": [[-1, 0, 0.15]]}
    trace = drive(waypoints((-4, 0)), fence=fence, world=world)
    assert trace.obstacle_distance.min() > 0.3
    assert trace.reason[-1] == Reason.ARRIVED


def test_it_leaves_a_corridor_that_is_all_zone_by_the_open_end():
    walls = [[-1, 0.25, 1, 0.25], [-1, -0.3, 1, -0.3], [-1, -0.3, -1, 0.25]]
    trace = drive(waypoints((3, 1)), world={"walls": walls}, start=[0, 0, 2])
    assert trace.distance.min() > 0.23
    assert trace.reason[-1] == Reason.ARRIVED


def test_with_no_way_out_it_stops_and_says_so():
    trace = drive(waypoints((3, 1)), world={"polygons": [box(0, 0, 0.28)]}, duration=5)
    assert trace.reason[-1] == Reason.BOXED_IN
    assert np.abs(path(trace)).max() < 0.03


def test_a_pose_that_jumps_over_the_fence_is_driven_back():
    bench = Bench(waypoints((0, 3), speed=0.2), {"fence": {"keep_in": box(-3.5, 0, 4)}})
    bench.run(4)
    bench.position += 0.6
    commands = bench.run(3)
    assert commands[25].reason is Reason.OUTSIDE_FENCE
    assert max(abs(command.v) for command in commands) < SLOW
    bench.run(25)
    assert bench.position.real < 0.16


def test_a_fence_can_be_replaced_on_the_way():
    bench = Bench()
    bench.run(2)
    bench.stack.set_fences(Fences(keep_out=(np.array([1 - 1j, 2 - 1j, 2 + 1j, 1 + 1j]),)))
    assert Mode.AVOIDING in {command.mode for command in bench.run(5)}
    assert bench.position.real < 0.67
    bench.stack.set_fences(Fences())
    bench.run(5)
    assert bench.position.real > 1.2


def test_gains_can_be_replaced_on_the_way():
    bench = Bench(waypoints((-3, 0)), {"fence": {"keep_in": box(-3, 0, 2)}})
    assert bench.run(4)[-1].v == pytest.approx(0.08, abs=0.005)
    bench.stack.set_gains(replace(ROBUST, recovery_speed=0.04))
    assert bench.run(3)[-1].v == pytest.approx(0.04, abs=0.005)


def test_a_way_out_that_proves_blocked_is_chosen_again():
    """The first scans miss a post, which stands in the way out that they show."""
    recovery, state = Recovery(), State(0j, math.pi, 0.0, 0.0)
    wall = line(0.25 - 1j, 0.25 + 1j)
    first, later = (
        recovery.decide(now, state, Obstacles(surroundings_of(*parts)), 0.08, 0.3, False).target
        for now, parts in ((0.0, [wall]), (0.1, [wall, -0.3 + 0.1j]))
    )
    assert abs(first.imag) < 0.05
    assert later.imag < -0.2


def test_a_base_that_cannot_reverse_turns_round_to_leave_a_zone_that_it_faces():
    world, model = {"walls": [[0.31, -2, 0.31, 2]]}, {"reverses": False}
    assert drive(waypoints((-1, 0)), world=world, model=model).reason[-1] == Reason.ARRIVED
