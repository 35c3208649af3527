"""How well a sensor's messages came: rate, gaps, invalid share and clock skew."""

import math
import statistics
from collections import Counter
from functools import lru_cache
from typing import Any

GAP = 2.5  # times the usual interval
_SAMPLE = 2000  # lags kept for the median


class Health:
    def __init__(self, topic: str) -> None:
        self._topic = topic
        self._messages = self._out_of_order = self._undecodable = 0
        self._values = self._invalid = 0
        self._first = self._last = self._longest = self._longest_at = math.nan
        self._stamps: dict[str, float] = {}  # the last, by frame
        self._intervals: Counter[float] = Counter()  # to two significant digits
        self._lags: list[float] = []
        self._stride = 1

    def add_undecodable(self) -> None:
        self._undecodable += 1

    def add_values(self, values: int, invalid: int) -> None:
        self._values += values
        self._invalid += invalid

    def add(self, t: float, stamp: float, lag: float, frame: str = "") -> None:
        """A message that arrived at `t`, and was recorded `lag` after its stamp."""
        if self._messages:
            self._add_interval(t - self._last)
            self._out_of_order += stamp <= self._stamps.get(frame, -math.inf)
        else:
            self._first = t
        if self._messages % self._stride == 0:
            self._lags.append(lag)
            if len(self._lags) > _SAMPLE:
                self._lags, self._stride = self._lags[::2], 2 * self._stride
        self._messages += 1
        self._last, self._stamps[frame] = t, stamp

    def _add_interval(self, interval: float) -> None:
        self._intervals[_two_digits(interval)] += 1
        if not interval <= self._longest:
            self._longest, self._longest_at = interval, self._last

    def summary(self, end: float) -> dict[str, Any]:
        """A silence from the last message to `end`, the end of the bag, counts as a gap too."""
        usual, silence = self._usual_interval(), end - self._last
        gaps = sum(count for length, count in self._intervals.items() if length > GAP * usual)
        longest, longest_at = self._longest, self._longest_at
        if silence > max(GAP * usual, 1.0):
            gaps += 1
            longest, longest_at = max((longest, longest_at), (silence, self._last))
        span = self._last - self._first
        return {
            "topic": self._topic,
            "messages": self._messages,
            "rate": (self._messages - 1) / span if span else None,
            "gaps": gaps,
            "longest_gap": longest,
            "longest_gap_at": longest_at,
            "invalid_share": self._invalid / self._values if self._values else None,
            "clock_skew": statistics.median(self._lags) if self._lags else None,
            "stamps_out_of_order": self._out_of_order,
            "undecodable": self._undecodable,
        }

    def _usual_interval(self) -> float:
        """The median, or the mean where that is longer, as when messages come in bursts."""
        left = self._intervals.total() / 2
        for length, count in sorted(self._intervals.items()):
            if (left := left - count) <= 0:
                return max(length, (self._last - self._first) / (self._messages - 1))
        return math.inf


@lru_cache(maxsize=1024)
def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
