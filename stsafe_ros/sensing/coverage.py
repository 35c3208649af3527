"""Which bearings a lidar really covers, however its driver pads the scan."""

import math
from functools import lru_cache

import numpy as np

from stsafe_ros.geometry import Floats
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.scan import NOTHING, SILENT, UNSEEN, Indices, Mask
from stsafe_ros.signals import Mount, Scan

DEGREES = 360
MISSED_SHARE = 0.1  # of a silent sector, in which walls must have gone missing for it to be blind
NARROWEST = 10  # degrees; a narrower silent sector is taken for dropouts


def degrees_of(bearings: Floats) -> Indices:
    """The nearest whole degree, from 0 to 359."""
    degrees: Indices = np.rint(bearings * (DEGREES / math.tau)).astype(np.intp) % DEGREES
    return degrees


@lru_cache(maxsize=16)
def _layout(
    first: float, increment: float, count: int, mount: Mount, field_of_view: float
) -> tuple[Indices, Mask, Mask]:
    """Each beam's degree on the robot; which beams are out of view; which degrees are in view."""
    sense = -1 if mount.upside_down else 1
    angles = first + increment * np.arange(count)
    edge = (field_of_view + abs(increment)) / 2
    outside = np.abs((angles + math.pi) % math.tau - math.pi) > edge
    around = sense * (np.arange(DEGREES) * (math.tau / DEGREES) - mount.theta)
    along = (math.copysign(1.0, increment) * (around - first) + abs(increment)) % math.tau
    in_view = along <= abs(increment) * (count + 1)
    if outside.any() and abs(increment) * count > field_of_view + 2 * abs(increment):
        in_view &= np.abs((around + math.pi) % math.tau - math.pi) <= edge
    return degrees_of(mount.theta + sense * angles), outside, in_view


class Coverage:
    """Beams without a return tell nothing outside the stated field of view.

    Inside it they are SILENT at a bearing that has never had a return: a sector like that is blind
    if walls that are known to stand there do not show.
    """

    def __init__(self, lidar: LidarModel, mount: Mount) -> None:
        self._lidar, self._mount = lidar, mount
        self._in_view = np.ones(DEGREES, bool)
        self._heard, self._missed = np.zeros(DEGREES, bool), np.zeros(DEGREES, bool)
        self._has_missed = False

    def mark(self, scan: Scan, ranges: Floats) -> Indices:
        """Set those ranges to UNSEEN or SILENT, and return each beam's degree on the robot."""
        fan = scan.angle_min, scan.angle_increment, len(ranges)
        degrees, outside, self._in_view = _layout(*fan, self._mount, self._lidar.field_of_view)
        if self._lidar.field_of_view < math.tau and outside.any():
            padding = ranges[outside]
            if len(padding) > 1 and (padding == padding[0]).all():  # even a range that is valid
                ranges[outside] = NOTHING
            ranges[outside & (ranges == NOTHING)] = UNSEEN
        if not self._heard[degrees].all():
            empty = ranges == NOTHING
            answered = ~empty & (ranges > UNSEEN)
            if self._lidar.no_return == "inf":  # REP 117's word for nothing in range
                answered |= empty & (scan.ranges == math.inf)
            self._heard[degrees[answered]] = True
            ranges[empty & ~self._heard[degrees]] = SILENT
        return degrees

    def miss(self, bearings: Floats) -> None:
        """Note that walls at these bearings on the robot met silence."""
        self._missed[degrees_of(bearings)] = self._has_missed = True

    def covered(self) -> Mask:
        """For each degree on the robot."""
        if not self._has_missed:
            return self._in_view
        covered = self._in_view.copy()
        for sector in runs(~self._heard):
            if len(sector) >= NARROWEST and self._missed[sector].mean() >= MISSED_SHARE:
                covered[sector] = False
        return covered


def runs(chosen: Mask) -> list[Indices]:
    """The unbroken sectors of the chosen degrees. One may straddle 0."""
    order = (np.arange(DEGREES) + chosen.argmin()) % DEGREES
    changes = np.diff(chosen[order], append=False).nonzero()[0].tolist()
    changes = [-1] * (len(changes) % 2) + changes
    return [order[a + 1 : b + 1] for a, b in zip(changes[::2], changes[1::2], strict=True)]


def blind_sector(covered: Mask) -> tuple[float, float]:
    """The middle and the width of the widest sector that is not covered, in radians."""
    if covered.all():
        return 0.0, 0.0
    widest = max(runs(~covered), key=len)
    return math.radians(widest[0] + (len(widest) - 1) / 2), math.radians(len(widest))
