"""Simulated bases. Time is absolute, starts at zero, and may advance in steps of any size."""

import math
from abc import ABC, abstractmethod
from collections import deque
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import along_arc, clamp, wrap
from stsafe_ros.scenario.schema import Robot
from stsafe_ros.signals import Command, State

LONGEST_ARC = 0.0201  # s; the pose is integrated in arcs no longer than this
PAST_ARCS = 4096  # that are kept for lidars to sweep along: a second's worth at any rate
DISTURBANCE_FREQUENCIES = (0.2, 1.0)  # rad/s
BACKUP_LIMIT = 0.15  # m, assumed: how much of its last forward drive a Create 3 will retrace

Pair = tuple[float, float]


class Disturbance(NamedTuple):
    """Δ(t) = amplitude · sin(frequency · t + phase), an acceleration of one wheel."""

    amplitude: float
    frequency: float
    phase: float

    @classmethod
    def draw(cls, amplitude: float, rng: np.random.Generator) -> "Disturbance":
        return cls(amplitude, rng.uniform(*DISTURBANCE_FREQUENCIES), rng.uniform(0, math.tau))

    def at(self, t: float) -> float:
        return self.amplitude * math.sin(self.frequency * t + self.phase)


class Wheel:
    """v̇ = −a·v + push + Δ(t), solved exactly for a push that is constant over each step."""

    def __init__(self, a: float, disturbance: Disturbance) -> None:
        self.speed = 0.0
        self._a = a
        self._disturbance = disturbance
        self._forced, self._impulse = self._periodic_response(0.0)

    def _periodic_response(self, t: float) -> Pair:
        """The periodic solution of v̇ = −a·v + Δ, and an antiderivative of Δ."""
        amplitude, w, phase = self._disturbance
        a, sin, cos = self._a, math.sin(w * t + phase), math.cos(w * t + phase)
        return amplitude * (a * sin - w * cos) / (a * a + w * w), -amplitude * cos / w

    def roll(self, push: float, dt: float, end: float) -> float:
        """Advance by `dt` to the time `end`, and return the distance rolled."""
        a, before = self._a, self.speed
        steady = push / a
        self.speed = steady + (before - steady - self._forced) * math.exp(-a * dt)
        impulse = push * dt
        if self._disturbance.amplitude:
            impulse -= self._impulse
            self._forced, self._impulse = self._periodic_response(end)
            self.speed += self._forced
            impulse += self._impulse
        return (impulse - (self.speed - before)) / a


class Plant(ABC):
    """A differential drive whose commands act after a delay, and hold until they time out."""

    def __init__(self, robot: Robot, delay: float, rng: np.random.Generator) -> None:
        self.time = 0.0
        self.position = robot.start.position
        self.theta = wrap(robot.start.theta)
        self.v = self.omega = 0.0
        self.voltages: Pair = (0.0, 0.0)  # left and right, as last commanded
        self.driven = self.turned = 0.0  # signed, since the start
        self._past = deque([(0.0, self.position, 0.0)], PAST_ARCS)  # time, position and `turned`
        self._model = robot.model
        self._a = robot.model.a * robot.plant.a_scale
        self._b = robot.model.b * robot.plant.b_scale
        self.disturbances = [Disturbance.draw(robot.plant.disturbance, rng) for _ in range(2)]
        self._delay = delay
        self._input: Pair = (0.0, 0.0)
        self._pending: deque[tuple[float, Pair]] = deque()
        self._expiry = math.inf

    @property
    def state(self) -> State:
        return State(self.position, self.theta, self.v, self.omega)

    def past(self, since: float) -> tuple[list[float], list[complex], list[float]]:
        """The times, positions and unwrapped headings from `since`, or just before, until now."""
        times, positions, headings, offset = [], [], [], self.theta - self.turned
        for time, position, turned in reversed(self._past):
            times.append(time)
            positions.append(position)
            headings.append(turned + offset)
            if time <= since:
                break
        return times[::-1], positions[::-1], headings[::-1]

    def stall(self, position: complex, driven: float) -> None:
        """Something stood in the way: go back to that place, and lose all forward speed."""
        self.position, self.driven, self.v = position, driven, 0.0
        self._past[-1] = self.time, position, self.turned

    @abstractmethod
    def drive(self, command: Command) -> None:
        """Take whichever form of the command this base understands."""

    @abstractmethod
    def _move(self, dt: float, end: float) -> Pair:
        """Update the speeds over `dt` up to `end`, and return the length driven and the turn."""

    def advance(self, time: float) -> None:
        if self._expiry <= time:
            self._pending.append((self._expiry + self._delay, (0.0, 0.0)))
            self.voltages, self._expiry = (0.0, 0.0), math.inf
        while self._pending and self._pending[0][0] < time:
            start, values = self._pending.popleft()
            self._integrate(start)
            self._input = values
        self._integrate(time)

    def _accept(self, values: Pair) -> None:
        if self._delay:
            self._pending.append((self.time + self._delay, values))
        else:
            self._pending.clear()
            self._input = values
        if self._model.command_timeout is not None:
            self._expiry = self.time + self._model.command_timeout

    def _integrate(self, time: float) -> None:
        while self.time < time:
            end = time if time - self.time < LONGEST_ARC else self.time + LONGEST_ARC
            length, turn = self._move(end - self.time, end)
            self.position = along_arc(self.position, self.theta, length, turn)
            self.theta = wrap(self.theta + turn)
            self.time = end
            self.driven += length
            self.turned += turn
            self._past.append((end, self.position, self.turned))


