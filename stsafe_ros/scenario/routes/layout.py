"""Where a table's rows start and what its columns mean: by its header, or else by a guess."""

import math
import re
from typing import NamedTuple

from stsafe_ros.scenario.routes.header import (
    ANGLE_UNITS,
    METRES,
    QUATERNION,
    TIME_UNITS,
    Column,
    name_columns,
)
from stsafe_ros.scenario.routes.lines import SEPARATORS, Line, is_number

ASK_FOR_HEADER = "add a header that names the columns, such as `x,y,time`, `time,x,y` or `x,y,yaw`"
_WHOLE = re.compile(r"\d+([.,]0*)?")
_NO_UNIT = {"", "-", "–"}


class Layout(NamedTuple):
    separator: str
    columns: dict[str, Column]  # by role
    width: int
    first_row: int  # counted among the lines that are not empty
    guess: str = ""  # what the columns were taken for, if there is no header


def find_layout(head: list[Line]) -> Layout | None:
    """From the first lines of a table."""
    layout = _find_header(head)
    return _with_units_row(layout, head) if layout else _guess(head)


def _find_header(head: list[Line]) -> Layout | None:
    """The last line that names x and y before the numbers start: a title may name them too."""
    layout = None
    for index, line in enumerate(head):
        if found := _as_header(line, index, head):
            layout = found
        elif line.is_comment:
            continue
        elif line.has_number(layout.separator) if layout else line.numeric_separator():
            break
    return layout


def _as_header(line: Line, index: int, head: list[Line]) -> Layout | None:
    """A comment may be a header, as numpy.savetxt's is, and need not be separated as the rows."""
    bare = line._replace(text=line.text.lstrip("#% "))
    for separator in SEPARATORS:
        cells = bare.cells(separator)
        if not (columns := name_columns(cells, line)):
            continue
        if line.text.startswith("%time") and "time" in columns:  # from `rostopic echo -p`
            columns["time"] = columns["time"]._replace(unit="ns")
        if line.is_comment:
            row = next((each for each in head[index:] if not each.is_comment), line)
            is_prose = separator == " " and len(cells) > 3
            separator = row.numeric_separator() or separator
            if is_prose and len(row.cells(separator)) != len(cells):
                continue
        return Layout(separator, columns, len(cells), index + 1)
    return None


def _with_units_row(layout: Layout, head: list[Line]) -> Layout:
    """The layout, after the row of units below the header if there is one."""
    if layout.first_row == len(head):
        return layout
    cells = dict(enumerate(head[layout.first_row].cells(layout.separator)))
    units = {
        role: cells.get(c.place, "").strip("[]()").lower() for role, c in layout.columns.items()
    }
    places, time = {units["x"], units["y"]} - _NO_UNIT, {units.get("time", "")} - _NO_UNIT
    if not (places <= METRES and time <= TIME_UNITS.keys()) or any(map(is_number, cells.values())):
        return layout
    columns = {
        role: column._replace(unit=units[role])
        if units[role] in TIME_UNITS | ANGLE_UNITS
        else column
        for role, column in layout.columns.items()
    }
    return layout._replace(columns=columns, first_row=layout.first_row + 1)


def _guess(head: list[Line]) -> Layout | None:
    for index, line in enumerate(head):
        if separator := line.numeric_separator() or _echo_separator(line):
            for above in head[:index]:
                _refuse_as_title(above, separator)
            cells = line.cells(separator)
            numeric = all(map(is_number, cells))
            roles, guess = _guess_numbers(cells, line) if numeric else _guess_echo(cells, line)
            columns = {role: Column(place) for place, role in enumerate(roles) if role}
            return Layout(separator, columns, len(cells), index, guess)
    return None


def _echo_separator(line: Line) -> str | None:
    """`ros2 topic echo --csv` starts each row with seconds, nanoseconds and a frame's name."""
    for separator in SEPARATORS.strip(" "):
        cells = line.cells(separator)
        if len(cells) > 5 and all(map(_WHOLE.fullmatch, cells[:2])) and not is_number(cells[2]):
            return separator
    return None


def _guess_numbers(cells: list[str], line: Line) -> tuple[tuple[str, ...], str]:
    """The role of each column, and that in words."""
    if len(cells) == 2:
        return ("x", "y"), "x and y"
    if len(cells) == 3:
        return ("x", "y", "time"), "x, y and time"
    if len(cells) == 7 and _is_quaternion(cells[3:]):
        return ("x", "y", "", *QUATERNION), "a Pose's: x, y, z and a quaternion"
    if len(cells) == 8 and _is_quaternion(cells[4:]):
        return ("time", "x", "y", "", *QUATERNION), "TUM's: time, x, y, z and a quaternion"
    raise line.error(f"{len(cells)} columns and no header; {ASK_FOR_HEADER}")


def _guess_echo(cells: list[str], line: Line) -> tuple[tuple[str, ...], str]:
    """Likewise for a PointStamped, a PoseStamped or an Odometry, which names two frames."""
    frames = ("", "") if len(cells) > 3 and not is_number(cells[3]) else ("",)
    numbers = cells[2 + len(frames) :]
    posed = _is_quaternion(numbers[3:7])
    if not (all(map(is_number, numbers[:3])) and (posed or len(numbers) == 3)):
        raise line.error(
            f"no position follows the stamp and the frame; {ASK_FOR_HEADER}, "
            "or give the bag itself as the route's `file`"
        )
    roles = ("time", "nanoseconds", *frames, "x", "y", "", *QUATERNION * posed)
    return roles, "those of `ros2 topic echo --csv`: the stamp, the frame and the position"


def _is_quaternion(cells: list[str]) -> bool:
    if len(cells) != 4 or not all(map(is_number, cells)):
        return False
    return abs(math.hypot(*(float(cell.replace(",", ".")) for cell in cells)) - 1) < 0.02


def _refuse_as_title(line: Line, separator: str) -> None:
    """Skipping a damaged first row, or a header with other names, would change the route."""
    is_row = len(line.cells(separator)) > 1 or line.has_number(separator)
    if is_row and not line.is_comment and not line.text.startswith("sep="):
        raise line.error(
            f"`{line.text[:60]}` is neither numbers nor a header; name the columns x, y and time"
        )
