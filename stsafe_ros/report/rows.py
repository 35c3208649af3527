"""A batch of one robot's trace, as columns by name. NaN, or empty text, means unknown."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points

Rows = dict[str, NDArray[Any]]
Numbers = Floats | float
DRIFT = "x_drift", "y_drift", "theta_drift"  # the pose of the trace's frame in the picture's


def take(rows: Rows, index: slice | NDArray[Any]) -> Rows:
    return {name: column[index] for name, column in rows.items()}


def join(batches: Sequence[Rows]) -> Rows:
    return {name: np.concatenate([rows[name] for rows in batches]) for name in batches[0]}


def positions(rows: Rows, suffix: str = "") -> Points:
    return np.asarray(rows["x" + suffix] + 1j * rows["y" + suffix], complex)


def as_drawn(rows: Rows) -> Rows:
    """The rows in the picture's frame."""
    if DRIFT[0] not in rows:
        return rows
    drawn = {name: column for name, column in rows.items() if name not in DRIFT}
    drawn["theta"] = rows["theta"] + rows["theta_drift"]
    shift, turn = positions(rows, "_drift"), np.exp(1j * rows["theta_drift"])
    for suffix in ("", "_ref", "_closest"):
        points = shift + turn * positions(rows, suffix)
        drawn["x" + suffix], drawn["y" + suffix] = points.real, points.imag
    return drawn


def tracking_error(rows: Rows) -> Floats:
    return np.asarray(np.hypot(rows["x"] - rows["x_ref"], rows["y"] - rows["y_ref"]))


def nearest_between(before: Numbers, after: Numbers, travel: Numbers) -> Floats:
    """How near a point can pass in a straight run of `travel` between two distances from it."""
    with np.errstate(invalid="ignore", divide="ignore"):
        along = np.divide(before**2 - after**2 + travel**2, 2 * travel)
        passes = (along > 0) & (along < travel)
        height = np.sqrt(np.maximum(before**2 - along**2, 0.0))
    return np.asarray(np.where(passes, height, np.fmin(before, after)))


def moment(rows: Rows, index: int | np.intp) -> dict[str, Any]:
    """When and where a row is."""
    return {name: float(rows[name][index]) for name in ("t", "x", "y")}
