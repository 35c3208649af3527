"""Mode changes, with their reasons."""

from collections import defaultdict
from typing import Any

import numpy as np

from stsafe_ros.geometry import Floats
from stsafe_ros.report.rows import Rows, moment
from stsafe_ros.signals import Mode

MAX_LISTED = 1000  # later changes are counted, not listed


class ModeLog:
    """Follows the columns `mode` and `reason`, or another pair with `prefix` before those names.

    An entry is a change into `avoiding` and an exit is a change out of it. A stop is neither.
    """

    def __init__(self, prefix: str = "") -> None:
        self._columns = prefix + "mode", prefix + "reason"
        self._changes: list[dict[str, Any]] = []
        self._times: defaultdict[str, float] = defaultdict(float)
        self._count = self._entries = self._exits = 0
        self._mode = self._reason = ""
        self._since = self._changed = self._latest = 0.0
        self._avoiding = False

    def add(self, rows: Rows) -> Floats:
        """Returns how long each row's mode had lasted by that row."""
        t = rows["t"]
        modes, reasons = (rows[name] for name in self._columns)
        changed = np.append(
            (modes[0], reasons[0]) != (self._mode, self._reason),
            (modes[1:] != modes[:-1]) | (reasons[1:] != reasons[:-1]),
        )
        since = np.full(len(t), self._since)
        for index in np.flatnonzero(changed):
            if modes[index] != self._mode:
                self._enter(modes[index], float(t[index]))
                since[index] = t[index]
            self._reason, self._changed = reasons[index], float(t[index])
            self._count += 1
            if self._count <= MAX_LISTED:
                change = {"mode": self._mode, "reason": self._reason}
                self._changes.append(moment(rows, index) | change)
        self._latest = float(t[-1])
        return np.asarray(t - np.maximum.accumulate(since))

    def _enter(self, mode: str, t: float) -> None:
        self._times[self._mode] += t - self._since
        self._mode, self._since = mode, t
        if mode != Mode.STOPPED and (mode == Mode.AVOIDING) != self._avoiding:
            self._avoiding = not self._avoiding
            self._entries += self._avoiding
            self._exits += not self._avoiding

    def summary(self) -> dict[str, Any] | None:
        if not self._count:
            return None
        times = self._times.copy()
        times[self._mode] += self._latest - self._since
        return {
            "entries": self._entries,
            "exits": self._exits,
            "time": {mode: time for mode, time in times.items() if mode},
            "last": {"mode": self._mode, "reason": self._reason},
            "last_held_for": self._latest - self._changed,
            "changes": self._changes,
            "changes_not_listed": self._count - len(self._changes),
        }
