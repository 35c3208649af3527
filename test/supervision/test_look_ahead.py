"""Which boundary is followed, on which side, and what a lap shows."""

import math

import numpy as np
import pytest
from support.driving import line, view_of

from stsafe_ros.geometry import wrap
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import State
from stsafe_ros.supervision.boundary import follow
from stsafe_ros.supervision.evasion import Evasion
from stsafe_ros.supervision.recovery import way_out
from stsafe_ros.supervision.sides import advantage, side_of_mover
from stsafe_ros.supervision.trail import Lap, Trail

WALL = line(-2 + 0.35j, 2 + 0.35j)


def followed(*parts, side=1, **more):
    view = view_of(*parts, **more)
    return follow(view, int(np.abs(view.offsets - 0.35j * side).argmin()), side, 0.3)


@pytest.mark.parametrize("side", [1, -1])
def test_a_wall_is_flat_and_a_post_is_round(side):
    wall, post = followed(WALL * side, side=side), followed(0.35j * side, side=side)
    for boundary in (wall, post):
        assert boundary.closest == pytest.approx(0.35j * side, abs=0.005)
        assert boundary.normal == pytest.approx(-1j * side, abs=0.01)
    assert wall.curvature == pytest.approx(0, abs=0.3)
    assert post.curvature == pytest.approx(1 / 0.35)
    assert abs(wrap(wall.free_heading)) < 0.05


@pytest.mark.parametrize("seed", range(10))
def test_noise_does_not_swing_the_normal(seed):
    noisy = WALL + 1j * np.random.default_rng(seed).normal(0, 0.005, len(WALL))
    assert followed(noisy).normal == pytest.approx(-1j, abs=0.1)


def test_it_turns_before_an_inside_corner():
    assert wrap(followed(WALL, line(0.5 + 0.35j, 0.5 - 2j)).free_heading) < -0.7


def test_it_turns_round_in_a_dead_end():
    boundary = followed(WALL, line(0.4 + 0.35j, 0.4 - 0.38j), line(0.4 - 0.38j, -2 - 0.38j))
    assert abs(wrap(boundary.free_heading)) > 2.7


def test_a_nearer_obstacle_that_leaves_room_does_not_take_over():
    boundary = followed(WALL + 0.03j, 0.05 - 0.35j)
    assert boundary.closest.imag > 0.3
    assert abs(wrap(boundary.free_heading)) < 0.3


def test_one_that_leaves_no_room_is_part_of_the_boundary():
    assert wrap(followed(WALL, 0.4 - 0.15j).free_heading) < -1


def test_a_movers_shadow_grows_only_where_it_is_going():
    standing, coming, going = (followed(0.5j, velocity=v).free_heading for v in (None, -0.1j, 0.1j))
    assert coming < standing - 0.1
    assert going <= standing


@pytest.mark.parametrize(("left", "right", "side"), [(2, 0.5, 1), (0.5, 2, -1), (1, 1, 1)])
def test_the_side_is_that_of_the_shorter_way_round(left, right, side):
    view = view_of(line(1 - right * 1j, 1 + left * 1j))
    assert side * advantage(view, view.nearest, 3 + 0j, 0.0) > 0


def test_a_gap_too_narrow_is_no_opening():
    view = view_of(line(1 - 0.2j, 1 + 1j), line(1 - 0.7j, 1 - 3j))
    assert advantage(view, view.nearest, 3 + 0j, 0.0) < 0


@pytest.mark.parametrize(
    ("place", "drift", "side"),
    [(1 - 0.3j, 0.1j, 1), (1 + 0.3j, -0.1j, -1), (1 - 0.1j, -0.3, 1), (1 + 0.1j, -0.3, 1)],
)
def test_it_passes_behind_a_slow_mover_and_keeps_right_of_an_oncoming_one(place, drift, side):
    assert side_of_mover(view_of(place, velocity=drift), 0, 0.3 + 0j, 0.3) == side


@pytest.mark.parametrize(
    ("radius", "side", "target", "verdict"),
    [
        (1, 1, 0j, Lap.ENCLOSED),
        (1, 1, 5 + 0j, Lap.ISLAND),
        (2, -1, 5 + 0j, Lap.ENCLOSED),
        (0.5, -1, 5 + 0j, Lap.POCKET),
        (2, -1, 0j, Lap.ISLAND),
    ],
)
def test_what_a_lap_shows(radius, side, target, verdict):
    trail = Trail()
    for angle in np.arange(0, 7, 0.02):
        lap = trail.extend(radius * np.exp(1j * angle), wrap(angle + math.pi / 2), side, target)
        if lap is not Lap.NONE:
            break
    assert lap is verdict
    assert angle > 5.8
    assert trail.nearest_to(target) == pytest.approx(abs(abs(target) - radius), abs=0.01)


def test_coming_back_along_a_corridor_is_no_lap():
    trail, there = Trail(), line(0, 3)
    poses = [(place, 0.0) for place in there] + [(place, 3.1) for place in there[::-1]]
    assert {trail.extend(*pose, 1, 9j) for pose in poses} == {Lap.NONE}


@pytest.mark.parametrize(("bearing", "sign"), [(0.0, -1), (0.5, -1), (math.pi, 1), (-2.5, 1)])
def test_a_dash_from_a_pressing_mover_leads_away_without_turning_round(bearing, sign):
    towards = np.exp(1j * bearing)
    view = view_of(0.28 * towards * (1 + line(-0.3j, 0.3j)), velocity=-0.15 * towards)
    course, speed = Evasion(RobotModel()).dash(view, State(0j, 0, 0, 0), 0.3)
    assert (course / towards).real < -0.5
    assert speed == 0.3 * sign


@pytest.mark.parametrize(("place", "velocity"), [(0.28, 0.1), (0.34, -0.1), (0.2, None)])
def test_no_dash_unless_a_mover_is_close_and_closing(place, velocity):
    view = view_of(complex(place), velocity=velocity)
    assert Evasion(RobotModel()).dash(view, State(0j, 0, 0, 0), 0.3) is None


def test_the_way_out_of_a_zone_leads_away_and_ends_outside():
    view = view_of(WALL - 0.15j)
    place = way_out(view)
    assert view.gap_at(place) > 0 and abs(place) < 0.3
    assert way_out(view_of(0.2 * np.exp(1j * np.arange(0, 6.28, 0.1)))) is None
