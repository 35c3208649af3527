"""The shortest way among the safety zones, by Dijkstra's search on a grid.

Whatever has not been seen counts as free. A closed place is not left out but made very dear, so
that where no way is open the search still finds the widest gap: that is where someone may stand.
"""

import cmath
import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points, resample
from stsafe_ros.supervision.obstacles import Obstacles

CELL = 0.05  # m between the places whose share is measured; 2 × 2 of them make a node
MOST_CELLS = 60_000  # a larger window gets larger cells, which bounds the time of a search
OPEN = 0.93  # the least share at which a place can be driven through
ROOMY = 1.2  # the share below which a place costs more than its length
SEALED = 0.2  # the share below which a gap is no gap, but the space between a wall's points
KEPT = 0.88  # what the way that was chosen before costs, for each metre
DETOUR = 0.25  # m nearer to a target in a zone that a metre of driving is worth
STAND_OFF = 0.9  # m from a gap at which the robot waits, so that whoever is in it can get out
CLOSED = 1e4  # and the least that a closed place costs
STEPS = np.array([-1 - 1j, -1j, 1 - 1j, -1, 1, -1 + 1j, 1j, 1 + 1j])


class Ending(Enum):
    OPEN = auto()  # at the target, or as near as its zone allows
    NARROW = auto()  # before a gap that is too narrow
    SEALED = auto()  # as near as the robot can get, with no gap to wait at


class Found(NamedTuple):
    path: Points
    ending: Ending


def load_libraries() -> None:
    """Import SciPy now. It takes a third of a second, which a moving robot cannot spare."""
    import scipy.ndimage
    import scipy.sparse.csgraph
    import scipy.spatial  # noqa: F401


