"""The course that tracking would take from where the robot is, and the place past a blockage."""

import numpy as np

from stsafe_ros.geometry import Points, along_arc, resample
from stsafe_ros.reference import STILL, aim_point
from stsafe_ros.signals import ROUTE_SPACING, Reference, State, Task
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.way import Way

ENTER, LEAVE = 0.97, 0.995  # a course with less than one share is blocked, until it has the other
ONWARD = 4  # points of the route by which a target lies past the edge of a zone


class Course:
    """A straight line to the aim point, and from there along the route."""

    def __init__(self, position: complex, reference: Reference) -> None:
        self._position, self._reference = position, reference
        self.keeps_time = reference.task is Task.TIMED and reference.v >= STILL
        aim = aim_point(State(reference.position, reference.theta, reference.v, 0.0), position)
        passed = min(round(abs(aim - reference.position) / ROUTE_SPACING), len(reference.ahead))
        self.route: Points = np.concatenate(([reference.position], reference.ahead))[passed:]
        goal = reference.goal if reference.direct else None
        self.aim: complex = self.route.item(0) if goal is None else goal

    def is_blocked(self, obstacles: Obstacles, look: float, leaving: bool) -> bool:
        """Whether it enters a zone within `look`. It takes more to count as free when `leaving`."""
        look += 0.15 * leaving
        if self._reference.forbidden or not len(obstacles.around(self._position, look)[0]):
            return self._reference.forbidden
        places = resample(np.concatenate(([self._position], self.route)), ROUTE_SPACING / 2, look)
        shares = obstacles.near_shares(places)
        return bool(shares.min() < min(LEAVE if leaving else ENTER, 0.99 * shares.item(0)))

    def target(self, obstacles: Obstacles, look: float) -> complex:
        """The first place on the route past the zone that it is about to enter.

        If that zone has no end in sight, a timed reference is shadowed from a little way ahead.
        """
        reference, route = self._reference, self.route
        if reference.direct or len(route) == 1:
            return self.aim
        is_free = (obstacles.near_shares(route) >= LEAVE) & (not reference.forbidden)
        first = int(is_free.argmin())
        if is_free[first] or first * ROUTE_SPACING > look + 0.2:
            return self.aim
        beyond = first + int(is_free[first:].argmax())
        if not is_free[beyond]:
            is_timed = reference.task is Task.TIMED
            return route.item(min(first + ONWARD, len(route) - 1) if is_timed else -1)
        free_run = int(np.append(is_free[beyond : beyond + ONWARD + 1], False).argmin())
        return route.item(beyond + free_run - 1)

    def as_way(self) -> Way:
        """Along a timed route that is near, and else straight to it."""
        position, reference = self._position, self._reference
        if not self.keeps_time or abs(reference.position - position) > 1:
            return Way(np.concatenate(([position], self.route)))
        curvature = reference.omega / reference.v
        past = [
            along_arc(reference.position, reference.theta, s, s * curvature) for s in (-1, -0.5, 0)
        ]
        way = Way(np.concatenate((past, reference.ahead)))
        way.advance(position)
        return way
