"""One scan's beams, each placed where it was cast, and the free space that they show."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.sensing.scan import NOTHING, UNSEEN, Mask, range_noise

BESIDE = 0.025  # m to either side of a place that must be free too: edges are never exact
BEYOND = 0.02  # m by which a beam must pass a place, as well as `DEVIATIONS` of its noise
DEVIATIONS = 2.0
BLIND_RIM = 0.05  # m inside the lidar's limits in which a missing return still proves nothing
MOST_SECTORS = 4096
_SIDES = np.array([[-1.0], [0.0], [1.0]])


class Beams(NamedTuple):
    """In the order of the scan. A range may also be UNSEEN, NOTHING or SILENT."""

    origins: Points
    directions: Points
    ranges: Floats
    times: Floats
    increment: float  # rad between neighbours, not signed

    def returns(self) -> Points:
        valid = (self.ranges > UNSEEN) & (self.ranges < NOTHING)
        points: Points = self.origins[valid] + self.directions[valid] * self.ranges[valid]
        return points


class Sweep(NamedTuple):
    """How far the lidar saw in each of many equal sectors round its place in mid-sweep."""

    time: float
    origin: complex
    axis: complex  # unit vector at which the sectors begin
    free: Floats  # for each sector, the least range of the beams in it and next to it
    least: float  # the lidar's limits
    greatest: float
    noise: float
    blur: float  # rad by which the bearings may be out
    patchy: bool = False  # the lidar often loses whole things, so a missing return says little

    @classmethod
    def of(cls, beams: Beams, least: float, greatest: float, noise: float, blur: float) -> "Sweep":
        middle = len(beams.ranges) // 2
        origin = complex(beams.origins[middle])
        offsets = beams.origins - origin + beams.directions * beams.ranges
        count = min(2 * math.ceil(math.tau / beams.increment), MOST_SECTORS)
        returned = (beams.ranges > UNSEEN) & (beams.ranges < NOTHING)
        aims = np.where(returned, offsets, beams.directions)
        sectors = (np.arctan2(aims.imag, aims.real) * (count / math.tau) + count).astype(np.intp)
        ring = np.full(count + 4, math.inf)
        ring[2:-2].put(sectors, np.where(returned, np.abs(offsets), beams.ranges), mode="wrap")
        ring[:2], ring[-2:] = ring[-4:-2], ring[2:4]
        pairs = np.minimum(ring[1:], ring[:-1])
        free = np.minimum(np.minimum(pairs[:-3], pairs[2:-1]), ring[4:])
        free[free == math.inf] = UNSEEN
        return cls(float(beams.times[middle]), origin, 1 + 0j, free, least, greatest, noise, blur)

    @property
    def increment(self) -> float:
        """The angle between beams."""
        return 2 * math.tau / len(self.free)

    def moved(self, frame: Pose) -> "Sweep":
        """The same sweep in the parent of its present frame."""
        axis = self.axis * cmath.rect(1.0, frame.theta)
        return Sweep(self.time, frame.to_parent(self.origin), axis, *self[3:])

    def look_at(self, points: Points) -> tuple[Floats, Floats]:
        """Each point's distance, and how far the lidar saw that way.

        That is UNSEEN where a thing at the point could not have been seen. Missing returns only
        count between the lidar's limits.
        """
        offsets = (points - self.origin) * self.axis.conjugate()
        distances = np.abs(offsets)
        spread = BESIDE / (distances + BESIDE) + self.blur
        bearings = np.arctan2(offsets.imag, offsets.real) + math.tau + _SIDES * spread
        sectors = (bearings * (len(self.free) / math.tau)).astype(np.intp)
        left, middle, right = self.free.take(sectors, mode="wrap")
        free = np.minimum(np.minimum(left, right), middle)
        beyond_limits = (distances < self.least + BLIND_RIM) | (distances > 0.95 * self.greatest)
        free[beyond_limits & (free >= NOTHING)] = UNSEEN
        return distances, free

    def proves_empty(self, points: Points) -> Mask:
        """Which points it saw through, beyond the doubt that a patchy lidar leaves."""
        distances, free = self.look_at(points)
        through = self.passes(distances, free)
        return through & (free < NOTHING) if self.patchy else through

    def passes(self, distances: Floats, free: Floats) -> Mask:
        """Which of the places that were looked at the lidar saw through."""
        return free - distances > BEYOND + DEVIATIONS * range_noise(distances, self.noise)
