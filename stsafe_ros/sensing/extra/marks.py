"""The places at which a bumper or a cliff sensor has stopped the robot."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Points, Pose
from stsafe_ros.sensing.extra.switches import Touch
from stsafe_ros.sensing.extra.voxels import VOXEL
from stsafe_ros.signals import Reason

HOLD = 0.6  # s for which a touch stops the robot, before it backs off
STUCK = 0.3  # m of backing off after which a switch should have opened
SPREADS = 0.5, 1.05  # rad of the rim, either way, that are marked: the least and the most
GUESSED_RADIUS = 0.15  # m of the thing behind a touch, which nothing has measured
MOST_MARKS = 100


class Marks:
    """A touch stops the robot, and leaves a mark that no sensor can clear; only age does.

    While the switch is closed the mark moves with the robot, which may slip or run on, and it
    stays where the switch opens. Places are in a frame that is fixed to the floor.
    """

    def __init__(self, lifetime: float) -> None:
        self.stuck = False  # the switch has stayed closed, though the robot has moved off
        self._lifetime = lifetime
        self._left: list[tuple[float, Points]] = []  # when each mark was left, and its points
        self._closed: list[Touch] = []
        self._carried: Points = NO_POINTS  # from the robot's centre
        self._position = self._stopped_at = 0j
        self._touched, self._reason = -math.inf, Reason.BUMPED

    @property
    def standing(self) -> Points:
        return np.concatenate([self._position + self._carried, *(mark for _, mark in self._left)])

    def reason(self, now: float) -> Reason | None:
        """Why the robot must stand still now, if it must."""
        return self._reason if 0 <= now - self._touched < HOLD else None

    def update(self, touches: list[Touch], pose: Pose, now: float) -> None:
        """Take the switches that are closed with the robot at `pose`."""
        for touch in touches:
            if all(abs(touch.place - known.place) > 2 * VOXEL for known in self._closed):
                self._closed.append(touch)
                self._touched = now
                self._reason = Reason.CLIFF if touch.is_cliff else Reason.BUMPED
                mark = _mark(touch) * cmath.rect(1.0, pose.theta)
                self._carried = np.concatenate((self._carried, mark))
        self._follow(pose.position, now)
        if self._closed and not touches:
            if len(self._carried):
                self._left.append((now, self._position + self._carried))
            self._closed, self._carried, self.stuck = [], NO_POINTS, False

    def _follow(self, position: complex, now: float) -> None:
        """Move with the robot, and forget what is old."""
        self._position = position
        if self.reason(now):
            self._stopped_at = position
        elif self._closed and abs(position - self._stopped_at) > STUCK:
            self._carried, self.stuck = NO_POINTS, True
        self._left = [each for each in self._left[-MOST_MARKS:] if now - each[0] < self._lifetime]


def _mark(touch: Touch) -> Points:
    """The arc of the rim that may have touched, and a disc behind it."""
    spread, distance = min(max(touch.spread, SPREADS[0]), SPREADS[1]), abs(touch.place)
    along_rim = np.linspace(-spread, spread, 2 * math.ceil(spread * distance / VOXEL) + 1)
    round_disc = np.linspace(-math.pi, math.pi, math.ceil(math.tau * GUESSED_RADIUS / VOXEL))[1:]
    disc = distance + GUESSED_RADIUS * (1 + np.exp(1j * round_disc))
    ahead: Points = np.concatenate((distance * np.exp(1j * along_rim), disc))
    return Pose(theta=cmath.phase(touch.place)).to_parent(ahead)
