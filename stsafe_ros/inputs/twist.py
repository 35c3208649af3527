"""Odometry's twist, checked against its poses."""

import math

from stsafe_ros.geometry import clamp

MEMORY = 0.5  # s over which the two are compared
TOLERANCE = 0.15  # share of the motion by which they may differ
LAG = 0.05  # s by which a twist may be late or early, beyond half the time between messages
AGAIN = 1.0  # s within which a second contradiction shows that the first was no small jump
PROBATION = 10.0  # s of motion without one, after which a twist is trusted again
BASELINE = 0.025  # s, at least, over which a speed is taken from the poses


class SpeedCheck:
    """For one of the two speeds. Where it and the poses disagree, the poses hold."""

    def __init__(self, top: float, slack: float) -> None:
        """`slack` is the distance or angle by which they may always differ."""
        self.from_poses = 0.0
        self._top, self._slack = top, slack
        self._time = self._moved = 0.0  # since `from_poses` was last taken
        self._reported = self._mean = self._excess = self._motion = 0.0
        self._absurd = False
        self._since_contradiction, self._probation = math.inf, 0.0

    @property
    def trusted(self) -> bool:
        return self._probation <= 0

    def restart(self, reported: float) -> float:
        """The speed to use at a first pose, or after a jump."""
        self._time = self._moved = self._excess = 0.0
        if self.trusted and abs(reported) < 3 * self._top:
            self._reported = self._mean = self.from_poses = reported
        return self.from_poses

    def update(self, reported: float, moved: float, elapsed: float) -> float:
        """The speed to use, given how far the pose has moved since the last message."""
        self._time, self._moved = self._time + elapsed, self._moved + moved
        if self._time >= BASELINE:
            self.from_poses = clamp(self._moved / self._time, 1.5 * self._top)
            self._time = self._moved = 0.0
        was_absurd, self._absurd = self._absurd, not abs(reported) < 3 * self._top
        if self._absurd:  # some bases report that once when the yaw wraps
            self._probation = PROBATION if was_absurd else self._probation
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
