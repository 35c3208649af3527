"""Markup for plane geometry."""

from collections.abc import Iterable
from html import escape
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Grid, Located, Points
from stsafe_ros.report.wording import printable

MAX_RUNS = 20_000  # rectangles in the drawing of a map


def text(content: object) -> str:
    """Anything, as markup that shows it as plain text."""
    return escape(printable(str(content)))


def tag(name: str, content: str = "", /, **attributes: object) -> str:
    """An element round `content`, which is markup. `class_` is class and `data_t` is data-t."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{text(round(v, 3) if isinstance(v, float) else v)}"'
        for key, v in attributes.items()
    )
    return f"<{name}{pairs}>{content}</{name}>"


def path(data: str, **attributes: object) -> str:
    """Unlike an attribute of `tag`, `data` is not escaped: it is long, and only numbers."""
    return f'<path d="{data}"' + tag("path", **attributes).removeprefix("<path") if data else ""


def line(data: str, colour: str, width: float, **attributes: object) -> str:
    """A path that keeps its width when the picture is zoomed."""
    fixed = "non-scaling-stroke"
    return path(data, stroke=colour, stroke_width=width, vector_effect=fixed, **attributes)


class View(NamedTuple):
    """From metres, y up, to the picture's pixels, y down."""

    origin: complex  # the place that is drawn at pixel (0, 0)
    scale: float  # pixels a metre

    def pixels(self, points: Located) -> Located:
        return (points - self.origin).conjugate() * self.scale

    def polyline(self, points: Points, closed: bool = False) -> str:
        if not len(points):
            return ""
        pairs = " ".join(f"{p.real:.2f} {p.imag:.2f}" for p in self.pixels(points).tolist())
        return f"M{pairs}{'z' if closed else 'h0'}"

    def dots(self, points: Points) -> str:
        return "".join(f"M{p.real:.1f} {p.imag:.1f}h0" for p in self.pixels(points).tolist())

    def outlines(self, outlines: Iterable[Points]) -> str:
        return "".join(self.polyline(outline, closed=True) for outline in outlines)

    def disc(self, center: complex, radius: float, **attributes: object) -> str:
        at = self.pixels(center)
        return tag("circle", cx=at.real, cy=at.imag, r=radius * self.scale, **attributes)


def rectangles(grid: Grid, most: int = MAX_RUNS) -> Points:
    """Four corners for each run of occupied cells in a row. A huge map is first made coarser."""
    occupied, size = grid.occupied, grid.resolution
    while True:
        edges = np.diff(np.pad(occupied, ((0, 0), (1, 1))), axis=1)
        if np.count_nonzero(edges) <= 2 * most:
            break
        even = np.pad(occupied, [(0, length % 2) for length in occupied.shape])
        occupied = even[::2, ::2] | even[1::2, ::2] | even[::2, 1::2] | even[1::2, 1::2]
        size *= 2
    row, column = np.nonzero(edges)
    left, right = (column + 1j * row).reshape(-1, 2).T
    corners: Points = size * np.column_stack([left, right, right + 1j, left + 1j])
    return grid.origin.to_parent(corners)
