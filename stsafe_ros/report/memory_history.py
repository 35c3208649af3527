"""A robot's memory over a whole run, as square cells that each were remembered for a while."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import NO_POINTS, Points
from stsafe_ros.report.packing import in_steps, pack

CELL = 0.05  # m
PERIOD = 0.35  # s that pass at least between two looks at the memory
TICK = 0.1  # s to which times are rounded
_HALF = 2**30  # cells from the origin to the edge of what a key can hold

Numbers = NDArray[np.int64]


class MemoryHistory:
    """Holds at most `limit` cells. Past that, it drops those that were forgotten soonest."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._keys: Numbers = np.empty(0, np.int64)  # of the cells remembered now, sorted
        self._since: Numbers = np.empty(0, np.int64)  # the tick at which each came
        self._forgotten: list[Numbers] = []  # rows of key, first tick and ticks remembered
        self._count = self._shortest = 0
        self._looked, self._points = -math.inf, NO_POINTS

    def add(self, t: float, points: Points, robot: complex) -> None:
        """All that is remembered at `t`. If it is too much, the part nearest the robot counts."""
        if points is self._points or t - self._looked < PERIOD:
            return
        self._looked, self._points, tick = t, points, math.floor(t / TICK)
        if len(points) > (most := self._limit // 2):
            points = points[np.abs(points - robot).argpartition(most)[:most]]
        columns, rows = (in_steps(points, CELL).clip(-_HALF, _HALF - 1) + _HALF).T
        keys = np.unique(columns << 31 | rows)
        stays = np.isin(self._keys, keys, assume_unique=True)
        since = np.full(len(keys), tick)
        since[np.searchsorted(keys, self._keys[stays])] = self._since[stays]
        self._forget(np.column_stack([self._keys, self._since, tick - self._since])[~stays])
        self._keys, self._since = keys, since

    def _forget(self, cells: Numbers) -> None:
        if len(cells := cells[cells[:, 2] >= self._shortest]):
            self._forgotten.append(cells)
            self._count += len(cells)
        while self._count > self._limit // 2:
            self._shortest = 2 * self._shortest or round(1 / TICK)
            cells = np.concatenate(self._forgotten)
            self._forgotten = [cells[cells[:, 2] >= self._shortest]]
            self._count = len(self._forgotten[0])

    def data(self) -> dict[str, Any] | None:
        """Rows of column, row, first tick and ticks remembered, where 0 means to the end."""
        held = np.column_stack([self._keys, self._since, np.zeros_like(self._keys)])
        cells = np.concatenate([*self._forgotten, held])
        if not len(cells):
            return None
        cells = cells[np.lexsort((cells[:, 0], cells[:, 1]))]
        places = np.column_stack(np.divmod(cells[:, 0], 2**31)) - _HALF
        table = pack(np.hstack([places, cells[:, 1:]]))
        return {"cell": CELL, "tick": TICK, "shortest": self._shortest * TICK, "cells": table}
