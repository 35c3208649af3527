"""The way out of a zone that the robot finds itself in."""

import cmath
import math

import numpy as np

from stsafe_ros.signals import Decision, Mode, Reason, State
from stsafe_ros.supervision.obstacles import ENTER, OPEN, Obstacles
from stsafe_ros.supervision.search import ROOMY
from stsafe_ros.supervision.way import SPACING

WEDGED = 3.0  # s of standing in a zone, after which the robot drives out of it
DEEP = 0.8  # of the safe distance: the guard never lets the robot drive this near


def way_out(position: complex, known: Obstacles) -> complex | None:
    """The nearest roomy place, or else the roomiest, in a line that gets no nearer to anything."""
    runs = np.cumsum(np.linspace(0.03, 0.2, 22))[:, None]  # m, out to 2.5 m
    places = np.array(position + runs * np.exp(1j * np.arange(48) * math.tau / 48), complex)
    shares, here = known.shares(places.ravel()).reshape(places.shape), known.nearest(position)[0]
    is_better = np.logical_and.accumulate(shares > ENTER * here) & (ENTER * shares > here)
    scores = np.minimum(shares, ROOMY) + shares[1] - 0.03 * runs  # it also sets off steeply
    return places.item(np.where(is_better, scores, 0).argmax()) if is_better.any() else None


class Recovery:
    """Drives out of a zone that the robot sets off in, is wedged in, or is suddenly deep in."""

    def __init__(self) -> None:
        self._last_free, self._free_at, self._is_pressed = -math.inf, 0j, False
        self._way_out: complex | None = None

    def decide(
        self, now: float, state: State, known: Obstacles, slow: float, cruise: float, reverses: bool
    ) -> Decision | None:
        """It drives slowly, or at `cruise` if something solid has come at it on its way."""
        position, (share, point) = state.position, known.nearest(state.position)
        was_free = now - self._last_free <= WEDGED
        if share >= (1.0 if self._way_out is not None else DEEP if was_free else ENTER):
            self._way_out = None
            if abs(position - self._free_at) > SPACING or share >= ENTER:
                self._last_free, self._free_at = now, position
            return None
        if self._way_out is None:
            self._is_pressed = was_free and point not in known.near[::-1][: known.seen.fence_count]
        line = np.linspace(position, self._way_out or position, 8, dtype=complex)
        if abs(line[-1] - position) < 0.06 or known.shares(line).min() < OPEN * share:
            self._way_out = way_out(position, known)
        if self._way_out is None:
            return Decision(now, Mode.STOPPED, Reason.BOXED_IN)
        speed = max(cruise, slow) if self._is_pressed else slow
        reason = Reason.EVADING if speed > slow else Reason.INSIDE_ZONE
        if reverses and math.cos(cmath.phase(self._way_out - position) - state.theta) < 0:
            speed = -speed
        return Decision(now, Mode.AVOIDING, reason, speed=speed, target=self._way_out)
