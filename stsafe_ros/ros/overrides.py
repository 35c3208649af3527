"""A robot's settings under the names that they have as ROS parameters, such as `gains.c_q`."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import reduce
from typing import Any, Literal, get_args, get_origin

from stsafe_ros.errors import InputError
from stsafe_ros.gains import Gains
from stsafe_ros.scenario.angles import suspect_angles
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.entry import Entry, nearest
from stsafe_ros.scenario.schema import Lidar, Model, OdometrySource, Robot, Scenario
from stsafe_ros.scenario.values import Key, keys_of, read_value

_BLOCKS = {"gains": Gains, "model": Model, "lidar": Lidar, "odometry": OdometrySource}
_SCENARIO_ONLY = ("model.preset", "lidar.ideal")  # each stands for a whole block of defaults

SETTINGS: dict[str, Key] = {
    **{name: keys_of(Robot)[name] for name in ("output", "safe_distance", "control_rate")},
    **{
        f"{block}.{name}": key
        for block, kind in _BLOCKS.items()
        for name, key in keys_of(kind).items()
        if f"{block}.{name}" not in _SCENARIO_ONLY
    },
}


def checked(name: str, key: Key, value: object) -> Any:
    """A parameter's value, converted to its type, or an InputError."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return read_value(key.hint, Entry(value, f"parameter {name}"), key.declaration)


def bounds(key: Key) -> str:
    """The values that a parameter takes, in words."""
    if get_origin(key.hint) is Literal:
        return ", ".join(map(str, get_args(key.hint)))
    declared = key.declaration
    limits = {">": declared.above, "≥": declared.at_least, "≤": declared.at_most}
    return ", ".join(f"{sign} {limit:g}" for sign, limit in limits.items() if limit is not None)


def holds_commands(scenario: Scenario) -> bool:
    """Whether some base has no timeout of its own, and so must not drive without a watchdog."""
    return any(robot.model.command_timeout is None for robot in scenario.robots)


def value_of(robot: Robot, name: str) -> Any:
    return reduce(getattr, name.split("."), robot)


def override(scenario: Scenario, parameters: Mapping[str, object]) -> Scenario:
    """The scenario with these settings for every robot. Other nodes' parameters are passed over."""
    changes = {}
    for name, value in parameters.items():
        if name in SETTINGS:
            changes[name] = checked(name, SETTINGS[name], value)
        elif name.partition(".")[0] in _BLOCKS or get_close_matches(name, SETTINGS, cutoff=0.85):
            near = nearest(name, SETTINGS)
            fix = f"did you mean `{near}`?" if near else "docs/ros.md lists them"
            raise InputError(f"parameter {name}: there is no such parameter; {fix}")
    if not changes:
        return scenario
    robots = tuple(reduce(_change, changes.items(), robot) for robot in scenario.robots)
    notes = [
        f"Parameter {name} is {value}, whatever the scenario says."
        for name, value in changes.items()
    ]
    notes += dubious(robots[0], changes)
    changed = replace(scenario, robots=robots, notes=(*scenario.notes, *notes))
    try:
        load_text(dump_scenario(changed))  # for the rules that join several settings
    except InputError as error:
        problem = str(error).partition(": ")[2]
        raise InputError(f"parameters {', '.join(changes)}: {problem}") from None
    return changed


def dubious(robot: Robot, parameters: Mapping[str, object]) -> list[str]:
    """A warning for each of the parameters whose angle looks like degrees."""
    found = suspect_angles(robot)
    return [f"Parameter {text}" for text in found if text.partition(":")[0] in parameters]


def _change(robot: Robot, change: tuple[str, Any]) -> Robot:
    name, value = change
    block, _, field = name.partition(".")
    if field:
        value = replace(getattr(robot, block), **{field: value})
    return replace(robot, **{block: value})
