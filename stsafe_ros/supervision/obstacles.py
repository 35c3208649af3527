"""Everything that is known to stand, near and far, as the way-finding needs it."""

from functools import cached_property
from typing import Any

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Floats, Points
from stsafe_ros.signals import Surroundings


class Obstacles:
    """One scan's standing points with the remembered ones, all in the odometry frame.

    A place's *share* is its distance from a point over that point's safe distance, so it is 1 on
    the boundary of a zone. No safe distance counts as less than `least`.
    """

    def __init__(
        self, seen: Surroundings, least: float, slow: Points, slow_safe: Floats, berth: float = 0.02
    ) -> None:
        """`slow` are the places where slow movers will be met, which count as standing.

        `berth` is how much farther off than its safe distance a way passes a point, if it can.
        """
        self.seen, self._least, self.berth = seen, least, berth
        self.standing = seen
        if len(seen.velocities):
            stands = seen.velocities == 0
            points, safe = seen.points[stands], seen.safe_distances[stands]
            self.standing = seen._replace(points=points, safe_distances=safe, velocities=NO_POINTS)
        self.near = np.concatenate((slow, self.standing.points))
        safe = np.concatenate((slow_safe, self.standing.safe_distances))
        self.near_safe: Floats = np.maximum(safe, least)

    @cached_property
    def points(self) -> Points:
        return np.concatenate((self.seen.memory_frame.to_parent(self.seen.remembered), self.near))

    @cached_property
    def safe(self) -> Floats:
        remembered = np.maximum(self.seen.remembered_safe_distances, self._least)
        return np.concatenate((remembered, self.near_safe))

    def around(self, place: complex, reach: float) -> tuple[Points, Floats]:
        """The scan's points whose zones come within reach, and their safe distances."""
        within = np.abs(self.near - place) < self.near_safe + reach
        return self.near[within], self.near_safe[within]

    def near_shares(self, places: Points) -> Floats:
        """Each place's least share, by the scan's points, which are the accurate ones."""
        middle = places.item(len(places) // 2)
        points, safe = self.around(middle, np.abs(places - middle).max() + 0.05)
        shares: Floats = (np.abs(places[:, None] - points) / safe).min(axis=1, initial=np.inf)
        return shares

    def near_share(self, place: complex) -> float:
        return float((np.abs(self.near - place) / self.near_safe).min(initial=np.inf))

    def shares(self, places: Points) -> Floats:
        """Each place's share of its nearest point, the remembered ones included."""
        if not len(self.points):
            return np.full(len(places), np.inf)
        distances, nearest = self._tree.query(places.view(float).reshape(-1, 2))
        shares: Floats = distances / self.safe[nearest]
        return shares

    def line_share(self, start: complex, end: complex) -> float:
        """The least share along a straight line, the remembered points included."""
        line = end - start or 1e-9
        along = (self.points - start) / line
        along -= along.real.clip(0.0, 1.0)
        return float((np.abs(along) / self.safe).min(initial=np.inf)) * abs(line)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        pairs = self.points.view(float).reshape(-1, 2)
        return cKDTree(pairs, leafsize=32, compact_nodes=False, balanced_tree=False)
