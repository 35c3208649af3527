"""Keep the scenario format's reference tables and JSON Schema in step with the declarations.

`python -m stsafe_ros.scenario.doc_tables docs` rewrites both in that folder.
"""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import MISSING, is_dataclass
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from stsafe_ros.gains import PAPER_BORDERS, PAPER_OBSTACLES, ROBUST, Gains
from stsafe_ros.scenario import limits, schema
from stsafe_ros.scenario.dump import to_plain
from stsafe_ros.scenario.json_schema import schema_text
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.starter import SCHEMA_FILE
from stsafe_ros.scenario.values import Key, keys_of

_SLOT = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def fill_tables(page: str) -> str:
    """The page with a current table between each `<!-- generated: NAME -->` and `<!-- end -->`."""
    tables = {
        name: _keys_table(block)
        for name, block in {**vars(schema), **schema.MISSIONS}.items()
        if isinstance(block, type) and is_dataclass(block) and block.__module__ == schema.__name__
    }
    tables.update(gains=_gains_table(), presets=_presets_table(), limits=_limits_table())
    return _SLOT.sub(lambda slot: slot[1] + tables[slot[2]] + slot[3], page)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def _keys_table(block: Any) -> str:
    rows = [
        (f"`{name}`", _show(key.default), key.declaration.unit, _allowed(key), key.declaration.doc)
        for name, key in keys_of(block).items()
    ]
    if block is schema.Waypoints:
        rows.insert(1, ("`file`", "", "", "", schema.ROUTE_FILE))
    return _table(("key", "default", "unit", "allowed", "meaning"), rows)


def _gains_table() -> str:
    rows = (
        (
            f"`{name}`",
            *(_show(getattr(gains, name)) for gains in (ROBUST, PAPER_OBSTACLES, PAPER_BORDERS)),
            key.declaration.unit,
            _allowed(key),
            key.declaration.doc,
        )
        for name, key in keys_of(Gains).items()
    )
    profiles = ("`robust`", "`paper`", "`paper`, borders")
    return _table(("key", *profiles, "unit", "allowed", "meaning"), rows)


def _presets_table() -> str:
    """The values in which the presets differ."""
    rows = [["`output`", *(_show(preset.output) for preset in PRESETS.values())]]
    for part in ("model", "lidar", "odometry"):
        blocks = [getattr(preset, part) for preset in PRESETS.values()]
        for name in keys_of(type(blocks[0])):
            values = [_show(getattr(block, name)) for block in blocks]
            if len(set(values)) > 1 and name != "preset":
                rows.append([f"`{part}.{name}`", *values])
    return _table(("key", *(f"`{name}`" for name in PRESETS)), rows)


def _limits_table() -> str:
    rows = {
        "size of a scenario, route or map YAML file": f"{limits.MAX_FILE_BYTES // 10**6} MB",
        "nesting": f"{limits.MAX_NESTING} levels",
        "values in a YAML file, with aliases expanded": f"{limits.MAX_VALUES:,}",
        "points in one list, and in all routes together": f"{limits.MAX_POINTS:,}",
        "corners of one outline": f"{limits.MAX_OUTLINE_POINTS:,}",
        "cells of a map": f"{limits.MAX_CELLS:,}",
        "robots": f"{limits.MAX_ROBOTS}",
        "duration": f"{limits.MAX_DURATION // 86400} days",
        "any real number": f"±{limits.MAX_MAGNITUDE:,.0f}",
    }
    return _table(("what", "at most"), rows.items())


def _show(value: Any) -> str:
    if value is MISSING:
        return "required"
    if value in (None, ()) or is_dataclass(value):
        return ""
    plain = to_plain(value)
    if isinstance(plain, list):
        return f"[{', '.join(map(_show, plain))}]"
    if isinstance(plain, str):
        return f"`{plain}`"
    return f"{plain:.4g}" if isinstance(plain, float) else json.dumps(plain)


def _allowed(key: Key) -> str:
    if get_origin(key.hint) is Literal:
        return ", ".join(map(_show, get_args(key.hint)))
    declared = key.declaration
    if declared.at_least is not None and declared.at_most is not None:
        return f"{declared.at_least:g} to {declared.at_most:g}"
    bounds = ((">", declared.above), ("≥", declared.at_least), ("≤", declared.at_most))
    return ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)


def main(folder: Path) -> None:
    page = folder / "scenario.md"
    page.write_text(fill_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
    (folder / SCHEMA_FILE).write_text(schema_text(), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
