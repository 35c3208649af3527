import copy
import random

import pytest

from stsafe_ros.ros.latch import Latch, covers


def settle(*latches):
    for _ in range(2):
        for one in latches:
            for other in latches:
                one.merge(other.presses)
    assert all(covers(one.presses, other.presses) for one in latches for other in latches)
    return {latch.engaged for latch in latches}


def test_a_press_heard_by_one_and_a_release_heard_by_the_other_reach_both():
    a, b = Latch(1), Latch(2)
    a.press(10.0)
    assert not covers(b.presses, a.presses)
    assert settle(a, b) == {True}
    b.release(11.0)
    assert settle(a, b) == {False}


def test_a_release_does_not_undo_a_press_that_it_has_not_seen():
    a, b = Latch(1), Latch(2)
    a.press(10.0)
    for stamp in (11.0, 13.0):  # while the link is cut
        b.press(stamp)
        b.release(stamp + 1)
    assert settle(a, b) == {True}


def test_a_release_that_was_overtaken_is_void_but_one_from_a_slow_clock_is_not():
    latch = Latch(1)
    latch.press(1e7)
    latch.release(1e7 - 0.5)
    assert latch.engaged
    latch.release(1e7 - 96 * 86400)
    assert not latch.engaged


@pytest.mark.parametrize("merged_first", [True, False])
def test_a_press_that_arrives_after_its_release_stays_released(merged_first):
    prompt, late = Latch(1), Latch(2)
    prompt.press(10.0)
    prompt.release(11.0)
    if merged_first:
        late.merge(prompt.presses)
    late.press(10.0)
    assert settle(prompt, late) == {False}


def test_a_press_is_withdrawn_alone():
    a, b = Latch(1), Latch(2)
    a.press(10.0)
    b.press(20.0)
    settle(a, b)
    a.withdraw(10.0)
    assert settle(a, b) == {True}


@pytest.mark.parametrize("seed", range(3))
def test_the_last_press_holds_however_orders_and_reports_are_lost_repeated_or_late(seed):
    rng = random.Random(seed)
    for _ in range(300):
        latches = [Latch(keeper) for keeper in range(3)]
        orders = [(rng.random() < 0.5, float(stamp)) for stamp in range(rng.randrange(8))]
        arrivals = [(rng.choice(latches), order) for order in orders * 3 if rng.random() < 0.6]
        arrivals.append((rng.choice(latches), (True, 9.0)))
        rng.shuffle(arrivals)
        reports = []
        for latch, (pressed, stamp) in arrivals:
            (latch.press if pressed else latch.release)(stamp)
            reports.append(copy.copy(latch.presses))
            while rng.random() < 0.5:
                rng.choice(latches).merge(rng.choice(reports))
        assert settle(*latches) == {True}
        rng.choice(latches).release(20.0)
        for report in reports:
            rng.choice(latches).merge(report)
        assert settle(*latches) == {False}
