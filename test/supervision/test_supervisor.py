import itertools

import pytest
from support.driving import line, surroundings_of

from stsafe_ros.gains import ROBUST
from stsafe_ros.inputs import Inputs
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Mode, Odometry, Reason, Reference, Status, Task
from stsafe_ros.supervision.robust import RobustSupervisor
from stsafe_ros.supervision.supervisor import next_mode

A0, A1, A2 = Mode.TRACKING, Mode.AVOIDING, Mode.REJOINING


@pytest.mark.parametrize(
    ("blocked", "clear", "leave"), list(itertools.product([False, True], repeat=3))
)
def test_every_transition(blocked, clear, leave):
    assert next_mode(A0, blocked, clear, leave) is (A1 if blocked else A0)
    assert next_mode(A1, blocked, clear, leave) is (A2 if clear else A1)
    assert next_mode(A2, blocked, clear, leave) is (A1 if not clear else A0 if leave else A2)


CLOCK = itertools.count(0.0, 1.0)


def decide(supervisor, place, target, *points, task=Task.UNTIMED, status=Status.RUNNING, **faults):
    inputs, now = Inputs(RobotModel()), next(CLOCK)
    inputs.odometry.push(Odometry(now, place.real, place.imag, 0, 0, 0), now)
    inputs.surroundings = surroundings_of(*points, stamp=now)
    inputs.reference = Reference(now, task, status, target, v=0.0, cruise=0.3, side=1)
    vars(inputs).update(faults)
    return supervisor.update(now, inputs)


@pytest.fixture
def supervisor():
    return RobustSupervisor(ROBUST, RobotModel())


def test_a_detour_from_start_to_end(supervisor):
    steps = [
        (-1.5, -1),
        (-0.8, 1),
        (-0.2 - 0.33j, 1),
        (0.25 - 0.33j, 1),
        (-0.38j, 0.1),
        (0.4 - 0.3j, 1),
        (0.5 - 0.25j, 1),
    ]
    modes = [decide(supervisor, complex(p), complex(target), 0j).mode for p, target in steps]
    assert modes == [A0, A1, A1, A2, A1, A2, A0]


def test_a_reference_beyond_a_thin_wall_is_blocked_though_it_is_in_no_zone(supervisor):
    assert decide(supervisor, -0.7 + 0j, 2 + 0j, line(-1j, 1j)).mode is A1


def test_a_boundary_that_goes_away_ends_the_detour(supervisor):
    assert decide(supervisor, -0.7 + 0j, 2 + 0j, 0j).mode is A1
    assert [decide(supervisor, -0.7 + 0j, 2 + 0j).mode for _ in range(2)] == [A2, A0]


def test_a_patrol_needs_a_border(supervisor):
    assert decide(supervisor, 0j, 0j, task=Task.PATROL).reason is Reason.NO_BORDER
    found = decide(supervisor, 0j, 0j, line(-1 - 0.5j, 1 - 0.5j), task=Task.PATROL)
    assert found.mode is Mode.PATROLLING
    assert (found.path[-1] - found.path[0]).real > 0.5  # the wall is on its right


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"estop": True}, Reason.ESTOP),
        ({"fault": Reason.NO_WATCHDOG}, Reason.NO_WATCHDOG),
        ({"surroundings": None}, Reason.NO_SCAN),
        ({"reference": None}, Reason.NO_REFERENCE),
        ({"status": Status.WAITING}, Reason.NO_GOAL),
        ({"status": Status.WAITING, "task": Task.TELEOP}, Reason.NO_TELEOP),
        ({"status": Status.ARRIVED}, Reason.ARRIVED),
        ({"status": Status.FAILED}, Reason.UNREACHABLE),
    ],
)
@pytest.mark.parametrize(("place", "mode"), [(0.7 + 0j, A0), (-0.7 + 0j, A1)])
def test_any_mode_stops_with_its_reason_and_resumes(supervisor, place, mode, change, reason):
    assert decide(supervisor, place, 2 + 0j, 0j).mode is mode
    assert decide(supervisor, place, 2 + 0j, 0j, **change)[1:3] == (Mode.STOPPED, reason)
    assert decide(supervisor, place, 2 + 0j, 0j).mode is mode
