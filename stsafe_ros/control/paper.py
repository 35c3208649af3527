"""The `paper` profile: the published laws, with only their misprints corrected.

It has no speed governor, no look-ahead and no guard, and it does touch things.
"""

import cmath
import math

from stsafe_ros.control.controller import Controller, Output
from stsafe_ros.control.drive import Drive
from stsafe_ros.control.linearisation import inputs_for, lead_acceleration, lead_point
from stsafe_ros.control.super_twisting import SuperTwisting
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import clamp
from stsafe_ros.inputs import Inputs
from stsafe_ros.reference import reference_at
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Reference, State, Surroundings
from stsafe_ros.supervision.paper import PaperSupervisor

__all__ = ["PaperController", "PaperSupervisor", "safety_bound", "tracking_bound"]

SLOWEST = 0.02  # m/s; the safety law divides by no less


def tracking_bound(a: float, b: float, limit: float, track: float) -> float:
    """U_q = 2bU·(1 − bU/(a²d)). Where Lemma 1 fails that is not positive, and bU stands in."""
    bound = 2 * b * limit * (1 - b * limit / (a * a * track))
    return bound if bound > 0 else b * limit


def safety_bound(a: float, b: float, limit: float, track: float, safe_distance: float) -> float:
    """U_ζ = (bU/a)²·(2/d − 1/d̄)."""
    return max(0.0, (b * limit / a) ** 2 * (2 / track - 1 / safe_distance))


class PaperController(Controller):
    def __init__(self, gains: Gains, drive: Drive, period: float) -> None:
        super().__init__(gains, drive, period)
        self._start(-math.inf)

    def _start(self, now: float) -> None:
        self._eta, self._xi, self._zeta = SuperTwisting(), SuperTwisting(), SuperTwisting()

    def _law(
        self,
        now: float,
        dt: float,
        inputs: Inputs,
        surroundings: Surroundings,
        reference: Reference,
        decision: Decision,
    ) -> Output:
        drive, state = self._drive, inputs.odometry.state(now)
        assert state is not None
        if reference.reverse:
            state = state.turned_round()
        if decision.side and len(surroundings.points):
            self._eta.z = self._xi.z = 0.0
            u_v, u_omega = self.keep_distance(
                state, View(surroundings, state.position, now), decision, dt
            )
        else:
            self._zeta.z = 0.0
            u_v, u_omega = self.track(state, reference, now, dt)
        u_v = -u_v if reference.reverse else u_v
        mean, half = clamp(u_v, drive.limit), clamp(u_omega * drive.half_track, drive.limit)
        left, right = clamp(mean - half, drive.limit), clamp(mean + half, drive.limit)
        per_volt = drive.b / drive.a / 2
        v, omega = drive.within_limits(
            (right + left) * per_volt, (right - left) * per_volt / drive.half_track
        )
        return (left, right, v, omega) if drive.takes_voltages else self._by_velocity(v, omega)

    def track(
        self, state: State, reference: Reference, now: float, dt: float
    ) -> tuple[float, float]:
        """u_q = q̈ᵣ − c·q̃₂ − k₁·√|s|·sign(s) − k₂·∫sign(s), with s = q̃₂ + c·q̃₁ and L = d/2."""
        drive, c, k1, k2 = self._drive, self.gains.c_q, self.gains.k_q1, self.gains.k_q2
        offset, wanted = drive.half_track, reference_at(reference, now)
        (q1, q2), (r1, r2) = lead_point(state, offset), lead_point(wanted, offset)
        r3 = lead_acceleration(wanted, reference.acceleration, reference.turn_acceleration, offset)
        s, equivalent = (q2 - r2) + c * (q1 - r1), r3 - c * (q2 - r2)
        bound = tracking_bound(drive.a, drive.b, drive.limit, 2 * offset)
        u_eta = self._eta.step(s.real, equivalent.real, k1, k2, bound, dt)
        u_xi = self._xi.step(s.imag, equivalent.imag, k1, k2, bound, dt)
        return inputs_for(complex(u_eta, u_xi), state, offset, drive.a, drive.b)

    def keep_distance(
        self, state: State, view: View, decision: Decision, dt: float
    ) -> tuple[float, float]:
        """Backstepping, mirrored by the side σ:

        û = −c·ζ₂ − k₁·√|s|·sign(s) − k₂·∫sign(s), with s = ζ₂ + c·ζ₁ and |û| ≤ U_ζ
        ω̂ = σ·(v/d̄ − û/v)
        u_ω = (a·ω − c_ω·(ω − ω̂))/b,   u_v = (a·v − c_v·(v − vᵣ))/b
        """
        drive, gains, (_, theta, v, omega) = self._drive, self.gains, state
        safe, zeta_1 = view.safe.item(view.nearest), view.gap
        away = cmath.rect(1.0, cmath.phase(-view.offsets[view.nearest]))
        zeta_2 = ((cmath.rect(v, theta) - view.velocity(view.nearest)) / away).real
        bound = safety_bound(drive.a, drive.b, drive.limit, 2 * drive.half_track, safe)
        s, equivalent = zeta_2 + gains.c_zeta * zeta_1, -gains.c_zeta * zeta_2
        u = self._zeta.step(s, equivalent, gains.k_zeta1, gains.k_zeta2, bound, dt)
        wanted_omega = decision.side * (v / safe - u / math.copysign(max(abs(v), SLOWEST), v))
        u_v = (drive.a * v - gains.c_v * (v - decision.speed)) / drive.b
        return u_v, (drive.a * omega - gains.c_omega * (omega - wanted_omega)) / drive.b
