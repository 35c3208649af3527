"""Describes an interface as plain data, so that today's can be compared with a release's."""

import inspect
import io
import re
from contextlib import redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module

import numpy as np

from stsafe_ros.cli import main

COMMANDS = ["sim", "run", "check", "init", "identify", "analyze", "replay"]
PUBLIC = {
    "control.gains": "Gains",
    "control.linearisation": "lead_point lead_acceleration inputs_for",
    "control.model": "RobotModel RobotModel.steady_voltage",
    "control.paper": "tracking_bound safety_bound PaperController PaperController.track "
    "PaperController.keep_distance PaperSupervisor PaperSupervisor.update",
    "control.safety": "SafetyLaw",
    "control.super_twisting": "sign SuperTwisting SuperTwisting.step ImplicitSuperTwisting "
    "ImplicitSuperTwisting.control ImplicitSuperTwisting.integrate",
    "control.supervisor": "next_mode",
    "control.tracking": "Tracker",
    "geometry": "Pose Grid",
    "scenario.dump": "dump_scenario load_text",
    "scenario.load": "load_scenario parse_scenario parse_fences",
    "signals": "Mode Reason Status Task Odometry Scan Mount State Surroundings Reference "
    "Decision Command",
    "sim.runner": "simulate simulate_in_memory Outcome",
    "sim.simulation": "Simulation Simulation.advance Simulation.odometry Simulation.scan",
    "sim.trace": "Trace",
    "stack": "Stack Stack.on_odometry Stack.on_scan Stack.on_estop Stack.on_teleop Stack.on_plan "
    "Stack.on_goal Stack.set_fences Stack.set_mount Stack.set_map_frame Stack.set_gains Stack.step",
}


def find(module, name):
    thing = import_module(f"stsafe_ros.{module}")
    for part in name.split("."):
        thing = getattr(thing, part)
    return thing


def signature(thing):
    """An enum's members, or else the parameters: `name`, `name=` if optional, `*name` if it can
    only be given by name.
    """
    if isinstance(thing, type) and issubclass(thing, Enum):
        return [member.name for member in thing]
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in inspect.signature(thing).parameters.values()
    ]


def flags(command):
    """The options that `--help` lists."""
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        main([command, "--help"])
    return sorted(set(re.findall(r"(?m)(?:^  |, )(--[\w-]+)", text.getvalue())))


def table_after(marker, page, column=0):
    """The names in one column of a generated table, with the next column's defaults."""
    table = page.split(f"<!-- generated: {marker} -->")[1].split("<!-- end -->")[0]
    rows = [[cell.strip(" `") for cell in line.split("|")[1:]] for line in table.splitlines()[3:]]
    return {row[column]: row[column + 1] for row in rows}


def plain(value):
    """A scenario, or a part of one, as JSON would hold it."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray):
        return plain(value.tolist())
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return [value.real, value.imag] if isinstance(value, complex) else value


def leaves(value, path=""):
    """Every value within nested dictionaries and lists, by its dotted path."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, item in items for k, v in leaves(item, f"{path}.{key}").items()}
