"""Where the floor lies in the odometry frame, which drifts over it."""

import math
from collections import deque

from stsafe_ros.geometry import Pose, wrap
from stsafe_ros.sensing.frames import slide
from stsafe_ros.sensing.matching import Doubt
from stsafe_ros.signals import State

SLIP = 0.015  # share of a distance or a turn by which odometry may be out
VEER = 0.008  # rad by which it may be out for each metre
JITTER = 0.003  # s by which its poses and the scans may be out of step
LEAST = 3e-4  # m and rad of doubt, even at rest
FIRST_DISTRUST, MOST_DISTRUST = 4.0, 20.0  # times all that: it follows the corrections needed
LOST = 0.04  # m or rad of doubt
WORTH_MATCHING = 0.005  # m or rad of doubt
STEADY_SCANS = 10  # before a disagreement, whose corrections may already be spoilt by its cause
MATCHING_ERROR = 0.015  # m, and as many rad; the matcher alone may stray that far
STRAYING = 0.004  # m more for each metre from the start, and a quarter as many rad


class Floor:
    """The matcher's corrections, added up. The floor's frame starts as the odometry frame.

    `frame` follows them gradually, and only once they are too large to be the matcher's own error.
    So odometry that is better than the matcher is left alone.
    """

    def __init__(self) -> None:
        self.correction = Pose()  # the odometry frame in the floor's frame
        self.frame = Pose()  # the floor's frame in the odometry frame
        self.drifts = False
        self._steady = deque([Pose()], maxlen=STEADY_SCANS)
        self._start: complex | None = None
        self._matched: State | None = None
        self._time = math.inf
        self._distrust = FIRST_DISTRUST
        self._farthest = 0.0

    def doubt(self, state: State) -> Doubt | None:
        """How far odometry may have drifted since the last match, if that is worth another."""
        last = self._matched = self._matched or state
        distance, turn = abs(state.position - last.position), abs(wrap(state.theta - last.theta))
        rates = abs(state.omega) + abs(last.omega)
        shift = LEAST + SLIP * (distance + 0.2 * turn) + JITTER * abs(state.v - last.v)
        swing = LEAST + SLIP * turn + VEER * distance + JITTER * rates
        doubt = Doubt(self._distrust * shift, self._distrust * swing)
        return doubt if max(doubt) > WORTH_MATCHING else None

    def is_lost(self, state: State) -> bool:
        """Whether a match cannot wait."""
        return max(self.doubt(state) or (0.0,)) > LOST

    def correct(self, step: Pose, state: State, doubt: Doubt) -> None:
        """Add what the matcher found for a scan from that state, and learn how good odometry is."""
        self._matched = state
        if any(step):
            robot = self.correction.to_parent(state.position)
            shift = abs(step.to_parent(robot) - robot)
            surprise = 3 * max(shift / doubt.shift, abs(step.theta) / doubt.turn)
            distrust = self._distrust * (0.8 + 0.2 * min(surprise, 5.0))
            self._distrust = min(max(distrust, 1.0), MOST_DISTRUST)
            self.correction = step.compose(self.correction)

    def follow(self, position: complex, time: float, steady: bool) -> None:
        """Bring `frame` nearer to the corrections, as judged where the robot is.

        While scans and memory agree they are `steady`, and `revert` will come back to them.
        """
        if steady:
            self._steady.append(self.correction)
        elapsed, self._time = min(max(time - self._time, 0.0), 1.0), time
        if not self.drifts:
            self._start = position if self._start is None else self._start
            self._farthest = max(self._farthest, abs(position - self._start))
            shift = abs(self.correction.to_parent(position) - position)
            straying = STRAYING * self._farthest
            turned = abs(self.correction.theta) > MATCHING_ERROR + straying / 4
            self.drifts = turned or shift > MATCHING_ERROR + straying
        if self.drifts:
            self.frame = slide(self.frame, self.correction.inverse(), position, elapsed)

    def revert(self) -> None:
        """Take back what was matched while the scans made no sense."""
        self.correction = self._steady[0]
        self._steady = deque([self.correction], maxlen=STEADY_SCANS)

    def jump(self) -> None:
        """The odometry's pose has jumped, so the next one says nothing of the way driven."""
        self._matched = None

    def describe(self, position: complex) -> str:
        shift = abs(self.frame.to_child(position) - position)
        return f"{shift:.2f} m and {math.degrees(self.frame.theta):.1f}° are taken out"
