"""Bounded stand-ins for a run of any length, from which the report is drawn."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.report.playback import Playback
from stsafe_ros.report.rows import Rows, as_drawn, join, positions, take, tracking_error
from stsafe_ros.signals import Mode


class ThinnedRows:
    """At most `limit` rows of a trace: all of them, for as long as they fit.

    After that, time is cut into equal spans, and each span keeps its first row and those rows
    where a curve is at its worst. The spans double as the run grows, so no extreme is ever lost.
    """

    def __init__(self, limit: int) -> None:
        self.span = 0.0  # s; 0 while nothing has been dropped
        self._limit = limit
        self._batches: list[Rows] = []
        self._count = 0

    def add(self, rows: Rows) -> None:
        self._batches.append(rows)
        self._count += len(rows["t"])
        if self._count > self._limit:
            rows = self.kept()
            while len(rows["t"]) > self._limit * 3 // 4:
                self.span = 2 * self.span or 1 / 16
                rows = _extremes(rows, self.span)
            self._batches, self._count = [rows], len(rows["t"])

    def kept(self) -> Rows:
        """Empty if nothing was added."""
        if not self._batches:
            return {}
        rows = join(self._batches)
        return _extremes(rows, self.span) if self.span else rows


def _extremes(rows: Rows, span: float) -> Rows:
    _, starts, spans = np.unique(rows["t"] // span, return_index=True, return_inverse=True)
    keep = np.zeros(len(spans), bool)
    keep[starts] = keep[-1] = True
    for curve in _curves(rows):
        hits = np.flatnonzero(curve == np.fmin.reduceat(curve, starts)[spans])
        keep[hits[np.diff(spans[hits], prepend=-1) > 0]] = True
    return take(rows, keep)


def _curves(rows: Rows) -> Iterator[Floats]:
    """Each is at its worst where it is least."""
    yield from (rows["distance"], rows["distance"] / rows["safe_distance"])
    yield from (rows["obstacle_distance"], -tracking_error(rows))
    for mode in (Mode.AVOIDING, Mode.STOPPED):
        yield 1.0 - (rows["mode"] == mode.value)
    for name in ("u_left", "u_right", "v_command", "omega_command", "differs", "bumper"):
        if name in rows:
            yield from (1.0 * rows[name], -1.0 * rows[name])


class ThinnedPath:
    """A path of at most `limit` points, evenly spaced along its length, each with its mode."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._spacing = 0.005  # m
        self._rows: Rows = {
            "point": np.empty(0, complex),
            "mode": np.empty(0, object),
            "travelled": np.empty(0),
        }

    @property
    def points(self) -> Points:
        return self._rows["point"]

    @property
    def modes(self) -> NDArray[np.object_]:
        return self._rows["mode"]

    def add(self, points: Points, modes: NDArray[np.object_]) -> None:
        known = np.isfinite(points)
        if not known.any():
            return
        points, old = points[known], self._rows
        last, travelled = (
            (self.points[-1], old["travelled"][-1]) if len(self.points) else (points[0], 0)
        )
        travelled += np.abs(np.diff(points, prepend=last)).cumsum()
        new = {"point": points, "mode": modes[known], "travelled": travelled}
        self._rows = join([old, self._thinned(new)])
        while len(self.points) > self._limit:
            self._spacing *= 2
            self._rows = self._thinned(self._rows)

    def _thinned(self, rows: Rows) -> Rows:
        keep = np.diff(rows["travelled"] // self._spacing, prepend=-1) > 0
        keep[-1] = True
        return take(rows, keep)


class ReturnCounts:
    """Scan returns, counted in square cells that grow until at most `limit` are in use."""

    _BATCH = 200_000  # returns gathered before they are counted
    _HALF = 2**30  # cells from the first return to the edge of what a key can hold

    def __init__(self, limit: int = 100_000) -> None:
        self.cell = 0.02  # m
        self._limit = limit
        self._origin = 0j
        self._keys: NDArray[np.int64] = np.empty(0, np.int64)
        self._counts: Floats = np.empty(0)
        self._waiting: list[Points] = []
        self._size = 0

    def add(self, points: Points) -> None:
        self._waiting.append(points)
        self._size += len(points)
        if self._size > self._BATCH:
            self._count()

    def cells(self) -> tuple[Points, Floats]:
        """The centre of each cell in use, and how many returns fell in it."""
        self._count()
        return self._centres(), self._counts

    def _count(self) -> None:
        points = np.concatenate([np.empty(0, complex), *self._waiting])
        points = points[np.isfinite(points)]
        self._waiting, self._size = [], 0
        if len(points) and not len(self._keys):
            self._origin = complex(points[0])
        self._bin(np.append(self._centres(), points), np.append(self._counts, np.ones(len(points))))
        while len(self._keys) > self._limit:
            centres = self._centres()
            self.cell *= 2
            self._bin(centres, self._counts)

    def _bin(self, points: Points, weights: Floats) -> None:
        cells = np.floor(((points - self._origin) / self.cell).view(float))
        cells = cells.clip(-self._HALF, self._HALF - 1).astype(np.int64) + self._HALF
        self._keys, index = np.unique(cells[0::2] << 31 | cells[1::2], return_inverse=True)
        self._counts = np.asarray(np.bincount(index, weights), float)

    def _centres(self) -> Points:
        column, row = (part - self._HALF + 0.5 for part in np.divmod(self._keys, 2**31))
        return np.asarray(self._origin + self.cell * (column + 1j * row))


class RobotDrawing:
    """All that the report draws of one of `robots` robots, which share one budget."""

    def __init__(self, robots: int) -> None:
        limit = max(200, math.ceil(24_000 / robots))
        self.rows = ThinnedRows(limit)
        self.path, self.reference = ThinnedPath(2 * limit), ThinnedPath(limit)
        self.playback = Playback(robots)

    def add(self, rows: Rows) -> None:
        rows = as_drawn(rows)
        self.rows.add(rows)
        self.playback.place(rows)
        self.path.add(positions(rows), rows["mode"])
        self.reference.add(positions(rows, "_ref"), rows["mode"])
