"""The surroundings as seen from where the robot is now."""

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

    def gap_at(self, place: complex) -> float:
        """How far a place is outside every zone."""
        if not len(self.offsets):
            return math.inf
        gaps = np.abs(self.offsets - (place - self.position)) - self.safe
        return gaps.item(gaps.argmin())
