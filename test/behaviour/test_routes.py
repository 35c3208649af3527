"""Routes are driven whole and in order, round whatever is in the way."""

import numpy as np
import pytest
from support.driving import PRESETS, box, drive, path, reference_path, runs_of, waypoints

from benchmarks.worlds import TRAPS, pairs
from stsafe_ros.signals import Reason


def passes_in_order(trace, points, within=0.1):
    places, row = path(trace), 0
    for x, y in points:
        near = np.flatnonzero(np.abs(places[row:] - complex(x, y)) < within)
        if not len(near):
            return False
        row += near[0]
    return True


@pytest.mark.parametrize("size", [0.2, 1.5])
@pytest.mark.parametrize("seed", range(len(PRESETS)))
def test_any_route_is_driven_in_order_and_ends_at_rest(seed, size):
    points = np.random.default_rng(seed).uniform(-size, size, (8, 2)).tolist()
    trace = drive(waypoints(*points, speed=0.5), model=PRESETS[seed], duration=200)
    assert passes_in_order(trace, points)
    assert trace.reason[-1] == Reason.ARRIVED
    assert abs(path(trace)[-1] - complex(*points[-1])) <= 0.05
    assert abs(trace.v[-1]) < 0.01


def test_a_reversal_is_a_turn_on_the_spot():
    trace = drive(waypoints((1, 0), (1, 0), (0, 0)))
    assert passes_in_order(trace, [(1, 0), (0, 0)])
    assert np.abs(trace.y).max() < 0.02
    assert trace.v.min() > -0.05


def test_it_slows_for_a_bend():
    trace = drive(waypoints((2, 0), (2, 2), speed=0.5))
    assert trace.v.max() == pytest.approx(0.5, abs=0.02)
    assert trace.v[np.abs(path(trace) - 2).argmin()] < 0.25


def test_a_route_that_ends_where_it_starts_is_still_driven():
    points = [(0, 0), (1, 0), (1, 1), (0, 0)]
    assert passes_in_order(drive(waypoints(*points)), points)


def test_a_robot_on_its_only_point_has_arrived():
    trace = drive(waypoints((0, 0)))
    assert trace.reason[-1] == Reason.ARRIVED
    assert np.abs(path(trace)).max() < 0.01


def test_a_loop_goes_round_and_round():
    points = [(1, 0), (1, 1), (0, 1)]
    trace = drive(waypoints(*points, loop=True), duration=80)
    assert passes_in_order(trace, points * 4)
    assert trace.mode[-1] == "tracking"


@pytest.mark.parametrize("loop", [False, True])
def test_a_timed_route_keeps_to_its_times(loop):
    points, times = [(0, 0), (2, 0), (2, 0), (2, 2), (0, 2)], [0, 8, 12, 20, 26]
    trace = drive(waypoints(*points, times=times, loop=loop, speed=0.25), duration=62)
    laps = [0, 34] if loop else [0]
    for lap in laps:
        for point, time in zip(points, times, strict=True):
            assert abs(path(trace)[trace.t.searchsorted(lap + time)] - complex(*point)) < 0.1


def test_a_timed_route_that_is_too_fast_is_late_but_whole():
    points = [(0, 0), (2, 0), (2, 1), (0, 1)]
    trace = drive(waypoints(*points, times=[0, 1, 2, 3]))
    assert passes_in_order(trace, points)
    assert trace.reason[-1] == Reason.ARRIVED


def test_a_figure_of_eight_entered_off_its_crossing_has_both_lobes_in_order():
    trace = drive(
        {"type": "figure_eight", "size": 1, "speed": 0.3}, start=[0, 0.01, 0], duration=36
    )
    assert passes_in_order(trace, [(1, 0), (0, 0), (-1, 0), (0, 0), (1, 0), (-1, 0)], within=0.01)


