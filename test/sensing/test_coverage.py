"""What the lidars cover: padding, several of them, and the robot's own parts."""

import math

import numpy as np
import pytest
from support.sensing import Rig, gaps

from stsafe_ros.geometry import wrap
from stsafe_ros.signals import Mount, Reason

BEARINGS = (np.arange(360) / 360 - 0.5) * math.tau
VIEW = math.radians(250)


def setting(beams, value):
    def alter(scan):
        return [(scan._replace(ranges=np.where(beams, value, scan.ranges)), "")]

    return alter


@pytest.mark.parametrize(
    ("padding", "told"),
    [*((p, True) for p in (math.nan, 0.0, 13.0, math.inf, 3.0)), (math.nan, False), (13.0, False)],
)
def test_a_padded_sector_is_unseen(padding, told):
    rig = Rig(discs=[(0.6, 0.05)], field_of_view=VIEW if told else math.tau)
    rig.alter = setting(np.abs(BEARINGS) > VIEW / 2, padding)
    rig.drive(1)
    rig.drive(2, 0, math.pi / 2)
    seen = rig.drive(5)[-1]
    assert gaps(0.55, seen.points) < 0.03
    assert seen.blind_width == pytest.approx(math.tau - VIEW, abs=0.05)
    assert wrap(seen.blind_heading) == pytest.approx(0, abs=0.05)
    assert seen.fault is None


def test_open_space_is_no_blind_sector():
    rig = Rig([(-9 + 1j, 9 + 1j)], no_return="nan")
    rig.alter = lambda scan: setting(np.isinf(scan.ranges), math.nan)(scan)
    assert {each.blind_width for each in rig.drive(4, 0.3, 0.1)} == {0}


def halves(scan):
    scan, ranges = scan._replace(angle_min=-math.pi / 2), np.roll(scan.ranges, -90)
    return [
        (scan._replace(ranges=ranges[:180]), "front"),
        (scan._replace(ranges=ranges[180:]), "rear"),
    ]


def test_each_frame_is_a_lidar_and_one_that_falls_silent_is_missed():
    rig = Rig(discs=[(1, 0.1), (-1, 0.1)])
    rig.sensor.set_mount(Mount(theta=math.pi), "rear")
    rig.alter = halves
    for seen in rig.drive(2, 0.1)[1:]:
        assert gaps([0.9, -0.9], seen.points).max() < 0.04
        assert seen.blind_width == 0 and seen.fault is None
    rig.alter = lambda scan: halves(scan)[:1]
    assert rig.drive(0.6)[-1].fault is Reason.STALE_SCAN
    rig.alter = halves
    assert rig.drive(0.2)[-1].fault is None


def test_a_frame_that_is_only_renamed_is_not_missed():
    rig = Rig()
    for number in range(12):
        rig.alter = lambda scan, name=f"laser_{number}": [(scan, name)]
        assert {each.fault for each in rig.drive(0.6, 0.1)} == {None}


def test_its_own_posts_stay_masked_and_a_thing_beside_it_only_until_it_moves():
    rig = Rig(discs=[(0.2j, 0.03)], body=0.25)
    rig.alter = setting(np.abs(BEARINGS + 2) < 0.1, 0.15)
    assert gaps(0, rig.drive(2)[-1].points) > 1
    seen = rig.drive(0.4, 0.2)[-1]
    near = seen.points[np.abs(seen.points) < 1]
    assert len(near) and gaps(near, [0.2j]).max() < 0.04


def test_what_comes_within_its_radius_later_is_an_obstacle_unless_it_rides_along():
    rig = Rig(body=0.25)
    rig.drive(2)
    rig.alter = setting(np.abs(BEARINGS - 3) < 0.1, 0.15)
    assert gaps(0, rig.drive(2)[-1].points) < 0.16
    assert gaps(1.5, rig.drive(5, 0.3)[-1].points) > 0.5
