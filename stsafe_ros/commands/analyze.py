"""`stsafe analyze`: what happened in a recording."""

import argparse
from pathlib import Path

from stsafe_ros.bags.options import Options, add_bag_arguments
from stsafe_ros.report.results import Summary

add_arguments = add_bag_arguments


def analyze(path: Path | str, out: Path | str, options: Options | None = None) -> Summary:
    """Write the results for the bag at `path` to the folder `out`."""
    from stsafe_ros.bags.analysis.session import ORDERS, Observer, Session
    from stsafe_ros.rosbag.reader import Bag  # here, so that --help works without rosbags

    with Bag(path) as bag:
        session = Session(bag, options or Options())
        session.ignore(*ORDERS)
        return session.run(Path(out), "analyze", Observer)


def main(args: argparse.Namespace) -> int:
    summary = analyze(args.bag, args.out, Options.parse(args))
    print(summary.text)
    return summary.exit_status
