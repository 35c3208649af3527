"""The distance sensor: scans and fences in, the surroundings out."""

import cmath
import math
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from stsafe_ros.gains import Gains
from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Grid, Points, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.sensing.chart import Chart, Zones, safe_distances
from stsafe_ros.sensing.contradiction import Contradiction, MotionCheck
from stsafe_ros.sensing.coverage import blind_sector
from stsafe_ros.sensing.extra.sensors import ExtraSensors
from stsafe_ros.sensing.fence import Fence, FenceSettings
from stsafe_ros.sensing.fence_watch import FenceWatch
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.scan import HORIZON
from stsafe_ros.sensing.scanner import Reading, Scanner
from stsafe_ros.sensing.scene import Scene, Sighting
from stsafe_ros.signals import Mount, Reason, Scan, State, Surroundings

MOVER_MARGIN = 0.35  # s of a mover's travel added to its safe distance: it may turn unseen
MEMORY_REACH = 0.6  # m beyond the safe distance in which remembered things are among the points
MOST_LIDARS = 8
GAP = 10  # degrees that only a silent lidar covered, from which it is missed


@dataclass
class Source:
    """One lidar, and the last that it showed."""

    scanner: Scanner
    check: MotionCheck
    arrived: float = -math.inf
    reading: Reading | None = None
    sighting: Sighting | None = None
    contradiction: Contradiction | None = None  # it holds until it is dealt with


