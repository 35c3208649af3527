"""A LaserScan as drivers really send it: which scans and which ranges mean anything."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.signals import Mount, Scan

FEWEST_BEAMS = 8
HORIZON = 4.0  # m; farther returns are of no use to the control laws
UNSEEN = 0.0  # m; the range of a beam that tells nothing, such as padding
NOTHING = 1e3  # m; the range of a beam without a return
SILENT = 2e3  # m; likewise, at a bearing that has never had one and so may be padding
RELATIVE_NOISE = 0.01  # of a range; real lidars are no better

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def has_ranges(scan: Scan) -> bool:
    """Whether any beam is other than zero, NaN or negative. The first one usually settles it."""
    return bool(scan.ranges[0] > 0 or (scan.ranges > 0).any())


def is_usable(scan: Scan, lidar: LidarModel) -> bool:
    """Whether the scan has beams, bearings, and anything but error values in it."""
    count = len(scan.ranges)
    span = abs(scan.angle_increment) * count
    if count < FEWEST_BEAMS or not (0 < span < 2 * math.tau and math.isfinite(scan.angle_min)):
        return False
    if has_ranges(scan):
        return True
    if lidar.no_return == "nan":
        return bool(np.isnan(scan.ranges).all())
    return lidar.no_return == "zero" and bool((scan.ranges == 0).all())


def least_range(scan: Scan, lidar: LidarModel) -> float:
    return max(1e-3, lidar.range_min, scan.range_min)


def greatest_range(scan: Scan, lidar: LidarModel) -> float:
    declared = scan.range_max if scan.range_max > least_range(scan, lidar) else math.inf
    return min(lidar.range_max, declared)


def range_noise(ranges: Floats, noise: float) -> Floats:
    """The standard deviation of each range, for a lidar whose stated one is `noise`."""
    return np.maximum(RELATIVE_NOISE * ranges, noise)


def valid_ranges(scan: Scan, lidar: LidarModel) -> Floats:
    """The ranges, with NOTHING for any that is not inside the limits, which NaN is not.

    REP 117's −inf, too close, becomes the least range.
    """
    least = least_range(scan, lidar)
    ranges = np.array(scan.ranges, dtype=np.float64)
    ranges[ranges == -math.inf] = least
    return np.where((ranges >= least) & (ranges < greatest_range(scan, lidar)), ranges, NOTHING)


def filler(ranges: Floats) -> float | None:
    """The one range that fills much of a scan, if any does. No real surface is that even."""
    repeats = ranges[1:][ranges[1:] == ranges[:-1]]
    if 8 * len(repeats) >= len(ranges):
        repeats = repeats[(repeats > UNSEEN) & (repeats < NOTHING)]
    if 8 * len(repeats) < len(ranges):
        return None
    value = float(np.sort(repeats)[len(repeats) // 2])
    return value if 8 * np.count_nonzero(repeats == value) >= len(ranges) else None


@lru_cache(maxsize=16)
def _fan(first: float, increment: float, count: int) -> Points:
    directions: Points = np.exp(1j * (first + increment * np.arange(count)))
    return directions


def beam_directions(scan: Scan, mount: Mount) -> Points:
    """Each beam's unit vector in the robot's frame."""
    sense = -1 if mount.upside_down else 1
    first = mount.theta + sense * scan.angle_min
    return _fan(first, sense * scan.angle_increment, len(scan.ranges))


def scan_points(scan: Scan, lidar: LidarModel, mount: Mount, body: float = 0.0) -> Points:
    """Every valid return farther than `body` from the centre, unfiltered, in the robot's frame."""
    if not is_usable(scan, lidar):
        return np.empty(0, complex)
    ranges = valid_ranges(scan, lidar)
    valid = ranges < NOTHING
    points: Points = complex(mount.x, mount.y) + ranges[valid] * beam_directions(scan, mount)[valid]
    return points[np.abs(points) >= body] if body else points
