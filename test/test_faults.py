"""One trial of each kind of fault. `python -m benchmarks.faults` runs 2,000."""

import pytest

from benchmarks.faults.kinds import KINDS
from benchmarks.faults.trial import Trial
from benchmarks.faults.verdict import judge


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=list(KINDS))
def test_no_contact_and_either_completion_or_a_stop_with_the_right_reason(seed):
    verdict = judge(seed)
    assert not verdict.problems, verdict.trial


@pytest.mark.parametrize("seed", [1235, 17575, 21451, 61769])
def test_a_fast_robot_that_turns_hard_with_a_backwards_lidar_names_it_in_time(seed):
    verdict = judge(seed)
    assert verdict.kind == "LidarIsBackwards" and not verdict.problems, verdict


def test_a_stack_that_ignores_its_emergency_stop_is_found_out(monkeypatch):
    monkeypatch.setattr("stsafe_ros.stack.Stack.on_estop", lambda stack, pressed: None)
    assert "into the fault" in judge(list(KINDS).index("EmergencyStop")).problems[0]


def test_a_stack_that_sees_nothing_is_found_out(monkeypatch):
    hand_over = Trial.on_scan

    def blinded(trial, scan, now):
        hand_over(trial, scan._replace(ranges=scan.ranges + 100), now)

    monkeypatch.setattr(Trial, "on_scan", blinded)
    errands = (seed for seed in range(0, 2000, len(KINDS)) if Trial(seed).has_goal)
    assert judge(next(errands)).problems[0].startswith("contact")
