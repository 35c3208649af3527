"""The scenario format as a JSON Schema, for editors, from the declarations that validate it."""

import json
from dataclasses import MISSING, is_dataclass
from typing import Any, Literal, get_args, get_origin

from stsafe_ros.declare import Declaration
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import Floats, Grid, Points, Pose
from stsafe_ros.scenario.dump import to_plain
from stsafe_ros.scenario.limits import MAX_ROBOTS
from stsafe_ros.scenario.maps import PackedGrid
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.schema import (
    MISSIONS,
    NAME_PATTERN,
    ROUTE_FILE,
    Lidar,
    Mission,
    Model,
    OdometrySource,
    Robot,
    Scenario,
    Waypoints,
)
from stsafe_ros.scenario.values import Key, keys_of

Schema = dict[str, Any]

_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}
_INHERITED = (Model, Lidar, OdometrySource, Gains)  # the preset or profile gives their defaults


def json_schema() -> Schema:
    """Draft 7. Rules that span keys or files, such as a fence not crossing itself, are left out."""
    schema = _block(Scenario)
    robots = schema["properties"]["robots"]
    robots.update(minItems=1, maxItems=MAX_ROBOTS)
    robots["items"]["properties"]["name"]["pattern"] = f"^{NAME_PATTERN}$"
    draft = "http://json-schema.org/draft-07/schema#"
    return {"$schema": draft, "title": "stsafe_ros scenario", **schema}


def schema_text() -> str:
    return json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n"


def _block(block: Any) -> Schema:
    keys = keys_of(block)
    needed = [name for name, key in keys.items() if key.default is MISSING]
    return {
        "type": "object" if needed else ["object", "null"],
        "properties": {name: _property(block, name, key) for name, key in keys.items()},
        "additionalProperties": False,
        **({"required": needed} if needed else {}),
    }


def _property(block: Any, name: str, key: Key) -> Schema:
    declared = key.declaration
    schema = {**_value(key.hint), **_bounds(declared)}
    if (block, name) == (Model, "preset"):
        schema = {"enum": list(PRESETS)}
    if key.optional:
        schema = {"anyOf": [schema, {"type": "null"}]}
    inherited = block in _INHERITED or (block, name) == (Robot, "output")
    if not (inherited or key.default in (MISSING, None) or is_dataclass(key.default)):
        schema["default"] = to_plain(key.default)
    return {"description": declared.doc + f" [{declared.unit}]" * bool(declared.unit), **schema}


def _bounds(declared: Declaration) -> Schema:
    bounds = {
        "exclusiveMinimum": declared.above,
        "minimum": declared.at_least,
        "maximum": declared.at_most,
    }
    return {word: bound for word, bound in bounds.items() if bound is not None}


def _value(hint: Any) -> Schema:
    if hint in _TYPES:
        return {"type": _TYPES[hint]}
    if hint in (complex, Pose):
        return _numbers(2 if hint is complex else 3)
    if hint in (Points, Floats):
        item = _value(complex if hint == Points else float)
        return {"type": "array", "items": item, "minItems": 1}
    if hint == Mission:
        bare = [name for name, block in MISSIONS.items() if block is not Waypoints]
        return {"anyOf": [*map(_mission, MISSIONS), {"enum": bare}]}
    if hint is Grid:
        return {"anyOf": [_value(str), _block(PackedGrid)]}
    if hint in (Model, Lidar):
        return {"anyOf": [{"enum": list(PRESETS) if hint is Model else ["ideal"]}, _block(hint)]}
    if is_dataclass(hint):
        return _block(hint)
    members = get_args(hint)
    if get_origin(hint) is Literal:
        return {"enum": list(members)}
    if members[-1] is ...:
        return {"type": "array", "items": _value(members[0])}
    return _numbers(len(members))


def _numbers(count: int) -> Schema:
    return {"type": "array", "items": _value(float), "minItems": count, "maxItems": count}


def _mission(name: str) -> Schema:
    block = MISSIONS[name]
    schema = {**_block(block), "type": "object", "required": ["type"]}
    schema["properties"] = {
        "type": {"description": block.__doc__, "const": name},
        **schema["properties"],
    }
    if block is Waypoints:
        schema["properties"]["file"] = {"description": ROUTE_FILE, **_value(str)}
        schema["oneOf"] = [{"required": ["points"]}, {"required": ["file"]}]
    return schema
