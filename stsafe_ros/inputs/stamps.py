"""A sender's stamps, put in order and related to our own clock."""

import math
from enum import Enum, auto

RESTART_STEP = 1.0  # s; stamps that carry on from this far back come from a restarted clock
WINDOW = 1.0  # s over which the least lag is taken
EARLY = 0.02  # s by which a stamp may lie in our future before that counts as skew
LATE = 1.0  # s after which a message is of no use


class Arrival(Enum):
    FRESH = auto()
    RESTARTED = auto()  # fresh, but all earlier messages are void
    USELESS = auto()  # repeated, overtaken or too late


class Stamps:
    """Follows one stream. A message's time on our clock is its stamp plus `skew`.

    Clocks count as agreeing while the quickest recent message is younger than `usual_age`.
    Otherwise that message is taken to be new, so nothing is ever extrapolated over a skew.
    """

    def __init__(self, usual_age: float) -> None:
        self.skew = 0.0
        self._usual_age = usual_age
        self._now = self._newest = self._window_end = -math.inf
        self._behind = self._least_lag = self._earlier_least_lag = math.inf

    def admit(self, stamp: float, now: float) -> Arrival:
        if not math.isfinite(stamp):
            return Arrival.USELESS
        far_behind = stamp < self._newest - RESTART_STEP
        restarted = now < self._now or (far_behind and stamp > self._behind)
        self._behind = stamp if far_behind else math.inf
        self._now = now
        if restarted:
            self._window_end = -math.inf
            self._behind = self._least_lag = math.inf
        elif stamp <= self._newest:
            return Arrival.USELESS
        self._newest = stamp
        self._estimate_skew(now - stamp, now)
        if now - stamp - self.skew > LATE:
            return Arrival.USELESS
        return Arrival.RESTARTED if restarted else Arrival.FRESH

    def _estimate_skew(self, lag: float, now: float) -> None:
        if now >= self._window_end:
            self._window_end = now + WINDOW
            self._earlier_least_lag, self._least_lag = self._least_lag, lag
        elif lag < self._least_lag:
            self._least_lag = lag
        least = min(self._least_lag, self._earlier_least_lag)
        self.skew = 0.0 if -EARLY <= least <= self._usual_age else least
