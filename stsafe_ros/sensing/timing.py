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
GUESSED_MIDDLES = np.array([-1.0, -0.75, -0.5, -0.25, 0.0, 0.25, 0.5])
GUESSED_LAGS = np.array([0.3, 0.2, 0.12, 0.05])  # s before the first of those, for slow drivers
NEARLY = 0.07  # sweeps within which a stamp is taken for the start or the end
TELLING = 0.03  # rad by which the turns during two sweeps must differ to tell the timing
ENOUGH = 2.0  # rad of such differences, added up, after which it is known
MOST_PAIRS = 60  # or after this many comparisons
CLEARLY = 0.3  # m, over all points, by which one comparison tells two guesses apart
RECENT = 0.65  # s within which two scans are compared
WORST_MISFIT = 0.12  # m; a larger one counts no more
SURFACE, SAMPLE = 90, 40  # returns used of the earlier and of the later scan
FEWEST = 8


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
        self._middles = None if middle is None else np.array([middle])
        self._costs: Floats | float = 0.0  # for each order and each middle
        self._recent: deque[Glimpse] = deque(maxlen=8)
        self._told, self._pairs = 0.0, 0
        self.doubt = 0.0 if self.given else 0.5  # sweeps by which a beam's time may be out

    @property
    def known(self) -> bool:
        return self.given or self._told >= ENOUGH or self._pairs >= MOST_PAIRS

    def describe(self) -> str:
        """In the words of the settings that would give it."""
        order, middle = self.timing
        if not self.known:
            return "not yet known: it is learnt as the robot turns"
        names = [name for name, value in ORDERS.items() if value == order]
        beams = f"beam_order {names[0]}" if names else "all beams at once"
        stamp = "end" if middle < 0 else "start"
        lag = (MIDDLES[stamp] - middle) * (self._recent[-1].duration if self._recent else 0.0)
        if lag:
            stamp += f", ranges {abs(lag):.3f} s {'older' if lag > 0 else 'newer'} than that"
        return f"{'as set' if self.given else 'learnt'}: {beams}, stamped_at {stamp}"

    def presume(self, ends_by_stamp: bool) -> None:
        """Until anything is learnt: a stamp less than a sweep old cannot be the sweep's start."""
        if self._middles is None and self.timing.middle != MIDDLES["end"]:
            self.timing = self.timing._replace(middle=MIDDLES["end" if ends_by_stamp else "start"])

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
        if self._middles is None:
            lagging = GUESSED_MIDDLES[0] - GUESSED_LAGS / glimpse.duration
            self._middles = np.concatenate((lagging, GUESSED_MIDDLES))
        surface, eye = _place(earlier, SURFACE, self._orders, self._middles, odometry)
        sample, _ = _place(glimpse, SAMPLE, self._orders, self._middles, odometry)
        costs = np.minimum(misfits(surface - eye, sample - eye), WORST_MISFIT).mean(axis=1)
        self._costs = total = self._costs + costs.reshape(len(self._orders), -1)
        self._told += min(abs(earlier.turn - glimpse.turn), ENOUGH / 8)
        self._pairs += 1
        row = int(total.min(axis=1).argmin())
        best = Timing(self._orders.item(row), _best_middle(self._middles, total[row]))
        clearly = CLEARLY / len(glimpse.points) * math.sqrt(self._pairs)
        rows, columns = (total < total.min() + clearly).nonzero()
        rivals = float(np.ptp(self._middles[columns]) / 2 + np.ptp(self._orders[rows]) / 8)
        if rivals < 0.5 or self.known:
            change, self.timing = abs(best.middle - self.timing.middle), best
            self.doubt = 0.0 if self.known else min(max(rivals, change, self.doubt / 2, 0.1), 0.5)


def _place(
    glimpse: Glimpse, most: int, orders: Floats, middles: Floats, odometry: OdometryTracker
) -> tuple[Points, complex]:
    """Some returns in the odometry frame, a row for each guess; and about where the robot was."""
    some = slice(None, None, len(glimpse.points) // most + 1)
    sweeps = orders[:, None, None] * glimpse.phases[some] + middles[:, None]
    positions, headings = odometry.poses(glimpse.stamp + glimpse.duration * sweeps.ravel())
    rows = len(orders) * len(middles), -1
    points = positions.reshape(rows) + headings.reshape(rows) * glimpse.points[some]
    return points, complex(positions.mean())


def _best_middle(middles: Floats, costs: Floats) -> float:
    """Between the guesses, at the foot of a parabola through the best and its neighbours."""
    best = int(costs.argmin())
    middle = middles.item(best)
    if 0 < best < len(middles) - 1:
        xs, ys = middles[best - 1 : best + 2], costs[best - 1 : best + 2]
        (down, up), (left, right) = np.diff(ys) / np.diff(xs), (xs[1:] + xs[:-1]) / 2
        middle = float(left - down * (right - left) / (up - down + 1e-12))
    return math.copysign(0.5, middle) if abs(abs(middle) - 0.5) < NEARLY else middle
