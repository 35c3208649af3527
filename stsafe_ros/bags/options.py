"""The arguments that `stsafe analyze` and `stsafe replay` share."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from stsafe_ros.errors import InputError


@dataclass(frozen=True)
class Options:
    """None leaves a choice to the bag."""

    scenario: str | None = None
    profile: str | None = None
    robot: str | None = None
    safe_distance: float | None = None
    mount: Sequence[float] | None = None
    namespace: str | None = None
    scan: str | None = None
    odom: str | None = None
    cmd_vel: str | None = None
    matching: bool = True

    def __post_init__(self) -> None:
        if self.safe_distance is not None and not 0 < self.safe_distance < math.inf:
            raise InputError(f"--safe-distance must be above 0 m, not {self.safe_distance}")
        if self.mount is not None and not math.isfinite(sum(self.mount)):
            raise InputError("--mount takes three finite numbers: x, y and yaw")

    @classmethod
    def parse(cls, args: argparse.Namespace) -> "Options":
        return cls(**{f.name: getattr(args, f.name) for f in fields(cls) if f.name in args})


def add_bag_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", type=Path, help="a bag folder, its metadata.yaml, or a .db3, .mcap or .bag file")
    add("--out", type=Path, required=True, metavar="DIR", help="folder for the results")
    add("--scenario", help="a file or a shipped name, in place of the recorded settings")
    add("--robot", metavar="PRESET", help="the kind of robot that made the bag")
    add("--safe-distance", type=float, metavar="M", help="in place of that of the settings")
    add("--mount", type=float, nargs=3, metavar=("X", "Y", "YAW"), help="of the lidar, over TF's")
    add("--namespace", metavar="NS", help="the robot to look at, where there are several")
    add("--scan", metavar="TOPIC", help="the LaserScan topic, where several fit")
    add("--odom", metavar="TOPIC", help="the Odometry topic, likewise")
    add("--cmd-vel", metavar="TOPIC", help="the velocity command's topic, likewise")
    add("--no-matching", dest="matching", action="store_false", help="draw by odometry alone")
