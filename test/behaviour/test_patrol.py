"""A patrol keeps to the border, whatever else is in the room."""

import numpy as np
import pytest
from support.driving import box, drive, path

from benchmarks.faults.verdict import judge
from stsafe_ros.signals import Reason

PATROL = {"type": "patrol", "speed": 0.5}
ROOM = box(0, 0, 2.5)


def laps(trace):
    return np.ptp(np.unwrap(np.angle(path(trace)[trace.t > 8]))) / (2 * np.pi)


def patrol(kind, duration=50, **world):
    if kind == "wall":
        where = {"world": world | {"polygons": [ROOM]}}
    else:
        where = {"world": world, "fence": {"keep_in": ROOM}}
    return drive(PATROL, duration=duration, safe_distance=0.5, start=[0, -0.3, 0], **where)


@pytest.mark.parametrize("kind", ["wall", "fence"])
def test_a_pillar_is_no_border(kind):
    trace = patrol(kind, circles=[[0, -1.0, 0.15]])
    places = path(trace)[trace.t > 12]
    assert np.maximum(abs(places.real), abs(places.imag)).min() > 1.85
    assert laps(trace) > 1


@pytest.mark.parametrize("kind", ["wall", "fence"])
def test_what_stands_at_the_border_is_gone_round(kind):
    trace = patrol(kind, circles=[[2.1, 0, 0.2], [0, 1.7, 0.05]])
    assert trace.distance.min() > 0.45
    assert laps(trace) > 0.9


@pytest.mark.parametrize("kind", ["wall", "fence"])
def test_a_mover_does_not_lead_it_away(kind):
    trace = patrol(kind, 80, movers=[{"radius": 0.2, "speed": 0.15, "path": [[2, 1.5], [-2, 1.5]]}])
    assert trace.distance.min() > 0.35
    assert laps(trace) > 1.2


def test_with_only_a_pillar_in_sight_it_goes_round_that():
    trace = drive(PATROL, world={"circles": [[0, 0, 0.15]]}, start=[1.5, 0, 0], duration=30)
    assert trace.distance[trace.t > 8] == pytest.approx(0.35, abs=0.03)


def test_a_fence_out_of_sight_is_driven_to_and_no_border_is_a_stop():
    trace = drive(PATROL, fence={"keep_in": box(0, 0, 6)}, duration=20)
    assert trace.distance[-1] == pytest.approx(0.35, abs=0.02)
    assert drive(PATROL, duration=1).reason[-1] == Reason.NO_BORDER


def test_a_corridor_with_no_room_to_spare_is_patrolled_from_end_to_end():
    corridor = [[-2, -0.36], [2, -0.36], [2, 0.36], [-2, 0.36]]
    trace = drive(PATROL | {"speed": 0.3}, world={"polygons": [corridor]}, duration=30)
    assert np.ptp(trace.x) > 2.8
    assert trace.distance.min() > 0.85 * 0.35


@pytest.mark.parametrize("seed", [143, 170])
def test_a_base_that_overshoots_the_border_does_not_creep_along_it(seed):
    """A Kobuki, which brakes gently, takes up a wall at speed."""
    verdict = judge(seed)
    assert "patrol, kobuki" in verdict.trial
    assert not verdict.problems
