"""Goals carried out by the whole stack, in the simulator."""

import math

import numpy as np
import pytest
from support.driving import runs_of

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose, wrap
from stsafe_ros.navigation.goals import Action, Goal, Outcome
from stsafe_ros.navigation.navigator import Navigator
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.sim.runner import simulate_in_memory
from stsafe_ros.stack import Stack

SPEED = 0.3
CAGE = {"polygons": [[[1.6, -0.6], [2.8, -0.6], [2.8, 0.6], [1.6, 0.6]]]}
POST = {"circles": [[1.5, 0, 0.1]]}


class Navigating(Stack):
    """A stack with a navigator, as a program would join them."""

    def __init__(self, scenario, robot):
        super().__init__(scenario, robot)
        frames = {"shifted": Pose(1.0, 0.0, math.pi / 2)}
        self.navigator = Navigator(self, SPEED, frames.get, stop_timeout=3.0)
        self.handles, self.feedback = [], []

    def step(self, now):
        command = super().step(now)
        self.navigator.update(now, self.inputs, command)
        if self.navigator.active and self.navigator.active.feedback:
            self.feedback.append(self.navigator.active.feedback)
        return command


def run(script, world=None, duration=60, **robot):
    """`script` gives for each time a Goal, or a function of the time and the agent."""
    mission = {"type": "external", "speed": SPEED}
    robots = [{"mission": mission, "gains": {"patience": 2}, **robot}]
    scenario = parse_scenario({"duration": duration, "world": world or {}, "robots": robots})
    stack, due, idle = Navigating(scenario, scenario.robots[0]), sorted(script.items()), []

    def hook(now, agent):
        while due and now >= due[0][0]:
            order = due.pop(0)[1]
            if isinstance(order, Goal):
                stack.handles.append(stack.navigator.submit(order, now))
            else:
                order(now, agent)

    def until(now, _):
        idle[:] = [] if due or stack.navigator.active else (idle or [now])
        return bool(idle) and now > idle[0] + 1

    _, (trace,) = simulate_in_memory(scenario, make_pilot=lambda *_: stack, hook=hook, until=until)
    assert trace.distance.min() > scenario.robots[0].model.radius
    return stack, trace


def to_pose(*pose, frame=""):
    return Goal(Action.TO_POSE, [Pose(*pose)], [frame])


def path(points, heading):
    return Goal(Action.PATH, [Pose(p.real, p.imag, heading) for p in np.asarray(points, complex)])


def outcomes(stack):
    return [handle.result.outcome for handle in stack.handles]


def ends_at(trace, x, y, theta):
    off = math.hypot(trace.x[-1] - x, trace.y[-1] - y)
    return off < 0.07 and abs(wrap(trace.theta[-1] - theta)) < 0.1


def passes(trace, place):
    return np.abs(trace.x + 1j * trace.y - place).argmin()


@pytest.mark.parametrize("model", ["paper", "turtlebot4"])
def test_a_pose_is_reached_round_an_obstacle_with_its_heading(model):
    stack, trace = run({0: to_pose(3, 0, 2.5)}, POST, model=model)
    assert outcomes(stack) == [Outcome.SUCCEEDED] and ends_at(trace, 3, 0, 2.5)
    first, last = stack.feedback[0], stack.feedback[-1]
    assert first.distance_remaining == pytest.approx(3, abs=0.3) and last.distance_remaining < 0.1
    assert first.time_remaining == pytest.approx(first.distance_remaining / SPEED)
    assert last.pose == pytest.approx((3, 0, 2.5), abs=0.1) and last.elapsed > 10


def test_a_goal_in_another_frame_is_placed_and_one_in_an_unknown_frame_fails():
    stack, trace = run(
        {0: to_pose(1, 1, 0, frame="nowhere"), 2: to_pose(0.5, 0, 0, frame="shifted")}
    )
    assert outcomes(stack) == [Outcome.NO_TRANSFORM, Outcome.SUCCEEDED]
    assert "`nowhere`" in stack.handles[0].result.message and ends_at(trace, 1, 0.5, math.pi / 2)


def test_the_same_goal_twice_and_a_turn_on_the_spot_succeed():
    stack, trace = run({0: to_pose(0, 0, 0), 1: to_pose(0, 0, 0), 2: to_pose(0, 0, -2)})
    assert outcomes(stack) == [Outcome.SUCCEEDED] * 3 and ends_at(trace, 0, 0, -2)


@pytest.mark.parametrize("model", ["paper", "turtlebot3_burger", "turtlebot4"])
def test_a_cancel_stops_the_robot_within_half_a_second(model):
    script = {0: to_pose(5, 0, 0), 3.02: lambda now, agent: agent.stack.navigator.cancel(now)}
    stack, trace = run(script, model=model)
    assert outcomes(stack) == [Outcome.CANCELLED]
    assert trace.v[trace.t < 3][-1] > 0.15 and np.abs(trace.v[trace.t >= 3.52]).max() < 0.02


def test_a_goal_replaces_another_without_a_stop():
    stack, trace = run({0: to_pose(5, 0, 0), 3: to_pose(3, 1, 0)})
    assert outcomes(stack) == [Outcome.REPLACED, Outcome.SUCCEEDED] and ends_at(trace, 3, 1, 0)
    assert trace.v[(trace.t > 2) & (trace.t < 7)].min() > SPEED / 2


