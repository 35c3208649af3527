import math

import pytest

from stsafe_ros.inputs.odometry import OdometryTracker
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Odometry


@pytest.fixture
def tracker():
    tracker = OdometryTracker(RobotModel())
    for step in range(11):
        assert tracker.push(Odometry(100 + step / 20, step / 100, 0, 0, 0.2, 0), 100.01 + step / 20)
    return tracker


def test_the_state_between_and_beyond_messages(tracker):
    assert OdometryTracker(RobotModel()).state(0) is None
    for time in (99.9, 100.125, 100.6):
        assert tracker.state(time).position == pytest.approx(0.2 * (time - 100))
    assert tracker.state(1e6).position == pytest.approx(0.3)


def test_repeated_overtaken_and_lone_ancient_messages_are_dropped(tracker):
    for stamp in (100.5, 100.3, 50.0):
        assert not tracker.push(Odometry(stamp, 9, 9, 0, 0, 0), 100.55)
    assert tracker.push(Odometry(100.55, 0.11, 0, 0, 0.2, 0), 100.56)
    assert tracker.jumped == -math.inf


def test_stamps_that_restart_are_used_and_clear_the_history(tracker):
    taken = [tracker.push(Odometry(3 + n / 20, 5, 0, 0, 0, 0), 100.55 + n / 20) for n in range(3)]
    assert taken == [False, True, True]
    assert tracker.skew == pytest.approx(97.55)
    assert tracker.state(100.2).position == 5


def test_a_backlog_after_an_outage_is_not_taken_for_now(tracker):
    assert not tracker.push(Odometry(100.55, 0.11, 0, 0, 0.2, 0), 103)


def test_a_jump_is_noticed_but_a_gap_is_no_jump(tracker):
    tracker.push(Odometry(101.5, 0.15, 0, 0, 0, 0), 101.5)
    assert tracker.jumped == -math.inf
    tracker.push(Odometry(101.55, 0.15, 0.1, 0, 0, 0), 101.55)
    assert tracker.jumped == 101.55


def test_an_impossible_yaw_rate_is_taken_from_the_poses():
    tracker = OdometryTracker(RobotModel())
    tracker.push(Odometry(0, 0, 0, 3.13, 0, 0.46), 0)
    tracker.push(Odometry(0.05, 0, 0, -3.13, 0, -125), 0.05)
    assert tracker.latest.omega == pytest.approx((math.tau - 6.26) / 0.05)
    assert abs(tracker.state(0.025).theta) == pytest.approx(math.pi)
