"""The distance to the nearest thing against time, for any number of runs."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from stsafe_ros.geometry import Floats
from stsafe_ros.report.comparison.variants import Variant
from stsafe_ros.report.picture import ALARM, FAINT, INK, round_step
from stsafe_ros.report.rows import Rows
from stsafe_ros.report.svg import line, tag

LEFT, RIGHT, TOP, BOTTOM = 46, 10, 8, 20  # pixels round the plot
REACH = 3  # safe distances up to which it is drawn


class DistanceChart:
    """All charts that one of these draws have the same axes."""

    def __init__(self, variants: Sequence[Variant], width: int, height: int) -> None:
        self._width, self._height = width, height
        rows = [each for variant in variants for each in _rows_of(variant)]
        self._end = max(_greatest(each["t"] for each in rows), 0.1)
        self._low = min(-_greatest(-each["distance"] for each in rows), 0.0)
        least = _greatest(_finite(each["distance"]).min(initial=math.inf)[None] for each in rows)
        self._high = max(
            REACH * _greatest(each["safe_distance"] for each in rows), 1.5 * least, 0.1
        )

    def draw(self, curves: str, variants: Sequence[Variant]) -> str:
        """The axes, the safe distances of these variants, and `curves` over them."""
        safe = {
            self._curve(rows, "safe_distance") for each in variants for rows in _rows_of(each)[:1]
        }
        dashes = line("".join(sorted(safe)), ALARM, 1, stroke_dasharray="5 3")
        plot = {"x": LEFT, "y": TOP, "width": self._width - LEFT - RIGHT}
        plot["height"] = self._height - TOP - BOTTOM + 1
        clipped = tag("svg", dashes + curves, viewBox=" ".join(map(str, plot.values())), **plot)
        return self._axes() + clipped

    def curves(self, variant: Variant, colour: str) -> str:
        data = "".join(self._curve(rows, "distance") for rows in _rows_of(variant))
        return line(data, colour, 1.4, stroke_linejoin="round", stroke_opacity=0.85)

    def _x(self, t: Floats) -> Floats:
        return LEFT + t / self._end * (self._width - LEFT - RIGHT)

    def _y(self, distance: Floats) -> Floats:
        share = (distance - self._low) / (self._high - self._low)
        return self._height - BOTTOM - share * (self._height - TOP - BOTTOM)

    def _curve(self, rows: Rows, column: str) -> str:
        """The pen lifts where the value is unknown, and level stretches are one stroke."""
        x, y = self._x(rows["t"]), self._y(np.minimum(rows[column], 1.05 * self._high)).round(1)
        pens = np.where(np.isfinite(np.append(math.nan, y[:-1])), "L", "M")
        needed = np.isfinite(y)
        needed[1:-1] &= (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:])
        strokes = zip(pens[needed], x[needed], y[needed], strict=True)
        return "".join(f"{pen}{across:.1f} {down:.1f}" for pen, across, down in strokes)

    def _axes(self) -> str:
        times = _ticks(0.0, self._end, self._width / 80)
        distances = _ticks(self._low, self._high, self._height / 30)
        lines = labels = ""
        for t, x in zip(times, self._x(times).tolist(), strict=True):
            anchor = "end" if x > self._width - 25 else "middle"
            labels += tag("text", f"{t:.6g} s", x=x, y=self._height - 5, text_anchor=anchor)
        for distance, y in zip(distances, self._y(distances).tolist(), strict=True):
            lines += f"M{LEFT} {y:.1f}H{self._width - RIGHT}"
            labels += tag("text", f"{distance:.6g} m", x=LEFT - 5, y=y + 4, text_anchor="end")
        return line(lines, INK, 1, opacity=0.1) + tag("g", labels, fill=FAINT, font_size=11)


def _rows_of(variant: Variant) -> list[Rows]:
    return [lines.rows for run in variant.runs for lines in run.lines]


def _finite(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _greatest(columns: Iterable[Floats]) -> float:
    """Of the finite values; 0 if none is above it."""
    return float(max((_finite(column).max(initial=0.0) for column in columns), default=0.0))


def _ticks(low: float, high: float, count: float) -> Floats:
    step = round_step((high - low) / count)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float)
