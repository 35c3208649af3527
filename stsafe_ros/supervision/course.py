"""The course that tracking would take from where the robot is, and the place past a blockage."""

import numpy as np

from stsafe_ros.geometry import Points, resample
from stsafe_ros.reference import STILL, aim_point
from stsafe_ros.signals import ROUTE_SPACING, Reference, State, Task
from stsafe_ros.supervision.obstacles import ENTER, LEAVE, OPEN, TIGHT, Obstacles, line_shares

ONWARD = 4  # points of the route by which a target lies past the edge of a zone


class Course:
    """A straight line to the aim point, and from there along the route."""

    def __init__(self, position: complex, reference: Reference) -> None:
        self._position, self._reference = position, reference
        self.keeps_time = reference.task is Task.TIMED and reference.v >= STILL
        aim = aim_point(State(reference.position, reference.theta, reference.v, 0.0), position)
        passed = min(round(abs(aim - reference.position) / ROUTE_SPACING), len(reference.ahead))
        self.route: Points = np.concatenate(([reference.position], reference.ahead))[passed:]
        self.path: Points = np.concatenate(([position], self.route))
        goal = reference.goal if reference.direct else None
        self._aim: complex = self.route.item(0) if goal is None else goal

    def is_blocked(self, known: Obstacles, look: float, leaving: bool) -> bool:
        """Whether it enters a zone within `look`, or anything known lies on its straight part."""
        start, look, aim = self._position, look + 0.15 * leaving, np.array([self._aim])
        share = line_shares(start, aim, *known.everything)[0] if abs(aim[0] - start) > 0.4 else 1
        if self._reference.forbidden or share < (OPEN if leaving else TIGHT):
            return True
        if not len(known.around(start, look)[0]):
            return False
        shares = known.shares(resample(self.path, ROUTE_SPACING / 2, look))
        return bool(shares.min() < known.to_keep(LEAVE if leaving else ENTER, start))

    def target(self, known: Obstacles, look: float) -> complex:
        """The first place on the route past the zone that it is about to enter.

        If that zone has no end in sight, a timed reference is shadowed from a little way ahead.
        """
        reference, route = self._reference, self.route
        if reference.direct:
            return self._aim
        is_free = (known.shares(route) >= LEAVE) & (not reference.forbidden)
        first = int(is_free.argmin())
        if is_free[first] or first * ROUTE_SPACING > look + 0.2:
            return self._aim
        beyond = first + int(is_free[first:].argmax())
        if not is_free[beyond]:
            return route[: first + ONWARD + 1 if reference.task is Task.TIMED else None].item(-1)
        return route.item(beyond + is_free[beyond + 1 : beyond + 1 + ONWARD].cumprod().sum())
