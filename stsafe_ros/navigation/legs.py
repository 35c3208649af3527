"""A goal cut into legs: the plans that the mission is given, one after another."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.navigation.goals import Action, Goal

SAME_PLACE = 1e-4  # m
SHORTEST_LEG = 0.06  # m; a shorter change of direction is a planner's rounding
ALIGNED = 0.5  # least cosine between a pose and the path, either way, if the pose is meant
ALIGNED_SHARE = 0.8  # of the path's length
STRAIGHT = 0.98  # cosine
ON_THE_PATH = 0.3  # m


class Leg(NamedTuple):
    """In the scenario's frame."""

    points: Points
    heading: float | None  # at the end; None drives through
    pose_index: int  # of the goal's pose at which it ends
    reverse: bool = False
    beyond: float = 0.0  # m from its end to the goal's, as the crow flies between poses


def legs_of(goal: Goal, points: Points, headings: Floats, robot: Pose) -> Iterator[Leg]:
    """`points` and `headings` are the goal's poses in the scenario's frame."""
    lengths = np.abs(np.diff(points, prepend=points[0])).cumsum()
    beyond, last = (lengths[-1] - lengths).tolist(), len(points) - 1
    if goal.action is Action.PATH:
        is_unset = not any(pose.theta for pose in goal.poses[:-1])
        for start, end, reverse in _stretches(points, headings, robot, is_unset):
            yield Leg(points[start : end + 1], headings.item(end), end, reverse, beyond[end])
        return
    laps = itertools.chain(
        [range(goal.first, last + 1)], itertools.repeat(range(last + 1), goal.loops)
    )
    for index in itertools.chain.from_iterable(laps):
        stops = index == last or goal.action is Action.WAYPOINTS
        heading = headings.item(index) if stops else None
        yield Leg(points[index : index + 1], heading, index, beyond=beyond[index])


def _stretches(
    points: Points, headings: Floats, robot: Pose, is_unset: bool
) -> list[tuple[int, int, bool]]:
    """Each stretch between cusps: its first and last index, and whether it goes backwards."""
    first, last = _entry(points, robot.position), len(points) - 1
    steps = np.diff(points)
    moves = first + (np.abs(steps[first:]) > SAME_PLACE).nonzero()[0]
    backwards = _faces_backwards(steps[moves], headings[moves], robot.theta, is_unset)
    stretches: list[tuple[int, int, bool]] = []
    cusps = np.diff(backwards).nonzero()[0] + 1
    for run in np.split(np.arange(len(moves)), cusps) if len(moves) else ():
        start, end, reverse = moves.item(run[0]), moves.item(run[-1]) + 1, backwards.item(run[0])
        if np.abs(steps[start:end]).sum() < SHORTEST_LEG:
            continue
        if stretches and stretches[-1][2] == reverse:
            start = stretches.pop()[0]
        stretches.append((start, end, reverse))
    start, _, reverse = stretches.pop() if stretches else (first, last, False)
    return [*stretches, (start, last, reverse)]


def _entry(points: Points, position: complex) -> int:
    """Where the path first passes the robot, as when one is sent again; else its start."""
    distances = np.abs(points - position)
    near = (distances < ON_THE_PATH).nonzero()[0]
    if not len(near):
        return 0
    rising = (np.diff(distances[near[0] :], append=math.inf) > SAME_PLACE).argmax()
    return int(near[0] + rising)


def _faces_backwards(
    steps: Points, headings: Floats, robot_heading: float, is_unset: bool
) -> NDArray[np.bool_]:
    """Which steps go against their poses, if the poses' headings mean anything.

    Grid planners leave every heading but the last unset, at zero. Those count only if the path
    runs straight along them, and the robot faces their way too.
    """
    lengths = np.abs(steps)
    cosines = np.cos(np.angle(steps) - headings)
    if is_unset:
        straight = (np.abs(cosines) > STRAIGHT).all()
        meant = straight and (np.cos(robot_heading - headings) > ALIGNED).all()
    else:
        meant = lengths[np.abs(cosines) > ALIGNED].sum() >= ALIGNED_SHARE * lengths.sum()
    return np.asarray((cosines < 0) & meant)