class Grid:
    """The shares of a window round some places, and the nodes that the search steps between.

    Each node lies at the roomiest of its four cells, so that a narrow passage is not missed.
    """

    def __init__(self, obstacles: Obstacles, places: Points, margin: float) -> None:
        from scipy.ndimage import distance_transform_edt

        self.obstacles, points, safe = obstacles, obstacles.points, obstacles.safe
        low, high = _bounds(places, margin)
        least, most = _bounds(np.append(points, places[0]), 2 * safe.max() + 0.3)
        low, high = np.maximum(low, least), np.minimum(high, most)
        self.is_whole = bool((low == least).all() and (high == most).all())
        self.cell = max(CELL, math.sqrt((high - low).prod() / MOST_CELLS))
        self.columns, self.rows = np.ceil((high - low) / (2 * self.cell)).astype(int).tolist()
        self._corner = complex(*low)

        owners = np.full((2 * self.rows, 2 * self.columns), -1)
        inside = self.holds(points).nonzero()[0]
        owners[self._cells(points[inside])] = inside
        nearest = owners[
            tuple(distance_transform_edt(owners < 0, return_distances=False, return_indices=True))
        ]
        across, up = np.arange(2 * self.columns), np.arange(2 * self.rows)[:, None]
        cells = self._corner + self.cell * (across + 0.5) + self.cell * 1j * (up + 0.5)
        # A larger cell may miss the middle of a passage by more, so it is given the doubt.
        self._shares = (np.abs(cells - points[nearest]) + (self.cell - CELL) / 2) / safe[nearest]

        self.nodes, self.shares = cells[::2, ::2].ravel(), self._shares[::2, ::2].ravel()
        for row, column in ((0, 1), (1, 0), (1, 1)):
            shares = self._shares[row::2, column::2].ravel()
            self.nodes = np.where(
                shares > self.shares, cells[row::2, column::2].ravel(), self.nodes
            )
            self.shares = np.maximum(shares, self.shares)
        self.rim = np.pad(np.zeros((self.rows - 2, self.columns - 2), bool), 1, constant_values=1)
        self.rim = self.rim.ravel()

    def holds(self, places: Points) -> NDArray[np.bool_]:
        local = (places - self._corner) / (2 * self.cell)
        x, y = local.real, local.imag
        within: NDArray[np.bool_] = (x > 0) & (x < self.columns) & (y > 0) & (y < self.rows)
        return within

    def node_at(self, places: Points) -> NDArray[np.intp]:
        rows, columns = self._cells(places)
        nodes: NDArray[np.intp] = rows // 2 * self.columns + columns // 2
        return nodes

    def share_at(self, places: Points) -> Floats:
        shares: Floats = self._shares[self._cells(places)]
        return shares

    def spread(self, costs: Floats, source: int) -> tuple[Floats, NDArray[np.int32]]:
        """The cost of getting to each node, and the node before it on the way there."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        count = len(costs)
        offsets = (STEPS.imag * self.columns + STEPS.real).astype(np.int32)
        onward = (np.arange(count, dtype=np.int32)[:, None] + offsets).clip(0, count - 1)
        lengths = np.outer(np.where(self.rim, np.inf, costs), 2 * self.cell * np.abs(STEPS))
        starts = np.arange(count + 1, dtype=np.int32) * len(STEPS)
        graph = csr_matrix((lengths.ravel(), onward.ravel(), starts), (count, count))
        totals, before = dijkstra(graph, indices=source, return_predecessors=True)
        return totals, before

    def _cells(self, places: Points) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        local = (places - self._corner) / self.cell
        rows = local.imag.astype(np.intp).clip(0, 2 * self.rows - 1)
        return rows, local.real.astype(np.intp).clip(0, 2 * self.columns - 1)


def search(
    grid: Grid,
    start: complex,
    heading: float,
    target: complex,
    forbidden: bool,
    kept: Points,
    closed: Sequence[complex],
) -> Found:
    """`kept` is the way chosen before, and `closed` are places that proved too tight to pass.

    A `forbidden` target lies behind a fence, so no gap is looked for.
    """
    nodes, shares = grid.nodes, grid.shares.copy()
    for place in closed:
        shares[np.abs(nodes - place) < 4 * grid.cell] *= 0.5
    is_open = shares >= OPEN
    costs = _costs(grid, shares, start, heading, target, kept)
    totals, before = grid.spread(costs, grid.node_at(np.array([start])).item())
    distances = np.abs(nodes - target) + 1e-9 + (1 - shares).clip(0)  # best not end in a zone
    totals -= totals[is_open].min(initial=totals.max(where=totals < np.inf, initial=0.0))
    reachable = is_open & (totals < CLOSED * grid.cell)
    # A target well inside a zone cannot be reached, so getting a little nearer is worth less.
    misses = np.where(is_open & (totals < np.inf), distances, np.inf)
    misses += totals.clip(0, 30) * (DETOUR if misses.min() > 3 * grid.cell else 0.002)
    if not grid.holds(np.array([target])).item():
        leads_out = ~grid.holds(nodes + (target - nodes) * (3 * grid.cell / distances))
        misses = np.where(grid.rim & leads_out, distances + totals, np.inf)
    end, ending = int(misses.argmin()), Ending.OPEN
    chain = _chain(before, end)
    if not reachable[end]:
        gap = grid.obstacles.shares(resample(np.append(start, nodes[chain]), CELL / 2)).min()
        if gap < SEALED or forbidden:
            misses = np.where(reachable, distances + 0.01 * totals, np.inf)
            chain, ending = _chain(before, int(misses.argmin())), Ending.SEALED
        else:
            chain = chain[: reachable[chain].nonzero()[0].max(initial=0) + 1]
            stands_off = reachable & (np.abs(nodes - nodes[chain[-1]]) > STAND_OFF)
            end = (
                int(np.where(stands_off, totals, np.inf).argmin()) if stands_off.any() else chain[0]
            )
            end = chain[stands_off[chain]][-1] if stands_off[chain].any() else end
            chain, ending = _chain(before, end), Ending.NARROW
    path = np.append(start, nodes[chain[1:]] if reachable.any() else [])
    if ending is Ending.OPEN and (grid.rim[end] or grid.share_at(np.array([target]))[0] >= OPEN):
        path = np.append(path[: max(1, len(path) - 1)], target)
    return Found(_pull_taut(grid, _pull_taut(grid, path[::-1])[::-1]), ending)


def _costs(
    grid: Grid, shares: Floats, start: complex, heading: float, target: complex, kept: Points
) -> Floats:
    """For a metre at each node. Of two equal ways, it takes the one ahead and to the right."""
    offsets = grid.nodes - start
    costs: Floats = 1 + 3 * (ROOMY - shares).clip(0)
    costs += 0.03 * ((offsets / (target - start or 1)).imag > 0)
    costs[((offsets * cmath.rect(1.0, -heading)).real < 0) & (np.abs(offsets) < 0.3)] += 1
    if len(kept):
        costs[grid.node_at((kept[:, None] + 2 * grid.cell * STEPS).ravel())] *= KEPT
    is_closed = shares < OPEN
    costs[is_closed] = CLOSED / np.maximum(shares[is_closed], SEALED / 2) ** 4
    return costs


def _chain(before: NDArray[np.int32], end: int) -> NDArray[np.intp]:
    chain = [end]
    while (earlier := before.item(chain[-1])) >= 0:
        chain.append(earlier)
    return np.array(chain[::-1])


def _pull_taut(grid: Grid, path: Points) -> Points:
    """Replace the grid's steps by the longest straight lines that have as much room as they."""
    path = resample(path, 2 * grid.cell)
    shares, corners = grid.share_at(path), [0]
    while (first := corners[-1]) < len(path) - 1:
        ends = path[first + 1 : first + 61]
        lines = path[first] + np.outer(ends - path[first], np.linspace(0, 1, len(ends) + 2)[1:-1])
        needed = np.minimum.accumulate(shares[first : first + 61].clip(max=1.0))[1:]
        is_free = grid.share_at(lines).min(axis=1) >= needed
        corners.append(first + 1 + int(is_free.nonzero()[0].max(initial=0)))
    return path[corners]


def _bounds(places: Points, margin: float) -> tuple[Floats, Floats]:
    low, high = (places.real.min(), places.imag.min()), (places.real.max(), places.imag.max())
    return np.array(low) - margin, np.array(high) + margin
