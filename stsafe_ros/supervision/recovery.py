"""The way out of a zone that the robot finds itself in."""

import math

import numpy as np

from stsafe_ros.sensing.closest import View

DIRECTIONS = np.exp(1j * np.arange(48) * math.tau / 48)
STEPS = np.cumsum(np.linspace(0.03, 0.2, 22))  # m, out to 2.5 m
SLACK = 0.008  # m of noise by which a way out may seem to lead nearer
OUTSIDE = 0.07  # m beyond the zone to aim for


def way_out(view: View) -> complex | None:
    """The nearest place outside every zone that a straight line reaches without getting nearer.

    Failing that, the roomiest such place, or None if there is none better than here.
    """
    places = STEPS[:, None] * DIRECTIONS
    gaps = np.array(
        [(np.abs(ring[:, None] - view.offsets) - view.safe).min(axis=1) for ring in places]
    )
    reachable = np.logical_and.accumulate(gaps > view.gap - SLACK, axis=0)
    scores = np.where(reachable, np.minimum(gaps, OUTSIDE) - 0.01 * STEPS[:, None], -math.inf)
    best = scores.argmax()
    return view.position + places.item(best) if scores.item(best) > view.gap + SLACK else None
