"""Where the floor lies in the odometry frame, which drifts over it."""

import cmath
import math
from collections import deque

import numpy as np

from stsafe_ros.geometry import Floats, Pose, wrap
from stsafe_ros.sensing.drift import Drift
from stsafe_ros.sensing.frames import slide
from stsafe_ros.sensing.matching import Fit, motion
from stsafe_ros.signals import State

JITTER = 0.003  # s by which good odometry and the scans may be out of step
LEAST = 0.005  # m and rad by which a scan is out, even at rest
WORTH_MATCHING, LOST = 0.02, 1.0  # m and rad, added, between two matches: at least and at most
FITTING = 0.003  # m and rad; after a match that moves the scan by less, the next can wait
PATIENCE = 0.25  # s for which it waits
STEADY_SCANS = 10  # before a disagreement, whose corrections may already be spoilt by its cause
SURE = 1.25  # times `Drift.straying`, which is a cautious figure, that the matcher may be out
ROUGH = 0.002  # m or rad more
MISPLACED = 0.02  # m and rad, added, by which the marks may be off round the robot


class Floor:
    """The corrections for drift, added up. The floor's frame starts as the odometry frame.

    `frame` follows them gradually, and only once they are too large to be the matcher's own error.
    So odometry that is better than the matcher is left alone.
    """

    def __init__(self) -> None:
        self.correction = Pose()  # the odometry frame in the floor's frame
        self.frame = Pose()  # the floor's frame in the odometry frame
        self.memory_frame = Pose()  # likewise for the marks, which stray with the matcher
        self.drifts = False
        self._steady = deque([Pose()], maxlen=STEADY_SCANS)
        self._state: State | None = None
        self._unmatched = 0.0  # m and rad since the last try at a match
        self._fitted = -math.inf  # when that found the scan in its place
        self._time = math.inf
        self.drift = Drift()

    def drive(self, state: State) -> None:
        """Go on to a scan's state, and take out the drift that is expected on the way."""
        last, self._state = self._state or state, state
        moved, turn = state.position - last.position, wrap(state.theta - last.theta)
        if not (moved or turn):
            return
        length = (moved * cmath.rect(1.0, turn / 2 - state.theta)).real
        self._unmatched += abs(length) + abs(turn)
        more = self.drift.drive(moved * cmath.rect(1.0, self.correction.theta), length, turn)
        midway = self.correction.to_parent(state.position - moved / 2)
        self.correction = motion(midway, 0.0, 0.0, more).compose(self.correction)

    def doubt(self, state: State, blur: float) -> Floats | None:
        """The covariance of a scan's place among the marks, if it is worth matching."""
        doubt, jitter = self.drift.doubt(), JITTER * self.drift.distrust
        if self._unmatched < WORTH_MATCHING or 0 <= self._time - self._fitted < PATIENCE:
            return None
        shift, turn = LEAST + jitter * abs(state.v), LEAST + jitter * abs(state.omega) + blur
        return doubt + np.diag([shift**2, shift**2, turn**2])

    @property
    def is_lost(self) -> bool:
        """Whether a match cannot wait."""
        return self._unmatched * self.drift.distrust > LOST

    def correct(self, fit: Fit | None, robot: complex, doubt: Floats) -> None:
        """Add what the matcher found, if anything, for a scan from that place on the floor."""
        self._unmatched = 0.0
        if fit:
            self._fitted = self._time if math.hypot(*fit.offset) < FITTING else -math.inf
            step = motion(robot, *self.drift.correct(fit, doubt).tolist())
            self.correction = step.compose(self.correction)

    def follow(self, position: complex, time: float, steady: bool) -> None:
        """Bring `frame` nearer to the corrections, as judged where the robot is.

        While scans and memory agree they are `steady`, and `revert` will come back to them.
        """
        if steady:
            self._steady.append(self.correction)
        elapsed, self._time = min(max(time - self._time, 0.0), 1.0), time
        place, marks = self.correction.to_parent(position), self.memory_frame
        if not self.drifts:
            aside, turn = self.drift.straying()
            shifted = abs(place - position) > SURE * aside + ROUGH
            self.drifts = shifted or abs(self.correction.theta) > SURE * turn + ROUGH
        if self.drifts:
            self.frame = slide(self.frame, self.correction.inverse(), position, elapsed)
        off = abs(marks.to_parent(place) - position) + abs(
            wrap(marks.theta + self.correction.theta)
        )
        if self.drifts or off > MISPLACED:
            self.memory_frame = slide(marks, self.correction.inverse(), position, elapsed)

    def revert(self) -> None:
        """Take back what was matched while the scans made no sense."""
        self.correction = self._steady[0]
        self._steady = deque([self.correction], maxlen=STEADY_SCANS)

    def jump(self) -> None:
        """The odometry's pose has jumped, or was wrong: what was learnt of it is void."""
        self._state, self.drift = None, Drift()
        if not self.drifts:
            self.correction = self.memory_frame = Pose()
            self._steady.extend([Pose()] * STEADY_SCANS)

    def describe(self, position: complex) -> str:
        shift = abs(self.frame.to_child(position) - position)
        return f"{shift:.2f} m and {math.degrees(self.frame.theta):.1f}° are taken out"
