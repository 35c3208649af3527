"""The search, the elastic band, and giving way, on points placed by hand."""

import numpy as np
import pytest
from support.driving import line, surroundings_of

from stsafe_ros.geometry import NO_POINTS, resample
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Reference, State, Status, Task
from stsafe_ros.supervision.giving_way import GivingWay
from stsafe_ros.supervision.grid import Grid
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.search import STAND_OFF, Ending, search
from stsafe_ros.supervision.way import Way

ROOM = [line(-1 - 2j, 5 - 2j), line(5 - 2j, 5 + 2j), line(5 + 2j, -1 + 2j), line(-1 + 2j, -1 - 2j)]


def known(*parts, **fields):
    return Obstacles(surroundings_of(*parts)._replace(**fields), 0.2)


def find(*parts, target=4 + 0j, kept=NO_POINTS):
    grid = Grid(known(*parts), np.array([0j, target]), np.inf)
    path, ending, _ = search(grid, State(0j, 0, 0, 0), target, False, kept)
    return resample(path, 0.02), ending


def length(path):
    return np.abs(np.diff(path)).sum()


@pytest.mark.parametrize(("left", "right", "side"), [(2, 0.5, -1), (0.5, 2, 1), (0, 0, -1)])
def test_the_side_is_that_of_the_shorter_way_and_else_the_right(left, right, side):
    path, ending = find(line(2 - right * 1j, 2 + left * 1j), 9j, -9j)
    assert ending is Ending.OPEN
    assert side * path[len(path) // 2].imag > 0


@pytest.mark.parametrize(("left", "stays"), [(1.2, True), (2.5, False)])
def test_a_choice_is_kept_unless_another_is_clearly_better(left, stays):
    kept, _ = find(line(2 - 3j, 2 + 1j * left))
    path, _ = find(line(2 - 1j, 2 + 1j * left), kept=kept)
    assert (path[len(path) // 2].imag > 0) == stays


@pytest.mark.parametrize(
    ("width", "ending"), [(0.75, Ending.OPEN), (0.55, Ending.NARROW), (0.0, Ending.SEALED)]
)
@pytest.mark.parametrize("door", [1.0, -0.83])
def test_a_door_is_open_too_narrow_or_shut(door, width, ending):
    wall = line(2 - 2j, 2 + (door - width / 2) * 1j), line(2 + (door + width / 2) * 1j, 2 + 2j)
    path, found = find(*ROOM, *wall)
    assert found is ending
    ends = {Ending.OPEN: 4, Ending.NARROW: 1.8 + door * 1j, Ending.SEALED: 1.65}
    stand_off = STAND_OFF * (ending is Ending.NARROW)
    assert abs(path[-1] - ends[ending]) == pytest.approx(stand_off, abs=0.2)


def test_a_target_beyond_all_that_is_known_is_not_reached_through_a_wall():
    assert find(*ROOM, target=40 + 3j)[1] is Ending.SEALED
    path, ending = find(*ROOM[:3], target=40 + 3j)
    assert (ending, path[-1]) == (Ending.OPEN, pytest.approx(40 + 3j))
    assert path.real.min() < -1.3


@pytest.mark.parametrize("seed", range(20))
def test_a_way_among_random_posts_keeps_out_of_their_zones(seed):
    rng = np.random.default_rng(seed)
    posts = rng.uniform(0.6, 3.4, 12) + 1j * rng.uniform(-2, 2, 12)
    path, ending = find(posts)
    assert (ending, path[-1]) == (Ending.OPEN, pytest.approx(4))
    assert np.abs(path[:, None] - posts).min() > 0.8 * 0.35
    way = Way.along(path)
    for _ in range(8):
        way = way.fitted(known(posts), 0.02, pivots=True)
    assert np.abs(way.nodes[:25, None] - posts).min() > 0.88 * 0.35
    assert way.length < 1.05 * length(path)


def test_the_band_is_straight_in_the_open_and_lies_on_a_zones_boundary():
    free, bent = [Way.along(np.array([0, 1.1 - 0.9j, 2.2]))] * 2
    for _ in range(30):
        free = free.fitted(known(9j), 0.02, pivots=True)
        bent = bent.fitted(known(1.1 + 0j), 0.02, pivots=True)
    assert free.length == pytest.approx(2.2, abs=0.01)
    assert np.abs(bent.nodes - 1.1).min() == pytest.approx(0.35, abs=0.02)
    assert np.abs(bent.curvatures).max() < 1 / 0.35


def give_way(place, velocity, **model):
    obstacles = known(
        movers=np.array([place]), mover_velocities=np.array([velocity]), mover_radii=np.array([0.2])
    )
    reference = Reference(0, Task.UNTIMED, Status.RUNNING, 5 + 0j, cruise=0.3)
    giving_way, way = GivingWay(RobotModel(**model), 0.35), Way.along(np.array([0j, 5]))
    return giving_way.choose(0, State(0j, 0, 0.3, 0), way, 0.3, reference, obstacles)


@pytest.mark.parametrize("offset", [-0.1, 0.0, 0.1])
def test_it_keeps_right_of_an_oncoming_robot(offset):
    assert np.angle(1j * give_way(1.6 + 1j * offset, -0.3 + 0j).normal) < -0.05


def test_a_mover_counts_where_it_is_going_to_be():
    assert give_way(1.1 + 0j, 1.2j) is None
    course = give_way(0.8 - 3j, 1.2j)
    times = 0.2 + np.linspace(0, 6, len(course.path))
    assert np.abs(course.path - (0.8 - 3j + 1.2j * times)).min() > 0.6


@pytest.mark.parametrize("bearing", np.arange(-3, 3, 0.5))
def test_a_base_that_cannot_reverse_is_never_asked_to(bearing):
    place = 0.7 * np.exp(1j * bearing)
    assert give_way(place, -0.6 * place, reverses=False).speed >= 0


def test_a_planted_foot_is_part_of_its_walker_and_a_fence_is_not():
    foot, swinging, fence = 1 + 0j, 1.2 + 0.1j, 1 + 0.2j
    walker = {"movers": 1.1 + 0j, "mover_velocities": 1 + 0j, "mover_radii": 0.2}
    walker = {name: np.array([value]) for name, value in walker.items()}
    velocities = np.array([0, 2 + 0j, 0, 0])
    obstacles = known(foot, swinging, 3 + 0j, fence, velocities=velocities, fence_count=1, **walker)
    assert obstacles.near.tolist() == [3, fence]
