"""The last guard: whatever the mode, the robot can stop short of everything that it sees."""

import cmath
import math

import numpy as np

from stsafe_ros.control.drive import Drive
from stsafe_ros.gains import GUARDED_SHARE
from stsafe_ros.geometry import NO_POINTS, Floats, Points
from stsafe_ros.signals import State, Surroundings

FORESIGHT = np.array([[0.0], [0.15], [0.35], [0.6]])  # s ahead at which a mover is in the way too
SHORTEST_HOLD = 0.04  # s for which a command is taken to last
NOISE = 0.015  # m; without this allowance, noise would let a robot edge ever farther in
TOUCHING = 1e-4  # m


class Guard:
    """Keeps the place where a zero command would leave the robot outside a circle round each point.

    The circle holds the body and its margin, or GUARDED_SHARE of the safe distance if that is more.
    Round a mover it is only the former, since standing still there is no safer than slipping away.
    A robot that is already inside one may move, but not farther in.

    Under v̇ = a·(u − v) that place, v/a ahead, moves at the commanded speed u itself. So a command
    is safe if it does not carry the place past the room that is left, in the time that it is held.
    The state is the one predicted for when the command takes effect, so delay is included.
    """

    def __init__(self, drive: Drive, period: float) -> None:
        self._body = drive.model.radius
        self._lag = 1 / drive.a
        self._hold = max(period, SHORTEST_HOLD)
        self._braking = math.inf if drive.takes_voltages else drive.model.max_acceleration
        self._source: Surroundings | None = None
        self._stamp, self._least = 0.0, self._body
        self._standing = self._movers = self._drifts = NO_POINTS
        self._radii: Floats = np.empty(0)
        self._place, self._clear = 0j, 0.0  # there is this much room all round that place

    def watch(self, seen: Surroundings, margin: float, cruise: float) -> None:
        """Take the newest surroundings.

        A mover that the robot could not outrun at `cruise` also stands where it soon will. For a
        slower one that would only bar the way out.
        """
        if seen is self._source:
            return
        self._source, self._stamp = seen, seen.stamp
        self._clear, self._least = 0.0, self._body + margin
        self._standing, self._movers, safe = seen.points, NO_POINTS, seen.safe_distances
        if len(seen.velocities):
            moves = seen.velocities != 0
            self._standing, safe, drifts = seen.points[~moves], safe[~moves], seen.velocities[moves]
            too_fast = ((np.abs(drifts) / max(cruise, TOUCHING) - 0.5) * 4).clip(0.1, 1.0)
            self._movers = (seen.points[moves] + drifts * (too_fast * FORESIGHT)).ravel()
            self._drifts = np.tile(drifts, len(FORESIGHT))
        self._radii = np.maximum(GUARDED_SHARE * safe, self._least)

    def room(self, v: float, state: State, now: float) -> float:
        """How far the robot can go the way of `v`; infinite if that is plenty.

        A point at distance d, φ off that way, is at least (d − r)/cos φ of driving from being
        within r.
        """
        speed = abs(v) if abs(v) > abs(state.v) else abs(state.v)
        plenty = self.coasting(speed) + 2 * self._hold * speed
        if not v or plenty < self._clear - abs(state.position - self._place):
            return math.inf
        way, worst = cmath.rect(math.copysign(1.0, v), -state.theta), 0.0

        if len(self._standing):
            offsets = self._standing - state.position
            distances = np.abs(offsets)
            gaps = distances - self._radii
            least = gaps.item(gaps.argmin())
            self._place, self._clear = state.position, least
            if least < TOUCHING:
                at_the_body = distances.min() < self._least
                gaps = np.maximum(gaps - least - NOISE * at_the_body, TOUCHING)
            if least <= plenty:
                worst = _urgency(offsets * way, distances, gaps)
        if len(self._movers):
            self._clear = 0.0
            offsets = self._movers + self._drifts * (now - self._stamp) - state.position
            distances = np.abs(offsets)
            gaps = np.maximum(distances - self._least, TOUCHING)
            worst = max(worst, _urgency(offsets * way, distances, gaps))
        return 1 / worst if worst * plenty > 1 else math.inf

    def coasting(self, speed: float) -> float:
        """How far a zero command lets the robot run on."""
        return speed * (self._lag + speed / (2 * self._braking))

    def steady_limit(self, room: float) -> float:
        """The highest steady speed for that room, with one more hold to spare."""
        reaction = self._lag + 2 * self._hold
        return 2 * room / (reaction + math.sqrt(reaction * reaction + 2 * room / self._braking))

    def command_limit(self, room: float, speed: float) -> float:
        """The highest command for a robot that is already going that way at `speed`."""
        return max(0.0, room - self.coasting(max(speed, 0.0))) / self._hold


def _urgency(offsets: Points, distances: Floats, gaps: Floats) -> float:
    """The greatest cos φ/(d − r), for offsets with the way of travel along x."""
    urgencies = offsets.real / (distances * gaps + 1e-12)
    return float(urgencies.item(urgencies.argmax()))
