"""Which boundary a patrol or a slide follows, and the way out of a zone."""

import numpy as np
import pytest
from support.driving import line, view_of

from stsafe_ros.geometry import wrap
from stsafe_ros.supervision.boundary import follow
from stsafe_ros.supervision.recovery import way_out

WALL = line(-2 + 0.35j, 2 + 0.35j)


def followed(*parts, side=1, **more):
    view = view_of(*parts, **more)
    return follow(view, int(np.abs(view.offsets - 0.35j * side).argmin()), side)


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


def test_the_way_out_of_a_zone_leads_away_and_ends_outside():
    view = view_of(WALL - 0.15j)
    place = way_out(view)
    assert view.gap_at(place) > 0 and abs(place) < 0.3
    assert way_out(view_of(0.2 * np.exp(1j * np.arange(0, 6.28, 0.1)))) is None
