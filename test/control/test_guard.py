"""The last guard. The `guard_alone` row of the targets tries it in seeded random worlds."""

import math

import numpy as np
import pytest
from support.driving import line, surroundings_of

from stsafe_ros.control.drive import Drive
from stsafe_ros.control.guard import GUARDED_SHARE, Guard
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import State


def room(v, *parts, movers=None, **more):
    guard = Guard(Drive(RobotModel(), takes_voltages=True), 0.02)
    guard.watch(surroundings_of(*parts, **more)._replace(**movers or {}), 0.02)
    return guard.room(v, State(0j, 0, v, 0), 0)


def test_room_is_measured_the_way_of_travel():
    wall = line(0.4 - 0.9j, 0.4 + 0.9j)
    assert room(0.5, wall) == pytest.approx(0.4 - GUARDED_SHARE * 0.35)
    assert room(-0.5, wall) == room(0.5) == room(0.5, wall + 2) == math.inf


def test_the_body_counts_if_it_is_wider_than_the_zone():
    assert room(0.5, 0.3 + 0j, safe=0.1) == pytest.approx(0.3 - 0.17 - 0.02)


def test_from_inside_it_may_leave_but_not_go_deeper():
    assert room(0.3, 0.2 + 0j) < 1e-3
    assert room(-0.3, 0.2 + 0j) == math.inf


@pytest.mark.parametrize(
    ("place", "velocity", "expected"),
    [(0.5 + 0.8j, -1j, 0), (0.5 + 0.8j, 1j, math.inf), (0.05 + 1j, -1j, math.inf)],
    ids=["about to cross", "going away", "the robot gets out of its way by driving on"],
)
def test_a_mover_is_in_the_way_where_it_will_be_met(place, velocity, expected):
    fields = ("movers", "mover_velocities", "mover_radii")
    movers = {
        name: np.array([value]) for name, value in zip(fields, (place, velocity, 0.2), strict=True)
    }
    assert room(0.5, movers=movers) == expected


def test_a_mover_may_have_stopped_where_it_was_seen():
    """It was seen 0.3 m ahead, going to the left, and should be out of the way by now."""
    assert room(0.3, 0.3 + 0.5j, velocity=1j) == math.inf
    assert room(0.3, 0.3 + 0.5j, velocity=1j, movers={"age": 0.5}) < 0.03


@pytest.mark.parametrize("takes_voltages", [True, False])
@pytest.mark.parametrize("space", [0.0, 0.05, 0.3])
def test_at_the_steady_limit_a_zero_command_stops_within_the_room(space, takes_voltages):
    guard = Guard(Drive(RobotModel(), takes_voltages), 0.02)
    speed = guard.steady_limit(space)
    assert guard.coasting(speed) + 0.08 * speed == pytest.approx(space)
    assert guard.command_limit(space, speed) >= speed
    assert guard.command_limit(space, 3 * speed) == 0
