"""Following a border for its own sake."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Mode, Reason, Reference
from stsafe_ros.supervision.boundary import follow
from stsafe_ros.supervision.sides import whole_obstacle

REACHED = 0.3  # m from the border's zone at which a patrol takes it up
WALL_LENGTH = 1.0  # m; anything smaller is a pillar, a person or a robot
REVIEW_PERIOD = 0.5  # s
RIGHT_ROUND = 5.0  # rad
PASSING = 2.0  # m along the border to a place past a mover
BESIDE = 0.6  # m from a mover's zone, within which it is still being passed
MOST_TRIED = 6  # obstacles, in looking for a wall


def is_wall(offsets: Points) -> bool:
    return bool(np.abs(offsets - offsets[0]).max() > WALL_LENGTH)


def nearest_wall(view: View) -> complex | None:
    """The closest point of the nearest thing that is large, and does not move."""
    distances = (
        np.where(view.velocities != 0, np.inf, view.distances)
        if view.moving
        else view.distances.copy()
    )
    for _ in range(MOST_TRIED):
        if not len(distances) or np.isinf(distances[seed := int(distances.argmin())]):
            break
        whole = whole_obstacle(view, seed)
        if is_wall(whole):
            return view.position + complex(view.offsets[seed])
        distances[np.abs(view.offsets[:, None] - whole).min(axis=1) < view.safe] = np.inf
    return None


class BorderPatrol:
    """Stays with the border, and with whatever stands too near it to pass between.

    Should that turn out to be something small that has left the border, it goes back. With no
    fence and no wall in sight, it goes round the nearest thing.
    """

    def __init__(self) -> None:
        self._closest: complex | None = None
        self._wall: complex | None = None
        self._passing: complex | None = None
        self._onward = 0j  # the way along the border
        self._reviewed = -math.inf
        self._offset, self._circled = 1 + 0j, 0.0  # to the thing followed, and how far round it

    def errand(self, now: float, view: View, border: complex | None) -> complex | None:
        """A place to get to first: on the border, or past a mover that is in the way."""
        if self._passing is not None:
            beside = view.moving and (view.gaps[view.velocities != 0] < BESIDE).any()
            if beside and abs(self._passing - view.position) > REACHED:
                return self._passing
            self._passing, self._closest, self._reviewed = None, None, -math.inf
        if not 0 <= now - self._reviewed < REVIEW_PERIOD:
            self._reviewed = now
            lost = self._closest is None or view.nearest < 0
            if lost or self._has_strayed(view, border):
                self._wall = nearest_wall(view) if border is None else border
                if lost or self._wall is not None:
                    self._closest, self._circled = None, 0.0
        if self._closest is not None:
            return None
        place = self._wall if border is None else border
        if place is not None and (
            view.nearest < 0 or abs(place - view.position) > view.safe.max() + REACHED
        ):
            return place
        self._closest = view.position if place is None else place
        return None

    def decide(self, now: float, view: View, reference: Reference) -> Decision:
        if view.nearest < 0:
            self._closest = None
            return Decision(now, Mode.STOPPED, Reason.NO_BORDER)
        seed, side = self._seed(view), -reference.side
        boundary = follow(view, seed, side, reference.v)
        self._closest = boundary.closest
        if boundary.velocity and self._onward:
            self._passing = view.position + PASSING * self._onward
        elif not boundary.velocity:
            self._onward = 1j * side * boundary.normal
        return Decision(now, Mode.PATROLLING, Reason.PATROL, side, *boundary, reference.v)

    def _seed(self, view: View) -> int:
        distances = np.abs(view.offsets - ((self._closest or 0j) - view.position))
        if view.moving:
            distances[view.velocities != 0] += 1e3
        return int(distances.argmin())

    def _has_strayed(self, view: View, border: complex | None) -> bool:
        """A wall looks small end-on, so a small thing must also move, or be gone right round."""
        seed = self._seed(view)
        offset, safe = view.offsets.item(seed), view.safe.item(seed)
        turned, self._offset = abs(cmath.phase(offset * self._offset.conjugate())), offset
        at_border = border is not None and abs(view.position + offset - border) < safe
        if at_border or is_wall(whole_obstacle(view, seed)):
            self._circled = 0.0
            return False
        self._circled += turned
        by_a_mover = (
            view.moving and (np.abs(view.offsets[view.velocities != 0] - offset) < safe).any()
        )
        return bool(by_a_mover) or self._circled > RIGHT_ROUND or view.gaps.item(seed) > 2 * REACHED
