"""The last guard: whatever the mode, the robot can stop short of everything that it sees."""

import cmath
import math

import numpy as np

from stsafe_ros.control.drive import Drive
from stsafe_ros.gains import GUARDED_SHARE
from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Points
from stsafe_ros.signals import State, Surroundings

FORESIGHT = np.linspace(0.0, 1.0, 10)[:, None]  # shares of the time that a stop takes
SPARE_TIME, SPARE_ROOM = 0.45, 0.06  # s and m allowed for a mover's course being misjudged
VEERING = 0.15  # m more for each metre that it is foreseen to go
SHORTEST_HOLD = 0.04  # s for which a command is taken to last
NOISE = 0.015  # m; without this allowance, noise would let a robot edge ever farther in
TOUCHING = 1e-4  # m
SLOW, SWERVE = 0.7, 0.09  # m/s, and the m more that are kept from a slower mover: it may turn


class Guard:
    """Keeps the place where a zero command would leave the robot outside a circle round each point.

    The circle holds the body and its margin, or GUARDED_SHARE of the safe distance if that is more.
    Round a mover it is about the former, since standing still there is no safer than slipping away.
    It is guarded both where it should be by now and where it was seen, as it may have stopped.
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
        self._acceleration = drive.model.max_acceleration
        self._source: Surroundings | None = None
        self._stamp, self._least = 0.0, self._body
        self._standing = self._movers = self._drifts = NO_POINTS
        self._radii = self._mover_radii = NO_FLOATS
        self._place, self._clear = 0j, 0.0  # there is this much room all round that place

    def watch(self, seen: Surroundings, margin: float) -> None:
        """Take the newest surroundings."""
        if seen is self._source:
            return
        self._source, self._stamp = seen, seen.stamp
        self._clear, self._least = 0.0, self._body + margin
        radii = np.maximum(GUARDED_SHARE * seen.safe_distances, self._least)
        self._standing, self._movers, self._radii = seen.points, NO_POINTS, radii
        if len(seen.velocities):
            moves = seen.velocities != 0
            self._standing, self._radii = seen.points[~moves], radii[~moves]
            points, drifts = seen.points[moves], seen.velocities[moves]
            self._movers = np.append(points, points - seen.age * drifts)
            self._drifts = np.append(drifts, 0 * drifts)
            self._mover_radii = self._least + SWERVE * (np.abs(self._drifts) < SLOW)

    def room(self, v: float, state: State, now: float) -> float:
        """How far the robot can go the way of `v`; infinite if that is plenty.

        A point at distance d, φ off that way, is at least (d − r)/cos φ of driving from being
        within r.
        """
        if v and self._runs_into_a_mover(v, state, now):
            return 0.0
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
            gaps = np.maximum(distances - self._mover_radii, TOUCHING)
            worst = max(worst, _urgency(offsets * way, distances, gaps))
        return 1 / worst if worst * plenty > 1 else math.inf

    def _runs_into_a_mover(self, v: float, state: State, now: float) -> bool:
        """Whether carrying on meets a mover head first, sooner than the robot could stop."""
        seen = self._source
        if seen is None or not len(seen.movers):
            return False
        way, speed = cmath.rect(math.copysign(1.0, v), -state.theta), state.v * math.copysign(1, v)
        times = FORESIGHT * (SPARE_TIME + 2 * self._lag + max(speed, 0.0) / self._braking)
        gained = np.minimum(max(abs(v) - speed, 0.0), self._acceleration * times)
        movers = seen.movers + seen.mover_velocities * (times + now - self._stamp)
        offsets = (movers - state.position) * way - (speed + gained / 2) * times
        speeds = np.abs(seen.mover_velocities)
        spare = SPARE_ROOM + VEERING * speeds * times
        touches = np.abs(offsets) < seen.mover_radii + self._least + spare
        first = touches.argmax(axis=0), np.arange(len(seen.movers))
        doubt = 0.08 * speeds  # a fast one beside the robot may be before it
        return bool((touches[first] & (offsets[first].real > -doubt)).any())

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
