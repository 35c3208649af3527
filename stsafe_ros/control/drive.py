"""The wheels as the controller drives them, by voltages or through a base's own speed loop."""

import cmath
import math
from collections import deque

from stsafe_ros.geometry import clamp
from stsafe_ros.inputs.odometry import OdometryTracker
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import State


class Drive:
    """Either way each wheel obeys v̇ = −a·v + b·u after a delay, with |u| ≤ `limit`.

    A base that takes velocities is that plant with a = b = 1/lag and u its wheel speed command.
    """

    def __init__(self, model: RobotModel, takes_voltages: bool) -> None:
        self.model = model
        self.takes_voltages = takes_voltages
        self.half_track = model.wheel_separation / 2
        self.top_speed = model.top_speed
        self.top_turn_rate = model.top_turn_rate
        self.top_wheel_speed = model.top_wheel_speed
        if takes_voltages:
            self.a, self.b, self.delay = model.a, model.b, model.delay
            self.limit = model.max_voltage - model.dead_band
        else:
            self.a = self.b = 1 / model.speed_lag
            self.delay, self.limit = model.speed_delay, model.top_wheel_speed

    def within_limits(self, v: float, omega: float) -> tuple[float, float]:
        """Slow down both speeds alike, which keeps the path's curvature."""
        speed, turn_rate = abs(v), abs(omega)
        wheel, top_wheel = speed + turn_rate * self.half_track, self.top_wheel_speed
        if speed <= self.top_speed and turn_rate <= self.top_turn_rate and wheel <= top_wheel:
            return v, omega
        share = 1 / max(speed / self.top_speed, turn_rate / self.top_turn_rate, wheel / top_wheel)
        return clamp(v * share, self.top_speed), clamp(omega * share, self.top_turn_rate)


class Predictor:
    """The state when the next command takes effect: odometry, run on through the commands since.

    A base's own speed loop is rarely known well. If it is quicker than its model, trusting its
    reported speeds in full would make the command ring, so they are averaged with the model's.
    """

    def __init__(self, drive: Drive) -> None:
        self._a, self._delay = drive.a, drive.delay
        self._doubt = 0.0 if drive.takes_voltages else 0.6
        # For each command: when it takes effect, the speeds it settles at, and the speeds then.
        self._commands: deque[tuple[float, float, float, State]] = deque(maxlen=2000)
        self._source: State | None = None
        self._state, self._time = State(0j, 0.0, 0.0, 0.0), -math.inf

    def record(self, now: float, v: float, omega: float) -> None:
        """Note the command that follows a prediction, by the speeds at which it would settle."""
        self._commands.append((now + self._delay, v, omega, self._state))

    def predict(self, now: float, odometry: OdometryTracker) -> State:
        commands = self._commands
        if odometry.latest is not self._source and odometry.latest is not None:
            self._restart(odometry.latest, odometry.measured)
        position, theta, v, omega = self._state
        time, end, following = self._time, now + self._delay, len(commands)
        while following and commands[following - 1][0] > time:
            following -= 1
        while time < end:
            settled_v, settled_omega = commands[following - 1][1:3] if following else (v, omega)
            until = commands[following][0] if following < len(commands) else end
            span, following = until - time, following + 1
            decay = math.exp(-self._a * span)
            lag = (1 - decay) / self._a
            turn = settled_omega * span + (omega - settled_omega) * lag
            position += cmath.rect(settled_v * span + (v - settled_v) * lag, theta + turn / 2)
            v = settled_v + (v - settled_v) * decay
            omega = settled_omega + (omega - settled_omega) * decay
            theta, time = theta + turn, until
        self._state, self._time = State(position, theta, v, omega), time
        return self._state

    def _restart(self, state: State, time: float) -> None:
        self._source = self._state = state
        self._time, commands = time, self._commands
        while len(commands) > 1 and commands[1][0] <= time:
            commands.popleft()
        if self._doubt and commands and commands[0][0] <= time:
            start, v, omega, then = commands[0]
            decay = math.exp(self._a * (start - time))
            v, omega = v + (then.v - v) * decay, omega + (then.omega - omega) * decay
            self._state = state._replace(
                v=state.v + self._doubt * (v - state.v),
                omega=state.omega + self._doubt * (omega - state.omega),
            )
