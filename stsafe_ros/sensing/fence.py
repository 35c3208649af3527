"""Virtual fences: which side a place is on, how far it is from them, and their points nearby."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import NO_POINTS, Grid, Points

SPACING = 0.04  # m between a fence's points
REACH = 2.5  # m round the middle of the robot's square metre within which points are made
CHART_SPACING = 0.05  # m between the points of a grid's outline
CORNER = 0.3  # rad; a vertex that turns more always gets a point


class FenceSettings(Protocol):
    """A scenario's `fence` block."""

    @property
    def keep_in(self) -> Points | None: ...
    @property
    def keep_out(self) -> Sequence[Points]: ...
    @property
    def mask(self) -> Grid | None: ...


class Edges(NamedTuple):
    starts: Points
    vectors: Points

    @classmethod
    def around(cls, outline: Points) -> "Edges":
        vectors = np.roll(outline, -1) - outline
        return cls(outline[vectors != 0], vectors[vectors != 0])

    def closest(self, position: complex) -> complex:
        shares = ((position - self.starts) / self.vectors).real.clip(0.0, 1.0)
        feet = self.starts + shares * self.vectors
        return complex(feet[np.abs(feet - position).argmin()])

    def enclose(self, points: Points) -> NDArray[np.bool_]:
        """The even-odd rule."""
        offsets = points[:, None] - self.starts
        straddles = (offsets.imag < 0) != (offsets.imag < self.vectors.imag)
        to_the_left = (offsets * self.vectors.conj()).imag * self.vectors.imag > 0
        inside: NDArray[np.bool_] = (straddles & to_the_left).sum(axis=1) % 2 == 1
        return inside

    def sample(self, centre: complex, reach: float) -> Points:
        """Evenly spaced points and sharp corners, within `reach` of `centre`."""
        lengths = np.abs(self.vectors)
        units, begins = self.vectors / lengths, lengths.cumsum() - lengths
        local = (centre - self.starts) / units
        half_chord = np.sqrt(np.maximum(reach**2 - local.imag**2, 0.0))
        first = np.ceil((begins + (local.real - half_chord).clip(0, lengths)) / SPACING)
        last = np.ceil((begins + (local.real + half_chord).clip(0, lengths)) / SPACING)
        counts = (last - first).astype(np.intp)
        edge = np.repeat(np.arange(len(counts)), counts)
        ticks = first[edge] + np.arange(len(edge)) - (counts.cumsum() - counts)[edge]
        spaced = self.starts[edge] + units[edge] * (ticks * SPACING - begins[edge])
        corners = self.starts[np.abs(np.angle(units / np.roll(units, 1))) > CORNER]
        return np.concatenate((spaced, corners[np.abs(corners - centre) < reach]))


def mask_edges(mask: Grid, centre: complex, reach: float) -> Edges:
    """The sides between masked and free cells near `centre`. Beyond the mask all is free."""
    cell, cells = mask.origin.to_child(centre) / mask.resolution, reach / mask.resolution + 2
    row, column = max(0, int(cell.imag - cells)), max(0, int(cell.real - cells))
    rows = slice(row, max(0, int(cell.imag + cells)))
    window = np.pad(mask.occupied[rows, column : max(0, int(cell.real + cells))], 1)
    y, x = (window[1:, 1:-1] != window[:-1, 1:-1]).nonzero()
    level = x + 1j * y
    y, x = (window[1:-1, 1:] != window[1:-1, :-1]).nonzero()
    corners = np.concatenate((level, x + 1j * y)) + complex(column, row)
    sides = np.where(np.arange(len(corners)) < len(level), 1, 1j)
    near = np.abs(corners - cell) < cells - 2  # which leaves out the window's own rim
    starts = mask.origin.to_parent(corners[near] * mask.resolution)
    return Edges(starts, mask.origin.to_parent((corners + sides)[near] * mask.resolution) - starts)


def outline_of(grid: Grid) -> Points:
    """Points about 5 cm apart along the sides between occupied and free cells."""
    cells, step = grid.occupied, max(1, round(CHART_SPACING / grid.resolution))
    if step > 1:
        for axis in (0, 1):
            cells = np.logical_or.reduceat(cells, np.arange(0, cells.shape[axis], step), axis)
    cells, size = np.pad(cells, 1), step * grid.resolution
    pieces = max(1, round(size / CHART_SPACING))
    shares = (np.arange(pieces)[:, None] + 0.5) / pieces
    y, x = (cells[1:, 1:-1] != cells[:-1, 1:-1]).nonzero()
    level = x + shares + 1j * y
    y, x = (cells[1:-1, 1:] != cells[1:-1, :-1]).nonzero()
    points: Points = np.append(level, x + 1j * (y + shares)) * size
    return grid.origin.to_parent(points)


