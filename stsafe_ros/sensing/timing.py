"""When each beam of a scan was cast: as the settings say, or as the scans show in a turn."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.inputs.odometry import OdometryTracker
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.overlay import misfits
from stsafe_ros.signals import Scan

LONGEST_SWEEP = 0.5  # s; a longer one is a driver's slip
ORDERS = {"first_to_last": 1.0, "last_to_first": -1.0}
MIDDLES = {"start": 0.5, "end": -0.5}
STEP = 0.25  # sweeps between the guesses at the middle
GUESSED_MIDDLES = np.arange(-5, 3) * STEP
TELLING = 0.04  # rad by which the turns during two sweeps must differ to tell the timing
ENOUGH = 1.5  # rad of such differences, added up, after which it is known
MOST_PAIRS = 60  # or after this many comparisons
RECENT = 0.65  # s within which two scans are compared
WORST_MISFIT = 0.12  # m; a larger one counts no more
SURFACE, SAMPLE = 120, 50  # returns used of the earlier and of the later scan
FEWEST = 12


class Timing(NamedTuple):
    order: float  # +1 if the first range is the oldest, −1 if the last is, 0 if none is
    middle: float  # how many sweeps after the stamp the middle beam is cast


class Glimpse(NamedTuple):
    """A few returns of a scan, as it came."""

    stamp: float  # on our clock
    duration: float
    turn: float  # of the robot in that time
    phases: Floats  # each return's place in the scan, from −½ to ½
    points: Points  # in the robot's frame


def sweep_duration(scan: Scan) -> float:
    """The time from the first beam to the last; 0 for a scan that says nothing of it."""
    count = len(scan.ranges)
    by_period = scan.scan_time * min(1.0, abs(scan.angle_increment) * (count - 1) / math.tau)
    by_beam = abs(scan.time_increment) * (count - 1)
    if 0 < by_period < LONGEST_SWEEP and not 0.1 * by_period < by_beam < 1.2 * scan.scan_time:
        return by_period
    return by_beam if 0 < by_beam < LONGEST_SWEEP else 0.0


class TimingLearner:
    """Keeps the guess under which scans from different rates of turn lie best on each other."""

    def __init__(self, lidar: LidarModel) -> None:
        order, middle = ORDERS.get(lidar.beam_order), MIDDLES.get(lidar.stamped_at)
        self.given = order is not None and middle is not None
        self.timing = Timing(order or 0.0, middle or 0.0)
        self._orders = np.array([-1.0, 0.0, 1.0] if order is None else [order])
        self._middles = GUESSED_MIDDLES if middle is None else np.array([middle])
        self._costs = np.zeros((len(self._orders), len(self._middles)))
        self._recent: deque[Glimpse] = deque(maxlen=8)
        self._told, self._pairs = 0.0, 0

    @property
    def known(self) -> bool:
        return self.given or self._told >= ENOUGH or self._pairs >= MOST_PAIRS

    @property
    def doubt(self) -> float:
        """By how many sweeps a beam's time may be out."""
        return 0.0 if self.known else 0.5 * (1 - self._told / ENOUGH) ** 2

    def describe(self, duration: float) -> str:
        order, middle = self.timing
        if not self.known:
            return "not yet known: it is learnt as the robot turns"
        names = [name for name, value in ORDERS.items() if value == order]
        beams = f"beam_order {names[0]}" if names else "all beams at once"
        stamp = f"the middle beam {1e3 * middle * duration:+.0f} ms from the stamp"
        for name, value in MIDDLES.items():
            stamp = f"stamped_at {name}" if value == middle else stamp
        source = "as set" if self.given else "learnt"
        return f"{source}: {beams}, {stamp}, in a sweep of {1e3 * duration:.0f} ms"

    def learn(self, glimpse: Glimpse, odometry: OdometryTracker) -> None:
        if len(glimpse.points) < FEWEST:
            return
        recent = [each for each in self._recent if 0 < glimpse.stamp - each.stamp < RECENT]
        self._recent.append(glimpse)
        earlier = max(recent, key=lambda each: abs(each.turn - glimpse.turn), default=None)
        if earlier is None or abs(earlier.turn - glimpse.turn) < TELLING:
            return
        if earlier.stamp - 2 * earlier.duration < odometry.since:
            return
        surface, eye = self._place(earlier, SURFACE, odometry)
        sample, _ = self._place(glimpse, SAMPLE, odometry)
        costs = np.minimum(misfits(surface - eye, sample - eye), WORST_MISFIT).mean(axis=1)
        self._costs += costs.reshape(self._costs.shape)
        self._told += min(abs(earlier.turn - glimpse.turn), ENOUGH / 8)
        self._pairs += 1
        self.timing = self._best()

    def _place(
        self, glimpse: Glimpse, most: int, odometry: OdometryTracker
    ) -> tuple[Points, complex]:
        """Some returns in the odometry frame, a row for each guess; and the robot's place."""
        some = slice(None, None, len(glimpse.points) // most + 1)
        sweeps = self._orders[:, None, None] * glimpse.phases[some] + self._middles[:, None]
        positions, headings = odometry.poses(glimpse.stamp + glimpse.duration * sweeps.ravel())
        rows = self._costs.size, -1
        points = positions.reshape(rows) + headings.reshape(rows) * glimpse.points[some]
        return points, complex(positions.mean())

    def _best(self) -> Timing:
        """Between the guesses, by a parabola. Near the start or the end, it is that."""
        row, column = divmod(int(self._costs.argmin()), len(self._middles))
        middle = float(self._middles[column])
        if 0 < column < len(self._middles) - 1:
            before, least, after = self._costs[row, column - 1 : column + 2].tolist()
            middle += STEP / 2 * (before - after) / (before + after - 2 * least + 1e-12)
        if abs(abs(middle) - 0.5) < STEP / 4:
            middle = math.copysign(0.5, middle)
        return Timing(float(self._orders[row]), middle)
