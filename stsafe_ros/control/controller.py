"""What both profiles' controllers share: when to stop, and what a command may be."""

import math
from abc import ABC, abstractmethod

from stsafe_ros.control.brake import Brake
from stsafe_ros.control.drive import Drive
from stsafe_ros.control.progress import ProgressChecker
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import clamp
from stsafe_ros.inputs import CLOCK_SLACK, Inputs
from stsafe_ros.signals import Command, Decision, Mode, Reason, Reference, Surroundings

CREEP = 0.01  # m/s; friction is compensated in full from this wheel speed on

Output = tuple[float, float, float, float]  # left and right voltage, speed and turn rate


class Controller(ABC):
    """Commands zero, with the reason, unless every input is fresh and the result is finite."""

    def __init__(self, gains: Gains, drive: Drive, period: float) -> None:
        self.gains = gains
        self.checks_progress = True  # off where the commands do not reach the robot, as in a replay
        self._progress = ProgressChecker(drive.half_track)
        self._brake = Brake(drive)
        self._drive, self._period = drive, period
        self._last_step = math.inf
        self._running = False

    def update(self, now: float, inputs: Inputs) -> Command:
        dt, self._last_step = now - self._last_step, now
        self._progress.heed_operator(inputs.estop, inputs.reference)
        inputs.stalled = self._progress.stalled
        reason = inputs.objection(now, self.gains.timeout)
        if reason is not None:
            return self._stop(reason)
        surroundings, reference, decision = inputs.surroundings, inputs.reference, inputs.decision
        if decision is None or reference is None or surroundings is None:
            return self._stop(Reason.NO_MODE)
        if not -CLOCK_SLACK <= now - decision.stamp <= self.gains.timeout:
            return self._stop(Reason.STALE_MODE)
        if decision.reason is Reason.NO_GOAL:  # inputs are fresh, so it can brake, not just coast
            if self._running:
                self._running = False
                self._brake.apply(inputs.odometry.state(now), now)
            if voltages := self._brake.voltages(now):
                return Command(*voltages, 0.0, 0.0, Mode.TRACKING, Reason.NO_GOAL)
        if decision.mode is Mode.STOPPED:
            return self._stop(decision.reason)
        if not self._running or not 0 <= dt <= self.gains.timeout:
            self._running, dt = True, self._period
            self._start(now)
        left, right, v, omega = self._law(now, dt, inputs, surroundings, reference, decision)
        if not math.isfinite(left + right + v + omega):
            return self._stop(Reason.NOT_FINITE)
        if self.checks_progress and inputs.odometry.latest is not None:
            self._progress.watch(inputs.odometry.latest, v, omega, dt)
        return Command(left, right, v, omega, decision.mode, decision.reason)

    def on_base_listening(self) -> None:
        """The base has acknowledged a command for the first time."""
        self._progress.excuse_start()

    @abstractmethod
    def _start(self, now: float) -> None:
        """Forget everything from before a stop."""

    @abstractmethod
    def _law(
        self,
        now: float,
        dt: float,
        inputs: Inputs,
        surroundings: Surroundings,
        reference: Reference,
        decision: Decision,
    ) -> Output:
        """One step of the profile's law, on inputs that are all fresh."""

    def _stop(self, reason: Reason) -> Command:
        self._running = False
        return Command(0.0, 0.0, 0.0, 0.0, Mode.STOPPED, reason)

    def _by_voltages(self, left: float, right: float, v: float, omega: float) -> Output:
        """Add what friction will swallow at the wanted speeds."""
        model = self._drive.model
        if model.dead_band:
            rim = omega * self._drive.half_track
            left += model.dead_band * clamp((v - rim) / CREEP, 1.0)
            right += model.dead_band * clamp((v + rim) / CREEP, 1.0)
        return clamp(left, model.max_voltage), clamp(right, model.max_voltage), v, omega

    def _by_velocity(self, v: float, omega: float) -> Output:
        """Add the voltages that would hold those speeds, for the record."""
        model, rim = self._drive.model, omega * self._drive.half_track
        left, right = model.steady_voltage(v - rim), model.steady_voltage(v + rim)
        return clamp(left, model.max_voltage), clamp(right, model.max_voltage), v, omega
