"""Where the robot has been on this detour. It is all the memory that escaping a trap takes."""

import math
from enum import Enum, auto

import numpy as np

from stsafe_ros.geometry import wrap

SPACING = 0.12  # m between the places kept
TURN_SPACING = 1.0  # rad, likewise
MOST = 4000  # places; a longer detour starts a new trail
SAME_PLACE = 0.15  # m
SHORTEST_LAP = 4  # places
POCKET_LAP = 60  # places


class Lap(Enum):
    NONE = auto()
    ISLAND = auto()  # round something that does not stand between the robot and its target
    ENCLOSED = auto()  # the boundary separates the two
    POCKET = auto()  # likewise, with the robot inside a small space


class Trail:
    def __init__(self) -> None:
        self._places = np.empty(MOST, complex)
        self._turned = np.empty(MOST)
        self._count = self._lap_start = 0
        self._heading = self._turn = 0.0

    def clear(self) -> None:
        self._count = self._lap_start = 0

    def nearest_to(self, target: complex) -> float:
        """The least distance from the target that the robot has reached, or been promised."""
        if not self._count:
            return math.inf
        distances = np.abs(self._places[: self._count] - target)
        return float(distances[distances.argmin()])

    def mark(self, place: complex) -> None:
        """Count a place as reached, and start looking for a lap anew."""
        self._append(place)
        self.restart_lap()

    def restart_lap(self) -> None:
        self._lap_start = self._count

    def extend(self, position: complex, heading: float, side: int, target: complex) -> Lap:
        """Note a pose on the boundary, and say whether it closes a lap."""
        self._turn += wrap(heading - self._heading)
        self._heading = heading
        last = self._count - 1
        near_last = last >= self._lap_start and abs(position - self._places.item(last)) < SPACING
        if near_last and abs(self._turn - self._turned.item(last)) < TURN_SPACING:
            return Lap.NONE
        self._append(position)
        start, end = self._lap_start, self._count - SHORTEST_LAP
        if end <= start:
            return Lap.NONE
        again = np.abs(self._places[start:end] - position) < SAME_PLACE
        if not again.any():
            return Lap.NONE
        again &= np.abs(self._turned[start:end] - self._turn) > math.tau - TURN_SPACING
        if not again.any():
            return Lap.NONE
        first = start + int(again.argmax())
        lap = self._places[first : self._count] - target
        surrounds = abs(np.angle(lap / np.roll(lap, 1)).sum()) > math.pi if lap.all() else True
        from_outside = side * (self._turn - self._turned[first]) > 0
        if surrounds != from_outside:
            return Lap.ISLAND
        return Lap.POCKET if not from_outside and len(lap) < POCKET_LAP else Lap.ENCLOSED

    def _append(self, place: complex) -> None:
        if self._count == MOST:
            self.clear()
        self._places[self._count], self._turned[self._count] = place, self._turn
        self._count += 1
