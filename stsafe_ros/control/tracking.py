"""The `robust` tracking law: the speeds at which the paper's sliding variable is zero."""

import cmath
import math

from stsafe_ros.control.governor import aligned_share
from stsafe_ros.geometry import clamp, wrap
from stsafe_ros.reference import NEAR_ALONG, STILL, aim_point
from stsafe_ros.signals import State

NEAR = 0.05  # m beside the reference, within which the linearised law holds
SHORTEST_OFFSET = 0.12  # m; a nearer lead point makes a narrow robot's steering twitchy
HEADROOM = 1.03  # times the cruising speed, to correct small errors while the reference cruises
ALIGNED = 0.6  # rad off its heading
CATCHING_UP, STEERING = 1.5, 3.0  # 1/s; the steepest slopes for a robot that is off the reference
BRAKING = 0.5  # m/s² with which an error is closed


def closing_speed(error: float, slope: float, braking: float = BRAKING) -> float:
    """c·e, bounded by what the robot can brake from."""
    size = abs(error)
    return math.copysign(min(slope * size, math.sqrt(2 * braking * size)), error)


class Tracker:
    """Near the reference, the paper's law. That would reverse or swerve from afar, so there the
    robot steers by heading instead, and in between the two are blended.
    """

    def __init__(self, half_track: float, turn_braking: float, braking: float = BRAKING) -> None:
        self._braking = braking
        self._offset = max(half_track, SHORTEST_OFFSET)
        self._turn_braking = turn_braking
        self.is_far = False  # whether it last steered by heading, wholly or in part

    def speeds(
        self, state: State, reference: State, cruise: float, slope: float
    ) -> tuple[float, float]:
        """The speed and turn rate to ask for, given the sliding surface's slope c."""
        error = (reference.position - state.position) * cmath.rect(1.0, -state.theta)
        misalignment = wrap(reference.theta - state.theta)
        along = error * cmath.rect(1.0, -misalignment)
        farness = max(abs(along.imag) / NEAR, abs(along.real) / NEAR_ALONG) - 1
        self.is_far = farness > 0
        if farness >= 1 or (farness > 0 and reference.v < STILL):
            return self._by_heading(state, reference, along, cruise, slope)
        if reference.v < STILL or abs(misalignment) > ALIGNED:
            v, omega = self._on_the_spot(error, misalignment, reference, slope)
        else:
            v, omega = self._on_the_surface(error, misalignment, reference, slope)
        v = clamp(v, HEADROOM * cruise)
        if farness <= 0:
            return v, omega
        far_v, far_omega = self._by_heading(state, reference, along, cruise, slope)
        return v + farness * (far_v - v), omega + farness * (far_omega - omega)

    def _on_the_surface(
        self, error: complex, misalignment: float, reference: State, slope: float
    ) -> tuple[float, float]:
        """s = q̃₂ + c·q̃₁ = 0 for the lead point q, so (v, Lω) = R_θ⁻¹·(q̇ᵣ − c·q̃₁)."""
        offset = max(self._offset, 2 * reference.v / slope)  # v/L adds to the steering loop's gain
        turned = cmath.rect(1.0, misalignment)
        lead_error = error + offset * (turned - 1)
        velocity = turned * complex(reference.v, offset * reference.omega)
        v = velocity.real + closing_speed(lead_error.real, slope)
        return v, (velocity.imag + slope * lead_error.imag) / offset

    def _on_the_spot(
        self, error: complex, misalignment: float, reference: State, slope: float
    ) -> tuple[float, float]:
        v = (reference.v + closing_speed(error.real, slope)) * aligned_share(misalignment)
        return v, reference.omega + self._turn(misalignment, slope)

    def _by_heading(
        self, state: State, reference: State, along: complex, cruise: float, slope: float
    ) -> tuple[float, float]:
        aim = aim_point(reference, state.position)
        bearing = wrap(cmath.phase(aim - state.position) - state.theta)
        behind = abs(aim - state.position) - abs(aim - reference.position)
        closing = closing_speed(
            behind, slope if reference.v < STILL else min(slope, CATCHING_UP), self._braking
        )
        v = min(cruise, max(0.0, reference.v + closing))
        bend = reference.omega * max(0.0, 1 - abs(along))
        return v * aligned_share(bearing), bend + self._turn(bearing, min(slope, STEERING))

    def _turn(self, error: float, slope: float) -> float:
        return clamp(slope * error, math.sqrt(self._turn_braking * abs(error)))
