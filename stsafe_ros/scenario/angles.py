"""Find the angles in a scenario that look as if they were given in degrees."""

from collections.abc import Iterator
from dataclasses import is_dataclass
from typing import Any

from stsafe_ros.declare import declarations, degrees_warning
from stsafe_ros.geometry import Grid


def suspect_angles(settings: Any) -> Iterator[str]:
    """A sentence for each, with its key. Angles are known by their declared unit."""
    for key, angle in _angles(settings, ""):
        if warning := degrees_warning(angle):
            yield f"{key}: {warning}"


def _angles(settings: Any, prefix: str) -> Iterator[tuple[str, float]]:
    for name, declaration in declarations(settings).items():
        key, value = prefix + name, getattr(settings, name)
        if isinstance(value, Grid):
            yield f"{key}.origin", value.origin.theta
        elif is_dataclass(value):
            yield from _angles(value, f"{key}.")
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            for index, item in enumerate(value):
                yield from _angles(item, f"{key}[{index}].")
        elif value is not None and declaration.unit == "rad":
            yield key, value
        elif value is not None and declaration.unit.endswith(", rad"):  # a pose, flat or not
            yield from ((key, angle) for angle in value[2 if len(value) == 3 else 3 :])