def test_an_untimed_route_waits_during_a_detour_and_a_timed_one_does_not():
    world = TRAPS["U"][0]
    untimed = drive(waypoints((0, 0), (12, 0), speed=0.25), world=world)
    timed = drive(waypoints((0, 0), (12, 0), times=[0, 48]), world=world)
    assert untimed.v.max() < 0.28 and untimed.t[-1] > timed.t[-1] + 3
    assert np.ptp(untimed.x_ref[(untimed.mode == "avoiding") & (untimed.t > 1)]) == 0
    assert timed.x_ref[timed.t.searchsorted(24)] == pytest.approx(6, abs=0.1)
    assert timed.v.max() > 0.35 and timed.t[-1] < 54


@pytest.mark.parametrize(
    ("where", "nearest"),
    [
        ({"world": {"circles": [[3, 0, 0.1]]}}, 0.45),
        ({"world": {"walls": [[3.1, -1, 3.1, 1]]}}, 0.25),
        ({"world": {"polygons": [box(3, 0, 0.8)]}}, 1.15),
        ({"fence": {"keep_out": [box(3, 0, 0.8)]}}, 1.15),
    ],
)
def test_a_waypoint_in_an_obstacle_is_passed_as_near_as_is_safe(where, nearest):
    trace = drive(waypoints((3, 0), (3, 3)), **where)
    assert np.abs(path(trace) - 3).min() == pytest.approx(nearest, abs=0.04)
    assert trace.reason[-1] == Reason.ARRIVED


def test_each_waypoint_beyond_a_fence_is_passed_in_turn():
    trace = drive(waypoints((4, 1), (4, -1), (0, 0)), fence={"keep_in": box(0, 0, 2)})
    assert passes_in_order(trace, [(1.65, 1), (1.65, -1), (0, 0)])


def test_a_waypoint_that_can_be_reached_is_never_skipped():
    points = [(2.5, 0), (2.5, 3), (6, 0)]
    trace = drive(waypoints(*points), world=TRAPS["U"][0], start=[5, 0, 3.14], duration=200)
    assert passes_in_order(trace, points)


def test_a_densely_drawn_route_is_rejoined_past_a_block():
    points = 1.5 * np.exp(1j * np.linspace(0, 6, 200)) - 1.5
    trace = drive(waypoints(*pairs(points)), world={"polygons": [box(-3, 0, 0.5)]})
    assert passes_in_order(trace, pairs(points[[20, 45, 180, 199]]))
    assert trace.t[-1] < 55


@pytest.mark.parametrize("times", [{}, {"times": [12]}])
@pytest.mark.parametrize(
    "where",
    [
        {"world": {"circles": [[3, 0.05, 0.1]]}},
        {"world": {"polygons": [box(3, 0, 0.8)]}},
        {"world": {"polygons": [box(0, 0, 1.5)]}},
        {"world": {"polygons": [box(0, 0, 0.45)]}},
        {"fence": {"keep_in": box(0, 0, 2)}},
    ],
)
def test_an_unreachable_goal_ends_in_a_stop_that_says_so(where, times):
    trace = drive(waypoints((3, 0), **times), **where)
    assert (trace.mode[-1], trace.reason[-1]) == ("stopped", Reason.UNREACHABLE)
    assert trace.t[-1] < 70
    assert trace.distance.min() > 0.85 * 0.35


@pytest.mark.parametrize(
    "mission",
    [
        waypoints((3, 0), (3, 0.5), (3.4, 0), loop=True, speed=0.4),
        {"type": "circle", "center": [3, 0], "radius": 0.3},
        {"type": "figure_eight", "center": [3, 0], "size": 0.5},
    ],
)
def test_an_endless_route_that_is_wholly_out_of_reach_ends_in_a_stop(mission):
    trace = drive(mission, world={"polygons": [box(3, 0, 1)]}, duration=150)
    assert trace.reason[-1] == Reason.UNREACHABLE


def test_waypoints_in_the_corners_of_a_room_cost_no_laps():
    room = [[-1, -0.3], [3.3, -0.3], [3.3, 2.3], [-1, 2.3]]
    trace = drive(waypoints((3, 0), (3, 2), (0, 1.5), speed=0.4), world={"polygons": [room]})
    assert passes_in_order(trace, [(3, 0), (3, 2), (0, 1.5)], within=0.25)
    assert trace.t[-1] < 32


