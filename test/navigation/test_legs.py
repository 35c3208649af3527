import itertools
import math

import numpy as np
import pytest

from stsafe_ros.geometry import Pose
from stsafe_ros.navigation.goals import Action, Goal, Outcome, error_code
from stsafe_ros.navigation.legs import legs_of

PI = math.pi
BEND = np.concatenate((np.linspace(0, -1, 21), -1 + 1j * np.linspace(0.05, 1, 20)))


def legs(points, headings, action=Action.PATH, robot=(0, 0, 0), **more):
    points = np.asarray(points, complex)
    headings = np.broadcast_to(headings, points.shape).astype(float)
    poses = [Pose(p.real, p.imag, h) for p, h in zip(points, headings, strict=True)]
    return list(legs_of(Goal(action, poses, **more), points, headings, Pose(*robot)))


def outline(found):
    return [(round(leg.points[-1].real, 2), leg.reverse) for leg in found]


@pytest.mark.parametrize(
    ("end", "heading", "robot_heading", "reverse"),
    [(1, 0, 0, False), (-1, 0, 0, True), (1, PI, 0, True), (-1, PI, 0, False), (-1, 0, PI, False)],
)
def test_a_path_goes_backwards_where_its_poses_face_back(end, heading, robot_heading, reverse):
    found = legs(np.linspace(0, end, 21), heading, robot=(0, 0, robot_heading))
    assert outline(found) == [(end, reverse)] and found[0].heading == heading


@pytest.mark.parametrize("heading", [0.0, 0.1], ids=["unset", "all alike"])
def test_headings_that_do_not_follow_the_path_mean_nothing(heading):
    assert outline(legs(BEND, heading)) == [(-1, False)]


def test_a_path_is_cut_at_its_cusps():
    along = np.concatenate(
        (np.linspace(0, 1, 21), np.linspace(1, 0.4, 13), np.linspace(0.45, 2, 32))
    )
    found = legs(along * np.exp(0.01j), 0.01)
    assert outline(found) == [(1, False), (0.4, True), (2, False)]
    assert [leg.beyond for leg in found] == pytest.approx([2.2, 1.6, 0])


def test_a_step_back_of_a_few_centimetres_is_no_cusp():
    along = np.array([0, 0.5, 1, 0.98, 1.5, 2, 1.99])
    assert outline(legs(along * np.exp(0.01j), 0.01)) == [(1.99, False)]


def test_a_path_is_joined_where_it_first_passes_the_robot():
    ring = np.exp(1j * np.linspace(0, math.tau, 101))
    headings = np.angle(1j * ring)
    assert len(legs(ring, headings, robot=(1, -0.01, 0))[0].points) == 101
    assert len(legs(ring, headings, robot=(-1, 0, 0))[0].points) == 51
    assert len(legs(ring, headings, robot=(5, 5, 0))[0].points) == 101


@pytest.mark.parametrize("points", [[1], [1, 1, 1], [0]])
def test_a_path_of_one_place_is_one_leg(points):
    assert outline(legs(points, 1.0)) == [(points[0], False)]


def test_only_waypoints_are_stopped_at_and_they_loop():
    through = legs([1, 2, 3], 0.5, Action.THROUGH_POSES)
    assert [leg.heading for leg in through] == [None, None, 0.5]
    visits = legs([1, 2, 3], 0.5, Action.WAYPOINTS, loops=1, first=1)
    assert [leg.pose_index for leg in visits] == [1, 2, 0, 1, 2]
    assert {leg.heading for leg in visits} == {0.5}


@pytest.mark.parametrize("seed", range(50))
def test_any_path_ends_at_its_last_pose(seed):
    rng = np.random.default_rng(seed)
    turns = rng.normal(0, 0.2, 60).cumsum()
    points = (rng.choice([-0.05, 0, 0.05], 6).repeat(10) * np.exp(1j * turns)).cumsum()
    found = legs(points, turns)
    assert (found[-1].points[-1], found[-1].heading) == (points[-1], turns[-1])
    assert all(a.reverse != b.reverse for a, b in itertools.pairwise(found))


def test_failures_have_nav2s_codes():
    assert error_code(Action.PATH, Outcome.NO_WAY) == 105
    assert error_code(Action.TO_POSE, Outcome.NO_WAY) == 208
    assert error_code(Action.THROUGH_POSES, Outcome.NO_TRANSFORM) == 302
    assert error_code(Action.TO_POSE, Outcome.NO_PROGRESS) == 105
    assert error_code(Action.WAYPOINTS, Outcome.INVALID) == 600
    assert {error_code(action, Outcome.CANCELLED) for action in Action} == {0}
