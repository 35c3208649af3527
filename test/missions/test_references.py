"""References by themselves, for a robot that is always exactly on them."""

import cmath
import itertools
import math

import numpy as np
import pytest
from support.driving import PRESETS, surroundings_of

from stsafe_ros.geometry import Pose, wrap
from stsafe_ros.missions.base import Situation
from stsafe_ros.missions.curves import Circle, FigureEight
from stsafe_ros.missions.polyline import Polyline
from stsafe_ros.missions.untimed import UntimedRoute
from stsafe_ros.model import RobotModel
from stsafe_ros.reference import reference_at
from stsafe_ros.scenario.presets import PRESETS as ROBOTS
from stsafe_ros.sensing.fence import Fence
from stsafe_ros.signals import State, Status

MODEL = RobotModel()


def references(mission, seconds):
    found, robot = [], State(0j, 0, 0, 0)
    for step in range(round(seconds * 10)):
        situation = Situation(
            step / 10,
            0.1 * bool(step),
            robot,
            None,
            surroundings_of(),
            Pose(),
            Fence(),
            robot.position,
            math.inf,
        )
        found.append(mission.reference(situation))
        robot = reference_at(found[-1], step / 10 + 0.1)
        if found[-1].status is Status.ARRIVED:
            break
    return found


@pytest.mark.parametrize("sense", [1, -1])
def test_a_circle_is_its_formula(sense):
    for reference in references(Circle(1 + 1j, 2, 0.3, sense, 0.5, MODEL), 30):
        angle = 0.3 + sense * 0.25 * reference.stamp
        assert reference.position == pytest.approx(1 + 1j + cmath.rect(2, angle))
        assert wrap(reference.theta - angle) == pytest.approx(sense * math.pi / 2)
        assert (reference.v, reference.omega) == (0.5, sense * 0.25)


def test_a_figure_of_eight_is_nonholonomic_and_reaches_its_size():
    found = references(FigureEight(0j, 1.5, 0.3, MODEL), 30)
    for one, following in itertools.pairwise(found):
        predicted = reference_at(one, following.stamp)
        assert predicted.position == pytest.approx(following.position, abs=1e-4)
        assert wrap(predicted.theta - following.theta) == pytest.approx(0, abs=1e-3)
    x = np.array([each.position.real for each in found])
    assert (x.max(), x.min()) == pytest.approx((1.5, -1.5), abs=1e-3)
    assert x.argmax() < x.argmin()


@pytest.mark.parametrize("seed", range(15))
def test_a_route_is_within_what_the_robot_can_drive(seed):
    rng, model = np.random.default_rng(seed), ROBOTS[PRESETS[seed % 5]].model
    points = (rng.normal(0, 1, 10) + 1j * rng.normal(0, 1, 10)) * 10.0 ** -(seed % 3) * 2
    found = references(UntimedRoute(points, 0.5, False, 0.05, model), 600)
    places = np.array([each.position for each in found])
    v, omega = np.array([(each.v, each.omega) for each in found]).T
    assert found[-1].status is Status.ARRIVED
    assert np.abs(points[:, None] - places).min(axis=1).max() < 0.075
    assert v.min() >= 0 and v.max() <= 1.05 * min(0.5, model.top_speed)
    assert np.abs(omega).max() <= model.top_turn_rate
    assert np.abs(np.diff(places, 2)).max() / 0.01 < 1.5


def test_a_long_route_is_followed_across_its_stretches():
    points = np.arange(1, 400) * 0.1 + 0.5j * np.sin(np.arange(1, 400) * 0.05)
    found = references(UntimedRoute(points, 0.5, False, 0.05, MODEL), 120)
    steps = np.abs(np.diff([each.position for each in found]))
    assert found[-1].status is Status.ARRIVED
    assert steps[30:-30] == pytest.approx(0.05, abs=0.002)


def test_sparse_points_are_goals_and_a_drawn_line_has_none_but_its_end():
    sparse, dense = Polyline(np.array([0, 1, 2, 2 + 1j])), Polyline(np.linspace(0, 5 + 0j, 99))
    assert [sparse.goal_after(s).place for s in (0, 1, 2.5, 9)] == [1, 2, 2 + 1j, 2 + 1j]
    assert dense.goal_after(0).place == 5


def test_a_loop_repeats_its_points_and_its_goals():
    loop = Polyline(np.array([-5, 0, 3, 3 + 4j]), loop_from=1)
    assert loop.at(np.array([6.0, 18.0, 30.0])) == pytest.approx([1, 1, 1])
    assert loop.goal_after(29.0)[:2] == (32, 3)
