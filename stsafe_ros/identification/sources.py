"""A record from a rosbag or a trace.csv."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats
from stsafe_ros.identification.record import Log, Record
from stsafe_ros.scenario.choose import find_robot
from stsafe_ros.scenario.schema import Model, Robot, Scenario
from stsafe_ros.scenario.text import read_text

COLUMNS = ("t", "x", "y", "theta", "v", "omega", "u_left", "u_right")
NO_SETTINGS = (
    "the recording does not say which robot made it, so the `paper` preset gives the wiring and "
    "the other keys; --robot or --scenario changes that"
)


class Choices(NamedTuple):
    """What the user has said about a recording."""

    scenario: Scenario | None = None
    namespace: str | None = None
    odom: str | None = None
    cmd_vel: str | None = None


def read_recording(path: Path, choices: Choices, notes: list[str]) -> tuple[Record, Model]:
    """The record, and the model by which it was read. `notes` learns what was assumed."""
    read = _read_trace if path.suffix.lower() in (".csv", ".tsv", ".txt") else _read_bag
    record, robot = read(path, choices, notes)
    if robot is None:
        notes.append(NO_SETTINGS)
        return record, Model()
    return record._replace(commands=as_taken(record, robot.model)), robot.model


def as_taken(record: Record, model: Model) -> Floats:
    """The commands, limited and truncated as the base does it."""
    times, commands = record.commands[:, :1], record.commands[:, 1:]
    limits = np.array([model.max_speed, model.max_turn_rate])
    if record.by_voltage:
        limits[:] = model.max_voltage
    elif model.command_step:
        commands = np.trunc(commands / model.command_step * (1 + 1e-4)) * model.command_step
    return np.hstack((times, commands.clip(-limits, limits)))


def _robot_in(scenario: Scenario | None, name: str) -> Robot | None:
    return None if scenario is None else find_robot(scenario, "", name)


def _read_bag(path: Path, choices: Choices, notes: list[str]) -> tuple[Record, Robot | None]:
    from stsafe_ros.bags.survey import survey
    from stsafe_ros.bags.topics import Overrides, choose_topics
    from stsafe_ros.rosbag import messages
    from stsafe_ros.rosbag.clock import RobotClock
    from stsafe_ros.rosbag.reader import Bag

    overrides = Overrides(None, choices.odom, choices.cmd_vel, choices.namespace)
    with Bag(path) as bag:
        found = survey(bag, overrides)
        if len(found.robots) > 1:
            spaces = ", ".join(each.namespace for each in found.robots)
            raise InputError(f"{path} holds several robots; choose one with --namespace: {spaces}")
        robot = _robot_in(choices.scenario or found.settings, found.robots[0].name)
        model = robot.model if robot else Model()
        chosen: list[str] = []
        topics = choose_topics(bag, found.robots[0].namespace, model, overrides, chosen)
        notes += [note for note in chosen if "--scan" not in note]
        by_voltage = "wheel_voltages" in topics and not choices.cmd_vel
        odom, command = (
            topics.get("odom"),
            topics.get("wheel_voltages" if by_voltage else "cmd_vel"),
        )
        if odom is None or command is None:
            raise InputError(
                f"{path} needs odometry, and commands on {model.voltage_topic} or "
                f"{model.cmd_vel_topic}. It holds:\n{bag.contents()}"
            )
        log = Log(by_voltage)
        clock = RobotClock(bag, [odom, command], None if found.lockstep else odom)
        for topic, nanoseconds, _, cdr in clock:
            if (framed := messages.decode(topic.type, cdr)) is None:
                continue
            if topic == odom:
                log.on_odometry(framed.value, nanoseconds / 1e9)
            else:
                first, second = model.from_wire(framed.value) if by_voltage else framed.value
                log.on_command(first, second, nanoseconds / 1e9)
        notes += [*bag.notes, *clock.timing.notes]
    return log.record(), robot


def _read_trace(path: Path, choices: Choices, notes: list[str]) -> tuple[Record, Robot | None]:
    """The voltages of a `cmd_vel` base are those that would hold its command, by its model."""
    tables: dict[str, list[list[float]]] = {}
    for name, row in _trace_rows(path):
        tables.setdefault(name, []).append(row)
    if not tables:
        raise InputError(f"{path}: has no rows")
    name = (choices.namespace or "").rpartition("/")[2] if len(tables) > 1 else next(iter(tables))
    if name not in tables:
        raise InputError(f"{path}: choose one robot with --namespace: {', '.join(tables)}")
    rows, robot = np.array(tables[name]), _robot_in(choices.scenario, name)
    volts = rows[:, 6:]
    if robot is None:
        notes.append("the robot is taken to be driven by voltages")
    if robot is None or robot.output == "voltage":
        return Record.of(True, np.column_stack((rows[:, 0], volts)), rows[:, :6]), robot
    model = robot.model
    left, right = (volts - volts.clip(-model.dead_band, model.dead_band)).T * model.b / model.a
    commands = rows[:, 0], (left + right) / 2, (right - left) / model.wheel_separation
    return Record.of(False, np.column_stack(commands), rows[:, :6]), robot


def _trace_rows(path: Path) -> Iterator[tuple[str, list[float]]]:
    """Each row's robot and `COLUMNS`. An empty cell is NaN."""
    lines = read_text(path).splitlines()
    top = next((i for i, line in enumerate(lines) if "u_left" in line.lower()), 0)
    separator = max(",;\t", key="".join(lines[top : top + 1]).count)
    reader = csv.reader(lines[top:], delimiter=separator)
    try:
        header = [cell.strip().lower() for cell in next(reader, [])]
        if missing := [column for column in COLUMNS if column not in header]:
            raise ValueError(f"not a trace: there is no column {', '.join(missing)}")
        for cells in reader:
            row = dict(zip(header, map(str.strip, cells), strict=False))
            if any(row.values()):
                yield row.get("robot", ""), [_number(row.get(key, ""), key) for key in COLUMNS]
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: line {max(top + reader.line_num, 1)}: {error}") from None


def _number(cell: str, column: str) -> float:
    try:
        return float(cell.replace(",", ".")) if cell else math.nan
    except ValueError:
        raise ValueError(f"{column} is `{cell[:40]}`, which is no number") from None
