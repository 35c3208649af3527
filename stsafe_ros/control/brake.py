"""Brings wheels that take voltages to rest, when their goal is withdrawn."""

import math

from stsafe_ros.control.drive import Drive
from stsafe_ros.geometry import clamp
from stsafe_ros.signals import State

BRAKING_TIME = 0.2  # s
AT_REST = 0.02  # m/s at a wheel


class Brake:
    """Under v̇ = −a·v + b·u zero volts only let a wheel coast, but this u stops it in the time T:

        u = −a·v / (b·(e^(a·T) − 1))

    It is held for T and no longer, with no feedback, so it cannot drive a robot far backwards.
    """

    def __init__(self, drive: Drive) -> None:
        self._drive = drive
        self._voltages = 0.0, 0.0
        self._applied = -math.inf

    def apply(self, state: State | None, now: float) -> None:
        drive = self._drive
        if state is None or not drive.takes_voltages:
            return
        rim = state.omega * drive.half_track
        if abs(state.v) + abs(rim) > AT_REST:
            gain = -drive.a / (drive.b * math.expm1(drive.a * BRAKING_TIME))
            left, right = gain * (state.v - rim), gain * (state.v + rim)
            self._voltages, self._applied = (
                (clamp(left, drive.limit), clamp(right, drive.limit)),
                now,
            )

    def voltages(self, now: float) -> tuple[float, float] | None:
        """Left and right, for as long as the braking lasts."""
        return self._voltages if 0 <= now - self._applied < BRAKING_TIME - 1e-6 else None
