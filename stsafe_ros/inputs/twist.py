"""Odometry's twist, checked against its poses."""

import math
from collections import deque

MEMORY = 0.5  # s over which the two are compared
TOLERANCE = 0.15  # share of the motion by which they may differ
LAG = 0.05  # s by which a twist may be late or early, beyond half the time between messages
AGAIN = 1.0  # s within which a second contradiction shows that the first was no small jump
PROBATION = 10.0  # s of motion without one, after which a twist is trusted again
BASELINE = 0.035  # s, at least, over which a speed is taken from the poses


class SpeedCheck:
    """For one of the two speeds. Where it and the poses disagree, the poses hold."""

    def __init__(self, top: float, slack: float) -> None:
        """`slack` is the distance or angle by which they may always differ."""
        self.from_poses = 0.0
        self._top, self._slack = top, slack
        self._steps: deque[tuple[float, float]] = deque(maxlen=64)  # each one's time and motion
        self._reported = self._mean = self._excess = self._motion = 0.0
        self._since_contradiction, self._probation = math.inf, 0.0

    @property
    def trusted(self) -> bool:
        return self._probation <= 0

    def restart(self, reported: float) -> float:
        """The speed to use at a first pose, or after a jump."""
        self._steps.clear()
        self._excess = 0.0
        if self.trusted and abs(reported) < 3 * self._top:
            self._reported = self._mean = self.from_poses = reported
        return self.from_poses

    def update(self, reported: float, moved: float, elapsed: float) -> float:
        """The speed to use, given how far the pose has moved since the last message."""
        self._steps.append((elapsed, moved))
        time = motion = 0.0
        for step in reversed(self._steps):
            time, motion = time + step[0], motion + step[1]
            if time >= BASELINE:
                break
        limit = 1.5 * self._top
        self.from_poses = min(max(motion / time, -limit), limit)
        if not abs(reported) < 3 * self._top:  # as some bases report when the yaw wraps
            return self.from_poses
        leap = min(abs(reported - self.from_poses), abs(reported - self._reported)) > self._top / 2
        self._compare(reported, moved, elapsed)
        return reported if self.trusted and not leap else self.from_poses

    def _compare(self, reported: float, moved: float, elapsed: float) -> None:
        claimed, decay = (reported + self._reported) / 2 * elapsed, math.exp(-elapsed / MEMORY)
        self._excess = decay * self._excess + (claimed - moved) * (elapsed < MEMORY)
        self._motion = decay * self._motion + max(abs(claimed), abs(moved))
        self._reported, self._mean = reported, reported + decay * (self._mean - reported)
        self._since_contradiction += elapsed
        lagging = (LAG + elapsed / 2) * abs(reported - self._mean)
        if abs(self._excess) > self._slack + TOLERANCE * self._motion + lagging:
            if self._since_contradiction < AGAIN or not self.trusted:
                self._probation = PROBATION
            self._since_contradiction = self._excess = 0.0
        elif self._motion > 4 * self._slack:
            self._probation -= elapsed
