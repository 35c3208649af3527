"""One emergency stop, as each of several nodes holds it. This module needs no ROS.

An order can reach any of the nodes, late, several times or not at all. So each node, a *keeper*,
notes the last press that it heard, and the keepers merge each other's notes. A release undoes only
the presses that its keeper knows of. Whatever the order of the merges, all keepers therefore come
to the same state, and a press that no release has seen stays in force.

An order is known by its stamp: the time at which it was sent, on its sender's clock.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

OVERTAKING = 10.0  # s; a release that seems older than a press by more comes from another clock


class Press(NamedTuple):
    """Of two notes on one keeper's presses, the greater is the newer."""

    number: int
    released: bool
    stamp: float


class Latch:
    def __init__(self, keeper: int) -> None:
        self.presses: dict[int, Press] = {}  # by the keeper that heard each
        self._keeper = keeper

    @property
    def engaged(self) -> bool:
        return not all(press.released for press in self.presses.values())

    def press(self, stamp: float) -> None:
        if any(press.stamp == stamp for press in self.presses.values()):
            return
        last = self.presses.get(self._keeper, Press(0, True, stamp))
        if not last.released:  # the new note stands for both, so it must not pass for the older
            stamp = max(stamp, math.nextafter(last.stamp, math.inf))
        self.presses[self._keeper] = Press(last.number + 1, False, stamp)

    def release(self, stamp: float) -> None:
        """Undo every known press, but for those that were sent after this release."""
        self._undo(lambda pressed: not 0 < pressed - stamp < OVERTAKING)

    def withdraw(self, stamp: float) -> None:
        """Undo the press with this stamp, and no other."""
        self._undo(lambda pressed: pressed == stamp)

    def merge(self, others: Mapping[int, Press]) -> None:
        """Take in another keeper's notes. A press that both heard needs releasing only once."""
        for keeper, press in others.items():
            self.presses[keeper] = max(press, self.presses.get(keeper, press))
        undone = {press.stamp for press in self.presses.values() if press.released}
        self._undo(undone.__contains__)

    def _undo(self, applies: Callable[[float], bool]) -> None:
        for keeper, press in self.presses.items():
            if applies(press.stamp):
                self.presses[keeper] = press._replace(released=True)


def covers(notes: Mapping[int, Press], others: Mapping[int, Press]) -> bool:
    """Whether `notes` hold all that `others` do."""
    return all(keeper in notes and notes[keeper] >= press for keeper, press in others.items())
