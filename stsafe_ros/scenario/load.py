"""Load a scenario and resolve everything in it. Any fault is an InputError that says where."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Points
from stsafe_ros.scenario.changes import with_changes
from stsafe_ros.scenario.document import parse_document, read_document
from stsafe_ros.scenario.entry import Entry, nearest
from stsafe_ros.scenario.fit import fit_to_robots
from stsafe_ros.scenario.maps import read_grid
from stsafe_ros.scenario.outline import read_fence_outline, read_outline
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.robots import read_robots
from stsafe_ros.scenario.schema import VERSION, Block, Fences, Scenario, World
from stsafe_ros.scenario.values import keys_of, read_block, read_choice, read_value

SHIPPED = Path(__file__).with_name("shipped")


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.yaml"))


def load_scenario(
    name_or_path: str | os.PathLike[str],
    *,
    profile: str | None = None,
    seed: int | None = None,
    robot: str | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Scenario:
    """A shipped scenario or a file. `profile`, `seed` and the preset `robot` replace its own.

    A shipped scenario is fitted to the robot, on real sensing for a real base. `notes` say how.
    `changes` gives other values to any keys, such as `gains.c_q`.
    """
    shipped = name_or_path in shipped_names()
    path = SHIPPED / f"{name_or_path}.yaml" if shipped else Path(os.path.expanduser(name_or_path))
    if not shipped and (os.path.isdir(path) or not os.path.exists(path)):
        near = nearest(path.stem, shipped_names())
        fix = f"did you mean `{near}`?" if near else f"those are {', '.join(shipped_names())}"
        raise InputError(f"{name_or_path}: neither a file nor a shipped scenario; {fix}")
    document = read_document(path)
    if shipped and robot is not None and read_choice(Entry(robot, "robot"), PRESETS) != "paper":
        for each in document.value["robots"]:
            each["sensing"] = "real"
    document = with_changes(document, changes or {})
    scenario = read_scenario(document, path.stem, profile, seed, robot)
    return fit_to_robots(scenario) if shipped else scenario


def parse_scenario(
    mapping: Mapping[str, Any],
    folder: str | os.PathLike[str] | None = None,
    *,
    profile: str | None = None,
    seed: int | None = None,
    robot: str | None = None,
) -> Scenario:
    """A scenario from what its file would hold. Paths start from `folder`, or the current one.

    Points may also be complex numbers or arrays, and a map may be a Grid.
    """
    entry = Entry(mapping, "scenario", Path(folder or "."))
    return read_scenario(entry, "scenario", profile, seed, robot)


def parse_fences(text: str) -> Fences:
    """Fences from the YAML or JSON of a `fence:` block, with or without that key. Reads no file."""
    entry = parse_document(text, "fences")
    if entry.value is None:
        raise entry.error("empty; to remove every fence, send {}")
    return _read_fences(entry.child("fence") if list(entry.mapping()) == ["fence"] else entry)


def read_scenario(
    entry: Entry,
    name: str,
    profile: str | None = None,
    seed: int | None = None,
    robot: str | None = None,
) -> Scenario:
    """The scenario in a parsed document. It is called `name` unless it names itself."""
    _refuse_newer_version(entry.child("version"))
    base = Scenario(robots=(), name=name)
    scenario = read_block(
        Scenario,
        entry,
        base,
        {"robots": ()},
        world=_read_world,
        fence=_read_fences,
        prior_map=read_grid,
    )
    for option, value in (("profile", profile), ("seed", seed)):
        if value is not None:
            key = keys_of(Scenario)[option]
            checked = read_value(key.hint, Entry(value, option), key.declaration)
            scenario = replace(scenario, **{option: checked})
    preset = None if robot is None else read_choice(Entry(robot, "robot"), PRESETS)
    notes = list(scenario.notes)
    robots = read_robots(entry.child("robots"), scenario.profile, scenario.fence, preset, notes)
    return replace(scenario, robots=robots, notes=tuple(notes))


def _refuse_newer_version(entry: Entry) -> None:
    if isinstance(entry.value, int | float) and entry.value > VERSION:
        raise entry.error(
            f"format {entry.value} is newer than this release, which reads {VERSION}; "
            "upgrade stsafe_ros"
        )


def _read_world(entry: Entry) -> World:
    world = read_block(
        World,
        entry,
        polygons=_read_outlines,
        map=read_grid,
        blocks=lambda e: tuple(map(_read_solid_block, e.items())),
        drops=_read_outlines,
    )
    for index, (_, _, radius) in enumerate(world.circles):
        if radius <= 0:
            raise entry.child("circles").item(index).item(2).wrong("a radius above 0 m")
    return world


def _read_outlines(entry: Entry) -> tuple[Points, ...]:
    return tuple(map(read_outline, entry.items()))


def _read_solid_block(entry: Entry) -> Block:
    block = read_block(Block, entry, outline=read_outline)
    if block.top <= block.bottom:
        raise entry.child("top").error(f"must be above bottom, {block.bottom:g} m")
    return block


def _read_fences(entry: Entry) -> Fences:
    return read_block(
        Fences,
        entry,
        keep_in=read_fence_outline,
        keep_out=lambda e: tuple(map(read_fence_outline, e.items())),
        mask=read_grid,
    )
