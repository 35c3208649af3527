"""One robot's figures, gathered from its trace in constant memory. docs/results.md defines them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats
from stsafe_ros.model import RobotModel
from stsafe_ros.report.modes import ModeLog
from stsafe_ros.report.rows import (
    Rows,
    join,
    moment,
    nearest_between,
    positions,
    take,
    tracking_error,
)
from stsafe_ros.scenario.maps import in_cells
from stsafe_ros.scenario.schema import World
from stsafe_ros.signals import Mode, Reason

SETTLING = 5.0  # s at the start of each spell of tracking that `settled_rms` leaves out
LONGEST_HOLD = 2.0  # s for which a row counts, where a recording has a hole
AT_LIMIT = 0.999  # share of a limit that counts as saturated


class Mean:
    """A mean over time, of those values that are finite."""

    def __init__(self) -> None:
        self.integral = self.time = 0.0

    def add(self, values: Floats, durations: Floats) -> None:
        known = np.isfinite(values)
        self.integral += float(np.sum(values[known] * durations[known]))
        self.time += float(durations[known].sum())

    @property
    def value(self) -> float:
        return self.integral / self.time if self.time else math.nan


class Least:
    """The least finite value so far, with when and where it first came."""

    def __init__(self) -> None:
        self.value = math.inf
        self.found: dict[str, Any] | None = None

    def add(self, values: Floats, rows: Rows) -> None:
        index = np.where(np.isfinite(values), values, math.inf).argmin()
        if -math.inf < values[index] < self.value:
            self.value = float(values[index])
            self.found = {"value": self.value, **moment(rows, index)}
            self.found["safe_distance"] = float(rows["safe_distance"][index])


class Metrics:
    """`model` is None for an unknown robot, whose contact and saturation cannot be judged.

    `world` is given where the rows are the simulator's truth.
    """

    def __init__(self, model: RobotModel | None, world: World | None = None) -> None:
        self.unsampled: float | None = None  # when something may first have touched between rows
        self._model, self._world = model, world
        self._modes = ModeLog()
        self._last: Rows | None = None
        self._start = self._length = self._unmapped = self._variation = 0.0
        self._peak_voltage = self._peak_error = math.nan
        self._contact: dict[str, Any] | None = None
        self._distance, self._ratio, self._solid = Least(), Least(), Least()
        self._mean_distance, self._under, self._saturated = Mean(), Mean(), Mean()
        self._square_error, self._settled_square_error = Mean(), Mean()

    def add(self, rows: Rows) -> None:
        """Each row holds until the next, so the last one is kept to head the next batch."""
        if self._last is None:
            self._start = float(rows["t"][0])
        else:
            rows = join([self._last, rows])
        self._last = take(rows, slice(-1, None))
        durations = np.diff(rows["t"], append=rows["t"][-1]).clip(max=LONGEST_HOLD)
        self._add_path(rows)
        self._add_distances(rows, durations)
        self._add_contact(rows)
        self._add_tracking(rows, durations, self._modes.add(rows))
        self._add_commands(rows, durations)

    def _add_path(self, rows: Rows) -> None:
        steps = np.abs(np.diff(positions(rows)))
        if "pose_jumps" in rows:
            steps[np.diff(rows["pose_jumps"]) > 0] = 0.0
        self._length += float(np.nansum(steps))
        grid = self._world.map if self._world and self._world.unknown == "free" else None
        if grid and grid.unknown is not None:
            unmapped = in_cells(grid, grid.unknown, positions(rows)[1:])
            self._unmapped += float(np.nansum(steps[unmapped]))

    def _add_distances(self, rows: Rows, durations: Floats) -> None:
        distance, safe, solid = rows["distance"], rows["safe_distance"], rows["obstacle_distance"]
        self._distance.add(distance, rows)
        self._ratio.add(distance / safe, rows)
        self._solid.add(solid, rows)
        self._mean_distance.add(distance, durations)
        self._under.add(_where_known(distance < safe, distance), durations)

    def _add_contact(self, rows: Rows) -> None:
        if self._model is None or self._contact:
            return
        solid, radius = rows["obstacle_distance"], self._model.radius
        touching = (solid < radius) | (rows.get("bumper", 0.0) > 0)
        if self._world is None:  # without the truth, the robot's own word counts too
            touching |= rows["reason"] == Reason.BUMPED.value
        if touching.any():
            self._contact = moment(rows, touching.argmax())
        elif self._world and self.unsampled is None:
            fastest = max((mover.speed for mover in self._world.movers), default=0.0)
            travel = np.abs(np.diff(positions(rows))) + fastest * np.diff(rows["t"])
            missed = nearest_between(solid[:-1], solid[1:], travel) < radius
            self.unsampled = float(rows["t"][missed.argmax()]) if missed.any() else None

    def _add_tracking(self, rows: Rows, durations: Floats, age_of_mode: Floats) -> None:
        error = np.where(rows["mode"] == Mode.TRACKING.value, tracking_error(rows), math.nan)
        self._square_error.add(error**2, durations)
        self._settled_square_error.add(error**2, durations * (age_of_mode >= SETTLING))
        self._peak_error = float(np.fmax.reduce(error, initial=self._peak_error))

    def _add_commands(self, rows: Rows, durations: Floats) -> None:
        left, right = rows["u_left"], rows["u_right"]
        voltage = np.maximum(np.abs(left), np.abs(right))
        self._peak_voltage = float(np.fmax.reduce(voltage, initial=self._peak_voltage))
        self._variation += float(np.nansum(np.abs(np.diff(left)) + np.abs(np.diff(right))))
        if model := self._model:
            load = voltage / model.max_voltage
            if "v_command" in rows:
                load = np.fmax(load, np.abs(rows["v_command"]) / model.top_speed)
                load = np.fmax(load, np.abs(rows["omega_command"]) / model.top_turn_rate)
            self._saturated.add(_where_known(load >= AT_LIMIT, load), durations)

    def summary(self) -> dict[str, Any]:
        """NaN or None stands for what the trace does not tell."""
        last = self._last
        duration = float(last["t"][0]) - self._start if last else 0.0
        placed = last is not None and math.isfinite(last["x"][0])
        tracking = {
            "rms": math.sqrt(self._square_error.value),
            "settled_rms": math.sqrt(self._settled_square_error.value),
            "max": self._peak_error,
            "final": float(tracking_error(last)[0]) if last else None,
        }
        voltage = {
            "peak": self._peak_voltage,
            "total_variation": self._variation,
            "variation_per_second": self._variation / duration if duration else None,
        }
        return {
            "first_contact": self._contact,
            "duration": duration,
            "end": moment(last, 0) if last and placed else None,
            "path_length": self._length if placed else None,
            "unmapped_share": self._unmapped / self._length if self._unmapped else None,
            "mean_speed": self._length / duration if placed and duration else None,
            "least_distance": self._distance.found,
            "least_ratio": self._ratio.found,
            "least_obstacle_distance": self._solid.found,
            "mean_distance": self._mean_distance.value,
            "time_under_safe_distance": self._under.integral if self._under.time else None,
            "tracking_error": tracking if math.isfinite(self._peak_error) else None,
            "saturated_share": self._saturated.value,
            "voltage": voltage if math.isfinite(self._peak_voltage) else None,
            "modes": self._modes.summary(),
        }


def _where_known(condition: NDArray[np.bool_], source: Floats) -> Floats:
    return np.where(np.isnan(source), math.nan, condition)
