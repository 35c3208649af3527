"""The arguments that name a scenario and change it, and what a run says before it starts."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import get_args

from stsafe_ros.declare import declarations
from stsafe_ros.errors import InputError
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.load import load_scenario, shipped_names
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.schema import Profile, Scenario


def add_scenario_arguments(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    parser.add_argument(
        "scenario",
        nargs="?" if optional else None,
        metavar="SCENARIO",
        help=f"a file, or one of: {', '.join(shipped_names())}",
    )
    parser.add_argument("--profile", choices=get_args(Profile), help="use this controller instead")
    parser.add_argument(
        "--robot", metavar="PRESET", help=f"use this robot instead: {', '.join(PRESETS)}"
    )


def add_run_arguments(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    add_scenario_arguments(parser, optional)
    parser.add_argument("--seed", type=int, metavar="N", help="of the simulated noise")
    parser.add_argument("--duration", type=float, metavar="S", help="run for at most S seconds")
    parser.add_argument("--bag", type=Path, metavar="DIR", help="record a rosbag in a new folder")


def add_out_argument(parser: argparse.ArgumentParser) -> None:
    purpose = "write the results there (default: %(default)s)"
    parser.add_argument("--out", type=Path, default=Path("out"), metavar="DIR", help=purpose)


def load_for_run(args: argparse.Namespace) -> Scenario:
    """The scenario that the arguments ask for, having shown its notes and what `check` finds."""
    scenario = load_scenario(args.scenario, profile=args.profile, seed=args.seed, robot=args.robot)
    scenario = replace(scenario, duration=checked_duration(args.duration) or scenario.duration)
    for remark in remarks_on(scenario):
        print(remark, file=sys.stderr)
    return scenario


def checked_duration(duration: float | None) -> float | None:
    if duration is not None and (
        objection := declarations(Scenario)["duration"].objection(duration)
    ):
        raise InputError(f"--duration {objection}")
    return duration


def remarks_on(scenario: Scenario) -> Iterator[str]:
    """Its notes, and as warnings whatever `check` objects to."""
    yield from (f"note: {note}" for note in scenario.notes)
    for finding in check_scenario(scenario):
        if finding.level != "ok":
            yield str(finding._replace(level="warning"))


def print_notes(scenario: Scenario) -> None:
    for note in scenario.notes:
        print(f"note: {note}", file=sys.stderr)
