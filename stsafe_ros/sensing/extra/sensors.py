"""A robot's extra sensors, added to what the main lidar sees."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import NO_POINTS, Floats, Points, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.sensing.extra.band import Mask
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import Reading
from stsafe_ros.sensing.extra.source import Source
from stsafe_ros.sensing.extra.voxels import ROW, columns_of, is_among
from stsafe_ros.signals import Reason, State, Surroundings

MOST_FRAMES = 32  # sensors on one topic
URGENT = 1.0  # m from the robot within which something new does not wait for the next scan
REACH = 3.0  # m from the robot within which points go to the control laws
STRIDE = 0.2  # m by which a walker's feet reach beyond what the lidar sees of it
BLIND_SAMPLES = 73
BESIDE = (np.arange(-1, 2)[:, None] * ROW + np.arange(-1, 2)).ravel()

SafeDistances = Callable[[Points], Floats]  # of solid points in the odometry frame


class ExtraSensors:
    """Each sensor has its own memory, so none can clear what only another sees.

    `merge` adds them all to the lidar's surroundings at each scan. Between scans, `update` gives
    new surroundings only when a message cannot wait.
    """

    def __init__(
        self, sensors: Sequence[SensorModel] = (), radius: float = 0.0, height: float = math.inf
    ) -> None:
        self._body = radius, height
        self._sources = {each.topic: {"": Source(each, radius, height)} for each in sensors}
        self._lidar: tuple[Surroundings, SafeDistances] | None = None
        self._lidar_columns = columns_of(NO_POINTS)
        self._fault: Reason | None = None
        self._now = self._jumped = -math.inf
        self._remembered = _Remembered()

    def set_mount(self, topic: str, transform: Floats, frame: str = "") -> None:
        """Give the 4 × 4 matrix from a sensor's frame to the base, in place of its `mount`."""
        transform = np.asarray(transform, float)
        if transform.shape != (4, 4) or not np.isfinite(transform).all():
            raise InputError(f"the mount of {topic} must be a 4 × 4 matrix of finite numbers")
        self._source(topic, frame).set_mount(transform)

    def update(
        self, topic: str, reading: Reading, now: float, inputs: Inputs, frame: str = ""
    ) -> Surroundings | None:
        """Take a message that arrived at `now`. `frame` tells apart several sensors on a topic."""
        source, odometry = self._source(topic, frame), inputs.odometry
        has_view = source.read(reading, now)
        self._now, state = now, odometry.state(now)
        if self._lidar is None or state is None or odometry.jumped != self._jumped:
            return None
        pose, is_urgent = self._on_floor(state), False
        source.feel(pose, now)
        if has_view and (
            then := odometry.state(now - source.age(reading.stamp, now, odometry.skew))
        ):
            new = source.place(self._on_floor(then), now, self._is_known)
            is_urgent = bool((np.abs(new - pose.position) < URGENT).any())
        if is_urgent or self._first_fault(now) != self._fault:
            return self._merged(*self._lidar, state, now)
        return None

    def merge(
        self, seen: Surroundings, now: float, inputs: Inputs, safe_distances: SafeDistances
    ) -> Surroundings:
        """Add the extra sensors to the surroundings that a scan has just given."""
        if not self._sources:
            return seen
        self._lidar, self._now = (seen, safe_distances), now
        solid = seen.memory_frame.to_child(seen.points[: len(seen.points) - seen.fence_count])
        self._lidar_columns = np.sort(columns_of(solid)[:, None] + BESIDE, axis=None)
        if inputs.odometry.jumped != self._jumped:
            self._jumped = inputs.odometry.jumped
            for source in self._all():
                source.forget()
        state = inputs.odometry.state(now)
        if state is None:
            return seen
        pose = self._on_floor(state)
        for source in self._all():
            source.feel(pose, now)
            source.voxels.expire(pose.position, now)
            if source.trouble(now):
                source.voxels.lose_sight()
        return self._merged(seen, safe_distances, state, now)

    def findings(self) -> dict[str, str]:
        """A sentence for each sensor that is missing, by its topic."""
        found = {}
        for topic, sources in self._sources.items():
            for frame, source in sources.items():
                if trouble := source.trouble(self._now):
                    name = f"{topic} ({frame})" if len(sources) > 1 else topic
                    effect = "drives without it" if source.sensor.optional else "waits for it"
                    found[name] = f"{name}: {trouble}; the robot {effect}"
        return found

    def _source(self, topic: str, frame: str) -> Source:
        """The first frame that is named takes over the source that was waiting for it."""
        if topic not in self._sources:
            listed = ", ".join(self._sources) or "none"
            raise InputError(f"`{topic}` is not among the robot's sensors: {listed}")
        sources, frame = self._sources[topic], frame.lstrip("/")
        first = next(iter(sources.values()))
        if frame not in sources:
            if not frame or len(sources) == MOST_FRAMES:
                return first
            sources[frame] = sources.pop("") if "" in sources else Source(first.sensor, *self._body)
        return sources[frame]

    def _all(self) -> Iterator[Source]:
        return (source for sources in self._sources.values() for source in sources.values())

    def _first_fault(self, now: float) -> Reason | None:
        return next(filter(None, (source.fault(now) for source in self._all())), None)

    def _on_floor(self, state: State) -> Pose:
        """The robot's pose in the frame of the lidar's memory."""
        assert self._lidar is not None
        pose = Pose(state.position.real, state.position.imag, state.theta)
        return self._lidar[0].memory_frame.inverse().compose(pose)

    def _is_known(self, places: Points) -> Mask:
        """Which places belong to something that the main lidar sees too."""
        assert self._lidar is not None
        seen = self._lidar[0]
        known = is_among(columns_of(places), self._lidar_columns)
        movers = seen.movers + seen.mover_velocities * (self._now - seen.stamp)
        offsets = seen.memory_frame.to_parent(places)[:, None] - movers
        return np.asarray(known | (np.abs(offsets) < seen.mover_radii + STRIDE).any(axis=1))

    def _merged(
        self, seen: Surroundings, safe_distances: SafeDistances, state: State, now: float
    ) -> Surroundings:
        sources, floor = list(self._all()), seen.memory_frame
        standing = np.concatenate(
            [p for s in sources for p in (s.voxels.standing, s.marks.standing)]
        )
        near = floor.to_parent(np.concatenate([standing, *(s.voxels.passing for s in sources)]))
        near = near[np.abs(near - state.position) < REACH]
        solid = len(seen.points) - seen.fence_count
        self._fault = self._first_fault(now)
        remembered, remembered_safe = self._remembered.joined(seen, standing, safe_distances)
        return self._less_blind(seen, state.theta, now)._replace(
            points=np.insert(seen.points, solid, near),
            safe_distances=np.insert(seen.safe_distances, solid, safe_distances(near)),
            velocities=np.insert(seen.velocities, solid, 0 * near)
            if len(seen.velocities)
            else NO_POINTS,
            remembered=remembered,
            remembered_safe_distances=remembered_safe,
            fault=seen.fault or self._fault,
        )

    def _less_blind(self, seen: Surroundings, theta: float, now: float) -> Surroundings:
        """Narrow the lidar's blind sector to the widest part that no further scan watches."""
        if not seen.blind_width:
            return seen
        headings = seen.blind_heading + seen.blind_width * np.linspace(-0.5, 0.5, BLIND_SAMPLES)
        covered = np.any([each.covers(headings - theta, now) for each in self._all()], axis=0)
        if covered.all():
            return seen._replace(blind_width=0.0)
        blind = (~covered).nonzero()[0]
        widest = max(np.split(blind, (np.diff(blind) > 1).nonzero()[0] + 1), key=len)
        first, last = headings[widest[[0, -1]]].tolist()
        return seen._replace(blind_heading=(first + last) / 2, blind_width=last - first)


class _Remembered:
    """The lidar's memory and ours as one array: the same object until either changes."""

    def __init__(self) -> None:
        self._of_lidar = NO_POINTS
        self._columns = columns_of(NO_POINTS)
        self._joined: tuple[Points, Floats] = NO_POINTS, np.empty(0)

    def joined(
        self, seen: Surroundings, standing: Points, safe_distances: SafeDistances
    ) -> tuple[Points, Floats]:
        if not len(standing):
            return seen.remembered, seen.remembered_safe_distances
        columns, firsts = np.unique(columns_of(standing), return_index=True)
        if seen.remembered is not self._of_lidar or not np.array_equal(columns, self._columns):
            self._of_lidar, self._columns, own = seen.remembered, columns, standing[firsts]
            safe = safe_distances(seen.memory_frame.to_parent(own))
            self._joined = (
                np.concatenate((seen.remembered, own)),
                np.concatenate((seen.remembered_safe_distances, safe)),
            )
        return self._joined
