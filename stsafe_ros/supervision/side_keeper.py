"""Which side the boundary is kept on, and the few reasons to change it."""

import cmath

from stsafe_ros.signals import Task
from stsafe_ros.supervision.boundary import Boundary
from stsafe_ros.supervision.sides import advantage, is_hemmed_in, side_of_mover
from stsafe_ros.supervision.way import Way

SETBACK = 0.6  # m farther than the best so far, from which the other side is considered
BETTER = 1.5  # m by which the other side must look shorter
REVIEW_PERIOD = 0.5  # s
NO_TIME_TO_TURN = 0.1  # m from a mover's zone
OUTRUN = 0.58  # share of the robot's speed up to which a mover is simply outrun
GETTING_ROUND = 0.1  # m
PATIENCE = {1: 3.0, -1: 1.0}  # s of racing before yielding; unequal, so two robots never both do
BRISK = 0.3  # m/s; a slower robot is given longer


class SideKeeper:
    """+1 keeps the boundary on the left, −1 on the right."""

    def __init__(self) -> None:
        self.side = 1
        self._reviewed = 0.0
        self._offset = 1 + 0j  # from a mover to the robot, at that time
        self._turned_back_for: complex | None = None

    def forget(self) -> None:
        self._turned_back_for = None

    def choose(self, way: Way, seed: int) -> None:
        view, moves = way.view, bool(way.view.velocity(seed))
        saved = 0.0
        if not moves or is_hemmed_in(view, seed):
            saved = advantage(view, seed, way.target, way.heading)
        if not moves or abs(saved) > 2 * BETTER:
            self.side = 1 if saved > 0 else -1
        elif view.gaps[seed] < NO_TIME_TO_TURN:
            self.side = 1 if (view.offsets[seed] * cmath.rect(1.0, -way.heading)).imag > 0 else -1
        else:
            timed = way.reference.task is Task.TIMED and way.reference.v
            usual_speed = way.reference.v if timed else way.reference.cruise
            velocity = way.velocity or cmath.rect(0.01, way.heading)
            self.side = side_of_mover(view, seed, velocity, usual_speed)
        self._reviewed = way.now

    def turn_back_once(self, way: Way) -> bool:
        """Say whether it still could."""
        if self._turned_back_for is not None:
            return False
        self.side, self._turned_back_for = -self.side, way.view.position
        return True

    def turn_back_if_misled(self, way: Way, seed: int, best: float) -> None:
        """Leave a side that is now seen to lead far astray. `best` is the least distance so far.

        It does so again only after new progress, so it cannot dither for ever.
        """
        last = self._turned_back_for
        if way.now - self._reviewed < REVIEW_PERIOD or way.length < best + SETBACK:
            return
        if last is None or abs(way.aim - last) >= best + SETBACK:
            self._reviewed = way.now
            if self.side * advantage(way.view, seed, way.target, way.heading) < -BETTER:
                self.side = -self.side
                self._turned_back_for = way.aim - cmath.rect(best, way.bearing)

    def yield_if_racing(self, way: Way, boundary: Boundary) -> None:
        """Pass on the other side of a mover that the robot is not getting round."""
        offset = way.view.position - boundary.closest
        round_it = self.side * cmath.phase(offset * self._offset.conjugate())
        progress = round_it * boundary.safe_distance + abs(abs(self._offset) - abs(offset))
        patience = PATIENCE[self.side] * max(1.0, BRISK / way.reference.cruise)
        if progress <= GETTING_ROUND and abs(boundary.velocity) > OUTRUN * way.reference.cruise:
            if way.now - self._reviewed <= patience or abs(offset) < boundary.safe_distance:
                return
            self.side = -self.side
        self._reviewed, self._offset = way.now, offset
