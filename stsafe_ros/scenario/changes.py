"""Change any key of a scenario before it is read, as `stsafe compare --set` does."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.entry import Entry
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.scenario.values import keys_of

_KEY = re.compile(r"[A-Za-z_]\w*(\.\w+|\[\d+\])*", re.ASCII)
_SPELT_OUT = {"model": "preset", "mission": "type"}  # what a bare word stands for in each block


def with_changes(document: Entry, changes: Mapping[str, Any]) -> Entry:
    """A parsed scenario with other values, by keys such as `world.circles[0][2]`.

    A robot's key, such as `gains.c_q`, changes every robot. `robots[1].gains.c_q` changes one, and
    so does `robots.NAME.gains.c_q`.
    """
    value: Any = document.mapping()
    for key, new in changes.items():
        if not _KEY.fullmatch(key):
            raise InputError(f"`{key}` is no key; write one like gains.c_q or robots[0].start")
        steps = re.findall(r"\w+", key)
        if steps[0] in keys_of(Scenario):
            value = _changed(value, steps, new, key)
        else:
            for index in range(document._replace(value=value).child("robots").length()):
                value = _changed(value, ["robots", str(index), *steps], new, key)
    return document._replace(value=value)


def _changed(value: Any, steps: list[str], new: Any, key: str) -> Any:
    """A copy, since a YAML alias may share the value with another place."""
    if not steps:
        return new
    step, *rest = steps
    if isinstance(value, list):
        changed, index = copy.copy(value), _index(value, step, key)
        changed[index] = _changed(value[index], rest, new, key)
        return changed
    if step.isdigit() or not (value is None or isinstance(value, Mapping)):
        raise InputError(f"{key}: the scenario has nothing there with a part `{step}`")
    mapping: Any = copy.copy(value) if value else {}
    inner = mapping.get(step)
    if rest and isinstance(inner, str):
        inner = {_SPELT_OUT[step]: inner} if step in _SPELT_OUT else {inner: True}
    mapping[step] = _changed(inner, rest, new, key)
    return mapping


def _index(items: list[Any], step: str, key: str) -> int:
    """By its number, or by its `name`."""
    names = [item.get("name") if isinstance(item, Mapping) else None for item in items]
    if step in names:
        return names.index(step)
    if not (step.isdigit() and int(step) < len(items)):
        raise InputError(f"{key}: that list has no item `{step}`; count from 0 to {len(items) - 1}")
    return int(step)
