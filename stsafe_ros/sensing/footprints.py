"""A walker's velocity, read from all the legs that were seen in the last second.

A leg now stands and now swings, and in company it is not clear whose it is. So a filter that goes
from scan to scan may never settle. Trying many straight walks on all the legs needs no pairing.
"""

import math
from collections import deque

import numpy as np

SPAN, SHORTEST = 0.9, 0.55  # s of sightings that are used: at most, and at least
SWING, HIPS = 0.36, 0.15  # m by which a leg may be before or behind the body, and beside it
BORNE_OUT = 0.6  # share of the scans that must show a leg where the walk has one
WAYS = np.exp(1j * np.arange(36) * math.tau / 36)[:, None, None]
SPEEDS = np.linspace(0.7, 2.1, 8)[:, None]  # m/s


class Footprints:
    def __init__(self) -> None:
        self._scans: deque[tuple[float, list[complex]]] = deque()

    def add(self, time: float, legs: list[complex]) -> None:
        """Take the legs in a scan that no known mover accounts for."""
        while self._scans and not 0 <= time - self._scans[0][0] < SPAN:
            self._scans.popleft()
        self._scans.append((time, legs))

    def walk_to(self, place: complex) -> complex | None:
        """The velocity of the best walk that ends at that place, if the legs bear it out."""
        now, needed = self._scans[-1][0], BORNE_OUT * len(self._scans)
        offsets: list[complex] = []
        ages: list[float] = []
        starts: list[int] = []  # of each scan's legs
        for time, legs in self._scans:
            reach = SPEEDS.item(-1) * (now - time) + 2 * SWING
            if near := [leg - place for leg in legs if abs(leg - place) < reach]:
                starts.append(len(offsets))
                offsets += near
                ages += [now - time] * len(near)
        if len(starts) < needed or now - self._scans[0][0] < SHORTEST:
            return None
        local = np.array(offsets) / WAYS + SPEEDS * np.array(ages)
        misfits = (local.real / SWING) ** 2 + (local.imag / HIPS) ** 2
        fits = np.exp(-misfits * misfits / 4)
        way, speed = divmod(int(fits.sum(axis=2).argmax()), len(SPEEDS))
        shown = np.maximum.reduceat(fits[way, speed], starts).sum()
        return WAYS.item(way) * SPEEDS.item(speed) if shown >= needed else None