def is_masked(mask: Grid, points: Points) -> NDArray[np.bool_]:
    cells = mask.origin.to_child(points) / mask.resolution
    rows, columns = np.floor(cells.imag).astype(np.intp), np.floor(cells.real).astype(np.intp)
    height, width = mask.occupied.shape
    within: NDArray[np.bool_] = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    within[within] = mask.occupied[rows[within], columns[within]]
    return within


class Fence:
    """All of a scenario's fences, in the scenario's frame."""

    CHARTED = 60.0  # m round the robot in which the way-finding is told of them

    def __init__(
        self,
        keep_in: Points | None = None,
        keep_out: Sequence[Points] = (),
        mask: Grid | None = None,
    ) -> None:
        self.keep_in = None if keep_in is None else Edges.around(keep_in)
        self._keep_out = [Edges.around(outline) for outline in keep_out]
        self._outlines = self._keep_out + ([] if self.keep_in is None else [self.keep_in])
        self._mask = mask if mask is not None and mask.occupied.any() else None
        self._square: complex | None = None
        self._points: Points = NO_POINTS

    @classmethod
    def of(cls, settings: FenceSettings) -> "Fence":
        return cls(settings.keep_in, settings.keep_out, settings.mask)

    def __bool__(self) -> bool:
        return bool(self._outlines) or self._mask is not None

    def forbids(self, points: Points) -> NDArray[np.bool_]:
        """Which points are on the wrong side."""
        wrong = np.zeros(len(points), bool)
        if self.keep_in is not None:
            wrong |= ~self.keep_in.enclose(points)
        for outline in self._keep_out:
            wrong |= outline.enclose(points)
        if self._mask is not None:
            wrong |= is_masked(self._mask, points)
        return wrong

    def closest(self, position: complex) -> complex:
        """The closest point of any fence. There must be one."""
        feet = [outline.closest(position) for outline in self._outlines]
        reach = 1.0
        while self._mask is not None:
            edges = mask_edges(self._mask, position, reach)
            if len(edges.starts):
                feet.append(edges.closest(position))
                break
            reach *= 3
        return min(feet, key=lambda foot: abs(foot - position))

    def clearance(self, position: complex) -> float:
        """The distance to the closest fence, negative on the wrong side."""
        if not self:
            return math.inf
        distance = abs(self.closest(position) - position)
        return -distance if self.forbids(np.array([position]))[0] else distance

    def near(self, position: complex) -> Points:
        """Points along the fences, made anew only on entering another square metre."""
        square = complex(round(position.real), round(position.imag))
        if square != self._square:
            parts = [outline.sample(square, REACH) for outline in self._outlines]
            if self._mask is not None:
                starts, vectors = mask_edges(self._mask, square, REACH)
                pieces = math.ceil(self._mask.resolution / (1.5 * SPACING))
                parts += [starts + vectors * (piece + 0.5) / pieces for piece in range(pieces)]
            self._square, self._points = square, np.concatenate([NO_POINTS, *parts])
        return self._points

    def around(self, position: complex) -> Points:
        """Points along the fences, as far as they are charted."""
        parts = [outline.sample(position, self.CHARTED) for outline in self._outlines]
        if self._mask is not None:
            points = outline_of(self._mask)
            parts.append(points[np.abs(points - position) < self.CHARTED])
        return np.concatenate([NO_POINTS, *parts])

    def refuge(self, position: complex, safe_distance: float) -> complex:
        """A near place on the right side, at the safe distance if there is room."""
        rings = np.outer([1.1, 1.6, 3.0, 8.0, 20.0], np.exp(1j * np.arange(24) * math.tau / 24))
        places = self.closest(position) + safe_distance * rings.ravel()
        allowed = sorted(places[~self.forbids(places)].tolist(), key=lambda p: abs(p - position))
        return max(allowed, key=lambda p: min(self.clearance(p), safe_distance), default=position)
