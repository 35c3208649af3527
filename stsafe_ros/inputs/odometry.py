"""Odometry as bases really send it, turned into a state at any recent time."""

import cmath
import math
from collections import deque

import numpy as np

from stsafe_ros.geometry import Floats, Points, along_arc, clamp, wrap
from stsafe_ros.inputs.stamps import Arrival, Stamps
from stsafe_ros.inputs.twist import SpeedCheck
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Odometry, State

USUAL_AGE = 0.3  # s; a stream that is always older than this has another clock
HISTORY = 400  # messages kept, to place late scans
KNOTS = 0.04  # s between the states through which a run of poses is drawn
JUMP_DISTANCE = 0.05  # m off the expected pose, beyond what a change of speed explains
JUMP_ANGLE = 0.3  # rad, likewise
SLACK_DISTANCE, SLACK_ANGLE = 0.008, 0.03  # m and rad by which twist and poses may always differ
FARTHEST = 1e8  # m; a larger coordinate is garbage


def coast(state: State, duration: float) -> State:
    """The state after `duration` at unchanged speeds."""
    position, theta, v, omega = state
    turn = omega * duration
    return State(along_arc(position, theta, v * duration, turn), theta + turn, v, omega)


class OdometryTracker:
    """Drops bad messages, mends speeds that the poses contradict, and notices jumps."""

    def __init__(self, model: RobotModel) -> None:
        self.latest: State | None = None
        self.measured = -math.inf  # when `latest` held, on our clock
        self.arrived = -math.inf
        self.jumped = -math.inf  # when the odometry frame last changed under us
        self._top_speed = model.top_speed
        self._top_turn_rate = model.top_turn_rate
        self._speed = SpeedCheck(model.top_speed, SLACK_DISTANCE)
        self._turn_rate = SpeedCheck(model.top_turn_rate, SLACK_ANGLE)
        self._stamp = -math.inf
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
        if arrival is Arrival.RESTARTED or self._is_jump(state, measured - self.measured):
            self._history.clear()
            self.jumped = now
        state, self._stamp = self._with_checked_speeds(state, stamp - self._stamp), stamp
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
        positions = np.interp(times, knots, [state.position for state in states])
        headings = np.interp(times, knots, [cmath.rect(1.0, state.theta) for state in states])
        return positions, headings / np.abs(headings)

    def findings(self) -> dict[str, str]:
        """What is amiss, as a sentence for each subject."""
        checks = ("linear.x", self._speed), ("angular.z", self._turn_rate)
        wrong = " and ".join(name for name, check in checks if not check.trusted)
        return {"twist": f"the poses contradict {wrong}: going by the poses"} if wrong else {}

    def _with_checked_speeds(self, state: State, elapsed: float) -> State:
        position, theta, v, omega = state
        if not self._history or elapsed <= 0:
            return State(position, theta, self._speed.restart(v), self._turn_rate.restart(omega))
        last = self._history[-1][1]
        turned = wrap(theta - last.theta)
        moved = ((position - last.position) * cmath.rect(1.0, turned / 2 - theta)).real
        v = self._speed.update(v, moved, elapsed)
        return State(position, theta, v, self._turn_rate.update(omega, turned, elapsed))

    def _is_jump(self, state: State, elapsed: float) -> bool:
        """Whether neither the last twist nor the poses before lead to this pose."""
        if self.latest is None:
            return False
        position, theta, v, omega = self.latest
        moved, ahead, span = state.position - position, cmath.rect(elapsed, theta), abs(elapsed)
        distance = JUMP_DISTANCE + span * min(span * 5, 1.0) * self._top_speed
        if abs(moved - v * ahead) > distance < abs(moved - self._speed.from_poses * ahead):
            return True
        turned, angle = state.theta - theta, JUMP_ANGLE + span * self._top_turn_rate
        if abs(wrap(turned - omega * elapsed)) <= angle:
            return False
        return abs(wrap(turned - self._turn_rate.from_poses * elapsed)) > angle
