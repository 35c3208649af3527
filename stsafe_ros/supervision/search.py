"""The shortest way among the safety zones, by Dijkstra's search on a grid.

Whatever has not been seen counts as free. A closed place is not left out but made very dear, so
that where no way is open the search still finds the widest gap: that is where someone may stand.
"""

import cmath
from enum import Enum, auto

import numpy as np

from stsafe_ros.geometry import Floats, Points, resample
from stsafe_ros.sensing.scan import Indices
from stsafe_ros.signals import State
from stsafe_ros.supervision.grid import STEPS, Grid
from stsafe_ros.supervision.obstacles import OPEN, line_shares

ROOMY = 1.2  # the share below which a place costs more than its length
SEALED = 0.2  # the share below which a gap is no gap, but the space between a wall's points
KEPT = 0.88  # what the way that was chosen before costs, for each metre
DETOUR = 0.25  # m nearer to a target deep in a zone that a metre of driving is worth
STAND_OFF = 0.9  # m from a gap at which the robot waits, so that whoever is in it can get out
CLOSED = 1e4  # the least that a metre of a closed place costs


class Ending(Enum):
    OPEN = auto()  # at the target, or as near as its zone allows
    NARROW = auto()  # before a gap that is too narrow
    SEALED = auto()  # as near as the robot can get, with no gap to wait at


def search(
    grid: Grid, state: State, target: complex, forbidden: bool, kept: Points
) -> tuple[Points, Ending, complex]:
    """The path, how it ends, and its tightest place. `kept` is the way chosen before."""
    nodes, start, is_open = grid.nodes, state.position, grid.shares >= OPEN
    totals, before = grid.spread(_costs(grid, state, target, kept), start)
    totals -= totals[is_open].min(initial=totals.max(where=totals < np.inf, initial=0.0))
    reachable, totals = is_open & (totals < CLOSED * grid.cell), totals.clip(0, CLOSED / 4)
    misses = np.abs(nodes - target) + (1 - grid.shares).clip(0) + CLOSED * ~is_open
    scores = misses + (DETOUR if misses.min() > 3 * grid.cell else 0.002) * totals.clip(0, 30)
    if (exits := grid.exits(target)).any():
        scores = np.where(exits, misses + totals, np.inf)
    chain, ending = _chain(before, scores), Ending.OPEN
    pinch = nodes.item(chain[grid.shares[chain].argmin()])
    if not reachable[chain[-1]]:
        tightest = (grid.shares[chain[1:]] + grid.shares[chain[:-1]]).argsort()[:4]
        steps = nodes[chain[tightest]], nodes[chain[tightest + 1]]
        gap = line_shares(*steps, *grid.known.everything).min(initial=1.0)
        ending = Ending.SEALED if gap < SEALED or forbidden else Ending.NARROW  # a fence stays
        if ending is Ending.NARROW:  # the last place on the way that stands off, or the nearest
            entrance = nodes[chain[reachable[chain].nonzero()[0].max(initial=0)]]
            misses = totals + CLOSED * (np.abs(nodes - entrance) < STAND_OFF)
            misses[chain] -= 2 * totals[chain]
        chain = _chain(before, np.where(reachable, misses + 0.01 * totals, np.inf))
    path = np.append(start, nodes[chain[1:]] if reachable.any() else [])
    if ending is Ending.OPEN and grid.share_at(np.array([target])).item() >= OPEN:
        path = np.append(path[: max(1, len(path) - 1)], target)
    return _pull_taut(grid, _pull_taut(grid, path[::-1])[::-1]), ending, pinch


def _costs(grid: Grid, state: State, target: complex, kept: Points) -> Floats:
    """For a metre at each node. Of two equal ways, it takes the one ahead and to the right."""
    offsets, is_closed = grid.nodes - state.position, grid.shares < OPEN
    is_left = (offsets * (target - state.position).conjugate()).imag > 0
    costs: Floats = 1 + 3 * (ROOMY - grid.shares).clip(0) + 0.03 * is_left
    costs[((offsets * cmath.rect(1.0, -state.theta)).real < 0) & (np.abs(offsets) < 0.3)] += 1
    costs[grid.nodes_at(kept[:, None] + 2 * grid.cell * STEPS)] *= KEPT
    costs[is_closed] = CLOSED / np.maximum(grid.shares[is_closed], SEALED / 2) ** 4
    return costs


def _chain(before: Indices, scores: Floats) -> Indices:
    """The nodes on the way to the one with the least score."""
    chain = [int(scores.argmin())]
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