class DistanceSensor:
    """Keeps points in the odometry frame, each placed with the pose at the moment of its beam.

    `zones` are (centre, radius, safe distance); where they overlap the last one holds. Each `frame`
    is a lidar of its own, and one that has been silent for `timeout` is stale.
    """

    def __init__(
        self,
        lidar: LidarModel,
        body: float,
        safe_distance: float,
        zones: Zones,
        anchor: Anchor,
        timeout: float = Gains.timeout,
        extra: ExtraSensors | None = None,
    ) -> None:
        self.extra = extra or ExtraSensors()
        self.timeout = timeout
        self._lidar = lidar
        self._body = body
        self._safe_distance = safe_distance
        self._zones = zones
        self._anchor = anchor
        self._mounts = {"": Mount(*lidar.mount)}
        self._sources: dict[str, Source] = {}
        self._newest: Source | None = None
        self._fences = FenceWatch(Fence(), safe_distance)
        self._scene = Scene(safe_distance + MEMORY_REACH)
        self._chart = Chart(safe_distance, zones)
        self._jumped = -math.inf

    @property
    def skew(self) -> float:
        """Our clock less the lidar's, or 0 if they agree."""
        return 0.0 if self._newest is None else self._newest.scanner.stamps.skew

    @property
    def returns(self) -> Points:
        """Every valid return of the newest scan, at all ranges, in the odometry frame."""
        reading = self._newest and self._newest.reading
        return reading.beams.returns() if reading else NO_POINTS

    @property
    def correction(self) -> Pose:
        """The odometry frame in the floor's frame, as the newest scan fits it, unsmoothed."""
        return self._scene.placed

    def findings(self) -> dict[str, str]:
        """What has been learnt or found amiss, as a sentence for each subject."""
        found = self.extra.findings()
        for frame, source in self._sources.items():
            scanner, of = source.scanner, f" of {frame}" if len(self._sources) > 1 else ""
            if scanner.duration:
                found[f"scan timing{of}"] = scanner.timing.describe()
            if source.contradiction and (mount := source.contradiction.mount):
                found[f"lidar mount{of}"] = (
                    f"the scans fit a mount of [{mount.x:g}, {mount.y:g}, {mount.theta:.3f}]"
                    f"{', upside down' * mount.upside_down}, not the one given"
                )
        if self._scene.floor.drifts and self._newest and self._newest.reading:
            found["odometry drift"] = self._scene.floor.describe(
                self._newest.reading.state.position
            )
        return found

    def set_fences(self, fences: FenceSettings) -> None:
        fence = Fence.of(fences)
        self._fences = FenceWatch(fence, self._safe_distance)
        self._chart.set_fence(fence)

    def set_map(self, grid: Grid | None) -> None:
        """A prior map in the scenario's frame, or none. It is believed until seen through."""
        self._chart.set_map(grid)

    def set_mount(self, mount: Mount, frame: str = "") -> None:
        """For the lidar of that frame. Without a frame, for every lidar that has none given."""
        if not math.isfinite(sum(mount)):
            return
        self._mounts[frame] = mount
        for name, source in list(self._sources.items()):
            if source.scanner.mount != self._mount_of(name):
                del self._sources[name]
                self._forget()

    def set_map_frame(self, frame: Pose) -> None:
        self._anchor.set_map_frame(frame)

    def resume(self) -> None:
        """Go on after the wheels spun or the robot was carried. A wrong mount stays wrong."""
        for source in self._sources.values():
            if source.contradiction and source.contradiction.mount is None:
                source.contradiction = None

    def update(
        self, scan: Scan, now: float, inputs: Inputs, frame: str = ""
    ) -> Surroundings | None:
        """Take a scan that arrived at `now`. An unusable one counts as missing."""
        odometry = inputs.odometry
        if odometry.latest is None or now - odometry.arrived > self.timeout:
            return None
        source = self._source(frame)
        reading = source.scanner.read(scan, now, odometry)
        if reading is None:
            return None
        self._newest = source
        anchored = self._anchor.frame(odometry.latest)
        if anchored is None:
            return None
        if reading.restarted or odometry.jumped != self._jumped:
            self._jumped = odometry.jumped
            self._forget()
        if contradiction := source.check.update(reading, self._scene.is_uneasy(reading.sweep.time)):
            if source.contradiction is None or contradiction.mount:
                source.contradiction = contradiction
            self._forget()
        if inputs.estop:
            self.resume()
        sighting = self._scene.observe(reading, frame)
        if source.contradiction and source.contradiction.reason is not Reason.WHEELS_SPIN:
            self._scene.floor.revert()
        source.arrived, source.reading, source.sighting = now, reading, sighting
        if len(sighting.silent):
            source.scanner.coverage.miss(sighting.silent - reading.state.theta)
        seen = self._surroundings(now, odometry.latest, anchored, reading, sighting)
        safe = partial(
            safe_distances, usual=self._safe_distance, zones=self._zones, frame=seen.frame
        )
        return self.extra.merge(seen, now, inputs, safe)

    def _mount_of(self, frame: str) -> Mount:
        return self._mounts.get(frame, self._mounts[""])

    def _source(self, frame: str) -> Source:
        if frame not in self._sources:
            if len(self._sources) == MOST_LIDARS:
                del self._sources[min(self._sources, key=lambda name: self._sources[name].arrived)]
            mount = self._mount_of(frame)
            scanner = Scanner(self._lidar, mount, self._body)
            self._sources[frame] = Source(scanner, MotionCheck(mount))
        return self._sources[frame]

    def _forget(self) -> None:
        self._scene.forget()
        for source in self._sources.values():
            source.sighting = None
            source.check.forget()

    def _surroundings(
        self, now: float, state: State, anchored: Pose, reading: Reading, sighting: Sighting
    ) -> Surroundings:
        floor, chart = self._scene.floor, self._chart
        frame = (
            floor.frame.compose(anchored) if self._anchor.on_floor and floor.drifts else anchored
        )
        fence, refuge, border = self._fences.update(state.position, frame)
        fresh = [s for s in self._sources.values() if 0 <= now - s.arrived <= self.timeout]
        sightings = [source.sighting for source in fresh if source.sighting]
        points, safe, velocities = self._points(sightings, sighting.hidden, fence, frame, now)

        chart.overrule(reading.sweep.moved(frame.inverse()))
        marks, place = floor.memory_frame, floor.memory_frame.to_child(state.position)
        chart.draw(self._scene.memory, marks.inverse().compose(frame), place, refuge is None)
        covered = reduce(np.logical_or, [source.scanner.coverage.covered() for source in fresh])
        # A lidar that may face any way watches none, and the robot creeps until that is settled.
        misplaced = any(source.check.yaw.suspects(reading.sweep.time) for source in fresh)
        blind_heading, blind_width = (0.0, math.tau) if misplaced else blind_sector(covered)
        stale = len(fresh) < len(self._sources) and any(
            np.count_nonzero(source.scanner.coverage.covered() & ~covered) > GAP
            for source in self._sources.values()
            if source.reading
        )
        contradicted = (s.contradiction.reason for s in self._sources.values() if s.contradiction)
        return Surroundings(
            now,
            points,
            safe,
            velocities,
            len(fence),
            frame,
            refuge,
            border,
            min(reading.sweep.greatest, self._fences.sight, HORIZON),
            reading.state.theta + blind_heading,
            blind_width,
            chart.points,
            chart.safe_distances,
            marks,
            *self._movers(now),
            next(contradicted, Reason.STALE_SCAN if stale else None),
            now - sighting.time,
        )

    def _points(
        self, sightings: list[Sighting], hidden: Points, fence: Points, frame: Pose, now: float
    ) -> tuple[Points, Floats, Points]:
        """The points of `Surroundings`, with their safe distances and velocities.

        A doubtful point has no zone, but the robot does not drive into it.
        """
        points = np.concatenate([*(each.points for each in sightings), hidden, fence])
        safe = safe_distances(points, self._safe_distance, self._zones, frame)
        safe[len(points) - len(fence) :] = self._safe_distance
        moving = any(len(each.velocities) for each in sightings)
        velocities, start = np.zeros(len(points), complex) if moving else NO_POINTS, 0
        for each in sightings:
            part = slice(start, start := start + len(each.points))
            safe[part][each.doubtful] = min(self._body or math.inf, self._safe_distance)
            if len(each.velocities):
                velocities[part] = each.velocities
                points[part] += each.velocities * (now - each.time)
                safe[part] += MOVER_MARGIN * np.abs(each.velocities)
        return points, safe, velocities

    def _movers(self, now: float) -> tuple[Points, Points, Floats]:
        tracker, correction = self._scene.tracker, self._scene.floor.correction
        movers = [track for track in tracker.tracks if track.moves or track.is_person]
        if not movers:
            return NO_POINTS, NO_POINTS, NO_FLOATS
        return (
            np.array([correction.to_child(track.at(now)) for track in movers]),
            np.array([track.course for track in movers]) * cmath.rect(1.0, -correction.theta),
            np.array([track.radius for track in movers]),
        )
