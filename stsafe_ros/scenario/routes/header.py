"""Which column of a table holds what, going by the names that people and tools give them."""

import re
from typing import NamedTuple

from stsafe_ros.scenario.routes.lines import Line

METRES = {"m", "metre", "metres", "meter", "meters"}
TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    "ms": "milliseconds",
    **dict.fromkeys(("us", "µs"), "microseconds"),
    "ns": "nanoseconds",
}
ANGLE_UNITS = {
    **dict.fromkeys(("rad", "radian", "radians"), "radians"),
    **dict.fromkeys(("°", "deg", "degree", "degrees"), "degrees"),
}
QUATERNION = "qx", "qy", "qz", "qw"
_UNITS = {*METRES, *TIME_UNITS, *ANGLE_UNITS, "mm", "cm", "km", "ft", "in", "px", "min", "h"}
_WITH_UNIT = re.compile(r"(.+?)[ _]*[(\[/ _] *([^\W\d_]+|°)[)\]]?")
_WORD_BREAK = re.compile(r"[\s/._%\[\]]+")

# A field of a message is named by its path, such as /odom/pose/pose/position/x. The first group is
# the message that it belongs to. The better names of a role come first.
_NAMES = {
    **{
        a: (f"{a}", f"(?:t|p|pos |pose |p .+ ){a}", f"(.*)(?:position|translation|point) {a}")
        for a in "xy"
    },
    **{q: (f"q ?{q[1]}", f"(.*)(?:orientation|rotation) {q[1]}") for q in QUATERNION},
    "yaw": ("yaw", "heading|theta", "(.*)(?:orientation|rotation) yaw"),
    "time": ("t|time|timestamp|stamp", "(.*)header stamp(?: secs?)?", "secs?"),
    "nanoseconds": ("(.*)header stamp (?:nanosec|nsecs?)", "nanosec|nsecs?"),
}


class Column(NamedTuple):
    place: int  # counted from 0
    title: str = ""
    unit: str = ""  # as the header gives it
    message: str | None = None  # the path before a field's name, in a tool's export


def name_columns(cells: list[str], line: Line) -> dict[str, Column] | None:
    """The column for each of the roles x, y, time, yaw and so on, if these cells are a header."""
    columns = [_split_unit(Column(place, cell)) for place, cell in enumerate(cells)]
    found = {role: _fitting(columns, names) for role, names in _NAMES.items()}
    if not (found["x"] and found["y"]):
        return None
    message = _choose_message(found["x"], line)
    chosen = {}
    for role, fitting in found.items():
        if own := [each for each in fitting if _belongs(each, message)]:
            if len(own) > 1 and role in ("x", "y", "time") and own[1].message is None is message:
                raise line.error(f"there are two columns for {role}; keep one")
            chosen[role] = own[0]
    if "y" not in chosen:
        return None
    if "time" not in chosen or not re.search(r"secs?$", chosen["time"].title.lower()):
        chosen.pop("nanoseconds", None)
    _check_units(chosen, line)
    return chosen


def _split_unit(column: Column) -> tuple[str, Column]:
    """The column's name as plain words, and the column with its unit."""
    name = column.title.lower()
    match = _WITH_UNIT.fullmatch(name)
    if match and match[2] in _UNITS and not re.search(r"header.stamp.secs?$", name):
        name, column = match[1], column._replace(unit=match[2])
    return _WORD_BREAK.sub(" ", name).strip(), column


def _fitting(columns: list[tuple[str, Column]], names: tuple[str, ...]) -> list[Column]:
    """The columns with the first of these names that any has."""
    for pattern in names:
        matches = [(re.fullmatch(pattern, name), column) for name, column in columns]
        if fitting := [c._replace(message=m[1] if m.groups() else None) for m, c in matches if m]:
            return fitting
    return []


def _choose_message(positions: list[Column], line: Line) -> str | None:
    """Of several messages with a position, the odometry."""
    messages = list(dict.fromkeys(each.message for each in positions))
    odometry = [each for each in messages if each and "odom" in each and "tf" not in each.split()]
    if len(messages) > 1 and len(odometry) != 1:
        first, second = (each.title for each in positions[:2])
        raise line.error(
            f"`{first}` and `{second}` are both positions; keep the columns of one, "
            "or give the bag itself as the route's `file`"
        )
    return (odometry or messages)[0]


def _belongs(column: Column, message: str | None) -> bool:
    return column.message is None or (message or "").startswith(column.message)


def _check_units(columns: dict[str, Column], line: Line) -> None:
    allowed = {
        "x": (METRES, "metres"),
        "y": (METRES, "metres"),
        "time": (set(TIME_UNITS), "seconds, ms, µs or ns"),
        "yaw": (set(ANGLE_UNITS), "radians or degrees"),
    }
    for role, (units, words) in allowed.items():
        if role in columns and columns[role].unit not in ("", *units):
            raise line.error(f"the column `{columns[role].title}` must be in {words}")
