"""Declare a setting once, with its default, unit, bounds and meaning.

Scenario validation, the JSON Schema, ROS parameter descriptors and the reference pages all read
these declarations.
"""

import math
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

FULL_TURN = 6.3  # rad, as people round it


@dataclass(frozen=True)
class Declaration:
    """What a setting means and which numbers it accepts."""

    doc: str
    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    def objection(self, value: float) -> str | None:
        """Say what is wrong with a number, or return None if it is acceptable."""
        unit = f" {self.unit}".rstrip()
        if not math.isfinite(value):
            return f"must be a finite number, not {value}"
        if self.above is not None and value <= self.above:
            return f"must be above {self.above:g}{unit}, not {value:g}"
        if self.at_least is not None and value < self.at_least:
            return f"must be at least {self.at_least:g}{unit}, not {value:g}"
        if self.at_most is not None and value > self.at_most:
            hint = f"; {_in_radians(value)}" if self.unit in ("rad", "rad/s") else ""
            return f"must be at most {self.at_most:g}{unit}, not {value:g}{hint}"
        return None


def degrees_warning(angle: float) -> str | None:
    """Say if an angle looks like degrees: over a turn, or a whole number over half of one."""
    if abs(angle) <= (math.pi if float(angle).is_integer() else FULL_TURN):
        return None
    return f"{angle:g} is taken as radians; {_in_radians(angle)}"


def _in_radians(degrees: float) -> str:
    return f"if you meant degrees, write {math.radians(degrees):.4g}"


def setting(default: Any, doc: str, unit: str = "", **bounds: float) -> Any:
    """A dataclass field with a default and a declaration."""
    return field(default=default, metadata={"declaration": Declaration(doc, unit, **bounds)})


def required(doc: str, unit: str = "", **bounds: float) -> Any:
    """A dataclass field that has no default."""
    return setting(MISSING, doc, unit, **bounds)


def declarations(settings: Any) -> dict[str, Declaration]:
    """The declarations of a dataclass or of one of its instances, by field name."""
    return {f.name: f.metadata["declaration"] for f in fields(settings) if f.metadata}
