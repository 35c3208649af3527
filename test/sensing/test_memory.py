import math

import numpy as np
import pytest
from support.driving import box
from support.sensing import ROOM, Rig, along, gaps

from stsafe_ros.geometry import Grid, Pose
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.sensing import memory


def remembered(seen):
    return seen.memory_frame.to_parent(seen.remembered)


def with_beams(change):
    def alter(scan):
        ranges = scan.ranges.copy()
        change(ranges)
        return [(scan._replace(ranges=ranges), "")]

    return alter


def test_an_edge_point_in_the_shadow_of_a_leg_is_not_remembered():
    def graze(ranges):
        ranges[np.flatnonzero(ranges < 1.1)[-1] + 1] = 1.8

    rig = Rig(discs=[(1 + 0j, 0.02)])
    rig.alter = with_beams(graze)
    known = remembered(rig.drive(3)[-1])
    assert gaps(1 + 0j, known) < 0.05
    assert gaps(1.8 + 0j, known) > 0.7


@pytest.mark.parametrize("seed", range(3))
def test_walls_have_no_holes_and_thin_legs_stay_while_strays_fade(seed):
    rng = np.random.default_rng(seed)
    legs = rng.uniform(-1, 1.6, 4) + 1j * rng.choice([-1, 1], 4) * rng.uniform(0.4, 0.9, 4)
    rig = Rig(discs=[(leg, 0.01) for leg in legs], seed=seed)

    def corrupt(ranges):
        ranges[rng.random(len(ranges)) < 0.05] = math.inf
        first = rng.integers(len(ranges) - 1)
        ranges[first : first + 2] = rng.uniform(0.2, 0.8)

    rig.beams, rig.alter = 250, with_beams(corrupt)
    rig.drive(4, -0.25)
    seen = rig.drive(12, 0.25)
    known = remembered(seen[-1])
    assert gaps(along(ROOM[:3] + ROOM[4:]), known).max() < 0.1
    assert gaps(legs, known).max() < 0.04
    assert gaps(known, np.append(along(ROOM), legs)).max() < 0.12
    assert not any(len(s.movers) for s in seen)


def test_a_new_thing_counts_at_once_and_a_slight_one_has_no_zone_until_it_is_seen_again():
    rig = Rig()
    rig.drive(1)
    rig.discs = [(0.5, 0.1), (0.5j, 0.015)]
    first, _, third = rig.drive(0.6)
    assert set(first.safe_distances[gaps(first.points, [0.5]) < 0.15]) == {0.35}
    assert set(first.safe_distances[gaps(first.points, [0.5j]) < 0.15]) == {0.105}
    assert gaps(0.5j, remembered(first)) > 0.3
    assert set(third.safe_distances) == {0.35}


@pytest.mark.parametrize(("beams", "hit", "at_once"), [(1080, 2, 0), (1080, 3, 1), (250, 2, 1)])
def test_two_beams_wait_for_a_second_sighting_only_on_a_dense_lidar(beams, hit, at_once):
    rig = Rig()
    rig.beams = beams
    rig.drive(1)
    rig.alter = with_beams(lambda ranges: ranges[beams // 2 :][:hit].fill(0.5))
    first, second = rig.drive(0.4)
    assert (gaps(0.5, first.points) < 0.05) == at_once
    assert gaps(0.5, second.points) < 0.05


def test_what_has_gone_is_forgotten_once_it_is_seen_through_and_not_before():
    rig = Rig(discs=[(1.5, 0.15)])
    rig.drive(3)
    rig.discs = [(0.6, 0.2)]  # which hides the place
    assert gaps(1.35, remembered(rig.drive(3)[-1])) < 0.05
    rig.discs = []
    assert gaps([0.4, 1.35], remembered(rig.drive(1.6)[-1])).min() > 0.5


def test_the_array_is_the_same_object_while_nothing_changes():
    rig = Rig(walls=[(1 - 0.5j, 1 + 0.5j)])
    rig.drive(4)
    assert len({id(seen.remembered) for seen in rig.drive(2)}) == 1


def test_what_is_far_behind_is_kept_up_to_a_bound(monkeypatch):
    def corridor():
        rig = Rig(walls=[(-9 + y, 99 + y) for y in (0.8j, -0.8j)])
        return remembered(rig.drive(30, 0.7)[-1])

    assert gaps(np.arange(0, 21, 0.02) + 0.8j, corridor()).max() < 0.06
    monkeypatch.setattr(memory, "MOST_MARKS", 500)
    known = corridor()
    assert len(known) < 600
    assert gaps(np.arange(17, 21, 0.02) + 0.8j, known).max() < 0.06


def test_fences_are_remembered_beyond_the_reach_of_the_points():
    rig = Rig(walls=[])
    fence = {"keep_in": box(0, 0, 10)}
    rig.sensor.set_fences(parse_scenario({"fence": fence, "robots": [{"mission": "circle"}]}).fence)
    seen = rig.drive(0.2)[-1]
    assert len(seen.points) == 0
    assert gaps(np.linspace(10 - 10j, 10 + 10j), remembered(seen)).max() < 0.03
    assert set(seen.remembered_safe_distances) == {0.35}


@pytest.mark.parametrize("resolution", [0.01, 0.05, 0.2])
def test_a_prior_map_holds_until_the_lidar_overrules_it(resolution):
    x, y = np.meshgrid(*[np.arange(-6, 6, resolution) + resolution / 2] * 2)
    occupied = (abs(y) < 0.4) & ((abs(x - 1.2) < 0.2) | (abs(x - 5.2) < 0.2))
    rig = Rig()
    rig.sensor.set_map(Grid(occupied, resolution, Pose(-6, -6)))
    first, *_, last = rig.drive(1.6)
    assert gaps([1, 5], remembered(first)).max() < 0.06
    assert gaps(1, remembered(last)) > 0.5 and gaps(5, remembered(last)) < 0.06
    assert gaps(5, last.points) > 1
    rig.sensor.set_map(None)
    assert gaps(5, remembered(rig.drive(0.2)[-1])) > 1


def test_a_range_that_fills_the_scan_is_obeyed_but_not_remembered():
    rig = Rig(walls=[])
    rig.alter = with_beams(lambda ranges: ranges.fill(3.0))
    seen = rig.drive(4, 0.3)[-1]
    assert len(seen.points) > 100 and len(seen.remembered) == 0 and seen.fault is None