def test_a_very_slow_robot_is_not_taken_to_be_stuck():
    trace = drive(
        waypoints((1.4, 0), speed=0.02), world={"circles": [[0.7, 0, 0.05]]}, duration=200
    )
    assert trace.reason[-1] == Reason.ARRIVED


def test_a_jittery_recording_is_driven_at_speed():
    noise = np.random.default_rng(0).normal(0, 0.02, (500, 2))
    trace = drive(waypoints(*(noise + np.outer(np.arange(500), [0.01, 0])), speed=0.4))
    assert trace.reason[-1] == Reason.ARRIVED
    assert trace.t[-1] < 25


def test_obstacles_fences_and_movers_work_together():
    world = {
        "circles": [[1.2, 0, 0.1]],
        "movers": [{"radius": 0.15, "speed": 0.12, "path": [[5.3, 1.5], [5.3, -1.5]]}],
    }
    hook_shaped = [[2.5, 1], [4, 1], [4, -3], [3.8, -3], [3.8, 0.8], [2.5, 0.8]]
    fence = {"keep_in": [[-1, -2], [7, -2], [7, 2.2], [-1, 2.2]], "keep_out": [hook_shaped]}
    trace = drive(waypoints((6.3, 0)), world=world, fence=fence, duration=200)
    assert trace.reason[-1] == Reason.ARRIVED
    assert trace.distance.min() > 0.85 * 0.35


class Planner:
    """Sends a slightly different path from the robot to (4, 2) once a second."""

    def __init__(self):
        self._rng, self._due = np.random.default_rng(0), 0.5

    def __call__(self, now, agent):
        if now >= self._due:
            self._due += 1
            start = agent.plant.state.position
            points = np.linspace(start, 4 + 2j, 2 + int(abs(4 + 2j - start) / 0.05))
            points[1:-1] += 0.01 * (self._rng.uniform(-1, 1) + 1j * self._rng.uniform(-1, 1))
            agent.send_plan(points)


def test_a_replan_gives_no_jerk():
    trace = drive(
        {"type": "external", "speed": 0.3}, hook=Planner(), duration=25, start=[0, 0, 0.4]
    )
    cruising = (trace.t > 3) & (trace.x < 3.5)
    assert np.ptp(trace.v[cruising]) < 0.02
    assert np.abs(trace.omega[cruising]).max() < 0.25
    assert np.abs(np.diff(reference_path(trace)[cruising], 2)).max() < 0.002
    assert runs_of(trace.reason)[-3:] == [Reason.NO_GOAL, Reason.CLEAR, Reason.ARRIVED]


def test_replans_through_an_obstacle_do_not_undo_a_detour():
    world = {"walls": [[1.5, 2, 2.5, 0]]}
    trace = drive({"type": "external", "speed": 0.3}, hook=Planner(), world=world, duration=45)
    assert trace.reason[-1] == Reason.ARRIVED


def test_replans_to_a_blocked_goal_still_end_in_failure():
    world = {"circles": [[4, 2, 0.1]]}
    trace = drive({"type": "external", "speed": 0.3}, hook=Planner(), world=world, duration=40)
    assert set(trace.reason[trace.t > 35]) == {Reason.UNREACHABLE.value}


def test_goals_follow_arrival_and_failure_and_an_empty_plan_cancels():
    sends = {50: [1 + 0j], 500: [3 + 0j], 1800: [1j], 1900: []}

    def hook(now, agent):
        if (plan := sends.pop(round(now * 50), None)) is not None:
            agent.send_plan(np.array(plan, complex))

    world = {"circles": [[3, 0, 0.1]]}
    trace = drive({"type": "external", "speed": 0.3}, hook=hook, world=world, duration=42)
    stops = runs_of(trace.reason[trace.mode == "stopped"])
    assert stops[-4:] == [Reason.NO_GOAL, Reason.ARRIVED, Reason.UNREACHABLE, Reason.NO_GOAL]
