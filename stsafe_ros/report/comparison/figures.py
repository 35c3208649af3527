"""The figures by which runs are compared. docs/results.md defines them."""

import statistics
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from stsafe_ros.report.verdicts import Data


class Figure(NamedTuple):
    label: str
    unit: str
    keys: tuple[str, ...]  # that lead to it in a robot's summary
    worst: Callable[[Iterable[float]], float]
    form: str = ".3f"


FIGURES = {
    "least_distance": Figure("Least distance", "m", ("least_distance", "value"), min),
    "least_ratio": Figure(
        "Least distance over safe distance", "", ("least_ratio", "value"), min, ".2f"
    ),
    "time_under_safe_distance": Figure(
        "Under safe distance", "s", ("time_under_safe_distance",), max, ".1f"
    ),
    "duration": Figure("Duration", "s", ("duration",), max, ".1f"),
    "path_length": Figure("Driven", "m", ("path_length",), max, ".2f"),
    "mean_speed": Figure("Mean speed", "m/s", ("mean_speed",), min),
    "tracking_rms": Figure("Tracking error, RMS", "m", ("tracking_error", "rms"), max, ".4f"),
    "settled_rms": Figure(
        "Tracking error once settled", "m", ("tracking_error", "settled_rms"), max, ".5f"
    ),
    "safety_phases": Figure("Safety phases", "", ("modes", "entries"), max, "g"),
    "saturated_share": Figure("Time saturated", "", ("saturated_share",), max, ".1%"),
    "voltage_variation": Figure(
        "Voltage variation", "V/s", ("voltage", "variation_per_second"), max, ".2f"
    ),
}


class Spread(NamedTuple):
    median: float | None
    worst: float | None


def read_figures(summary: Data) -> dict[str, float | None]:
    """Of several robots, each figure is the worst robot's."""
    return {
        name: spread(figure, (_read(robot, figure) for robot in summary["robots"].values())).worst
        for name, figure in FIGURES.items()
    }


def spread(figure: Figure, values: Iterable[float | None]) -> Spread:
    """Of those values that are known."""
    known = [value for value in values if value is not None]
    return Spread(statistics.median(known), figure.worst(known)) if known else Spread(None, None)


def in_words(figure: Figure, value: float | None) -> str:
    return "–" if value is None else format(value, figure.form)


def _read(robot: Data, figure: Figure) -> float | None:
    value: Any = robot
    for key in figure.keys:
        value = value and value.get(key)
    return None if value is None else float(value)