def test_a_path_that_is_sent_every_second_is_followed_without_a_stop():
    stack, trace = run(dict.fromkeys(range(9), path(np.linspace(0, 3, 61), 0.0)))
    assert outcomes(stack) == [Outcome.REPLACED] * 8 + [Outcome.SUCCEEDED]
    assert trace.v[(trace.t > 2) & (trace.t < 9)].min() > 0.8 * SPEED


def test_poses_are_driven_through_in_order():
    poses = [Pose(1, 0, 3), Pose(2, 0.7, 3), Pose(3, 0.7, -1)]
    stack, trace = run({0: Goal(Action.THROUGH_POSES, poses)})
    assert outcomes(stack) == [Outcome.SUCCEEDED] and ends_at(trace, *poses[-1])
    for pose in poses[:-1]:
        row = passes(trace, pose.position)
        assert abs(trace.x[row] + 1j * trace.y[row] - pose.position) < 0.2 and trace.v[row] > 0.1
    assert runs_of(each.pose_index for each in stack.feedback) == [0, 1, 2]


def test_a_waypoint_that_cannot_be_reached_is_missed_and_the_rest_are_visited():
    poses = [Pose(0.5, 0, 1), Pose(1.5, 0, 0), Pose(1, 1, 3)]
    stack, trace = run({0: Goal(Action.WAYPOINTS, poses)}, POST)
    assert outcomes(stack) == [Outcome.SUCCEEDED] and ends_at(trace, *poses[-1])
    assert {i: why.outcome for i, why in stack.handles[0].missed.items()} == {1: Outcome.OCCUPIED}


def test_a_goal_that_is_walled_in_fails_with_the_reason():
    stack, trace = run({0: to_pose(2.2, 0, 0)}, CAGE, duration=120)
    assert outcomes(stack) == [Outcome.NO_WAY] and abs(trace.v[-1]) < 0.02


def test_a_backward_path_is_driven_in_reverse_only_where_the_rear_is_seen():
    goal = path(np.linspace(0, -1, 21), 0.0)
    _, seeing = run({0: goal})
    assert ends_at(seeing, -1, 0, 0) and np.abs(seeing.theta).max() < 0.2 and seeing.v.min() < -0.1
    _, blind = run({0: goal}, lidar={"field_of_view": 4.0})
    assert ends_at(blind, -1, 0, 0) and blind.v.min() > -0.03


def test_a_path_with_a_cusp_is_driven_forwards_and_then_backwards():
    angles = np.linspace(0, 1.2, 25)
    arc = 1 - np.sin(angles) - 1j * (1 - np.cos(angles))
    poses = [Pose(x, 0, 0) for x in np.linspace(0, 1, 21)]
    poses += [Pose(p.real, p.imag, angle) for p, angle in zip(arc, angles, strict=True)]
    stack, trace = run({0: Goal(Action.PATH, poses)})
    assert outcomes(stack) == [Outcome.SUCCEEDED] and ends_at(trace, *poses[-1])
    assert trace.x.max() > 0.95 and trace.v.min() < -0.1 and np.abs(trace.theta).max() < 1.4


def test_a_speed_limit_holds_until_it_is_lifted():
    def limit(*arguments):
        return lambda _, agent: agent.stack.navigator.limit_speed(*arguments)

    stack, trace = run({0: to_pose(4, 0, 0), 2: limit(0.1), 6: limit(50, True), 10: limit(0)})
    for start, speed in [(4, 0.1), (8, 0.15), (12, SPEED)]:
        assert trace.v[(trace.t > start) & (trace.t < start + 2)] == pytest.approx(speed, abs=0.02)
    for bad in (-1, math.nan, math.inf):
        with pytest.raises(InputError, match="speed limit"):
            stack.navigator.limit_speed(bad)


def test_a_short_stop_is_waited_out_and_a_long_one_fails_the_goal_across_replans():
    def estop(pressed):
        return lambda _, agent: agent.send_estop(pressed)

    script = {1.1: estop(True), 3.1: estop(False), 4.1: estop(True), 7.5: estop(False)}
    stack, trace = run(script | dict.fromkeys(range(8), path(np.linspace(0, 5, 101), 0.0)))
    assert outcomes(stack) == [Outcome.REPLACED] * 7 + [Outcome.NO_PROGRESS]
    assert "emergency stop" in stack.handles[-1].result.message and abs(trace.v[-1]) < 0.01


@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        (Goal(Action.PATH, []), "no poses"),
        (to_pose(math.nan, 0, 0), "pose 0 is not finite"),
        (Goal(Action.THROUGH_POSES, [Pose(), Pose(0, 0, math.inf)]), "pose 1 is not finite"),
        (Goal(Action.WAYPOINTS, [Pose()], first=1), "index 1"),
    ],
)
def test_an_invalid_goal_fails_with_the_cause_and_stops_the_robot(goal, cause):
    stack, trace = run({0: to_pose(5, 0, 0), 1.5: goal})
    assert outcomes(stack) == [Outcome.REPLACED, Outcome.INVALID]
    assert cause in stack.handles[1].result.message and abs(trace.v[-1]) < 0.02
