"""Scans as drivers send them, through the whole distance sensor."""

import cmath
import math

import numpy as np
import pytest
from support.driving import scan_of

from stsafe_ros.geometry import Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.closest import closest_point
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.scan import scan_points
from stsafe_ros.sensing.sensor import DistanceSensor
from stsafe_ros.signals import Mount, Odometry

BEARINGS = np.arange(360) * math.tau / 360


class Rig:
    """Shows a sensor one scan every 0.2 s."""

    def __init__(self, zones=(), **lidar):
        self.sensor = DistanceSensor(
            LidarModel(**lidar), 0.105, 0.35, zones, Anchor("odom", Pose())
        )
        self.inputs, self.now = Inputs(RobotModel()), 10.0

    def see(self, ranges, x=0.0, theta=0.0, age=0.0, **scan):
        self.now += 0.2
        self.inputs.odometry.push(Odometry(self.now, x, 0, theta, 0, 0), self.now)
        return self.sensor.update(scan_of(ranges, self.now - age, **scan), self.now, self.inputs)

    def closest(self, ranges, x=0.0, **more):
        return closest_point(self.see(ranges, x, **more), complex(x))


def wall(distance, bearings=BEARINGS):
    return np.where(np.cos(bearings) > 0.3, distance / np.cos(bearings), np.inf)


def disc(centre, radius):
    local = centre * np.exp(-1j * BEARINGS)
    depth = radius**2 - local.imag**2
    return np.where((depth > 0) & (local.real > 0), local.real - np.sqrt(np.abs(depth)), np.inf)


def test_a_lidar_yawed_a_quarter_turn():
    ranges = np.full(1080, np.inf)
    ranges[262:273] = 0.3
    rig = Rig(mount=Pose(0, 0, math.pi / 2))
    assert rig.closest(ranges, angle_min=-3.12414, increment=0.005807) == pytest.approx(
        0.3, abs=0.01
    )


@pytest.mark.parametrize(
    ("count", "first", "sense"), [(252, 0.02, 1), (247, -0.4, 1), (300, 3.1, -1), (3600, -3.14, 1)]
)
def test_bearings_come_from_each_message(count, first, sense):
    increment = sense * 6.25 / count
    ranges = wall(0.8, first + increment * np.arange(count) - 1.0)
    ranges[::7] = np.nan
    found = Rig().closest(ranges, angle_min=first, increment=increment)
    assert found == pytest.approx(cmath.rect(0.8, 1.0), abs=0.03)


def test_a_lidar_that_hangs_upside_down_is_mirrored():
    points = scan_points(scan_of(disc(1j, 0.1)), LidarModel(), Mount(0.1, 0, 0, upside_down=True))
    assert points.mean() == pytest.approx(0.1 - 0.92j, abs=0.02)


@pytest.mark.parametrize("bad", [0.0, math.nan, math.inf, 0.05, -1.0, 65.0])
def test_bad_returns_make_no_phantom(bad):
    ranges = np.full(360, 2.0)
    ranges[100:160] = bad
    assert abs(Rig().closest(ranges)) == pytest.approx(2, abs=0.003)


def test_minus_infinity_is_too_close():
    ranges = np.full(360, 2.0)
    ranges[80:101] = -math.inf
    assert Rig().closest(ranges) == pytest.approx(0.12j, abs=0.025)


def test_the_true_range_overrides_the_declared_one():
    ranges = [0.15] * 100 + [9.0] * 100 + [1.0] * 100
    lidar = LidarModel(range_min=0.16, range_max=8)
    assert np.abs(scan_points(scan_of(ranges, limits=(0, 100)), lidar, Mount())) == pytest.approx(1)


def test_the_robots_own_posts_are_masked():
    ranges = np.full(360, 2.0)
    ranges[:8] = ranges[352:] = 0.13
    assert abs(Rig(mount=Pose(-0.032, 0, 0)).closest(ranges)) > 1.9


