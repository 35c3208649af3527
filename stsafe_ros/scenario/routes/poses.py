"""A route from YAML or JSON: waypoints as Nav2 saves them, or what `ros2 topic echo` printed."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import wrap
from stsafe_ros.scenario.document import parse_document
from stsafe_ros.scenario.entry import Entry
from stsafe_ros.scenario.routes.values import Route, guess_degrees, yaw_of
from stsafe_ros.scenario.text import read_text
from stsafe_ros.scenario.values import read_number

_LISTS = "waypoints", "poses", "points", "goals"
_WRAPPERS = "pose", "position", "point"
_DOCUMENT_END = re.compile(r"^--- *$|\Z", re.MULTILINE)


def read_poses(path: Path, most_points: int) -> Route:
    points: list[complex] = []
    last = None
    for document in _documents(path):
        listed = _listed(document)
        if listed is not None:  # each Path replaces the one before it
            points = []
        for last in [document] if listed is None else listed:
            if len(points) == most_points:
                raise last.error(f"past the limit of {most_points:,} points")
            points.append(_position(last))
    if last is None or not points:
        raise InputError(f"{path}: no route found; it needs a list of `waypoints` or `poses`")
    heading, source = _heading(last)
    return Route(np.array(points), heading=heading, heading_source=source)


def _documents(path: Path) -> Iterator[Entry]:
    """`ros2 topic echo` ends each message with `---`. Lines count from a message's start."""
    text, start = read_text(path), 0
    for number, end in enumerate(_DOCUMENT_END.finditer(text), 1):
        source = f"{path}, message {number}" if number > 1 else str(path)
        document, start = parse_document(text[start : end.start()], source), end.end()
        if document.value is not None:
            yield document


def _listed(document: Entry) -> Iterator[Entry] | None:
    """The poses of a document that lists several."""
    if isinstance(document.value, Mapping):
        key = next((key for key in _LISTS if key in document.value), None)
        if key is None:
            return None
        document = document.child(key)
    if isinstance(document.value, Mapping):  # Nav2 names them waypoint0, waypoint1 and so on
        return map(document.child, document.value)
    return map(document.item, range(document.length()))


def _position(entry: Entry) -> complex:
    if entry.value == "...":
        raise entry.error("the list is cut short; print it with `ros2 topic echo --full-length`")
    if not isinstance(entry.value, Mapping):
        if entry.length("a position") < 2:
            raise entry.wrong("a position: x and y")
        return complex(read_number(entry.item(0)), read_number(entry.item(1)))
    if "x" in entry.value:
        return complex(read_number(entry.child("x")), read_number(entry.child("y")))
    for key in _WRAPPERS:
        if key in entry.value:
            return _position(entry.child(key))
    raise entry.error("no route found; it needs `waypoints` or `poses`, each with a position")


def _heading(entry: Entry) -> tuple[float | None, str]:
    """A pose's heading, and what gave it."""
    if not isinstance(entry.value, Mapping):
        return None, ""
    if "yaw" in entry.value:
        yaw = read_number(entry.child("yaw"))
        if guess_degrees(np.array([yaw]), np.zeros(1, complex)):
            return wrap(math.radians(yaw)), "`yaw`, taken as degrees,"
        return wrap(yaw), "`yaw`, taken as radians,"
    if "orientation" not in entry.value:
        return _heading(entry.child("pose"))
    rotation = entry.child("orientation")
    if isinstance(rotation.value, Mapping):
        parts = (read_number(rotation.child(k)) if k in rotation.value else 0.0 for k in "xyzw")
        return yaw_of(*parts), "the orientation"
    if rotation.length("a quaternion") != 4:
        raise rotation.wrong("a quaternion: w, x, y and z")
    w, x, y, z = map(read_number, rotation.items())
    return yaw_of(x, y, z, w), "the orientation, taken as w, x, y, z as Nav2 saves it,"
