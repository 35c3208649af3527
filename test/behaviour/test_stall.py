"""Commands that bring no motion end in a stop, which lasts until someone acts."""

import numpy as np
import pytest
from support.driving import Bench, waypoints

from stsafe_ros.signals import Reason


def hold_wheels(bench, jitter=0.0):
    rng, place, theta = np.random.default_rng(0), bench.position, bench.theta

    def held(message):
        x, y = rng.normal([place.real, place.imag], jitter)
        bench.position, bench.theta = place, theta
        return message._replace(x=x, y=y, theta=theta, v=0.0, omega=0.0)

    bench.odometry = held


@pytest.mark.parametrize("jitter", [0.0, 0.002])
@pytest.mark.parametrize("profile", ["robust", "paper"])
@pytest.mark.parametrize(
    "mission", [waypoints((50, 0), speed=0.03), waypoints((-5, 0)), {"type": "circle"}]
)
def test_held_wheels_end_in_a_stop_within_five_seconds(mission, profile, jitter):
    bench = Bench(mission, {"profile": profile})
    bench.run(0.5)
    hold_wheels(bench, jitter)
    bench.run(5)
    assert {(c.v, c.omega, c.reason) for c in bench.run(3)} == {(0, 0, Reason.STALLED)}


@pytest.mark.parametrize("act", ["estop", "goal"])
def test_the_operator_resumes_it(act):
    bench = Bench({"type": "external"})
    bench.stack.on_goal(2 + 0j, bench.now)
    hold_wheels(bench)
    assert bench.run(5)[-1].reason is Reason.STALLED
    bench.odometry = lambda message: message
    assert bench.run(1)[-1].reason is Reason.STALLED
    if act == "goal":
        bench.stack.on_goal(2 + 0j, bench.now)
    else:
        bench.stack.on_estop(True)
        bench.run(0.1)
        bench.stack.on_estop(False)
    assert bench.run(2)[-1].v > 0.1


def test_a_driver_resumes_it_by_letting_go():
    bench = Bench({"type": "teleop", "timeout": 2})
    hold_wheels(bench)
    reasons = []
    for v in (0.2, 0.2, 0.2, 0.2, 0.0, 0.2):
        bench.stack.on_teleop(v, 0.0, bench.now)
        reasons.append(bench.run(1)[-1].reason)
    assert reasons[3:] == [Reason.STALLED, Reason.CLEAR, Reason.CLEAR]


def test_a_push_that_a_driver_gave_up_is_not_held_against_the_next():
    bench = Bench({"type": "teleop", "timeout": 2})
    hold_wheels(bench)
    for _ in range(2):
        bench.stack.on_teleop(-0.4, 0.0, bench.now)
        bench.run(1.45)
    bench.odometry = lambda message: message
    bench.stack.on_teleop(0.0, 0.3, bench.now)
    assert bench.run(1.5)[-1].reason is Reason.CLEAR


@pytest.mark.parametrize(("driven", "stays"), [(0, False), (1.5, True)])
def test_a_base_that_only_now_listens_excuses_a_robot_that_never_moved(driven, stays):
    bench = Bench(waypoints((50, 0)))
    bench.run(driven)
    hold_wheels(bench)
    assert bench.run(4)[-1].reason is Reason.STALLED
    bench.stack.controller.on_base_listening()
    assert (bench.run(1)[-1].reason is Reason.STALLED) == stays
    assert bench.run(3)[-1].reason is Reason.STALLED
