"""How fast to follow a way. Each rule gives a limit, and the lowest wins."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import along_arc
from stsafe_ros.missions.speed_profile import route_acceleration, route_turn_rate
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Reference, State
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.way import Way

LEVELLING = 1.0  # 1/s at which the robot draws level with a timed reference


def level_with(reference: Reference, way: Way, lead: float) -> float:
    """Reach the way's end together with a timed reference that has `lead` metres to go."""
    return max(0.0, reference.v + LEVELLING * (way.length - lead))


def shadowing(reference: Reference, way: Way, position: complex) -> float:
    """The paper's vᵣ·cos(θ − θᵣ), and a term that keeps level with a reference out of reach."""
    back = cmath.rect(1.0, -cmath.phase(way.end - position))
    shadow = (cmath.rect(reference.v, reference.theta) * back).real
    return max(
        0.0, shadow + LEVELLING * (way.length - ((way.end - reference.position) * back).real)
    )


def stopping_at_the_end(way: Way, model: RobotModel) -> float:
    length = max(way.length, 0.0)
    return min(math.sqrt(2 * route_acceleration(model) * length), 1.5 * length + 0.015)


def taking_the_bends(way: Way, model: RobotModel) -> float:
    distances, _, curvatures = way.bends()
    limits = route_turn_rate(model) / (np.abs(curvatures) + 1e-6)
    return math.sqrt((limits**2 + 2 * route_acceleration(model) * np.maximum(distances, 0.0)).min())


def not_straying(state: State, speed: float, way: Way, obstacles: Obstacles) -> float:
    """Less than `speed` for a robot that is heading off the way and into a zone."""
    soon = along_arc(state.position, state.theta, 0.3 * max(state.v, speed), 0.3 * state.omega)
    *on_the_way, share = obstacles.near_shares(np.append(way.nodes[2:6], soon)).tolist()
    return speed * float(min(max(1.1 - 10 * (min(*on_the_way, 1.0) - share), 0.2), 1.0))