class VoltagePlant(Plant):
    """The paper's robot: each wheel obeys v̇ = −a·v + b·u + Δ, with u saturated."""

    def __init__(self, robot: Robot, rng: np.random.Generator) -> None:
        super().__init__(robot, robot.model.delay, rng)
        self._left, self._right = (Wheel(self._a, each) for each in self.disturbances)

    def drive(self, command: Command) -> None:
        self.set_voltages(command.left, command.right)

    def stall(self, position: complex, driven: float) -> None:
        self._left.speed -= self.v
        self._right.speed -= self.v
        super().stall(position, driven)

    def set_voltages(self, left: float, right: float) -> None:
        """A command that is not finite counts as zero."""
        if not math.isfinite(left + right):
            left = right = 0.0
        limit, band = self._model.max_voltage, self._model.dead_band
        self.voltages = left, right = clamp(left, limit), clamp(right, limit)
        if band:
            left, right = left - clamp(left, band), right - clamp(right, band)
        self._accept((self._b * left, self._b * right))

    def _move(self, dt: float, end: float) -> Pair:
        left = self._left.roll(self._input[0], dt, end)
        right = self._right.roll(self._input[1], dt, end)
        separation = self._model.wheel_separation
        self.v = (self._right.speed + self._left.speed) / 2
        self.omega = (self._right.speed - self._left.speed) / separation
        return (right + left) / 2, (right - left) / separation


class VelocityPlant(Plant):
    """A base with its own speed loop. Its `voltages` are those that would hold the command."""

    def __init__(self, robot: Robot, rng: np.random.Generator) -> None:
        super().__init__(robot, robot.model.speed_delay * robot.plant.delay_scale, rng)
        model = robot.model
        self._lag = model.speed_lag * robot.plant.lag_scale
        self._backup_room = 0.0
        self._top_wheel_speed = model.top_wheel_speed * min(
            1.0, robot.plant.b_scale / robot.plant.a_scale
        )

    def drive(self, command: Command) -> None:
        self.set_velocity(command.v, command.omega)

    def set_velocity(self, v: float, omega: float) -> None:
        """As firmware does: truncate, clamp each axis, then each wheel, which bends the path.

        A command that is not finite counts as zero.
        """
        if not math.isfinite(v + omega):
            v = omega = 0.0
        model = self._model
        v = clamp(truncate(v, model.command_step), model.max_speed)
        omega = clamp(truncate(omega, model.command_step), model.max_turn_rate)
        swing = omega * model.wheel_separation / 2
        left = clamp(v - swing, self._top_wheel_speed)
        right = clamp(v + swing, self._top_wheel_speed)
        self.voltages = model.steady_voltage(left), model.steady_voltage(right)
        self._accept(((right + left) / 2, (right - left) / model.wheel_separation))

    def _move(self, dt: float, end: float) -> Pair:
        model, lag = self._model, self._lag
        v, omega = self._input
        if v < 0 and self._backup_room <= 0 and not model.reverses:
            v = 0.0
        if self.disturbances[0].amplitude:
            left, right = (lag * each.at(end - dt / 2) for each in self.disturbances)
            v += (right + left) / 2
            omega += (right - left) / model.wheel_separation
        self.v, length = approach(self.v, v, lag, model.max_acceleration, dt)
        self.omega, turn = approach(self.omega, omega, lag, model.max_turn_acceleration, dt)
        self._backup_room = min(self._backup_room + length, BACKUP_LIMIT)
        return length, turn


def truncate(value: float, step: float) -> float:
    """Round towards zero to a multiple of `step`, forgiving the rounding of exact multiples."""
    if not step:
        return value
    value *= 1 + 1e-12
    return value - math.fmod(value, step)


def approach(speed: float, target: float, lag: float, limit: float, dt: float) -> Pair:
    """Solve v̇ = clamp((target − v) / lag, limit) over `dt`: the final v, and its integral."""
    ramp = min(dt, abs(target - speed) / limit - lag)
    travel = 0.0
    if ramp > 0:
        change = math.copysign(limit * ramp, target - speed)
        travel = (speed + change / 2) * ramp
        speed, dt = speed + change, dt - ramp
    final = target + (speed - target) * math.exp(-dt / lag)
    return final, travel + target * dt - lag * (final - speed)


def make_plant(robot: Robot, rng: np.random.Generator) -> Plant:
    """The base that takes the robot's `output`."""
    return (VoltagePlant if robot.output == "voltage" else VelocityPlant)(robot, rng)
