"""The robot's own posts and cables, told from things that merely stand within its radius."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.sensing.coverage import DEGREES
from stsafe_ros.sensing.scan import UNSEEN, Indices
from stsafe_ros.signals import State

SAME_RANGE = 0.01  # m, and twice the noise
START = 1.0  # s of the first scans in which all that is within the radius is taken for the robot's
AT_REST = 0.005  # m that the robot's rim may move meanwhile
CARRIED = 0.08  # m that anything else must ride along to be taken for the robot's too
FORGOTTEN = 1.0  # s without a return after which that count starts again
AROUND = np.arange(-2, 3)[:, None]  # degrees; few lidars keep their beams' bearings


class OwnParts:
    """A return within the radius is masked only at a bearing and range where one has stayed.

    So whatever stood there at the start shows as soon as the robot moves and it does not.
    """

    def __init__(self, radius: float, noise: float) -> None:
        self._radius, self._tolerance = radius, SAME_RANGE + 2 * noise
        self._ranges = np.full(DEGREES, math.inf)  # of its own parts, for each degree
        self._first: tuple[float, State] | None = None
        # For each degree, a stranger's range, its place when first seen, and when last seen.
        self._strangers = np.full(DEGREES, math.inf)
        self._places = np.zeros(DEGREES, complex)
        self._seen = np.full(DEGREES, -math.inf)

    def mask(
        self,
        ranges: Floats,
        origin: complex,
        directions: Points,
        degrees: Indices,
        state: State,
        now: float,
    ) -> None:
        """Set the ranges of its own parts to UNSEEN. The beams are given on the robot."""
        self._first = self._first or (now, state)
        inside = (ranges < self._radius + abs(origin)).nonzero()[0]
        if not len(inside):
            return
        local = origin + ranges[inside] * directions[inside]
        within = (np.abs(local) < self._radius) & (ranges[inside] > UNSEEN)
        inside, local = inside[within], local[within]
        near, degrees = ranges[inside], degrees[inside]
        if self._is_starting(state, now, *self._first):
            self._ranges[degrees] = near
        known = self._ranges.take(degrees + AROUND, mode="wrap")
        own = (np.abs(known - near) < self._tolerance).any(axis=0)
        ranges[inside[own]] = UNSEEN
        if not own.all():
            places = state.position + cmath.rect(1.0, state.theta) * local[~own]
            self._adopt(degrees[~own], near[~own], places, now)

    def _is_starting(self, state: State, now: float, then: float, first: State) -> bool:
        moved = abs(state.position - first.position) + self._radius * abs(state.theta - first.theta)
        return 0 <= now - then < START and moved < AT_REST

    def _adopt(self, degrees: Indices, ranges: Floats, places: Points, now: float) -> None:
        """Take for its own what has kept its place on the robot while the robot moved."""
        stayed = np.abs(self._strangers[degrees] - ranges) < self._tolerance
        stayed &= np.abs(now - self._seen[degrees]) < FORGOTTEN
        carried = stayed & (np.abs(places - self._places[degrees]) > CARRIED)
        self._ranges[degrees[carried]] = ranges[carried]
        new = degrees[~stayed]
        self._strangers[new], self._places[new] = ranges[~stayed], places[~stayed]
        self._seen[degrees] = now
