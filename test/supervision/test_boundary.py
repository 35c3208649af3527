"""The boundary that a patrol follows, a driver's slide along one, and the way out of a zone."""

import numpy as np
import pytest
from support.driving import line, surroundings_of

from stsafe_ros.signals import Reference, State, Status, Task
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.patrol import Patrol, boundary, room_instead_of
from stsafe_ros.supervision.recovery import way_out
from stsafe_ros.supervision.teleop import slide

WALL = line(-2 + 0.35j, 2 + 0.35j)


def known(*parts):
    return Obstacles(surroundings_of(*parts))


def traced(*parts, side=1):
    return boundary(0j, 0.0, side, known(*parts), 1.0)


@pytest.mark.parametrize("side", [1, -1])
def test_a_wall_is_flat_and_a_post_is_round(side):
    wall, post = (traced(part * side, side=side) for part in (WALL, 0.35j))
    assert wall.imag == pytest.approx(0, abs=0.005)
    assert wall[-1].real > 1
    assert np.abs(post - 0.35j * side) == pytest.approx(0.35, abs=0.02)
    assert (side * post).imag.max() > 0.65


@pytest.mark.parametrize("seed", range(10))
def test_noise_does_not_swing_the_way(seed):
    noisy, patrol = WALL + 1j * np.random.default_rng(seed).normal(0, 0.005, len(WALL)), Patrol()
    patrol.update(0j, known(noisy), 1, is_stuck=False)
    assert np.abs(patrol.way.headings[patrol.way.distances < 1]).max() < 0.1


def test_it_turns_at_an_inside_corner():
    places = traced(WALL, line(0.7 + 0.35j, 0.7 - 2j))
    assert places[-1].real == pytest.approx(0.35, abs=0.005)
    assert places[-1].imag < -0.6


def test_it_turns_round_in_a_dead_end():
    end = line(0.6 + 0.35j, 0.6 - 0.45j), line(0.6 - 0.45j, -2 - 0.45j)
    last = traced(WALL, *end)[-1]
    assert last.real < -0.4
    assert last.imag == pytest.approx(-0.1, abs=0.005)


def test_a_nearer_obstacle_that_leaves_room_does_not_take_over():
    assert traced(WALL + 0.03j, 0.05 - 0.35j)[-1].imag == pytest.approx(0.03, abs=0.005)


def test_one_that_leaves_no_room_is_part_of_the_boundary():
    assert traced(WALL, 0.6 - 0.15j).imag.min() < -0.45


@pytest.mark.parametrize("seed", range(20))
def test_a_boundary_among_random_posts_keeps_out_of_their_zones(seed):
    rng = np.random.default_rng(seed)
    posts = rng.uniform(0.4, 2, 6) + 1j * rng.uniform(-1.5, 0.3, 6)
    places = traced(WALL, posts)
    assert len(places) > 4
    assert np.abs(places[:, None] - np.append(WALL, posts)).min() > 0.96 * 0.35


def test_the_room_is_the_largest_thing_and_not_the_nearest():
    room = known(line(-3 - 2j, 3 - 2j), line(3 - 2j, 3 + 2j), line(-0.6 + 0.4j, 0.6 + 0.4j))
    assert room_instead_of(0.4j, 0j, room) == pytest.approx(-2j, abs=0.03)
    assert room_instead_of(3 + 1j, 0j, room) is None


@pytest.mark.parametrize(("heading", "side", "free"), [(0.7, 1, 0.0), (2.2, -1, np.pi)])
def test_a_slide_takes_the_free_heading_that_is_nearest(heading, side, free):
    command = Reference(0, Task.TELEOP, Status.RUNNING, 0j, v=0.3)
    decision = slide(0, State(0j, heading, 0.3, 0), command, known(WALL), 0)
    assert decision.side == side
    assert np.exp(1j * decision.free_heading) == pytest.approx(np.exp(1j * free), abs=0.06)


def test_the_way_out_of_a_zone_leads_away_and_ends_outside():
    place = way_out(0j, known(WALL - 0.15j))
    assert place.imag < -0.15 and abs(place) < 0.3
    assert way_out(0j, known(0.2 * np.exp(1j * np.arange(0, 6.28, 0.1)))) is None
