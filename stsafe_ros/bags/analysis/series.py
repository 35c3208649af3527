"""Values that arrive at their own times, to be read at common ones."""

import math
from bisect import bisect_right
from itertools import chain
from typing import Any

import numpy as np

from stsafe_ros.geometry import Floats
from stsafe_ros.report.rows import Rows


class Series:
    """Named values over time. `blank` stands for them before the first, and once they are stale."""

    def __init__(self, *names: str, blank: float | str = math.nan, life: float = math.inf) -> None:
        self.times: list[float] = []
        self.values: list[tuple[Any, ...]] = []
        self._names, self._blank, self._life = names, blank, life

    def add(self, t: float, *values: Any) -> None:
        """Times are kept to the microsecond, and never go back."""
        t = round(t, 6)
        self.times.append(max(t, self.times[-1]) if self.times else t)
        self.values.append(values)

    def held(self, times: Floats) -> Rows:
        """The newest values at each of these times."""
        index = np.searchsorted(self.times, times, side="right")
        index[times - np.array([-math.inf, *self.times])[index] > self._life] = 0
        kind = object if isinstance(self._blank, str) else float
        cells = chain((self._blank,) * len(self._names), *self.values)
        table = np.array(list(cells), kind).reshape(-1, len(self._names))
        return dict(zip(self._names, table[index].T, strict=True))

    def forget(self, before: float) -> None:
        """Drop what no time from `before` on needs."""
        count = max(bisect_right(self.times, before) - 1, 0)
        del self.times[:count], self.values[:count]
