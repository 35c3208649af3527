"""The way out of a zone that the robot finds itself in."""

import math

import numpy as np

from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Mode, Reason, State

DIRECTIONS = np.exp(1j * np.arange(48) * math.tau / 48)
STEPS = np.cumsum(np.linspace(0.03, 0.2, 22))  # m, out to 2.5 m
NOISE = 0.01  # m by which the robot may seem to be in a zone, or a way out to lead nearer
OUTSIDE = 0.07  # m beyond the zone to aim for
WEDGED = 3.0  # s of standing in a zone, after which the robot drives out of it
DEEP = 0.8  # of the safe distance: a fence this near must be a new one


def way_out(view: View) -> complex | None:
    """The nearest place outside every zone that a straight line reaches without getting nearer.

    Failing that, the roomiest such place, or None if there is none better than here.
    """
    places = STEPS[:, None] * DIRECTIONS
    gaps = np.array(
        [(np.abs(ring[:, None] - view.offsets) - view.safe).min(axis=1) for ring in places]
    )
    reachable = np.logical_and.accumulate(gaps > view.gap - NOISE, axis=0)
    scores = np.where(reachable, np.minimum(gaps, OUTSIDE) - 0.01 * STEPS[:, None], -math.inf)
    best = scores.argmax()
    return view.position + places.item(best) if scores.item(best) > view.gap + NOISE else None


class Recovery:
    """Drives slowly out of a zone that the robot sets off in, is put in, or is wedged in."""

    def __init__(self) -> None:
        self._last_free, self._free_at = -math.inf, 0j
        self._way_out: complex | None = None

    def decide(
        self, now: float, state: State, view: View, fence_count: int, speed: float
    ) -> Decision | None:
        was_put = view.nearest >= len(view.gaps) - fence_count and view.share(1.0) < DEEP
        is_wedged = now - self._last_free > WEDGED and view.gap < -NOISE
        if view.gap >= 0 or not (was_put or is_wedged or self._way_out is not None):
            self._way_out = None
            if abs(state.position - self._free_at) > OUTSIDE or view.gap >= -NOISE:
                self._last_free, self._free_at = now, state.position
            return None
        if self._way_out is None or abs(self._way_out - state.position) < OUTSIDE - NOISE:
            self._way_out = way_out(view)
        if self._way_out is None:
            return Decision(now, Mode.STOPPED, Reason.BOXED_IN)
        return Decision(now, Mode.AVOIDING, Reason.INSIDE_ZONE, speed=speed, target=self._way_out)
