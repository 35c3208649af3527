"""A reference between its updates, and the place to head for in order to join it."""

import cmath

from stsafe_ros.geometry import along_arc
from stsafe_ros.signals import Reference, State

LONGEST = 0.25  # s; an older reference is held, not guessed at
NEAR_ALONG = 0.15  # m before or behind the reference, within which the robot is on it
OVERTAKEN = 0.6  # m ahead of a moving reference, within which the robot lets it catch up
STILL = 0.01  # m/s and rad/s
MERGE_TIME = 0.5  # s; from afar the robot aims at where the reference will be by then


def reference_at(reference: Reference, now: float) -> State:
    """The reference's state at `now`, with its accelerations unchanged."""
    elapsed = min(now - reference.stamp, LONGEST)
    v = reference.v + reference.acceleration * elapsed
    omega = reference.omega + reference.turn_acceleration * elapsed
    length, turn = (reference.v + v) / 2 * elapsed, (reference.omega + omega) / 2 * elapsed
    position = along_arc(reference.position, reference.theta, length, turn)
    return State(position, reference.theta + turn, v, omega)


def aim_point(reference: State, position: complex) -> complex:
    """Where a robot that is off the reference heads for. It never turns back for a moving one."""
    if reference.v < STILL:
        return reference.position
    direction = cmath.rect(1.0, reference.theta)
    local = (position - reference.position) / direction
    ahead = local.real
    lead = reference.v * MERGE_TIME + (ahead if 0 < ahead < OVERTAKEN else 0.0)
    lead += min(1.5 * abs(local.imag), 0.5)
    return reference.position + direction * max(lead, NEAR_ALONG)