@pytest.mark.parametrize(("no_return", "value"), [("nan", math.nan), ("zero", 0.0)])
def test_an_empty_scan_is_open_space_only_if_the_driver_says_so_and_no_room_has_vanished(
    no_return, value
):
    assert Rig().see([value] * 360) is None
    rig = Rig(no_return=no_return)
    assert len(rig.see([value] * 360).points) == 0
    rig.see([2.0] * 360)
    assert rig.see([value] * 360) is None


def test_averaging_takes_the_bias_out_of_the_least_range():
    rng = np.random.default_rng(0)
    scans = [wall(0.5) + rng.normal(0, 0.01, 360) for _ in range(30)]
    assert np.mean([scan.min() for scan in scans]) < 0.485
    assert np.mean([abs(Rig().closest(scan)) for scan in scans]) > 0.493


def test_points_are_placed_with_the_pose_at_the_scans_time():
    rig = Rig()
    rig.see([math.inf] * 360)
    assert rig.closest(wall(1.0), 0.1, theta=0.4, age=0.1) == pytest.approx(
        0.05 + cmath.rect(1, 0.2), abs=0.05
    )


def test_a_lone_return_counts_only_when_it_comes_again():
    rig, ranges = Rig(), np.full(360, 2.5)
    for beam in (10, 200, 90):
        assert abs(rig.closest(np.where(np.arange(360) == beam, 0.6, ranges))) > 2.4
    assert rig.closest(np.where(np.arange(360) == 91, 0.61, ranges)) == pytest.approx(
        0.6j, abs=0.03
    )


@pytest.mark.parametrize("blind", [0.0, math.inf, math.nan])
def test_a_wall_under_the_least_range_is_remembered(blind):
    rig = Rig(range_min=0.25)
    for x in [0.0, 0.05, 0.1, 0.15] + [0.2] * 50:
        ranges = wall(0.38 - x)
        found = rig.closest(np.where(ranges < 0.25, blind, ranges), x)
    assert found == pytest.approx(0.38, abs=0.02)


def test_what_turns_out_of_view_is_remembered_and_what_leaves_is_forgotten():
    rig, half = Rig(), {"angle_min": -math.pi / 2, "increment": math.pi / 180}
    rig.see(np.roll(disc(0.6, 0.1), 90)[:180], **half)
    for theta in [0.8, 1.6, 2.4] + [3.0] * 30:
        assert rig.closest([math.inf] * 180, theta=theta, **half) is not None or theta < 2
    rig = Rig()
    rig.see(disc(0.6, 0.1))
    assert [rig.closest([math.inf] * 360) is None for _ in range(3)] == [False, True, True]


def test_a_zone_sets_the_safe_distance_of_what_stands_in_it():
    seen = Rig([(1j, 0.2, 0.25)]).see(np.minimum(disc(1j, 0.05), disc(1, 0.05)))
    assert set(seen.safe_distances[seen.points.imag > 0.5]) == {0.25}
    assert set(seen.safe_distances[seen.points.imag < 0.5]) == {0.35}


@pytest.mark.parametrize("velocity", [-0.2, 0.25j, -0.5 + 0.5j, -0.1 - 0.1j])
def test_a_movers_velocity_is_estimated(velocity):
    rig, rng = Rig(), np.random.default_rng(0)
    for step in range(6):
        ranges = np.minimum(disc(1.2 + velocity * 0.2 * step, 0.2), 3.0)
        seen = rig.see(ranges + rng.normal(0, 0.01, 360))
    assert not seen.velocities[np.abs(seen.points) > 2.5].any()
    assert seen.velocities[np.abs(seen.points) < 2].mean() == pytest.approx(velocity, abs=0.06)


def test_nothing_seems_to_move_as_the_robot_drives_past():
    rig, rng = Rig(), np.random.default_rng(0)
    for x in np.arange(0, 2, 0.1):
        ranges = np.min([disc(c - x, 0.1) for c in (0.5 + 0.5j, 1 + 1j, 1.2 - 0.4j, 1.3 - 0.5j)], 0)
        assert not len(rig.see(ranges + rng.normal(0, 0.01, 360), x).velocities)
