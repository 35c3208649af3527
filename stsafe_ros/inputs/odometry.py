"""Odometry as bases really send it, turned into a state at any recent time."""

import cmath
import math
from collections import deque

import numpy as np

from stsafe_ros.geometry import Floats, Points, along_arc, clamp, wrap
from stsafe_ros.inputs.stamps import Arrival, Stamps
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Odometry, State

USUAL_AGE = 0.3  # s; a stream that is always older than this has another clock
HISTORY = 400  # messages kept, to place late scans
KNOTS = 0.04  # s between the states through which a run of poses is drawn
JUMP_DISTANCE = 0.05  # m off the expected pose, beyond what a change of speed explains
JUMP_ANGLE = 0.3  # rad, likewise
FARTHEST = 1e8  # m; a larger coordinate is garbage


def coast(state: State, duration: float) -> State:
    """The state after `duration` at unchanged speeds."""
    position, theta, v, omega = state
    turn = omega * duration
    return State(along_arc(position, theta, v * duration, turn), theta + turn, v, omega)


class OdometryTracker:
    """Drops bad messages, mends impossible speeds, and notices when the pose jumps."""

    def __init__(self, model: RobotModel) -> None:
        self.latest: State | None = None
        self.measured = -math.inf  # when `latest` held, on our clock
        self.arrived = -math.inf
        self.jumped = -math.inf  # when the odometry frame last changed under us
        self._top_speed = model.top_speed
        self._top_turn_rate = model.top_turn_rate
        self._stamps = Stamps(USUAL_AGE)
        self._history: deque[tuple[float, State]] = deque(maxlen=HISTORY)

    @property
    def skew(self) -> float:
        """Our clock less the sender's, or 0 if they agree."""
        return self._stamps.skew

    @property
    def since(self) -> float:
        """The time of the oldest state that is kept."""
        return self._history[0][0] if self._history else math.inf

    def push(self, odometry: Odometry, now: float) -> bool:
        """Take a message that arrived at `now`, and say whether it was of use."""
        stamp, x, y, theta, v, omega = odometry
        if not abs(x) + abs(y) + abs(theta) < FARTHEST:
            return False
        arrival = self._stamps.admit(stamp, now)
        if arrival is Arrival.USELESS:
            return False
        measured = min(stamp + self._stamps.skew, now)
        state = State(complex(x, y), theta, v, omega)
        if not (abs(v) < 3 * self._top_speed and abs(omega) < 3 * self._top_turn_rate):
            state = self._with_speeds_from_poses(state, measured - self.measured)
        if arrival is Arrival.RESTARTED or self._is_jump(state, measured - self.measured):
            self._history.clear()
            self.jumped = now
        self._history.append((measured, state))
        self.latest, self.measured, self.arrived = state, measured, now
        return True

    def state(self, time: float) -> State | None:
        """The state at a time on our clock, between messages or a little beyond them."""
        later: tuple[float, State] | None = None
        for earlier in reversed(self._history):
            if earlier[0] <= time:
                break
            later = earlier
        else:
            return None if later is None else coast(later[1], clamp(time - later[0], 1.0))
        if later is None:
            return coast(earlier[1], min(time - earlier[0], 1.0))
        (t0, first), (t1, second) = earlier, later
        share = (time - t0) / (t1 - t0)
        position = first.position + share * (second.position - first.position)
        theta = first.theta + share * wrap(second.theta - first.theta)
        return State(position, theta, second.v, second.omega)

    def poses(self, times: Floats) -> tuple[Points, Points]:
        """The position and the unit vector of the heading at each time. There must be a state."""
        first, last = float(times.min()), float(times.max())
        count = 1 + math.ceil((last - first) / KNOTS)
        knots = [first + (last - first) * n / max(count - 1, 1) for n in range(count)]
        states = [state for state in map(self.state, knots) if state]
        if count == 1:
            heading = cmath.rect(1.0, states[0].theta)
            return np.full(len(times), states[0].position), np.full(len(times), heading)
        positions = np.interp(times, knots, [state.position for state in states])
        headings = np.interp(times, knots, [cmath.rect(1.0, state.theta) for state in states])
        return positions, headings / np.abs(headings)

    def _with_speeds_from_poses(self, state: State, elapsed: float) -> State:
        """Some bases report ±125 rad/s as the yaw wraps; the poses stay right."""
        if self.latest is None or elapsed <= 0:
            return state._replace(v=0.0, omega=0.0)
        moved = (state.position - self.latest.position) * cmath.rect(1.0, -state.theta)
        turned = wrap(state.theta - self.latest.theta)
        return state._replace(
            v=clamp(moved.real / elapsed, self._top_speed),
            omega=clamp(turned / elapsed, self._top_turn_rate),
        )

    def _is_jump(self, state: State, elapsed: float) -> bool:
        if self.latest is None:
            return False
        position, theta, v, omega = self.latest
        off = abs(state.position - position - cmath.rect(v * elapsed, theta))
        turned = abs(wrap(state.theta - theta - omega * elapsed))
        elapsed = abs(elapsed)
        return (
            off > JUMP_DISTANCE + elapsed * min(elapsed * 5, 1.0) * self._top_speed
            or turned > JUMP_ANGLE + elapsed * self._top_turn_rate
        )
