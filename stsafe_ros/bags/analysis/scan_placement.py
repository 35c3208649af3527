"""Put scans into the picture, each from the place where it was really taken."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stsafe_ros.bags.analysis.matching import Matcher
from stsafe_ros.bags.analysis.pose_history import PoseHistory
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.geometry import NO_POINTS, Floats, Points
from stsafe_ros.report.decimate import ReturnCounts
from stsafe_ros.report.rows import DRIFT
from stsafe_ros.signals import Mount, Scan

# By how many seconds a scan is older than its stamp, and the sense in which time runs through its
# beams. Drivers differ in both and declare neither truly. The plainest come first and so win ties.
LAGS = [steps / 25 for steps in (*range(9), -1, -2, -3)]
SENSES = 0, 1, -1
TRIALS = 3  # batches with turning in them on which the timings are tried
TURNING = 0.5  # rad of turning that make a batch worth a trial
GRAIN = 0.04  # m; the timing that touches the fewest cells of this size is the sharpest


class Sighting(NamedTuple):
    t: float
    scan: Scan
    points: Points  # in the robot's frame


class Painter:
    """Draws by odometry alone."""

    drift: Series | None = None

    def __init__(self, cloud: ReturnCounts) -> None:
        self._cloud = cloud

    def paint(self, sightings: Sequence[Sighting], poses: PoseHistory) -> None:
        for t, _, points in sightings:
            if pose := poses.pose_at(t):
                self._cloud.add(pose.to_parent(points))


class MatchingPainter(Painter):
    """Finds the lidar's timing, undoes the motion during each sweep, and matches the scans."""

    drift: Series

    def __init__(self, cloud: ReturnCounts, mount: Mount) -> None:
        super().__init__(cloud)
        self.drift = Series(*DRIFT, blank=0.0)
        self._mount = mount
        self._matcher = Matcher()
        self._lag_blur = {sense: np.zeros(len(LAGS)) for sense in SENSES}
        self._sense_blur = dict.fromkeys(SENSES, 0)
        self._trials = 0
        self._period = 0.0

    def paint(self, sightings: Sequence[Sighting], poses: PoseHistory) -> None:
        if not sightings or not poses.times:
            return
        if len(sightings) > 2:
            self._period = min(float(np.median(np.diff([each.t for each in sightings]))), 0.25)
        course = np.array([poses.times, *np.array(poses.values).T[:3]])
        if self._trials < TRIALS and np.ptp(course[3]) > TURNING:
            self._try_timings(sightings[:: 1 + len(sightings) // 150], poses, course)
        for t, points in self._fitted(sightings, poses, course, self._matcher, self._best_sense()):
            self._cloud.add(points)
            self.drift.add(t, *self._matcher.correction)

    def _best_sense(self) -> int:
        return min(SENSES, key=self._sense_blur.__getitem__)

    def _fitted(
        self,
        sightings: Sequence[Sighting],
        poses: PoseHistory,
        course: Floats,
        matcher: Matcher,
        sense: int,
    ) -> Iterator[tuple[float, Points]]:
        """The time of each scan that is drawn, and its points in the picture's frame."""
        lag = LAGS[self._lag_blur[sense].argmin()]
        for sighting in sightings:
            t, points = sighting.t - lag, sighting.points
            pose = poses.pose_at(t)
            if pose is None or matcher.too_soon(t, pose):
                continue
            if sense:
                points = pose.to_child(_placed(points, t + sense * self._sweep(sighting), course))
            yield sighting.t, matcher.place(t, pose, points).to_parent(points)

    def _try_timings(
        self, sightings: Sequence[Sighting], poses: PoseHistory, course: Floats
    ) -> None:
        """Lags are judged by odometry alone. Senses need matching: a wrong one can mimic drift."""
        self._trials += 1
        points = np.concatenate([each.points for each in sightings])
        stamps = np.concatenate([np.full(len(each.points), each.t) for each in sightings])
        sweeps = np.concatenate([self._sweep(each) for each in sightings])
        some = slice(None, None, 1 + len(points) // 20_000)
        for sense in SENSES:
            times = (stamps + sense * sweeps)[some]
            self._lag_blur[sense] += [
                _blur(_placed(points[some], times - lag, course)) for lag in LAGS
            ]
            fitted = [each for _, each in self._fitted(sightings, poses, course, Matcher(), sense)]
            self._sense_blur[sense] += _blur(np.concatenate([NO_POINTS, *fitted]))

    def _sweep(self, sighting: Sighting) -> Floats:
        """Each point's time from the middle of its scan, if the beams were taken in order."""
        scan, mount = sighting.scan, self._mount
        bearings = np.angle(sighting.points - complex(mount.x, mount.y)) - mount.theta
        middle = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1) / 2
        turns = ((-bearings if mount.upside_down else bearings) - middle) / math.tau
        return np.asarray(
            (turns - turns.round()) * math.copysign(self._period, scan.angle_increment)
        )


def _placed(points: Points, times: Floats, course: Floats) -> Points:
    """Each point as seen from the pose at its own time. `course` has rows t, x, y and theta."""
    t, x, y, theta = course
    turns = np.exp(1j * np.interp(times, t, theta))
    return np.asarray(np.interp(times, t, x + 1j * y) + turns * points)


def _blur(points: Points) -> int:
    cells = np.round(points / GRAIN)
    return len(np.unique(cells.real * 2**20 + cells.imag))
