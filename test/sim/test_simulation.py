"""Scans and true distances, against brute force."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from stsafe_ros.geometry import Grid, Pose
from stsafe_ros.scenario.schema import (
    Circle,
    Fences,
    Lidar,
    Mover,
    OdometrySource,
    Robot,
    Scenario,
    World,
)
from stsafe_ros.sim.movers import Movers
from stsafe_ros.sim.simulation import Simulation
from stsafe_ros.sim.world import WALL_THICKNESS, FenceLines, Solids

CLEAN = Lidar(noise=0.0)
SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
ROOM = World(walls=((-2, -2, 2, -2), (2, -2, 2, 2), (2, 2, -2, 2), (-2, 2, -2, -2)))


def simulation_of(world, lidar=CLEAN, start=(0, 0, 0), others=(), **robot):
    first = Robot(mission=Circle(), lidar=lidar, start=Pose(*start), **robot)
    return Simulation(Scenario(robots=(first, *others), world=world))


def scatter(rng, count, size):
    return rng.uniform(-size, size, count) + 1j * rng.uniform(-size, size, count)


def random_world(rng):
    """Discs, walls, a triangle and a turned grid; and all their edges, cell by cell."""
    discs = list(zip(scatter(rng, 25, 7), rng.uniform(0.01, 1.1, 25) ** 2, strict=True))
    starts = scatter(rng, 12, 7)
    walls = list(zip(starts, starts + scatter(rng, 12, 2.5), strict=True))
    triangle = scatter(rng, 3, 1) + 3
    grid = Grid(rng.random((5, 7)) < 0.3, 0.3, Pose(-4, -1, rng.uniform(-3, 3)))
    outlines = [triangle] + [
        grid.origin.to_parent((SQUARE + 1 + 1j) * 0.15 + complex(column, row) * 0.3)
        for row, column in np.argwhere(grid.occupied)
    ]
    edges = [edge for each in outlines for edge in zip(each, np.roll(each, -1), strict=True)]
    world = World(
        circles=tuple((c.real, c.imag, r) for c, r in discs),
        walls=tuple((a.real, a.imag, b.real, b.imag) for a, b in walls),
        polygons=(triangle,),
        map=grid,
    )
    return world, discs, walls + edges, outlines


def cross(a, b):
    return a.real * b.imag - a.imag * b.real


def brute_range(origin, direction, discs, segments):
    hits = [math.inf]
    for center, radius in discs:
        along = ((center - origin) / direction).real
        square = along**2 - abs(center - origin) ** 2 + radius**2
        if square >= 0 and along > 0:
            hits.append(along - math.sqrt(square))
    for a, b in segments:
        slant = cross(direction, b - a)
        reach, share = cross(a - origin, b - a) / slant, cross(a - origin, direction) / slant
        if reach >= 0 and 0 <= share <= 1:
            hits.append(reach)
    return min(hits)


def brute_distance(point, discs, segments, convex_outlines):
    for outline in convex_outlines:
        sides = cross(np.roll(outline, -1) - outline, point - outline)
        if (sides > 0).all() or (sides < 0).all():
            return 0.0
    to_discs = [abs(point - center) - radius for center, radius in discs]
    to_segments = [
        abs(a + (b - a) * min(max(((point - a) / (b - a)).real, 0), 1) - point) for a, b in segments
    ]
    return max(min(to_discs + to_segments), 0.0)


def free_place(rng, *shapes):
    return next(p for p in scatter(rng, 200, 6) if brute_distance(p, *shapes) > 0.15)


@pytest.mark.parametrize("seed", range(20))
def test_scans_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    world, discs, segments, outlines = random_world(rng)
    place = free_place(rng, discs, segments, outlines)
    start = Pose(place.real, place.imag, rng.uniform(-3, 3))
    lidar = replace(
        CLEAN,
        beams=int(rng.integers(8, 200)),
        field_of_view=rng.choice([math.tau, 6.2832, 4.0, 1.0]),
        range_max=rng.choice([2.0, 3.5, 30.0]),
        mount=Pose(-0.06, 0.03, rng.uniform(-3, 3)),
    )
    scan = simulation_of(world, lidar, start).scan(0)
    eye = start.compose(lidar.mount)
    angles = eye.theta + scan.angle_min + scan.angle_increment * np.arange(lidar.beams)
    for a, b in segments[: len(world.walls)]:
        across = 0.5j * WALL_THICKNESS * (b - a) / abs(b - a)
        segments += [(tip - across, tip + across) for tip in (a, b)]
    truth = np.array([brute_range(eye.position, cmath.rect(1, a), discs, segments) for a in angles])
    truth[truth > lidar.range_max] = math.inf
    assert scan.ranges.dtype == np.float32
    np.testing.assert_allclose(scan.ranges, truth, atol=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_true_distances_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    world, *shapes = random_world(rng)
    positions = scatter(rng, 1, rng.choice([5, 50])) + scatter(rng, 30, rng.choice([0.1, 1, 6]))
    distances, points = Solids(world).nearest(positions)
    np.testing.assert_allclose(
        distances, [brute_distance(p, *shapes) for p in positions], atol=1e-9
    )
    outside = distances > 0
    np.testing.assert_allclose(np.abs(points - positions)[outside], distances[outside])


@pytest.mark.parametrize("seed", range(10))
def test_an_ideal_scan_has_a_beam_on_the_closest_point(seed):
    rng = np.random.default_rng(seed)
    world, *shapes = random_world(rng)
    place = free_place(rng, *shapes)
    lidar = Lidar(ideal=True, mount=Pose(0.1, 0, 1), range_min=2.0)
    scan = simulation_of(world, lidar, (place.real, place.imag, 0.7)).scan(0)
    hit = place + cmath.rect(scan.ranges[0], 0.7 + scan.angle_min)
    assert len(scan.ranges) == 720
    assert scan.ranges.min() == pytest.approx(brute_distance(place, *shapes), abs=1e-6)
    assert brute_distance(hit, *shapes) < 1e-6


def test_no_beam_leaks_through_a_corner_or_invents_a_wall_seen_edge_on():
    lidar = replace(CLEAN, beams=8)
    assert np.isfinite(simulation_of(ROOM, lidar).scan(0).ranges).all()
    ranges = simulation_of(World(walls=((1, 0, 2, 0),)), Lidar(ideal=True)).scan(0).ranges
    assert ranges[0] == 1
    assert np.isinf(ranges[1:]).all()


def test_robots_see_movers_and_each_other_but_not_themselves():
    mover = Mover(radius=0.2, speed=0.5, path=np.array([3j, 1j]))
    other = Robot(mission=Circle(), lidar=CLEAN, start=Pose(2, 0, 0))
    simulation = simulation_of(World(movers=(mover,)), others=[other])
    simulation.advance(2.0)
    first, second = simulation.scan(0), simulation.scan(1)
    assert first.stamp == 2.0
    assert (first.ranges[180], first.ranges[270]) == pytest.approx((1.83, 1.8))
    assert (second.ranges[0], second.ranges[180]) == pytest.approx((1.83, math.inf))


def test_a_polygon_round_a_robots_start_is_a_room_and_any_other_is_solid():
    solids = simulation_of(World(polygons=(5 * SQUARE, SQUARE + 3))).solids
    np.testing.assert_allclose(solids.nearest(np.array([0, -4, 3])).distances, [2, 1, 0])


def test_movers_go_to_and_fro():
    movers = Movers(
        [
            Mover(radius=0.1, speed=1.0, path=np.array([0, 2, 2, 2 + 1j])),
            Mover(radius=0.1, speed=1.0, path=np.array([5j])),
        ]
    )
    walker, stander = movers.positions(np.array([[0], [2.5], [3], [5], [7]])).T
    np.testing.assert_allclose(walker, [0, 2 + 0.5j, 2 + 1j, 1, 1], atol=1e-9)
    np.testing.assert_allclose(stander, 5j)


@pytest.mark.parametrize(
    ("no_return", "value"), [("inf", math.inf), ("nan", math.nan), ("zero", 0)]
)
def test_ranges_beyond_either_limit_give_the_bad_return(no_return, value):
    lidar = replace(CLEAN, no_return=no_return, range_min=0.6, range_max=3.0)
    ranges = simulation_of(ROOM, lidar, (1.5, 0, 0)).scan(0).ranges
    np.testing.assert_allclose(ranges[[0, 90, 180]], [value, 2.0, value], atol=1e-5)


def test_noise_dropout_and_speckle_have_their_stated_sizes():
    def ranges(**faults):
        return simulation_of(ROOM, replace(CLEAN, beams=20_000, **faults)).scan(0).ranges

    clean = ranges()
    assert np.std(ranges(noise=0.01) - clean) == pytest.approx(0.01, rel=0.05)
    assert np.isinf(ranges(dropout=0.25)).mean() == pytest.approx(0.25, rel=0.05)
    assert (ranges(speckle=0.1) < clean).mean() == pytest.approx(0.1, rel=0.1)


def test_odometry_noise_is_on_the_wheel_speeds_only():
    simulation = simulation_of(World(), start=(1, 2, 3), odometry=OdometrySource(noise=0.02))
    _, x, y, theta, v, omega = np.array([simulation.odometry(0) for _ in range(2000)]).T
    assert set(zip(x, y, theta, strict=True)) == {(1, 2, 3)}
    assert np.std(v + omega * 0.235 / 2) == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize("way_round", [1, -1])
def test_fence_distances_are_negative_on_the_wrong_side(way_round):
    mask = Grid(np.array([[False, True]]), 1.0, Pose(1, 2, 0))
    fences = Fences(keep_in=4 * SQUARE[::way_round], keep_out=(SQUARE[::way_round],), mask=mask)
    positions = np.array([-3.5, -4.5, 1.25, 0.75, 2.5 + 2.1j, 1.7 + 2.5j])
    distances = FenceLines(fences).nearest(positions).distances
    np.testing.assert_allclose(distances, [0.5, -0.5, 0.25, -0.25, -0.1, 0.3])


def test_an_empty_world_is_infinitely_far():
    assert Solids(World()).nearest(np.array([0j])).distances == [math.inf]
    assert FenceLines(Fences()).nearest(np.array([0j])).distances == [math.inf]
    for lidar in (Lidar(), Lidar(ideal=True)):
        assert np.isinf(simulation_of(World(), lidar).scan(0).ranges).all()
