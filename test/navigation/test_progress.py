import numpy as np
import pytest

from stsafe_ros.geometry import NO_POINTS
from stsafe_ros.navigation.legs import Leg
from stsafe_ros.navigation.progress import RemainingDistance, StopWatch
from stsafe_ros.signals import Command, Mode, Reason


def first_failure(reason, mode=Mode.STOPPED):
    watch, command = StopWatch(10.0), Command(0, 0, 0, 0, mode, reason)
    causes = ((step / 10, watch.update(step / 10, command)) for step in range(300))
    return next((each for each in causes if each[1]), None)


def test_a_stall_fails_soon_a_fault_later_and_waiting_for_the_way_never():
    assert first_failure(Reason.STALLED) == (0.5, Reason.STALLED.value)
    assert first_failure(Reason.STALE_SCAN) == (10, "stopped for 10 s: scan is stale")
    assert first_failure(Reason.WAITING_FOR_WAY) is None
    assert first_failure(Reason.BLOCKED, Mode.AVOIDING) is None


def test_each_time_out_of_a_zone_is_one_recovery():
    watch = StopWatch(10.0)
    for reason in (Reason.INSIDE_ZONE, Reason.INSIDE_ZONE, Reason.CLEAR, Reason.OUTSIDE_FENCE):
        watch.update(0.0, Command(0, 0, 0, 0, Mode.AVOIDING, reason))
    assert watch.recoveries == 2


def test_a_ring_is_not_over_when_it_starts():
    ring = np.exp(1j * np.linspace(0, 2 * np.pi, 127))
    remaining = RemainingDistance(Leg(ring, 0.0, 126))
    distances = [remaining.update(place, NO_POINTS) for place in ring]
    assert distances == pytest.approx(np.linspace(2 * np.pi, 0, 127), abs=0.01)


def test_a_detour_and_the_later_legs_count():
    remaining = RemainingDistance(Leg(np.array([6 + 0j]), None, 0, beyond=2.0))
    assert remaining.update(0j, np.array([3 + 4j])) == pytest.approx(5 + 5 + 2)
