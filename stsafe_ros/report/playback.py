"""What the report's playback shows of one robot beside its path, within a limit on size."""

import cmath
import math
from collections import deque
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from stsafe_ros.geometry import Points, Pose
from stsafe_ros.report.memory_history import MemoryHistory
from stsafe_ros.report.packing import in_steps, pack
from stsafe_ros.report.rows import Rows, join, positions, take
from stsafe_ros.report.snapshot import Snapshot

CHARACTERS = 2_500_000  # of the page, for the frames of all robots together
CELLS = 120_000  # likewise, of remembered cells
SHORTEST_SPAN = 0.05  # s
STEP = 0.01  # m to which places are rounded
MOST_RETURNS, MOST_MOVERS = 720, 50  # in one frame


class Frame(NamedTuple):
    """A snapshot in the picture's frame, as the page holds it."""

    t: float
    nearest: float  # m from the robot to the scan's nearest return
    scan: str
    way: str
    movers: str  # rows of x, y, velocity and radius
    memory_pose: tuple[float, float, float]

    @property
    def size(self) -> int:
        return len(self.scan) + len(self.way) + len(self.movers) + 50


class Playback:
    """Time is cut into equal spans, and each keeps the frame in which something came nearest.

    The spans double whenever the frames outgrow this robot's share, one in `robots`, of the page.
    """

    def __init__(self, robots: int) -> None:
        self._span = SHORTEST_SPAN
        self._limit, self._size = CHARACTERS // robots, 0
        self._frames: list[Frame] = []
        self._memory = MemoryHistory(CELLS // robots)
        self._waiting: deque[Snapshot] = deque()
        self._last_row: list[Rows] = []

    def add(self, snapshot: Snapshot) -> None:
        """It waits for the rows that say where the robot was drawn."""
        if not self._waiting or snapshot.t - self._waiting[-1].t > SHORTEST_SPAN / 2:
            self._waiting.append(snapshot)

    def place(self, rows: Rows) -> None:
        """Take the next rows of the trace, in the picture's frame."""
        rows = join([*self._last_row, {name: rows[name] for name in ("t", "x", "y", "theta")}])
        self._last_row = [take(rows, slice(-1, None))]
        due = []
        while self._waiting and self._waiting[0].t <= rows["t"][-1]:
            due.append(self._waiting.popleft())
        times = [snapshot.t for snapshot in due]
        places = np.interp(times, rows["t"], positions(rows)).tolist()
        headings = np.angle(np.interp(times, rows["t"], np.exp(1j * rows["theta"]))).tolist()
        for snapshot, place, heading in zip(due, places, headings, strict=True):
            if snapshot.pose is None:
                if not cmath.isfinite(place):
                    self._keep(snapshot, Pose(), 0j)
            elif cmath.isfinite(place + heading):
                shift = Pose(place.real, place.imag, heading).compose(snapshot.pose.inverse())
                self._keep(snapshot, shift, snapshot.pose.position)

    def _keep(self, snapshot: Snapshot, shift: Pose, robot: complex) -> None:
        """`shift` is the pose of the snapshot's frame in the picture's."""
        self._memory.add(snapshot.t, snapshot.remembered, snapshot.memory_frame.to_child(robot))
        nearest = float(np.abs(snapshot.scan - robot).min(initial=math.inf))
        if self._frames and self._span_of(self._frames[-1].t) == self._span_of(snapshot.t):
            if not nearest < self._frames[-1].nearest:
                return
            self._size -= self._frames.pop().size
        self._frames.append(_frame(snapshot, shift, robot, nearest))
        self._size += self._frames[-1].size
        while self._size > self._limit and len(self._frames) > 2:
            self._span *= 2
            spans = groupby(self._frames, lambda frame: self._span_of(frame.t))
            self._frames = [min(frames, key=lambda frame: frame.nearest) for _, frames in spans]
            self._size = sum(frame.size for frame in self._frames)

    def _span_of(self, t: float) -> int:
        return math.floor(t / self._span + 1e-6)

    def data(self) -> dict[str, Any] | None:
        """For the page; None if there is nothing to show."""
        if not self._frames:
            return None
        t, _, scans, ways, movers, memory_poses = zip(*self._frames, strict=True)
        memory = self._memory.data()
        return {
            "span": self._span,
            "step": STEP,
            "t": [round(each, 3) for each in t],
            "scan": scans if any(scans) else None,
            "way": ways if any(ways) else None,
            "movers": movers if any(movers) else None,
            "memory": memory and memory | {"poses": memory_poses},
        }


def _frame(snapshot: Snapshot, shift: Pose, robot: complex, nearest: float) -> Frame:
    x, y, theta = shift.compose(snapshot.memory_frame)
    scan = _packed(shift.to_parent(_thinned(snapshot.scan, robot)))
    way = _packed(shift.to_parent(snapshot.way))
    memory_pose = round(x, 3), round(y, 3), round(theta, 5)
    return Frame(snapshot.t, nearest, scan, way, _packed_movers(snapshot, shift), memory_pose)


def _thinned(scan: Points, robot: complex) -> Points:
    """Evenly, but the nearest return stays."""
    if len(scan) <= MOST_RETURNS:
        return scan
    stride = math.ceil(len(scan) / MOST_RETURNS)
    return scan[np.abs(scan - robot).argmin() % stride :: stride]


def _packed(points: Points) -> str:
    return pack(in_steps(points, STEP))


def _packed_movers(snapshot: Snapshot, shift: Pose) -> str:
    if not len(snapshot.movers):
        return ""
    places = shift.to_parent(snapshot.movers)
    velocities = snapshot.mover_velocities * cmath.rect(1.0, shift.theta)
    columns = places.real, places.imag, velocities.real, velocities.imag, snapshot.mover_radii
    table = np.column_stack(columns)[:MOST_MOVERS]
    return pack((table[(np.abs(table) < 1e9).all(axis=1)] / STEP).round().astype(np.int64))
