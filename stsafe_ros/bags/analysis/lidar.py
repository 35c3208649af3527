"""One lidar of a recording: which of its returns are obstacles, and what it cannot see."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.scenario.schema import Robot
from stsafe_ros.sensing.scan import is_usable, least_range, scan_points
from stsafe_ros.signals import Mount, Scan

SECTORS = 72  # round the robot
LONE = 0.04  # m; a return inside the body with no other this near is a speckle, not a contact
OWN_BODY = 0.8  # share of the first scans with a return inside the body that shows it to be ours
STAYS = 0.6  # share of all scans in which it must then be seen
WIDEST_GAP = 6  # sectors that are hidden or always empty before they count as blind
STRIDE = 4  # one scan in so many is used to find those

Sectors = NDArray[np.bool_]


class RecordedLidar:
    """The scans are not filtered, so noise makes the nearest return a little too near."""

    def __init__(self, robot: Robot, mount: Mount, first_scans: Sequence[Scan]) -> None:
        self.mount, self.origin = mount, complex(mount.x, mount.y)
        self.blind_range = 0.0  # m from the lidar
        self._radius = robot.model.radius
        self._model = replace(robot.lidar, range_max=math.inf)
        self._own = self._find_own_parts(first_scans)
        self._scans = self._scans_with_own_parts = 0
        self._in_view, self._hits = np.zeros(SECTORS, bool), np.zeros(SECTORS)
        self._dropped, self._least_dropped = 0, math.inf  # by the settings' least range
        self._too_near, self._least_too_near = 0, math.inf  # by the scans' own

    @property
    def sees_itself(self) -> bool:
        return bool(self._own.any())

    def returns(self, scan: Scan) -> Points | None:
        """The valid returns in the robot's frame; None for a scan that tells nothing."""
        self._count_dropped(scan)
        if not is_usable(scan, self._model):
            return None
        self.blind_range = max(self.blind_range, least_range(scan, self._model))
        points = scan_points(scan, self._model, self.mount)
        if self._scans % STRIDE == 0:
            self._hits[self._sectors(points)] += 1
        if self._scans % (STRIDE * 25) == 0:
            self._in_view[self._sectors_swept(scan)] = True
        self._scans += 1
        return points

    def obstacles(self, points: Points) -> Points:
        """Those returns that are neither the robot's own parts nor a speckle inside its body."""
        ignored = np.abs(points) < self._radius
        if not ignored.any():
            return points
        own = ignored & self._own[self._sectors(points)]
        self._scans_with_own_parts += bool(own.any())
        ignored &= ~own
        around = points[(np.abs(points) < self._radius + LONE) & ~own]
        if len(around) > 20:
            return np.asarray(points[~own])
        ignored[ignored] = (np.abs(points[ignored, None] - around) < LONE).sum(axis=1) == 1
        return np.asarray(points[~(ignored | own)])

    def watched(self) -> Sectors:
        """The sectors in which it would have seen something come near.

        One that never had a return, while most others mostly had, is taken for padding.
        """
        looks = math.ceil(self._scans / STRIDE)
        empty = (self._hits == 0) & (np.median(self._hits) > looks / 2)
        return np.asarray(self._in_view & ~_in_wide_runs(empty | self._own, WIDEST_GAP + 2))

    def doubts(self, moved: bool) -> Iterator[str]:
        """The ways in which it may have missed a contact. `moved` says whether the robot did."""
        if self._dropped:
            yield f"returns as near as {self._least_dropped:.3f} m were dropped"
        if self.sees_itself and not (moved and self._scans_with_own_parts > STAYS * self._scans):
            yield "something lay within the robot's radius at the start, and may not be its own"

    def notes(self) -> Iterator[str]:
        if self._dropped:
            yield (
                f"{self._dropped:,} returns, the nearest at {self._least_dropped:.3f} m, were "
                f"dropped: the scans call them valid, but the settings say that this lidar sees "
                f"nothing within {self._model.range_min:g} m. If it is another lidar, give a "
                "--scenario with its `range_min`."
            )
        if self._too_near:
            yield (
                f"{self._too_near:,} ranges, the least {self._least_too_near:.3f} m, were dropped "
                "for being under the scans' own `range_min`. Drivers put error codes there."
            )
        if self.sees_itself:
            yield (
                f"The lidar sees the robot itself: returns within {self._radius:g} m are left out, "
                "at the bearings where the first scans have them."
            )

    def _count_dropped(self, scan: Scan) -> None:
        near = scan.ranges[scan.ranges < least_range(scan, self._model) - 1e-6]
        if not len(near := near[near > 1e-3]):
            return
        if len(dropped := near[near >= scan.range_min]):
            self._dropped += len(dropped)
            self._least_dropped = min(self._least_dropped, float(dropped.min()))
        if len(too_near := near[near < scan.range_min]):
            self._too_near += len(too_near)
            self._least_too_near = min(self._least_too_near, float(too_near.min()))

    def _find_own_parts(self, first_scans: Sequence[Scan]) -> Sectors:
        seen, scans = np.zeros(SECTORS), 0
        for scan in first_scans:
            points = scan_points(scan, self._model, self.mount)
            inside = points[np.abs(points) < self._radius]
            seen[self._sectors(inside)] += 1
            scans += bool(len(inside))
        own = (seen > 1) & (scans >= OWN_BODY * max(len(first_scans), 10))
        return np.asarray(own | np.roll(own, 1) | np.roll(own, -1))

    def _sectors(self, points: Points) -> NDArray[np.intp]:
        return _sectors_at(np.angle(points - self.origin))

    def _sectors_swept(self, scan: Scan) -> NDArray[np.intp]:
        span = scan.angle_increment * (len(scan.ranges) - 0.5)
        angles = scan.angle_min + np.linspace(0, span, 4 * SECTORS)
        if abs(span) > self._model.field_of_view + 0.1:
            angles = angles[np.abs(np.angle(np.exp(1j * angles))) < self._model.field_of_view / 2]
        return _sectors_at(self.mount.theta + (-angles if self.mount.upside_down else angles))


def blind_angle(lidars: Sequence[RecordedLidar]) -> float:
    """Degrees round the robot that none of them watched, not counting single sectors."""
    watched = np.any([lidar.watched() for lidar in lidars], axis=0)
    return int(_in_wide_runs(~watched, 2).sum()) * 360 / SECTORS


def _sectors_at(bearings: Floats) -> NDArray[np.intp]:
    return np.asarray(np.floor(bearings * (SECTORS / math.tau)).astype(np.intp) % SECTORS)


def _in_wide_runs(chosen: Sectors, width: int) -> Sectors:
    """Those of the chosen sectors that lie in an unbroken run of at least `width`."""
    starts = np.all([np.roll(chosen, -step) for step in range(width)], axis=0)
    return np.asarray(np.any([np.roll(starts, step) for step in range(width)], axis=0))
