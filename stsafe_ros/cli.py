"""The `stsafe` command.

Each subcommand is a module with `add_arguments(parser)` and `main(args) -> int`. Only the chosen
one is imported, so none needs what another does.
"""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from stsafe_ros import __version__
from stsafe_ros.errors import InputError

BAD_INPUT = 2
COMMANDS = {
    "sim": ("commands.sim", "simulate a scenario, faster than real time and with no ROS"),
    "compare": ("commands.compare", "run a scenario with several settings, and show them together"),
    "run": ("commands.run", "run the ROS 2 nodes in one process, on a simulated or real robot"),
    "check": ("commands.check", "validate a scenario and test its stability and feasibility"),
    "init": ("commands.init", "write a commented starter scenario"),
    "identify": ("commands.identify", "fit a robot's model to a recording or a short test drive"),
    "analyze": ("commands.analyze", "report what happened in a rosbag"),
    "replay": ("commands.replay", "report what the stack decides on a rosbag's inputs"),
}


def make_parser(chosen: str | None) -> argparse.ArgumentParser:
    """A parser that lists every subcommand and knows the arguments of the chosen one."""
    parser = argparse.ArgumentParser(
        prog="stsafe",
        description="Super-twisting tracking and distance-based safety for differential drives.",
        epilog="exit status: 0 fine; 1 contact, or a mission not completed; 2 bad input",
    )
    parser.add_argument("--version", action="version", version=f"stsafe {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (path, purpose) in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=purpose, description=purpose)
        if name == chosen:
            module = import_module(f"stsafe_ros.{path}")
            module.add_arguments(subparser)
            subparser.set_defaults(main=module.main)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # messages hold π and ², and terminals vary
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = make_parser(arguments[0] if arguments else None).parse_args(arguments or ["--help"])
        status: int = args.main(args)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `stsafe ... | head`; Python would flush again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (InputError, OSError) as error:
        print(f"stsafe: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("stsafe: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    return status
