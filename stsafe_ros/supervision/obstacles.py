"""Everything that is known to stand, near and far, as the way-finding needs it.

A place's *share* is its distance from a point over that point's safe distance: 1 at a zone's edge.
"""

from functools import cached_property

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.signals import Surroundings

ENTER, LEAVE = 0.97, 0.995  # a course with less than one share is blocked, until it has the other
OPEN, TIGHT = 0.93, 0.89  # a way is led through a gap with one, and given up under the other
FOOT = 0.15  # m beyond a mover's disc within which a planted foot is part of it


class Obstacles:
    """The `near` points are one scan's, so they are more accurate than the remembered ones."""

    def __init__(self, seen: Surroundings, least: float = 0.0, slow: float = 0.0) -> None:
        """No safe distance counts as less than `least`, and what is as `slow` as that stands."""
        self.seen, self._least, stands = seen, least, np.ones(len(seen.points), bool)
        if len(seen.velocities):
            reach = (seen.mover_radii + FOOT) * (np.abs(seen.mover_velocities) > slow)
            apart = np.abs(seen.points[:, None] - seen.movers) >= reach
            stands = apart.all(axis=1) & (np.abs(seen.velocities) <= slow)
            stands[len(stands) - seen.fence_count :] = True
        self.near: Points = seen.points[stands]
        self.near_safe: Floats = np.maximum(seen.safe_distances[stands], least)

    @cached_property
    def everything(self) -> tuple[Points, Floats]:
        """The near points and the remembered ones, and their safe distances."""
        far = self.seen.memory_frame.to_parent(self.seen.remembered)
        far_safe = np.maximum(self.seen.remembered_safe_distances, self._least)
        return np.concatenate((far, self.near)), np.concatenate((far_safe, self.near_safe))

    def around(self, place: complex, reach: float) -> tuple[Points, Floats]:
        """The near points whose zones come within reach, and their safe distances."""
        within = np.abs(self.near - place) < self.near_safe + reach
        return self.near[within], self.near_safe[within]

    def nearest(self, place: complex) -> tuple[float, complex]:
        """The least share by the near points, and the one that gives it."""
        shares = np.abs(self.near - place) / self.near_safe
        return (shares.min(), self.near.item(shares.argmin())) if len(shares) else (1e9, place)

    def to_keep(self, share: float, position: complex) -> float:
        """That share, or what a robot that has less may not fall below."""
        return min(share, 0.99 * self.nearest(position)[0])

    def shares(self, places: Points) -> Floats:
        """Each place's least share by the near points. Above 1 it may be too great."""
        middle = places.item(len(places) // 2)
        points, safe = self.around(middle, np.abs(places - middle).max() + 0.05)
        shares: Floats = (np.abs(places[:, None] - points) / safe).min(axis=1, initial=np.inf)
        return shares


def line_shares(starts: complex | Points, ends: Points, points: Points, safe: Floats) -> Floats:
    """The least share of those points along the straight line to each end."""
    lines = ends - starts + 1e-9
    along = (points - np.reshape(starts, (-1, 1))) * (1 / lines[:, None])
    along -= np.minimum(np.maximum(along.real, 0.0), 1.0)
    shares: Floats = (np.abs(along) / safe).min(axis=1, initial=np.inf) * np.abs(lines)
    return shares
