"""The arguments that name a scenario and change it, and what a run says before it starts."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import get_args

from stsafe_ros.declare import declarations
from stsafe_ros.errors import InputError
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.load import load_scenario, shipped_names
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.schema import Profile, Scenario


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help=f"a file, or one of: {', '.join(shipped_names())}"
    )
    parser.add_argument("--profile", choices=get_args(Profile), help="use this controller instead")
    parser.add_argument(
        "--robot", metavar="PRESET", help=f"use this robot instead: {', '.join(PRESETS)}"
    )


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("--seed", type=int, metavar="N", help="of the simulated noise")
    parser.add_argument("--duration", type=float, metavar="S", help="run for at most S seconds")
    parser.add_argument("--bag", type=Path, metavar="DIR", help="record a rosbag in a new folder")


def load_for_run(args: argparse.Namespace) -> Scenario:
    """The scenario that the arguments ask for, having shown its notes and what `check` finds."""
    scenario = load_scenario(args.scenario, profile=args.profile, seed=args.seed, robot=args.robot)
    if args.duration is not None:
        if objection := declarations(Scenario)["duration"].objection(args.duration):
            raise InputError(f"--duration {objection}")
        scenario = replace(scenario, duration=args.duration)
    print_notes(scenario)
    for finding in check_scenario(scenario):
        if finding.level != "ok":
            print(finding._replace(level="warning"), file=sys.stderr)
    return scenario


def print_notes(scenario: Scenario) -> None:
    for note in scenario.notes:
        print(f"note: {note}", file=sys.stderr)
