"""A route from a table: CSV, or columns of text."""

import math
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats, Points, wrap
from stsafe_ros.scenario.limits import MAX_MAGNITUDE
from stsafe_ros.scenario.routes import values
from stsafe_ros.scenario.routes.header import ANGLE_UNITS, QUATERNION, TIME_UNITS
from stsafe_ros.scenario.routes.layout import ASK_FOR_HEADER, Layout, find_layout
from stsafe_ros.scenario.routes.lines import Line, is_number, read_lines
from stsafe_ros.scenario.routes.values import Route

FASTEST = 4.0  # m/s; a guess at the columns that asks for more is wrong
_TITLE_LINES = 100
_SUMMARIES = {"total", "totals", "sum", "average", "mean"}
_OPTIONAL = "yaw", *QUATERNION  # a row may leave these empty


def read_table(path: Path, timed: bool, most_points: int) -> Route:
    lines = read_lines(path)
    head = list(islice(lines, _TITLE_LINES))
    layout = find_layout(head)
    if layout is None:
        raise InputError(f"{path}: no route found; it needs the columns x and y, and perhaps time")
    body = (line for line in chain(head[layout.first_row :], lines) if not line.is_comment)
    numbers = array("d", _read_rows(body, layout, most_points))
    if not numbers:
        raise head[layout.first_row - 1].error("no points follow the header")
    return _Table(path, layout, np.array(numbers)).route(timed)


def _read_rows(rows: Iterable[Line], layout: Layout, most_points: int) -> Iterator[float]:
    """For each row, the number of its line and then the value of each of the layout's columns."""
    marked: dict[str, int] = {}  # the first line with each decimal mark
    x, y, count = layout.columns["x"], layout.columns["y"], 0
    for line in rows:
        cells = _cells(line, layout)
        if x.message is not None and not (cells[x.place] or cells[y.place]):
            continue  # another topic's row, in an export of several
        if (count := count + 1) > most_points:
            raise line.error(f"past the limit of {most_points:,} points")
        yield line.number
        for role, column in layout.columns.items():
            yield _read_cell(cells[column.place], role, line, layout)
            for mark in ".,":
                if mark in cells[column.place]:
                    marked.setdefault(mark, line.number)
        if len(marked) > 1:
            raise line.error(
                f"a decimal point (line {marked['.']}) and a decimal comma (line {marked[',']}): "
                "one may separate thousands; use one mark throughout"
            )


def _cells(line: Line, layout: Layout) -> list[str]:
    cells = line.cells(layout.separator)
    if len(cells) > layout.width:
        raise line.error(
            f"{len(cells)} values in {layout.width} columns; "
            "with decimal commas, separate the columns by semicolons"
        )
    if not _SUMMARIES.isdisjoint(cell.lower().rstrip(":") for cell in cells):
        raise line.error("this row sums up the others, and is no point; remove it")
    return cells + [""] * (layout.width - len(cells))


def _read_cell(cell: str, role: str, line: Line, layout: Layout) -> float:
    value = float(cell.replace(",", ".")) if is_number(cell) else math.nan
    if role in _OPTIONAL and cell.lower() in ("", "nan"):
        return math.nan
    if not math.isfinite(value):
        found = f"`{cell[:40]}`" if cell else "empty"
        raise line.error(f"{role} must be a finite number, not {found}")
    if role in ("x", "y") and abs(value) > MAX_MAGNITUDE:
        fix = ASK_FOR_HEADER if layout.guess else "give metres"
        raise line.error(f"{role} is too large at {cell[:40]}; {fix}")
    return value


