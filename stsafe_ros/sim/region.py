"""A fixed part of the plane, such as everything solid or everything fenced off."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Grid, Points
from stsafe_ros.scenario.maps import in_cells
from stsafe_ros.sim.shapes import (
    NOTHING,
    Nearest,
    ShapeIndex,
    Shapes,
    grid_outline,
    polygon_outline,
)


class Region:
    """The union of polygons, of a grid's occupied cells, and of loose discs and segments."""

    def __init__(
        self, polygons: Sequence[Points], grid: Grid | None = None, loose: Shapes = NOTHING
    ) -> None:
        self._edges = Shapes.join(map(polygon_outline, polygons))
        self._grid = grid
        cells = NOTHING if grid is None else grid_outline(grid)
        self.outline = ShapeIndex(Shapes.join([self._edges, cells, loose]))

    def nearest(self, positions: Points) -> Nearest:
        """The nearest point of the outline, with a negative distance inside a polygon or a cell."""
        distances, points = self.outline.nearest(positions)
        if len(self._edges.radii) or self._grid is not None:
            inside = enclosed(positions, self._edges)
            if self._grid is not None:
                inside |= in_cells(self._grid, self._grid.occupied, positions)
            distances = np.where(inside, -distances, distances)
        return Nearest(distances, points)


def holds_any(polygon: Points, positions: Points) -> bool:
    return len(positions) > 0 and bool(enclosed(positions, polygon_outline(polygon)).any())


def enclosed(positions: Points, edges: Shapes) -> NDArray[np.bool_]:
    """By winding number, which counts the edges that cross a ray along +x."""
    starts, ends, _ = edges
    level = (np.maximum(starts.imag, ends.imag) >= positions.imag.min()) & (
        np.minimum(starts.imag, ends.imag) <= positions.imag.max()
    )
    a, b = starts[level] - positions[:, None], ends[level] - positions[:, None]
    turn = (a.conj() * b).imag
    upward = (a.imag <= 0) & (b.imag > 0) & (turn > 0)
    downward = (a.imag > 0) & (b.imag <= 0) & (turn < 0)
    inside: NDArray[np.bool_] = upward.sum(axis=1) != downward.sum(axis=1)
    return inside
