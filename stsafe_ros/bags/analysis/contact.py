"""Whether a contact could have slipped past a lidar: between its scans, or into its blind ring.

The blind ring is the disc round a lidar in which it measures nothing. On many robots it reaches
beyond the body, so that whatever touches the robot is out of sight.
"""

from typing import NamedTuple

from stsafe_ros.report.rows import nearest_between

GAP = 0.75  # s between two scans, in which someone unseen may walk up
WALKING, FASTEST = 1.5, 3.0  # m/s
EDGE = 0.02  # m from the blind ring, within which a thing may already reach into it
VANISHES = 0.1  # m by which the nearest return moves away when a thing is lost from sight
MOVING_GRACE, RESTING_GRACE = 1.0, 5.0  # s at either end of a bag that may have no scans


class Look(NamedTuple):
    t: float
    distance: float  # of the nearest obstacle, from the robot's centre
    range: float  # likewise from the lidar
    speed: float  # the robot's


class ContactWatch:
    """Follows one lidar's scans."""

    def __init__(self, radius: float, offset: float, sight: float) -> None:
        """The lidar is `offset` from the robot's centre, and sees things as far as `sight`."""
        self._doubt: str | None = None
        self._radius, self._offset, self._sight = radius, offset, sight
        self._first: Look | None = None
        self._last: Look | None = None
        self._approach = (
            0.0,
            0.0,
        )  # the nearest thing's speed of approach, in the last two intervals

    def add(self, look: Look, blind_range: float) -> None:
        look = look._replace(distance=min(look.distance, max(self._sight, 2 * self._radius)))
        last, self._last, self._first = self._last, look, self._first or look
        if self._doubt is None and blind_range + self._offset > self._radius:
            self._doubt = self._at_the_ring(last, look, blind_range)
        if last is not None and look.t > last.t:
            self._doubt = self._doubt or self._between(last, look)
            self._approach = self._approach[1], (last.distance - look.distance) / (look.t - last.t)

    def doubt_by(self, end: float, set_off: float) -> str | None:
        """The first way to miss a contact, in a bag that ends at `end`.

        `set_off` is when the robot first moved.
        """
        first, last = self._first, self._last
        if first is None or last is None:
            return "no scan was usable"
        if first.t > min(set_off + MOVING_GRACE, RESTING_GRACE):
            return f"there are no scans for the first {first.t:.1f} s"
        if self._doubt or end - last.t <= (MOVING_GRACE if last.speed > 0.01 else RESTING_GRACE):
            return self._doubt
        return f"there are no scans for the last {end - last.t:.1f} s"

    def _travel(self, last: Look, look: Look) -> float:
        """How far the nearest thing may come between two scans. One odd scan is no approach."""
        speed = max(last.speed, look.speed, min(*self._approach, FASTEST))
        return speed * (look.t - last.t)

    def _at_the_ring(self, last: Look | None, look: Look, blind_range: float) -> str | None:
        lost = (
            last is not None
            and look.range > last.range + VANISHES
            and last.range - self._travel(last, look) < blind_range + EDGE
        )
        if not (lost or look.range < blind_range + EDGE):
            return None
        return (
            f"at {look.t:.1f} s something reached the {blind_range:.2f} m within which the lidar "
            "is blind, and that covers the body"
        )

    def _between(self, last: Look, look: Look) -> str | None:
        elapsed, travel = look.t - last.t, self._travel(last, look)
        if elapsed > GAP:
            travel += WALKING * elapsed
            if last.distance + look.distance - travel < 2 * self._radius:
                return f"there are no scans for {elapsed:.1f} s from {last.t:.1f} s"
        elif min(last.distance, look.distance) - travel < self._radius and (
            nearest_between(last.distance, look.distance, travel) < self._radius
        ):
            return f"something passed so near at {last.t:.1f} s that it may have touched unseen"
        return None
