"""Keeps a way to a target: searches when there is none or it is blocked, and else holds to it."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Points, resample, wrap
from stsafe_ros.signals import State
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.search import DETOUR, OPEN, Ending, Grid, search
from stsafe_ros.supervision.way import FIXED, NEAR, SPACING, Way

TIGHT = 0.89  # a way with less than this share is blocked. It lies between the guard's and OPEN
REVIEW_PERIOD = 0.6  # s between looks at what lies beyond the scan's points
MARGIN = 3.0  # m round the robot, the target and the last way, in which a search looks first


class Pathfinder:
    def __init__(self) -> None:
        self.way: Way | None = None
        self.ending = Ending.OPEN
        self._target = 0j
        self._closed: list[complex] = []  # places that a search took for open, and that were not
        self._fitted: Obstacles | None = None
        self._searched = self._reviewed = self._line_seen = -math.inf
        self._line_blocked = False

    @property
    def falls_short(self) -> bool:
        return self.way is not None and abs(self.way.end - self._target) > 0.25

    def is_line_blocked(
        self, now: float, obstacles: Obstacles, start: complex, end: complex, leaving: bool
    ) -> bool:
        """Whether anything known lies on a straight line that reaches beyond the look-ahead."""
        if abs(end - start) < 0.4:
            return False
        if not 0 <= now - self._line_seen < (0.15 if leaving else REVIEW_PERIOD):
            share = obstacles.line_share(start, end)
            self._line_seen, self._line_blocked = now, share < (OPEN if leaving else TIGHT)
        return self._line_blocked

    def drop(self) -> None:
        self.way, self.ending = None, Ending.OPEN

    def update(
        self,
        now: float,
        state: State,
        obstacles: Obstacles,
        target: complex | None,
        forbidden: bool,
    ) -> None:
        """With no target, it keeps to the way that it has for as long as that serves."""
        way = self.way
        if way is not None and self._keep(way, now, state, obstacles, target):
            if target is not None and self._may_be_bettered(way, now, state.position):
                self._reconsider(way, now, state, obstacles, target, forbidden)
        elif target is None or not len(obstacles.points):
            self.drop()
        else:
            self.way, self.ending = self._search(now, state, obstacles, target, forbidden)
            self._target, self._fitted, self._reviewed = target, obstacles, now

    def _keep(
        self, way: Way, now: float, state: State, obstacles: Obstacles, target: complex | None
    ) -> bool:
        """Bring the way up to date, and say whether it still serves."""
        way.advance(state.position)
        if abs(way.aside) > 0.5 or way.along * SPACING < -0.5:
            return False
        if target is not None and abs(shift := target - self._target) > 0.2:
            onward = shift * (way.end - way.nodes.item(-2)).conjugate()
            if self.falls_short or abs(cmath.phase(onward)) > 1 or abs(shift) > 1:
                return False
            if obstacles.near_shares(resample(np.array([way.end, target]), SPACING)).min() < OPEN:
                return False
            way.extend(target)
            self._target = target
        if obstacles is not self._fitted:
            self._fitted = obstacles
            if self.ending is not Ending.NARROW and FIXED < len(way.nodes) < NEAR:
                way.end_at(_as_near_as_is_safe(way.end, target or self._target, obstacles))
            if state.v < 0.1 and obstacles.near_share(state.position) < OPEN:
                way.set_off_from(state.position)  # wedged, so it needs its heading back
                way.fit(obstacles, FIXED - 1)
            way.fit(obstacles)
            if _tightest(way, obstacles, TIGHT) is not None:
                return False
        if 0 <= now - self._reviewed < REVIEW_PERIOD:
            return True
        self._reviewed, far = now, way.nodes[NEAR // 2 : -FIXED]
        return not len(far) or obstacles.shares(far).min() > 0.7

    def _may_be_bettered(self, way: Way, now: float, position: complex) -> bool:
        """A way that falls short, or leads far round, is searched for again now and then."""
        if self.falls_short:
            return now - self._searched > 2 * REVIEW_PERIOD
        is_due = now - self._searched > 8 * REVIEW_PERIOD
        return is_due and way.length > 1.5 * abs(self._target - position)

    def _reconsider(
        self, old: Way, now: float, state: State, known: Obstacles, target: complex, forbidden: bool
    ) -> None:
        """Take a new way only if it is clearly better, or leads to another gap to look at."""
        if self.ending is not Ending.OPEN and old.length < SPACING:
            self._closed = self._closed[1:]
        new, ending = self._search(now, state, known, target, forbidden)
        gain = old.length - new.length + (abs(old.end - target) - abs(new.end - target)) / DETOUR
        if ending is Ending.NARROW:
            gain = abs(new.end - old.end) if self.ending is not Ending.OPEN else 0
        if gain > 0.5 or (ending is Ending.OPEN is not self.ending):
            self.way, self._target = new, target
        if self.way is new or Ending.OPEN not in (ending, self.ending):
            self.ending = ending

    def _search(
        self, now: float, state: State, obstacles: Obstacles, target: complex, forbidden: bool
    ) -> tuple[Way, Ending]:
        start, kept = state.position, NO_POINTS if self.way is None else self.way.nodes
        self._searched = now
        for margin in (min(MARGIN, 1 + abs(target - start) / 2), math.inf):
            grid = Grid(obstacles, np.append([start, target], kept), margin)
            path, ending = search(grid, start, state.theta, target, forbidden, kept, self._closed)
            if ending is Ending.OPEN or grid.is_whole or forbidden:
                break
        if ending is not Ending.NARROW and len(path) > 1 and path[-1] != target:
            path[-1] = _as_near_as_is_safe(path.item(-1), target, obstacles)
        first = resample(path, SPACING, FIXED * SPACING).item(-1) - start
        carries_on = state.v > 0.05 and abs(wrap(cmath.phase(first) - state.theta)) < 1
        if carries_on and abs(first) > (FIXED - 0.5) * SPACING:
            way = _fitted(path, obstacles, state.theta)
            if _tightest(way, obstacles, OPEN) is None:  # there is room to swing round
                return way, ending
        way = _fitted(path, obstacles, None)
        if (place := _tightest(way, obstacles, TIGHT)) is not None:
            self._closed = [*self._closed[-7:], place]
        return way, ending


def _fitted(path: Points, obstacles: Obstacles, heading: float | None) -> Way:
    way = Way(path, heading)
    for _ in range(3):
        way.fit(obstacles, FIXED - (heading is None))
    return way


def _tightest(way: Way, obstacles: Obstacles, share: float) -> complex | None:
    """Where the near stretch keeps less than that share, and less than the robot has now."""
    nodes = way.nodes[1 : NEAR // 2]
    shares = obstacles.near_shares(nodes)
    worst = int(shares.argmin())
    return nodes.item(worst) if shares[worst] < min(share, 0.97 * shares[0]) else None


def _as_near_as_is_safe(place: complex, target: complex, obstacles: Obstacles) -> complex:
    """Move a little towards the target, and then out of any zone."""
    offset = target - place
    moved = place + offset * min(1.0, SPACING / (abs(offset) + 1e-9))
    points, safe = obstacles.around(place, 2 * SPACING)
    for _ in range(4 * bool(len(points))):
        shares = np.abs(moved - points) / safe
        point, share = points.item(shares.argmin()), shares.min()
        if share > 0.995:
            return moved
        moved = point + (moved - point) * 1.005 / max(share, 1e-6)
    return place if len(points) else moved
