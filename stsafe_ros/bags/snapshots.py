"""What a robot remembered and planned, on a bag's topics, so that its report can show it."""

import math

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Floats, Points, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.report.snapshot import Snapshot
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.writer import BagWriter
from stsafe_ros.sensing.extra.readings import FLOAT32, Cloud, PointField
from stsafe_ros.signals import Surroundings

ROLES = "way", "movers", "memory_frame", "remembered"
PERIOD = 0.19  # s that pass at least between two messages on a topic
MEMORY_PERIOD = 1.0  # likewise, on `remembered`
POINT_RATE = 2000  # remembered points a second, so that a large memory is written less often
WAY_POINTS = 60
_POINT_FIELDS, _MOVER_FIELDS = ("x", "y", "z"), ("x", "y", "z", "vx", "vy", "radius")


class SnapshotWriter:
    """Writes one robot's `way`, `movers`, `remembered` and frames when they change.

    `prefix` goes before each topic's name, and `frame` is the odometry's.
    """

    def __init__(self, writer: BagWriter, prefix: str, frame: str) -> None:
        self.frame = frame
        self._writer, self._prefix = writer, prefix
        self._due: dict[str, float] = {}
        self._scenario_frame: Pose | None = None
        self._points = dict.fromkeys(("way", "movers", "remembered"), NO_POINTS)
        self._now = -math.inf

    def write(self, inputs: Inputs, now: float) -> None:
        """Call it as often as you like."""
        if now < self._now:
            self._due.clear()
        self._now, seen = now, inputs.surroundings
        if seen is None:
            return
        if seen.frame != self._scenario_frame and self._is_due("scenario_frame", PERIOD):
            self._scenario_frame = seen.frame
            self._write_pose("scenario_frame", seen.frame)
        if inputs.decision and self._is_new("way", inputs.decision.path, PERIOD):
            way = inputs.decision.path
            some = np.unique(np.linspace(0, len(way) - 1, min(len(way), WAY_POINTS)).astype(int))
            self._write("way", m.PATH, m.encode_path(way[some], now, self.frame))
        if self._is_new("movers", seen.movers, PERIOD):
            self._write_movers(seen)
        period = max(MEMORY_PERIOD, len(seen.remembered) / POINT_RATE)
        if self._is_new("remembered", seen.remembered, period):
            self._write_pose("memory_frame", seen.memory_frame)
            self._write_cloud("remembered", seen.memory_frame.to_parent(seen.remembered))

    def _is_new(self, topic: str, points: Points, period: float) -> bool:
        last = self._points[topic]
        if points is last or self._now < self._due.get(topic, -math.inf):
            return False
        self._points[topic] = points
        return not np.array_equal(points, last) and self._is_due(topic, period)

    def _is_due(self, topic: str, period: float) -> bool:
        if due := self._now >= self._due.get(topic, -math.inf):
            self._due[topic] = self._now + period
        return due

    def _write_movers(self, seen: Surroundings) -> None:
        velocities = seen.mover_velocities
        self._write_cloud("movers", seen.movers, velocities.real, velocities.imag, seen.mover_radii)

    def _write_cloud(self, topic: str, points: Points, *more: Floats) -> None:
        table = np.column_stack([points.real, points.imag, np.zeros(len(points)), *more])
        names = _MOVER_FIELDS if more else _POINT_FIELDS
        step = 4 * len(names)
        layout = 1, len(table), _fields(names), False, step, step * len(table)
        cloud = Cloud(self._now, *layout, table.astype("<f4").tobytes())
        self._write(topic, m.CLOUD, m.encode_cloud(cloud, self.frame))

    def _write_pose(self, topic: str, pose: Pose) -> None:
        cdr = m.encode_place(m.POSE, pose.position, self._now, self.frame, pose.theta)
        self._write(topic, m.POSE, cdr)

    def _write(self, topic: str, kind: str, cdr: bytes) -> None:
        self._writer.write(self._prefix + topic, kind, round(self._now * 1e9), cdr)


def updated(known: Snapshot, role: str, value: m.Poses | Cloud) -> Snapshot:
    """The snapshot after a message in one of the `ROLES`. Someone else's cloud changes nothing."""
    if isinstance(value, m.Poses):
        if role == "way":
            return known._replace(way=value.points)
        return known._replace(memory_frame=value.last) if math.isfinite(sum(value.last)) else known
    names = _MOVER_FIELDS if role == "movers" else _POINT_FIELDS
    if value.fields != _fields(names) or len(value.data) % (4 * len(names)):
        return known
    x, y, _, *more = np.frombuffer(value.data, "<f4").reshape(-1, len(names)).T.astype(float)
    if not more:
        return known._replace(remembered=known.memory_frame.to_child(x + 1j * y))
    vx, vy, radii = more
    return known._replace(movers=x + 1j * y, mover_velocities=vx + 1j * vy, mover_radii=radii)


def _fields(names: tuple[str, ...]) -> tuple[PointField, ...]:
    return tuple(PointField(name, 4 * index, FLOAT32) for index, name in enumerate(names))
