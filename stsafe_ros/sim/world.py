"""The simulator's truth about solids, movers and fences."""

import math
from functools import lru_cache

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Points
from stsafe_ros.scenario.schema import Fences, World
from stsafe_ros.sim.movers import Movers
from stsafe_ros.sim.rays import View
from stsafe_ros.sim.region import Region, holds_any
from stsafe_ros.sim.shapes import Nearest, ShapeIndex, Shapes, polygon_outline

__all__ = ["FenceLines", "Movers", "Solids"]

TILE = 0.15  # of a lidar's reach; lidars within one tile share a list of the shapes in range
TILES_KEPT = 128
WALL_THICKNESS = 0.01  # m, as a lidar sees a wall's free end; no real wall is invisible end-on


class Solids:
    """Everything in a world that stands still. A polygon round one of `starts` is a hollow room."""

    def __init__(self, world: World, starts: Points = NO_POINTS) -> None:
        x, y, radii = np.array(world.circles, float).reshape(-1, 3).T
        x1, y1, x2, y2 = np.array(world.walls, float).reshape(-1, 4).T
        loose = [Shapes.discs(x + 1j * y, radii), Shapes.segments(x1 + 1j * y1, x2 + 1j * y2)]
        blocks = []
        for polygon in world.polygons:
            if holds_any(polygon, starts):
                loose.append(polygon_outline(polygon))
            else:
                blocks.append(polygon)
        self._region = Region(blocks, world.solid_map, Shapes.join(loose))
        self._wall_ends = ShapeIndex(_wall_ends(x1 + 1j * y1, x2 + 1j * y2))
        self._tile_view = lru_cache(TILES_KEPT)(self._look_from_tile)

    def nearest(self, positions: Points) -> Nearest:
        """Inside a solid, the distance is zero."""
        distances, points = self._region.nearest(positions)
        return Nearest(np.maximum(distances, 0.0), points)

    def view(self, origin: complex, reach: float, exact: bool = False) -> View:
        """At least the shapes within `reach` of `origin`; unless `exact`, walls' ends too."""
        place = origin / (TILE * reach)
        return self._tile_view(round(place.real), round(place.imag), reach, exact)

    def _look_from_tile(self, column: int, row: int, reach: float, exact: bool) -> View:
        center = complex(column, row) * TILE * reach
        reach *= 1 + TILE / math.sqrt(2)
        indexes = [self._region.outline] if exact else [self._region.outline, self._wall_ends]
        starts, ends, radii = Shapes.join(index.within(center, reach) for index in indexes)
        discs = radii > 0
        return View(starts[discs], radii[discs], np.array([starts[~discs], ends[~discs]]))


def _wall_ends(starts: Points, ends: Points) -> Shapes:
    """A short piece across each end of a wall that meets no other wall's end."""
    tips = np.concatenate((starts, ends))
    across = np.tile(0.5j * WALL_THICKNESS * np.exp(1j * np.angle(ends - starts)), 2)
    _, first, counts = np.unique(tips, return_index=True, return_counts=True)
    free = first[counts == 1]
    return Shapes.segments((tips - across)[free], (tips + across)[free])


class FenceLines:
    """The fences, measured independently of the stack's own sensing."""

    def __init__(self, fences: Fences) -> None:
        self._keep_in = None if fences.keep_in is None else Region([fences.keep_in])
        self._keep_out = Region(fences.keep_out, fences.mask)

    def nearest(self, positions: Points) -> Nearest:
        """On the wrong side of a fence, the distance is negative."""
        nearest = self._keep_out.nearest(positions)
        if self._keep_in is None:
            return nearest
        outside, points = self._keep_in.nearest(positions)
        return nearest.nearer(Nearest(-outside, points))
