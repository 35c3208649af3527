"""`stsafe check`."""

import argparse

from stsafe_ros.arguments import add_scenario_arguments, print_notes
from stsafe_ros.errors import InputError
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.load import load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)


def main(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario, profile=args.profile, robot=args.robot)
    print_notes(scenario)
    findings = check_scenario(scenario)
    for finding in findings:
        print(finding, flush=True)
    levels = [finding.level for finding in findings]
    tally = f"{levels.count('ok')} of {len(levels)} checks pass"
    if "error" in levels:
        raise InputError(f"{args.scenario}: only {tally}")
    print(f"{args.scenario}: {tally}")
    return 0
