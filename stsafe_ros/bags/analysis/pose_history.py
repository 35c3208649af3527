"""The robot's recent poses, by the bag's time and by the odometry's own stamps."""

import math
from bisect import bisect_right

import numpy as np

from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.geometry import Floats, Pose, wrap
from stsafe_ros.report.rows import Rows

SAME_CLOCK = 1.0  # s; stamps that differ by more come from clocks that disagree
JUMP, FAST = 0.15, 2.0  # m, and m/s more than its speed, that no robot covers between two poses
MOVED = 0.05  # m and rad from the first pose
STALE = 2.0  # s for which a pose or a scan is believed


class PoseHistory(Series):
    """Holds x, y, an unwrapped heading, v, omega, the stamp, and how often the pose has jumped."""

    def __init__(self) -> None:
        super().__init__("x", "y", "theta", "v", "omega", "stamp", "pose_jumps", life=STALE)
        self.jumps: list[float] = []  # when the odometry was reset or corrected
        self.set_off = math.inf  # when the robot first moved
        self._first: Pose | None = None

    def add_pose(self, t: float, stamp: float, pose: Pose, v: float, omega: float) -> None:
        """A message that another has overtaken is left out."""
        theta = pose.theta
        if self.values:
            x, y, before, speed, _, newest, _ = self.values[-1]
            if newest - SAME_CLOCK < stamp < newest:
                return
            theta = before + wrap(theta - before)
            elapsed = max(t - self.times[-1], min(stamp - newest, STALE))
            if math.hypot(pose.x - x, pose.y - y) > JUMP + (FAST + abs(speed)) * elapsed:
                self.add(t - 2e-6, *self.values[-1])  # so that no row lies between the two places
                self.jumps.append(t)
        self._first = first = self._first or pose
        if (
            t < self.set_off
            and math.dist((*pose[:2], wrap(theta - first.theta)), (*first[:2], 0)) > MOVED
        ):
            self.set_off = t
        self.add(t, pose.x, pose.y, theta, v, omega, stamp, len(self.jumps))

    def speed_at(self, t: float) -> float:
        speed = abs(self.values[max(bisect_right(self.times, t) - 1, 0)][3]) if self.values else 0.0
        return speed if speed < 10 * FAST else 0.0

    def time_of(self, stamp: float, arrival: float) -> float:
        """The bag's time of another sensor's stamp; its arrival if the two share no clock."""
        index = max(bisect_right(self.times, arrival) - 1, 0)
        if len(self.times) < 2 or abs(self._stamp(index) - stamp) > SAME_CLOCK:
            return arrival
        index = min(index, len(self.times) - 2)
        while index > 0 and stamp < self._stamp(index) >= self._stamp(index - 1):
            index -= 1
        while index < len(self.times) - 2 and stamp > self._stamp(index + 1) >= self._stamp(index):
            index += 1
        step = self._stamp(index + 1) - self._stamp(index)
        if step <= 0:
            return arrival
        share = (stamp - self._stamp(index)) / step
        t = self.times[index] + share * (self.times[index + 1] - self.times[index])
        return t if abs(t - arrival) < 1.5 * SAME_CLOCK else arrival

    def pose_at(self, t: float) -> Pose | None:
        """Between two poses, or at the one within a tenth of a second. None in a long gap."""
        index = bisect_right(self.times, t)
        if 0 < index < len(self.times) and self.times[index] - self.times[index - 1] <= STALE:
            share = (t - self.times[index - 1]) / (self.times[index] - self.times[index - 1])
            pairs = zip(self.values[index - 1][:3], self.values[index][:3], strict=True)
            return Pose(*(a + share * (b - a) for a, b in pairs))
        near = range(max(index - 1, 0), min(index + 1, len(self.times)))
        return next((Pose(*self.values[i][:3]) for i in near if abs(self.times[i] - t) < 0.1), None)

    def columns(self, times: Floats) -> Rows:
        rows = self.held(times)
        known = np.isfinite(rows.pop("stamp"))
        if self.times:
            columns = zip(*self.values, strict=True)
            for name, column in zip(("x", "y", "theta"), columns, strict=False):
                rows[name] = np.where(known, np.interp(times, self.times, column), math.nan)
        rows["theta"] = (rows["theta"] + math.pi) % math.tau - math.pi
        return rows

    def _stamp(self, index: int) -> float:
        return float(self.values[index][5])
