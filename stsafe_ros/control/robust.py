"""The `robust` controller: a law gives speeds, the governor limits them, the wheels follow."""

import cmath
import math

from stsafe_ros.control.controller import Controller, Output
from stsafe_ros.control.drive import Drive, Predictor
from stsafe_ros.control.governor import Ramp, approach_limit, on_same_arc, passing_limit
from stsafe_ros.control.guard import Guard
from stsafe_ros.control.safety import SafetyLaw, locate
from stsafe_ros.control.tracking import BRAKING, Tracker
from stsafe_ros.control.wheels import WheelLoop
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import clamp
from stsafe_ros.inputs import Inputs
from stsafe_ros.reference import reference_at
from stsafe_ros.sensing.closest import covers
from stsafe_ros.signals import Decision, Reference, State, Surroundings, Task

QUICK = 0.06  # s of lag
PHASE_BUDGET = 0.6  # rad of lag that the outer loops may have at their bandwidth


class RobustController(Controller):
    def __init__(self, gains: Gains, drive: Drive, period: float, sees_behind: bool = True) -> None:
        super().__init__(gains, drive, period)
        lag = period + drive.delay + (0.0 if drive.takes_voltages else 1 / drive.a)
        self._steepest = PHASE_BUDGET / lag
        self._sees_behind = sees_behind
        self._tracker = Tracker(
            drive.half_track,
            drive.model.max_turn_acceleration,
            min(BRAKING, drive.model.max_acceleration / 2.5),
        )
        self._safety = SafetyLaw(
            1 / self._steepest, drive.model.max_turn_acceleration, calm=lag < QUICK
        )
        self._guard = Guard(drive, period)
        self._start(-math.inf)

    def _start(self, now: float) -> None:
        self._predictor = Predictor(self._drive)
        self._wheels = WheelLoop(self._drive, self._period)
        self._wanted_ramp = Ramp(self._drive.model, now)
        self._sent_ramp = Ramp(self._drive.model, now)
        self._side = 0

    def _law(
        self,
        now: float,
        dt: float,
        inputs: Inputs,
        surroundings: Surroundings,
        reference: Reference,
        decision: Decision,
    ) -> Output:
        drive, gains, ramp = self._drive, self.gains, self._wanted_ramp
        then = now + drive.delay
        state = self._predictor.predict(now, inputs.odometry)
        passing_on = reference.task is Task.TELEOP and not decision.side and decision.target is None
        if passing_on:
            v, omega = drive.within_limits(reference.v, reference.omega)
            if ramp.is_starting(now):
                v, omega = ramp.step_on_arc(v, omega, now, dt)
        else:
            v, omega = drive.within_limits(*self._wanted(state, reference, decision, then, dt))
            is_off_reference = decision.target is not None or self._tracker.is_far
            if len(decision.path) or (not decision.side and is_off_reference):
                v, omega = ramp.ease(v, omega, dt)
            v, omega = ramp.step(v, omega, now, dt)
            if v < 0 and not drive.model.reverses and reference.task is not Task.TELEOP:
                v = 0.0
        self._side = decision.side

        fastest, limit = decision.speed_limit, math.inf
        way = state.theta if v >= 0 else state.theta + math.pi
        if (v < 0 and not self._sees_behind) or not covers(surroundings, way):
            fastest = min(fastest, gains.recovery_speed)
        if len(surroundings.movers) and not passing_on:
            fastest = min(fastest, passing_limit(state.position, way, surroundings, drive.model))
        self._guard.watch(surroundings, gains.guard_margin)
        room = self._guard.room(v, state, then)
        if room < math.inf:
            limit = self._guard.command_limit(room, state.v if v > 0 else -state.v)
            fastest = min(fastest, self._guard.steady_limit(room))
        if passing_on:
            v, omega = on_same_arc(v, omega, min(fastest, limit))
        else:
            v = clamp(v, fastest)
        ramp.v, ramp.omega = v, omega

        if drive.takes_voltages:
            return self._to_wheels(state, v, omega, limit, now, dt)
        return self._to_base(state, v, omega, limit, now, dt, passing_on)

    def _wanted(
        self, state: State, reference: Reference, decision: Decision, then: float, dt: float
    ) -> tuple[float, float]:
        if reference.reverse:
            v, omega = self._forwards(state.turned_round(), reference, decision, then, dt)
            return -v, omega
        return self._forwards(state, reference, decision, then, dt)

    def _forwards(
        self, state: State, reference: Reference, decision: Decision, then: float, dt: float
    ) -> tuple[float, float]:
        if decision.side:
            if decision.side != self._side:
                self._safety.reset()
            if len(decision.path):
                return self._safety.along_way(state, decision, then, self.gains, dt)
            return self._safety.step(state, decision, then, self.gains, dt)
        speeds, slope = self._tracker.speeds, min(self.gains.c_q, self._steepest)
        if decision.target is None:
            v, omega = speeds(state, reference_at(reference, then), reference.cruise, slope)
            if decision.normal:
                zeta, normal = locate(state.position, decision, then)
                v = min(v, approach_limit(zeta, state.theta - normal, 0.0))
            return v, omega
        if decision.speed < 0:
            state = state._replace(theta=state.theta + math.pi)
        there = State(decision.target, cmath.phase(decision.target - state.position), 0, 0)
        v, omega = speeds(state, there, abs(decision.speed), slope)
        return math.copysign(1.0, decision.speed) * v, omega

    def _to_wheels(
        self, state: State, v: float, omega: float, limit: float, now: float, dt: float
    ) -> Output:
        mean, half = self._wheels.step(state, v, omega, limit, self.gains, dt)
        self._predictor.record(now, *self._wheels.settles_at(mean, half))
        return self._by_voltages(mean - half, mean + half, v, omega)

    def _to_base(
        self,
        state: State,
        v: float,
        omega: float,
        limit: float,
        now: float,
        dt: float,
        unchanged: bool,
    ) -> Output:
        drive, ramp = self._drive, self._sent_ramp
        if unchanged:
            self._wheels.restart(v, omega)
        else:
            mean, half = self._wheels.step(state, v, omega, limit, self.gains, dt)
            if mean * v <= 0:  # a base brakes by itself: never ask it for the other direction
                mean = 0.0
            v, omega = drive.within_limits(*ramp.step(mean, half / drive.half_track, now, dt))
        ramp.v, ramp.omega = v, omega
        self._predictor.record(now, *self._wheels.settles_at(v, omega * drive.half_track))
        return self._by_velocity(v, omega)
