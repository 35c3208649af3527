"""The inner loop of the `robust` profile: wanted speeds in, wheel commands out."""

import math

from stsafe_ros.control.drive import Drive
from stsafe_ros.control.super_twisting import ImplicitSuperTwisting
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import clamp
from stsafe_ros.signals import State

QUICKEST_STOP = 0.07  # s, as a time constant
CHASING = 0.5  # share of that correction left out of the integrators
BASE_ERROR = 0.03  # m/s; the most by which a base with its own speed loop is taken to be off
BASE_LOOP_MARGIN = 5.0  # horizons stay this many times slower than a base's own loop


class WheelLoop:
    """Super-twisting on the paper's tracking surface, written in the robot's frame.

    With L half the track, s = (v − v*, L·(ω − ω*)), and each channel gets

        u = (a·v* + v̇* + STA(s)) / b

    Friction and model errors stand still in this frame, so the integrators settle. Turning has
    first call on the voltage, except over braking.
    """

    def __init__(self, drive: Drive, period: float) -> None:
        self._drive = drive
        self._least_horizon = 2 * period + drive.delay
        if not drive.takes_voltages:
            self._least_horizon += BASE_LOOP_MARGIN / drive.a
        self._forward, self._turning = ImplicitSuperTwisting(), ImplicitSuperTwisting()
        self.restart(0.0, 0.0)

    def restart(self, v: float, omega: float) -> None:
        """Be ready to take over from these speeds."""
        self._forward.z = self._turning.z = 0.0
        self._smooth_v, self._smooth_rim = v, omega * self._drive.half_track

    def step(
        self, state: State, v: float, omega: float, fastest: float, gains: Gains, dt: float
    ) -> tuple[float, float]:
        """The commands' mean, and half of their difference, right less left.

        The way of `v`, the mean asks for no more speed than `fastest`.
        """
        drive, forward, turning = self._drive, self._forward, self._turning
        a, b, limit = drive.a, drive.b, drive.limit
        k1, k2, h = gains.k_q1, gains.k_q2, max(gains.smoothing, self._least_horizon)
        rim = omega * drive.half_track

        v_change = (v - self._smooth_v) / (h / 2 + dt)
        rim_change = (rim - self._smooth_rim) / (h / 2 + dt)
        self._smooth_v += v_change * dt
        self._smooth_rim += rim_change * dt
        v_feed, rim_feed = a * v + v_change, a * rim + rim_change

        mean = (v_feed + forward.control(state.v - v, k1, k2, h)) / b
        half = (rim_feed + turning.control(state.omega * drive.half_track - rim, k1, k2, h)) / b
        if mean * v > 0 and abs(b * mean) > a * fastest:
            mean = math.copysign(a * fastest / b, v)
        if mean * state.v < 0:
            mean = clamp(mean, limit)
            if v * state.v >= 0:  # brake to a stop, not into reverse
                mean = clamp(mean, abs(state.v) / (b * QUICKEST_STOP))
            half = clamp(half, limit - abs(mean))
        elif mean * v <= 0:
            mean = 0.0
        half = clamp(half, limit)
        mean = clamp(mean, limit - abs(half))
        # What only makes up for the lag behind a changing demand is no sign of a disturbance.
        forward.integrate(b * mean - v_feed - CHASING * v_change, k2, h, dt)
        turning.integrate(b * half - rim_feed - CHASING * rim_change, k2, h, dt)
        if not drive.takes_voltages:  # a base that cannot keep up would wind the integrator up
            forward.z = clamp(forward.z, a * BASE_ERROR)
        return mean, half

    def settles_at(self, mean: float, half: float) -> tuple[float, float]:
        """The speeds that such a command leads to, given the disturbance seen so far."""
        a, b = self._drive.a, self._drive.b
        rim = (b * half - self._turning.z) / a
        return (b * mean - self._forward.z) / a, rim / self._drive.half_track
