"""The speed rules. Each gives a limit, and the lowest wins."""

import cmath
import math

import numpy as np

from stsafe_ros.model import RobotModel
from stsafe_ros.reference import STILL
from stsafe_ros.signals import Surroundings

FULL_SPEED_WITHIN = 0.3  # rad off the wanted heading
STOP_BEYOND = 1.3  # rad
APPROACH_RATE = 4.0  # 1/s
LOITERING = 0.25  # m/s; a slower mover may set off in any direction
STEPPING_OUT = 1.5  # m/s at which it would
CREEP = 0.1  # m/s at which it may always be passed
EASING = 0.15  # s
SOFT_START = 1.0  # s after a stop, over which the acceleration limits come back


def aligned_share(heading_error: float) -> float:
    """Turn first, then drive."""
    share = (STOP_BEYOND - abs(heading_error)) / (STOP_BEYOND - FULL_SPEED_WITHIN)
    return 1.0 if share > 1 else share if share > 0 else 0.0


def approach_limit(gap: float, delta: float, closing: float) -> float:
    """Close on a boundary no faster than the gap to its zone allows."""
    inward = -math.cos(delta)
    allowed = APPROACH_RATE * max(gap + 0.01, 0.005) - closing
    return max(allowed, 0.0) / inward if inward > 0 else math.inf


def passing_limit(
    position: complex, heading: float, seen: Surroundings, model: RobotModel
) -> float:
    """Drive up to someone who loiters so slowly that the robot can stop if they step out."""
    offsets = (seen.movers - position) * cmath.rect(1.0, -heading)
    loiters = (np.abs(seen.mover_velocities) < LOITERING) & (offsets.real > 0)
    gap = (np.abs(offsets) - seen.mover_radii)[loiters].min(initial=math.inf) - model.radius
    return CREEP + model.max_acceleration * max(float(gap), 0.0) / STEPPING_OUT


def on_same_arc(v: float, omega: float, limit: float) -> tuple[float, float]:
    """Slow down to the limit without changing the path's curvature."""
    return (v, omega) if abs(v) <= limit else (math.copysign(limit, v), omega * limit / abs(v))


class Ramp:
    """Speeds grow within the acceleration limits. Slowing down is never held back."""

    def __init__(self, model: RobotModel, started: float) -> None:
        self.v = self.omega = 0.0  # the last speeds; the caller may lower them
        self._model, self._started = model, started

    def is_starting(self, now: float) -> bool:
        return now - self._started < SOFT_START

    def step(self, v: float, omega: float, now: float, dt: float) -> tuple[float, float]:
        if now - self._started < SOFT_START:
            dt *= (now + dt - self._started) / SOFT_START
        self.v = _grown(v, self.v, dt * self._model.max_acceleration)
        self.omega = _grown(omega, self.omega, dt * self._model.max_turn_acceleration)
        return self.v, self.omega

    def ease(self, v: float, omega: float, dt: float) -> tuple[float, float]:
        """Round off a step in the wanted speeds, which would be a spike in the voltages."""
        share = dt / (EASING + dt)
        if not v and abs(self.v) < STILL:  # come to a true stop
            self.v = 0.0
        return self.v + share * (v - self.v), self.omega + share * (omega - self.omega)

    def step_on_arc(self, v: float, omega: float, now: float, dt: float) -> tuple[float, float]:
        """Likewise, with both speeds held back by the same share."""
        grown_v, grown_omega = self.step(v, omega, now, dt)
        share = min(grown_v / v if v else 1.0, grown_omega / omega if omega else 1.0)
        return v * share, omega * share


def _grown(wanted: float, last: float, step: float) -> float:
    reach = abs(last) + step if wanted * last > 0 else step
    return wanted if -reach <= wanted <= reach else math.copysign(reach, wanted)
