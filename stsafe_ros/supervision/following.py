"""Driving a way: how fast, and the decision that has the safety law follow it."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Points, along_arc
from stsafe_ros.missions.speed_profile import route_acceleration, route_turn_rate
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Decision, Mode, Reason, State
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.way import Way

REACTION = 0.2  # s before a new course or speed begins to tell


def fastest(way: Way, model: RobotModel, stops: bool) -> float:
    """The speed from which the robot can take the bends, and perhaps stop at the end."""
    braking, left = 2 * route_acceleration(model), max(way.length, 0.0) if stops else math.inf
    limits = route_turn_rate(model) / (np.abs(way.curvatures) + 1e-6)
    squared = min((limits**2 + braking * np.maximum(way.distances, 0.0)).min(), braking * left)
    return min(math.sqrt(squared), 1.5 * left + 0.015)


def follow(now: float, state: State, way: Way, speed: float, known: Obstacles) -> Decision:
    """It slows a robot that is heading off the way and into a zone."""
    soon = along_arc(state.position, state.theta, 0.3 * max(state.v, speed), 0.3 * state.omega)
    if (share := known.nearest(soon)[0]) < 1:
        shortfall = float(known.shares(way.nodes[2:6]).min(initial=1.0)) - share
        speed *= min(max(1.1 - 10 * shortfall, 0.2), 1.0)
    bend = float(np.interp(REACTION * speed, way.distances, way.curvatures))
    return steer(now, way.foot, way.heading_at(0.0), speed, way.nodes[1:])._replace(curvature=bend)


def steer(now: float, place: complex, heading: float, speed: float, path: Points) -> Decision:
    """Have the safety law drive through `place` on that heading, as if along a boundary there."""
    normal = cmath.rect(1.0, heading - math.pi / 2)
    return Decision(now, Mode.AVOIDING, Reason.BLOCKED, 1, place, normal, speed=speed, path=path)
