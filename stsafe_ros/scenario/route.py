"""Read a route from a table, a YAML file or a bag, whichever tool wrote it."""

from pathlib import Path

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.limits import MAX_POINTS
from stsafe_ros.scenario.routes.poses import read_poses
from stsafe_ros.scenario.routes.table import read_table
from stsafe_ros.scenario.routes.values import Route, time_fault

__all__ = ["Route", "read_route", "time_fault"]

_BAG_SUFFIXES = ".bag", ".db3", ".mcap", ".zstd", ".zst", ".active"
_DOCUMENT_SUFFIXES = ".yaml", ".yml", ".json"


def read_route(path: Path, topic: str | None = None, timed: bool | None = None) -> Route:
    """The route in a file, or in a bag's `topic`. Its notes state whatever had to be guessed.

    `timed` says whether to keep the times. By default a table's are kept and a bag's are not.
    """
    suffix = path.suffix.lower()
    if path.is_dir() or suffix in _BAG_SUFFIXES or path.name.lower() == "metadata.yaml":
        from stsafe_ros.scenario.routes.bag import read_bag  # `rosbags` is an extra

        route = read_bag(path, topic, bool(timed), MAX_POINTS)
    elif topic is not None:
        raise InputError(f"{path}: `topic` chooses among a bag's topics, and this is no bag")
    elif suffix in _DOCUMENT_SUFFIXES:
        route = read_poses(path, MAX_POINTS)
    else:
        route = read_table(path, timed is not False, MAX_POINTS)
    if timed and route.times is None:
        raise InputError(f"{path}: holds no times for the route; remove `timed: true`")
    return route
