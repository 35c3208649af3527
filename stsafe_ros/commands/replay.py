"""`stsafe replay`: what the stack decides on a recording's inputs."""

import argparse
from pathlib import Path

from stsafe_ros.bags.options import Options, add_bag_arguments
from stsafe_ros.report.results import Summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bag_arguments(parser)
    parser.add_argument("--profile", help="robust or paper, in place of that of the settings")


def replay(path: Path | str, out: Path | str, options: Options | None = None) -> Summary:
    """Write the results for the bag at `path` to the folder `out`."""
    from stsafe_ros.bags.analysis.replay import replay_bag
    from stsafe_ros.rosbag.reader import Bag  # here, so that --help works without rosbags

    with Bag(path) as bag:
        return replay_bag(bag, Path(out), options or Options())


def main(args: argparse.Namespace) -> int:
    summary = replay(args.bag, args.out, Options.parse(args))
    print(summary.text)
    return summary.exit_status
