"""One sensor's memory of obstacles. Only that sensor can clear it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import NO_POINTS, Floats, Points, Pose
from stsafe_ros.sensing.extra.band import Mask
from stsafe_ros.sensing.extra.views import View

VOXEL = 0.05  # m
LAYERS = 256  # voxels in a column
ROW = 2**26  # columns from one row to the next
PAST = 0.06  # m, and 2 % of the range, by which a ray must pass a voxel to clear it
SILENCE = 1.0  # s without any return from a voxel's direction that clear it too
NEAR = 0.8  # m from the robot within which a sensor may have no way to look again
MOST_VOXELS = 6000

Keys = NDArray[np.int64]


def columns_of(points: Points, size: float = VOXEL) -> Keys:
    """A number for the square of the floor in which each point lies."""
    x, y = np.floor(points.real / size), np.floor(points.imag / size)
    return np.asarray(y.astype(np.int64) * ROW + x.astype(np.int64))


def is_among(keys: Keys, known: Keys) -> Mask:
    """`np.isin` for `known` keys that are sorted, at a fraction of its cost."""
    if not len(known):
        return np.zeros(len(keys), bool)
    return np.asarray(known.take(known.searchsorted(keys), mode="clip") == keys)


class VoxelMemory:
    """Keeps each voxel that the sensor has hit until the sensor sees through it, or it grows old.

    Places are in a frame that is fixed to the floor. With `keeps_near`, nothing near the robot
    grows old, so that a parked robot still knows the box that is too close for its camera.
    """

    def __init__(self, lifetime: float, keeps_near: bool) -> None:
        self._lifetime, self._keeps_near = lifetime, keeps_near
        self._keys: Keys = np.empty(0, np.int64)  # sorted; the arrays below go with them
        self._places: Points = NO_POINTS
        self._heights: Floats = np.empty(0)
        self._seen: Floats = np.empty(0)
        self._unrefuted: Floats = np.empty(0)  # when it was last seen, hidden or out of view
        self._last_hit = self._keys  # by the last message, believed or not
        self._passing: Points = NO_POINTS

    @property
    def standing(self) -> Points:
        """One point for each column that is remembered."""
        return self._places[np.unique(self._keys // LAYERS, return_index=True)[1]]

    @property
    def passing(self) -> Points:
        """What the last message showed, but is not to be remembered."""
        return self._passing

    def update(
        self, view: View, pose: Pose, now: float, is_known: Callable[[Points], Mask]
    ) -> Points:
        """Take a view from `pose`, and return the places that are new.

        What `is_known` to the main lidar is left to its memory, which can tell when it has gone.
        """
        keys, places, heights = self._believed(view, pose)
        known = is_known(places)
        self._passing = places[known][np.unique(keys[known] // LAYERS, return_index=True)[1]]
        keys, places, heights = keys[~known], places[~known], heights[~known]
        is_new = ~is_among(keys // LAYERS, self._keys // LAYERS)
        self._clear(view, pose, now)
        times = np.full(len(keys), now)
        self._keys = np.concatenate((keys, self._keys))
        self._places = np.concatenate((places, self._places))
        self._heights = np.concatenate((heights, self._heights))
        self._seen = np.concatenate((times, self._seen))
        self._unrefuted = np.concatenate((times, self._unrefuted))
        self._keep(np.unique(self._keys, return_index=True)[1])
        if len(self._keys) > MOST_VOXELS:
            self._keep(np.sort(np.abs(self._places - pose.position).argsort()[:MOST_VOXELS]))
        return places[is_new]

    def expire(self, position: complex, now: float) -> None:
        keep = now - self._seen < self._lifetime
        if self._keeps_near:
            keep |= np.abs(self._places - position) < NEAR
        self._keep(keep)

    def lose_sight(self) -> None:
        """The sensor has fallen silent, so its last message no longer holds."""
        self._passing = NO_POINTS

    def _believed(self, view: View, pose: Pose) -> tuple[Keys, Points, Floats]:
        """The voxels hit, at the mean of their hits. A speckle has few, and does not recur."""
        x, y, z = view.hits.astype(float)
        places = pose.to_parent(x + 1j * y)
        layers = np.clip(np.floor(z / VOXEL) + LAYERS // 2, 0, LAYERS - 1).astype(np.int64)
        keys, voxels, counts = np.unique(
            columns_of(places) * LAYERS + layers, return_inverse=True, return_counts=True
        )
        x, y, z = (np.bincount(voxels, part) / counts for part in (places.real, places.imag, z))
        believed = (counts >= view.quorum) | is_among(keys, self._last_hit)
        self._last_hit = keys
        return keys[believed], (x + 1j * y)[believed], z[believed]

    def _clear(self, view: View, pose: Pose, now: float) -> None:
        """Drop each voxel that the sensor would have reported, had it still been there."""
        local = pose.to_child(self._places)
        points = np.array([local.real, local.imag, self._heights], np.float32)
        offsets = points - view.origin
        ranges, free = np.linalg.norm(offsets, axis=0), view.free_ranges(offsets)
        visible = view.band.holds(points) & (ranges > view.range_min + VOXEL)
        self._unrefuted[~(visible & np.isnan(free))] = now
        seen_through = visible & (free > 1.02 * ranges + PAST)
        self._keep(~seen_through & (now - self._unrefuted < SILENCE))

    def _keep(self, which: Mask | NDArray[np.intp]) -> None:
        self._keys, self._places = self._keys[which], self._places[which]
        self._heights, self._seen = self._heights[which], self._seen[which]
        self._unrefuted = self._unrefuted[which]
