"""A least-squares fit that a few wild samples do not sway, and how sure its values are."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats

WILD = 4.0  # deviations at which a sample has half its weight
ROUNDS = 3  # of estimating the noise, which says what is wild, and then fitting

Residuals = Callable[[Floats], Floats]


class Solution(NamedTuple):
    values: Floats
    covariance: Floats  # vast along whatever the samples do not determine


def solve(residuals: Residuals, start: Floats, bounds: Floats, least_noise: float) -> Solution:
    """SciPy's bounded least squares, with Cauchy's loss.

    `residuals` gives a row for each time. `bounds` has a row of lower and one of upper limits.
    The noise is taken to be at least `least_noise`, or exact data would prove anything.
    """
    from scipy.optimize import least_squares  # slow to import, and `identify --drive` fits last

    def flat(trial: Floats) -> Floats:
        return residuals(trial).ravel()

    # SciPy's first step is as long as the distance to a bound, so start a little way inside.
    margin = 1e-3 * (bounds[1] - bounds[0])
    values = start.clip(bounds[0] + margin, bounds[1] - margin)
    for _ in range(ROUNDS):
        scale = WILD * max(1.48 * float(np.median(np.abs(residuals(values)))), least_noise)
        fit = least_squares(
            flat,
            values,
            bounds=(bounds[0], bounds[1]),
            loss="cauchy",
            f_scale=scale,
            xtol=1e-6,
            ftol=1e-6,
            gtol=None,
        )
        values = fit.x
    errors = residuals(values)
    errors = errors / np.hypot(1, errors / scale)
    variance = max(float(np.mean(errors**2)) * _redundancy(errors), least_noise**2)
    slopes = np.asarray(fit.jac)
    curvature = slopes.T @ slopes
    floor = np.eye(len(values)) * (1e-12 * curvature.max() + 1e-30)
    return Solution(values, variance * np.linalg.inv(curvature + floor))


def _redundancy(errors: Floats) -> float:
    """How many successive errors tell as much as one independent error."""
    correlation = np.sum(errors[1:] * errors[:-1]) / (np.sum(errors**2) + 1e-30)
    likeness = min(max(float(correlation), 0.0), 0.95)
    return (1 + likeness) / (1 - likeness)
