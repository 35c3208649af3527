"""The shares of a window round some places, and the nodes that a search steps between."""

import math

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.sensing.scan import Indices, Mask
from stsafe_ros.supervision.obstacles import Obstacles

CELL = 0.05  # m between the places whose share is measured; 2 × 2 of them make a node
MOST_CELLS = 45_000  # a larger window gets larger cells, which bounds the time of a search
STEPS = np.array([-1 - 1j, -1j, 1 - 1j, -1, 1, -1 + 1j, 1j, 1 + 1j])


class Grid:
    """Each node lies at the roomiest of its four cells, so that a narrow passage is not missed."""

    def __init__(self, known: Obstacles, places: Points, margin: float) -> None:
        from scipy.ndimage import distance_transform_edt as transform

        self.known, (points, safe) = known, known.everything
        whole = _bounds(np.append(points, places[0]), 2 * safe.max() + 6 * CELL)
        self._bounds = low, high = _bounds(places, margin).clip(*whole)
        self.is_whole = bool((self._bounds == whole).all())
        self.cell = max(CELL, math.sqrt((high - low).prod() / MOST_CELLS))
        self._columns, self._rows = np.ceil((high - low) / (2 * self.cell)).astype(int).tolist()

        owners = np.full((2 * self._rows, 2 * self._columns), -1)
        pairs = points.view(float).reshape(-1, 2)
        inside = ((pairs > low) & (pairs < high)).all(axis=1).nonzero()[0]
        owners[self._cells(points[inside])] = inside
        nearest = owners[tuple(transform(owners < 0, return_distances=False, return_indices=True))]
        up, across = np.ogrid[0.5 : 2 * self._rows, 0.5 : 2 * self._columns]
        cells = complex(*low) + self.cell * across + self.cell * 1j * up
        # A larger cell may miss the middle of a passage by more, so it is given the doubt.
        self._shares = (np.abs(cells - points[nearest]) + (self.cell - CELL) / 2) / safe[nearest]
        self.nodes, self.shares = cells[::2, ::2].ravel(), self._shares[::2, ::2].ravel()
        for corner in (np.s_[::2, 1::2], np.s_[1::2, ::2], np.s_[1::2, 1::2]):
            shares = self._shares[corner].ravel()
            self.nodes = np.where(shares > self.shares, cells[corner].ravel(), self.nodes)
            self.shares = np.maximum(shares, self.shares)

    def exits(self, place: complex) -> Mask:
        """The nodes on the edge that faces a place outside. Beyond it nothing is in the way."""
        outward = place - (edge := complex(*np.clip((place.real, place.imag), *self._bounds)))
        return (outward.conjugate() * (self.nodes - edge)).real > -3 * self.cell * abs(outward)

    def within(self, reach: float, places: Points) -> Mask:
        return np.asarray((np.abs(self.nodes - places[:, None]) < reach).any(axis=0))

    def share_at(self, places: Points) -> Floats:
        return np.asarray(self._shares[self._cells(places)])

    def spread(self, costs: Floats, start: complex) -> tuple[Floats, Indices]:
        """The cost of getting to each node, and the node before it on the way there."""
        from scipy.sparse import csgraph, csr_matrix

        count, table = len(costs), costs.reshape(self._rows, self._columns)
        table[[0, -1]] = table[:, [0, -1]] = np.inf  # no step leads on from the rim
        strides = (STEPS.imag * self._columns + STEPS.real).astype(np.int32)
        onward = (np.arange(count, dtype=np.int32)[:, None] + strides).clip(0, count - 1)
        starts = np.arange(count + 1, dtype=np.int32) * len(STEPS)
        lengths = np.outer(costs, 2 * self.cell * np.abs(STEPS)).ravel()
        graph = csr_matrix((lengths, onward.ravel(), starts), (count, count))
        source = self.nodes_at(np.array([start])).item()
        return tuple(csgraph.dijkstra(graph, indices=source, return_predecessors=True))

    def nodes_at(self, places: Points) -> Indices:
        rows, columns = self._cells(places)
        return rows // 2 * int(self._columns) + columns // 2

    def _cells(self, places: Points) -> tuple[Indices, Indices]:
        local = (places - complex(*self._bounds[0])) / self.cell
        rows = local.imag.astype(np.intp).clip(0, 2 * self._rows - 1)
        return rows, local.real.astype(np.intp).clip(0, 2 * self._columns - 1)


def _bounds(places: Points, margin: float) -> Floats:
    low, high = (places.real.min(), places.imag.min()), (places.real.max(), places.imag.max())
    return np.array((np.array(low) - margin, np.array(high) + margin))
