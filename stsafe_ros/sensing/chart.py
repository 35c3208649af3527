"""All that is known to stand, for finding the way: the memory, the fences and a prior map."""

import math
from collections.abc import Sequence

import numpy as np

from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Grid, Points, Pose, wrap
from stsafe_ros.sensing.fence import Fence, outline_of
from stsafe_ros.sensing.memory import Memory
from stsafe_ros.sensing.scan import HORIZON, SILENT
from stsafe_ros.sensing.sweep import Sweep

Zones = Sequence[tuple[complex, float, float]]  # centre, radius and safe distance

SHIFTED, TURNED = 0.02, 0.005  # m and rad by which the scenario's frame moves before it is redrawn
OVERRULED = 3  # scans in a row that must see through a point of the prior map
ROAM = 1.0  # m that the robot goes before the part of the map that is looked at follows it


def safe_distances(points: Points, usual: float, zones: Zones, frame: Pose) -> Floats:
    """For obstacles. The zones are given in `frame`; where they overlap the last one holds."""
    safe = np.full(len(points), usual)
    for centre, radius, distance in zones:
        safe[np.abs(points - frame.to_parent(centre)) <= radius] = distance
    return safe


class Chart:
    """`points` are in the floor's frame. They stay the same array while nothing changes."""

    def __init__(self, safe_distance: float, zones: Zones) -> None:
        self.points, self.safe_distances = NO_POINTS, NO_FLOATS
        self._safe_distance, self._zones = safe_distance, zones
        self._fence, self._fence_points = Fence(), NO_POINTS
        self._fence_centre = complex(math.inf)
        self._frame = Pose(math.inf)  # the scenario's frame in the floor's
        self._drawn: tuple[Memory, int, bool] | None = None
        self.set_map(None)

    def set_fence(self, fence: Fence) -> None:
        self._fence, self._fence_centre = fence, complex(math.inf)

    def set_map(self, grid: Grid | None) -> None:
        self._map = NO_POINTS if grid is None else outline_of(grid)
        self._misses = np.zeros(len(self._map), np.int8)
        self._near, self._centre = np.empty(0, np.intp), complex(math.inf)
        self._drawn = None

    def overrule(self, sweep: Sweep) -> None:
        """Take out of the prior map what the lidar sees through. It is in the scenario's frame."""
        if not len(self._map):
            return
        if abs(sweep.origin - self._centre) > ROAM:
            self._centre = sweep.origin
            near = np.abs(self._map - sweep.origin) < HORIZON
            self._near = (near & (self._misses < OVERRULED)).nonzero()[0]
        distances, free = sweep.look_at(self._map[self._near])
        through = sweep.passes(distances, free) & (free < SILENT)
        misses = self._misses[self._near] = (self._misses[self._near] + 1) * through
        if (misses >= OVERRULED).any():
            self._near, self._drawn = self._near[misses < OVERRULED], None

    def draw(self, memory: Memory, frame: Pose, position: complex, fenced: bool) -> None:
        """`frame` is the scenario's and `position` the robot's, both in the floor's frame."""
        place = frame.to_child(position)
        if abs(place - self._fence_centre) > Fence.CHARTED / 4:
            self._fence_centre, self._fence_points = place, self._fence.around(place)
            self._drawn = None
        if len(self._fence_points) or len(self._map) or self._zones:
            turned = abs(wrap(frame.theta - self._frame.theta)) > TURNED
            if turned or not abs(self._frame.to_parent(place) - position) <= SHIFTED:
                self._frame, self._drawn = frame, None
        if self._drawn == (memory, memory.revision, fenced):
            return
        self._drawn = memory, memory.revision, fenced
        points = memory.standing()
        if len(self._map):
            prior = self._frame.to_parent(self._map[self._misses < OVERRULED])
            points = np.concatenate((points, prior))
        safe = safe_distances(points, self._safe_distance, self._zones, self._frame)
        if fenced and len(self._fence_points):
            points = np.concatenate((points, self._frame.to_parent(self._fence_points)))
            safe = np.append(safe, np.full(len(self._fence_points), self._safe_distance))
        self.points, self.safe_distances = points, safe