class _Table:
    """The numbers of a table, and what they are taken to mean."""

    def __init__(self, path: Path, layout: Layout, numbers: Floats) -> None:
        self._path, self._layout = path, layout
        self._lines, *columns = numbers.reshape(-1, len(layout.columns) + 1).T
        self._columns = dict(zip(layout.columns, columns, strict=True))
        self._points: Points = self._columns["x"] + 1j * self._columns["y"]
        self._notes: list[str] = []

    def route(self, timed: bool) -> Route:
        layout, points = self._layout, self._points
        self._note_columns()
        (heading, source), times = self._heading(), None
        if "time" in layout.columns and (timed or layout.guess):
            times, stamped = self._times()
            rows = np.flatnonzero((np.diff(times, prepend=-1) != 0) | (not stamped))
            points, times = points[rows], times[rows]  # a recording may repeat a stamp
            self._check(points, times, self._lines[rows])
        return Route(points, times if timed else None, heading, None, tuple(self._notes), source)

    def _note_columns(self) -> None:
        layout = self._layout
        x, y = (layout.columns[axis] for axis in "xy")
        if layout.guess:
            self._notes.append(
                f"there is no header, so the columns are taken as {layout.guess}; "
                "if that is wrong, add one, such as `x,y,yaw`."
            )
        elif not x.title.lower().startswith("x"):
            self._notes.append(f"x and y are taken from the columns `{x.title}` and `{y.title}`.")
        if "time" not in layout.columns and layout.width > len(layout.columns) and not layout.guess:
            self._notes.append(
                "no column is called `time`, so the route is untimed; name one to give it times."
            )

    def _times(self) -> tuple[Floats, bool]:
        """In seconds from the start, and whether they were a clock's stamps."""
        column, numbers = self._layout.columns["time"], self._columns["time"]
        unit = TIME_UNITS.get(column.unit) or values.guess_time_unit(numbers)
        if unit is None:
            raise self._error(self._lines[0], f"time is too large at {numbers[0]:g}; give seconds")
        if unit != "seconds":
            self._notes.append(f"the times are taken as {unit}.")
        times = numbers / values.PER_SECOND[unit] + self._columns.get("nanoseconds", 0) / 1e9
        recorded = self._layout.columns["x"].message is not None or "qw" in self._columns
        if values.are_stamps(times, recorded or "stamp" in column.title.lower()):
            self._notes.append("the times are clock stamps, so they count from the first.")
            return np.round(times - times[0], 6), True
        if values.starts_late(times):
            self._notes.append(
                f"the first point is due at {times[0]:g} s; if the times are clock stamps, "
                "call their column `stamp`."
            )
        return times, False

    def _check(self, points: Points, times: Floats, lines: Floats) -> None:
        fault = values.time_fault(times)
        if self._layout.guess and not fault and len(times) > 1:
            speed = float(np.median(np.abs(np.diff(points)) / np.diff(times)))
            fault = (
                (0, f"the route would be driven at {speed:.0f} m/s") if speed > FASTEST else None
            )
        if fault:
            index, problem = fault
            if guess := self._layout.guess:
                problem += f", if the columns are {guess}; {ASK_FOR_HEADER}"
            raise self._error(lines[index], problem)

    def _heading(self) -> tuple[float | None, str]:
        """That of the last row, and what gave it."""
        columns = self._columns
        if "yaw" in columns and math.isfinite(columns["yaw"][-1]):
            unit = self._angle_unit()
            heading = math.radians(columns["yaw"][-1]) if unit == "degrees" else columns["yaw"][-1]
            source = f"the column `{self._layout.columns['yaw'].title}`, taken as {unit},"
        elif "qz" in columns and "qw" in columns:
            parts = (float(columns[part][-1]) if part in columns else 0.0 for part in QUATERNION)
            heading, source = values.yaw_of(*parts), "the orientation"
        else:
            return None, ""
        return None if heading is None else wrap(heading), source

    def _angle_unit(self) -> str:
        stated = ANGLE_UNITS.get(self._layout.columns["yaw"].unit)
        degrees = values.guess_degrees(np.nan_to_num(self._columns["yaw"]), self._points)
        if stated == "radians" and degrees:
            self._notes.append("the yaws are said to be radians, but look like degrees.")
        return stated or ("degrees" if degrees else "radians")

    def _error(self, line: float, problem: str) -> InputError:
        return Line(self._path, int(line), "").error(problem)
