"""The way out of a zone that the robot finds itself in."""

import cmath
import math

import numpy as np

from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Mode, Reason, State

DIRECTIONS = np.exp(1j * np.arange(48) * math.tau / 48)
STEPS = np.cumsum(np.linspace(0.03, 0.2, 22))  # m, out to 2.5 m
NOISE = 0.01  # m by which the robot may seem to be in a zone, or a way out to lead nearer
OUTSIDE = 0.07  # m beyond the zone to aim for
WEDGED = 3.0  # s of standing in a zone, after which the robot drives out of it
DEEP = 0.8  # of the safe distance: the guard never lets the robot drive this near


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
    """Drives out of a zone that the robot sets off in, is wedged in, or is suddenly deep in.

    It does so slowly, unless something solid has come at it on its way.
    """

    def __init__(self) -> None:
        self._last_free, self._free_at = -math.inf, 0j
        self._way_out: complex | None = None
        self._is_pressed = False

    def decide(
        self, now: float, state: State, view: View, slow: float, cruise: float, reverses: bool
    ) -> Decision | None:
        """`cruise` is the speed to take if pressed."""
        was_free = now - self._last_free <= WEDGED
        is_caught = view.share(1.0) < DEEP or (view.gap < -NOISE and not was_free)
        if view.gap >= 0 or not (is_caught or self._way_out is not None):
            self._way_out = None
            if abs(state.position - self._free_at) > OUTSIDE or view.gap >= -NOISE:
                self._last_free, self._free_at = now, state.position
            return None
        if self._way_out is None:
            self._is_pressed = was_free
        if self._way_out is None or abs(self._way_out - state.position) < OUTSIDE - NOISE:
            self._way_out = way_out(view)
        if self._way_out is None:
            return Decision(now, Mode.STOPPED, Reason.BOXED_IN)
        speed = max(cruise, slow) if self._is_pressed else slow
        if reverses and math.cos(cmath.phase(self._way_out - state.position) - state.theta) < 0:
            speed = -speed
        reason = Reason.EVADING if abs(speed) > slow else Reason.INSIDE_ZONE
        return Decision(now, Mode.AVOIDING, reason, speed=speed, target=self._way_out)
