"""The surroundings as seen from where the robot is now."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Floats, Points, wrap
from stsafe_ros.signals import Surroundings

ABOUT_AS_CLOSE = 0.022  # m
EDGE_OF_VIEW = 0.35  # rad; a way this near to a blind sector is partly in it


def closest_point(surroundings: Surroundings, position: complex) -> complex | None:
    """Averaged with its neighbours that are about as close, as the least of them is biased low."""
    points = surroundings.points
    if not len(points):
        return None
    distances = np.abs(points - position)
    least = distances.argmin()
    weights = np.maximum(distances[least] + ABOUT_AS_CLOSE - distances, 0.0)
    weights[np.abs(points - points[least]) > 6 * ABOUT_AS_CLOSE] = 0.0
    return complex(weights @ points / weights.sum())


def covers(surroundings: Surroundings, heading: float) -> bool:
    """Whether the lidar looks that way."""
    width = surroundings.blind_width
    return width <= EDGE_OF_VIEW or abs(wrap(heading - surroundings.blind_heading)) > width / 2


class View:
    """Each point's offset from `position`, with moving points brought up to `now`."""

    def __init__(self, surroundings: Surroundings, position: complex, now: float) -> None:
        self.position = position
        self._surroundings = surroundings
        self.safe = surroundings.safe_distances
        self.velocities = surroundings.velocities
        self.moving = len(self.velocities) > 0
        self.offsets: Points = surroundings.points - position
        if self.moving:
            self.offsets += self.velocities * (now - surroundings.stamp)
        self.distances: Floats = np.abs(self.offsets)
        self.gaps: Floats = self.distances - self.safe  # negative inside a zone
        self.nearest = int(self.gaps.argmin()) if len(self.gaps) else -1
        self.gap = self.gaps.item(self.nearest) if len(self.gaps) else math.inf

    def velocity(self, index: int) -> complex:
        return self.velocities.item(index) if self.moving else 0j

    def share(self, wanted: float) -> float:
        """The share of the safe distances to keep: as wanted, or what the robot has now."""
        if self.gap >= 0:
            return wanted
        return min(wanted, 0.99 * (1 + self.gap / self.safe.item(self.nearest)))

    def sight(self, heading: float) -> float:
        """How far that way the points can be trusted to be all there is."""
        known = self._surroundings
        hidden = abs(wrap(heading - known.blind_heading)) < known.blind_width / 2 + EDGE_OF_VIEW
        return 0.0 if hidden and known.blind_width > EDGE_OF_VIEW else known.sight

    def free_run(self, heading: float, share: float) -> tuple[float, int]:
        """How far the robot can go straight and keep that share, and the point that ends it."""
        local = self.offsets * cmath.rect(1.0, -heading)
        depths = (self.share(share) * self.safe) ** 2 - local.imag**2
        in_way = ((depths > 0) & (local.real > 0)).nonzero()[0]
        if not len(in_way):
            return math.inf, -1
        runs = local.real[in_way] - np.sqrt(depths[in_way])
        first = runs.argmin()
        return runs.item(first), in_way.item(first)

    def intrusion(self, path: Points, share: float) -> int:
        """The first point whose zone, shrunk to that share, the path enters; or −1."""
        offsets = path - self.position
        near = (self.gaps < np.abs(offsets).max()).nonzero()[0]
        if not len(near):
            return -1
        inside = np.abs(offsets[:, None] - self.offsets[near]) < share * self.safe[near]
        first = inside.argmax()
        return near.item(first % len(near)) if inside.item(first) else -1

    def gap_at(self, place: complex) -> float:
        """How far a place is outside every zone."""
        if not len(self.offsets):
            return math.inf
        gaps = np.abs(self.offsets - (place - self.position)) - self.safe
        return gaps.item(gaps.argmin())
