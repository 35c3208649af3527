"""The `robust` safety law: super-twisting on the distance to the boundary being followed."""

import cmath
import math

from stsafe_ros.control.governor import aligned_share, approach_limit
from stsafe_ros.control.super_twisting import ImplicitSuperTwisting
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import clamp, wrap
from stsafe_ros.signals import Decision, State

SLOWEST = 0.3  # m/s; the law divides by no less, so at rest it steers by heading
TOWARDS, AWAY = 0.98, -0.8  # sines of the steepest courses to and from a boundary
ABOUT_TURN = 2.6  # rad; a turn greater than this is made with the back to the boundary
ROOMY, GENTLEST = 0.4, 0.45  # m from the zone, and the share of the heading error heeded there
CALM_LAG, CALM_BAND = 0.12, 0.3  # s and rad/s: small changes of turn rate are mostly noise


def locate(position: complex, decision: Decision, now: float) -> tuple[float, float]:
    """ζ₁, and the direction away from the boundary, which is an arc between decisions."""
    closest = decision.closest + decision.velocity * (now - decision.stamp)
    local = (position - closest) / decision.normal
    turn = decision.curvature * local.imag
    zeta = local.real + turn * local.imag / 2 - decision.safe_distance
    return zeta, cmath.phase(decision.normal) + turn


class SafetyLaw:
    """The paper's s = ζ₂ + c·ζ₁, with ζ₁ = d − d̄ and ζ₂ = v·cos δ − vₒ·cos δₒ.

    s is zero on one heading θ*. That heading is kept within the free sector, and s is taken as
    v·(θ* − θ), which equals the paper's near δ = ±π/2 and still steers when the robot is head-on.
    Then ω = κ·v − û/v, with û by super-twisting and κ the boundary's own curvature, not 1/d̄.
    """

    def __init__(self, least_horizon: float, turn_braking: float, calm: bool = False) -> None:
        """`calm` smooths the turn rate, which only a quick drive can afford."""
        self._calm = calm
        self._least_horizon, self._turn_braking = least_horizon, turn_braking
        self._twisting = ImplicitSuperTwisting()
        self._omega: float | None = None

    def reset(self) -> None:
        self._twisting.z, self._omega = 0.0, None

    def step(
        self, state: State, decision: Decision, now: float, gains: Gains, dt: float
    ) -> tuple[float, float]:
        """Speed and turn rate."""
        side, cruise = decision.side, abs(decision.speed)
        scale = max(cruise, SLOWEST)
        zeta, normal = locate(state.position, decision, now)
        closing = max(0.0, (decision.velocity / decision.normal).real)
        inward = gains.c_zeta * zeta / scale - closing / max(cruise, 0.05)
        on_surface = normal + side * (math.pi / 2 + math.asin(min(max(inward, AWAY), TOWARDS)))
        into_sector = wrap(side * (decision.free_heading - on_surface))
        within = min(max(into_sector, 0.0), decision.free_width)

        heading = state.theta if decision.speed >= 0 else state.theta + math.pi
        error = wrap(side * (heading - decision.free_heading) + within)  # towards the boundary
        if error < -ABOUT_TURN:
            error += math.tau
        if zeta > 0 and not closing:  # with room to spare, swing round instead of stopping to turn
            error *= max(GENTLEST, 1 - zeta / ROOMY)
        twisting, h = self._twisting, max(0.8 * gains.smoothing, self._least_horizon)
        u = twisting.control(-scale * error, gains.k_zeta1, gains.k_zeta2, h)
        u = clamp(u, scale * math.sqrt(self._turn_braking * abs(error)) + abs(twisting.z))
        turn = -u / scale
        if within == into_sector:  # add the equivalent control: how fast θ* itself turns
            twisting.integrate(u, gains.k_zeta2, h, dt)
            slip = (cmath.rect(state.v, state.theta) - decision.velocity) / cmath.rect(1.0, normal)
            turn += decision.curvature * side * slip.imag
            if abs(inward) < -AWAY:
                turn += gains.c_zeta * slip.real / (scale * math.sqrt(1 - inward * inward))

        speed = min(cruise * aligned_share(error), approach_limit(zeta, heading - normal, closing))
        return speed if decision.speed >= 0 else -speed, self._calmed(side * turn, dt)

    def along_way(
        self, state: State, decision: Decision, now: float, gains: Gains, dt: float
    ) -> tuple[float, float]:
        """The same law on a way, which is smooth and free, so that ζ₁ can be closed gently."""
        zeta, normal = locate(state.position, decision, now)
        scale = max(abs(decision.speed), SLOWEST)
        on_surface = normal + math.pi / 2 + math.atan(gains.c_zeta / 2 * zeta / scale)
        error = wrap(state.theta - on_surface)
        twisting, h = self._twisting, max(2 * gains.smoothing, self._least_horizon)
        k2 = gains.k_zeta2 / 10  # a slower loop takes a slower integrator, or it would weave
        u = twisting.control(-scale * error, gains.k_zeta1, k2, h)
        u = clamp(u, scale * math.sqrt(self._turn_braking * abs(error)) + abs(twisting.z))
        twisting.integrate(u, k2, h, dt)
        speed = decision.speed * aligned_share(max(0.0, abs(error) - 0.2))
        return speed, decision.curvature * speed - u / scale

    def _calmed(self, omega: float, dt: float) -> float:
        if self._calm and self._omega is not None:
            omega += clamp((self._omega - omega) * CALM_LAG / (CALM_LAG + dt), CALM_BAND)
        self._omega = omega
        return omega
