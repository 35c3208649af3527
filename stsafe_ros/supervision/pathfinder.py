"""Keeps a way to a target: searches when there is none or it is blocked, and else holds to it."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Points, resample, wrap
from stsafe_ros.signals import Reference, State
from stsafe_ros.supervision.grid import Grid
from stsafe_ros.supervision.obstacles import LEAVE, OPEN, TIGHT, Obstacles
from stsafe_ros.supervision.search import STAND_OFF, Ending, search
from stsafe_ros.supervision.way import NEAR, SPACING, Way

CLEARLY = 0.5  # m by which the robot must be off its way, or another be better, for a change
REVIEW = 1.2  # s between searches while a way falls short
BERTH = 0.06  # s of its own travel by which the robot passes farther off than it must


class Pathfinder:
    def __init__(self) -> None:
        self.way: Way | None = None
        self.ending, self._target, self._gap, self._fitted_at = Ending.OPEN, 0j, 0j, 0j
        self._plugs = NO_POINTS  # places that a search took for open, and that were not
        self.looked_at = NO_POINTS  # gaps that were waited for in vain
        self._fitted: Obstacles | None = None
        self._searched, self._berth, self._end_berth = -math.inf, 0.0, 0.0

    @property
    def falls_short(self) -> bool:
        return self.way is not None and abs(self.way.end - self._target) > CLEARLY / 2

    def update(
        self, now: float, state: State, known: Obstacles, target: complex | None, wish: Reference
    ) -> None:
        """With no target, it keeps to the way that it has for as long as that serves."""
        self._berth, former = 0.01 + BERTH * wish.cruise, self.way.nodes if self.way else NO_POINTS
        self._end_berth = self._berth if wish.v else 0.0  # an end that moves on is easily overrun
        aim = self._target if target is None else target
        is_current = self.way and abs(aim - self._target) < 0.2
        old = self.way = self._kept(former, state, known, aim) if is_current else None
        is_due = self.falls_short and not 0 <= now - self._searched < REVIEW
        if target is not None and len(known.everything[0]) and (old is None or is_due):
            if old and old.length < SPACING:  # it has stood and looked, so try a plug again
                self._plugs = self._plugs[1:]
            new, ending = self._search(state, known, target, wish.forbidden, former)
            saved = old.length - new.length if old and ending is not Ending.NARROW else 0.0
            if not old or saved + abs(old.end - new.end) > CLEARLY or ending is not self.ending:
                self.way, self.ending, self._target, self._fitted = new, ending, target, known
            self._searched = now
            self.looked_at = NO_POINTS if ending is Ending.OPEN else self.looked_at

    def turns_to_another_gap(self, state: State, known: Obstacles) -> bool:
        """Write off the gap that it waits at, and say whether there is another to look at."""
        if self.ending is not Ending.NARROW or self.looked_at.size > 4:
            return False
        self.looked_at = np.append(self.looked_at, self._gap)
        way, ending = self._search(state, known, self._target, False, NO_POINTS)
        if ending is Ending.NARROW and np.abs(self.looked_at - self._gap).min() > STAND_OFF:
            self.way = way
        return self.way is way

    def _kept(self, nodes: Points, state: State, known: Obstacles, target: complex) -> Way | None:
        """The way brought up to date, if it still serves."""
        is_news, self._fitted = known is not self._fitted, known
        if is_news and self.ending is not Ending.NARROW and 3 < len(nodes) < NEAR:
            nodes = self._ending_safely(nodes, target, known)
        way = Way(nodes, state.position)
        if is_news and (abs(way.foot - self._fitted_at) > 2 * SPACING or way.pinch(known, LEAVE)):
            self._fitted_at = way.foot
            way, far = way.fitted(known, self._berth), way.nodes[NEAR // 2 : -3 : 3]
            if way.pinch(known, TIGHT) or (len(far) and known.shares(far).min() < 0.7):
                return None
        is_wedged = is_news and state.v < 0.1 and known.nearest(state.position)[0] < OPEN
        return None if is_wedged or abs(way.offset) > CLEARLY or way.offset.real < -SPACING else way

    def _search(
        self, state: State, known: Obstacles, target: complex, forbidden: bool, former: Points
    ) -> tuple[Way, Ending]:
        start = state.position
        for margin in (min(3.0, 1 + abs(target - start) / 2), math.inf):  # near by, at first
            grid = Grid(known, np.append([start, target], former), margin)
            shares, gap = grid.shares, np.array([self._gap])
            shares[grid.within(4 * grid.cell, self._plugs)] /= 2
            shares[grid.within(STAND_OFF, self.looked_at) & (shares < OPEN)] = 0.0
            shares[grid.within(CLEARLY, gap) & (shares < OPEN / 1.4)] *= 1.4  # it keeps to its gap
            path, ending, self._gap = search(grid, state, target, forbidden, former)
            if ending is Ending.OPEN or grid.is_whole or forbidden:
                break
        path = path if ending is Ending.NARROW else self._ending_safely(path, target, known)
        first = resample(path, SPACING, 3 * SPACING).item(-1) - start
        is_ahead = abs(wrap(cmath.phase(first) - state.theta)) < 1 and abs(first) > 2 * SPACING
        # A moving robot swings on to the way if there is room, and else turns on the spot.
        for heading in (state.theta, None) if is_ahead and state.v > 0.05 else (None,):
            way = Way.along(path, heading)
            for _ in range(3):
                way = way.fitted(known, self._berth, pivots=heading is None)
            if not way.pinch(known, OPEN):
                break
        self._plugs = np.append(self._plugs, way.pinch(known, TIGHT))[-8:]
        return way, ending

    def _ending_safely(self, path: Points, target: complex, known: Obstacles) -> Points:
        """With its end moved a little towards the target, and then out of any zone."""
        end = path.item(-1) + (rest := target - path.item(-1)) / max(1.0, abs(rest) / SPACING)
        for _ in range(4):
            share, point = known.nearest(end)
            wanted = 1 + self._end_berth * min(share / (abs(end - point) + 1e-9), 1 / SPACING)
            if share > LEAVE * wanted:
                return np.append(path[:-1], end)
            end = point + (end - point) * wanted / (share * LEAVE + 1e-6)
        return path
