"""Draw what stands still: obstacles, fences, their zones, and scan returns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.report.decimate import ReturnCounts
from stsafe_ros.report.svg import MAX_RUNS, View, line, path, rectangles, tag
from stsafe_ros.scenario.schema import Fences, Robot, World
from stsafe_ros.sim.region import holds_any

SOLID, FENCE, ZONE, RETURNS, MOVER = "#334155", "#be185d", "#fde9c4", "#1e293b", "#94a3b8"
UNKNOWN = "#dadfe6"  # a map's cells that it does not know, as they look on white
BLOCK, DROP = "#a16207", "#7c3aed"  # a solid that a lidar may miss, and a hole in the floor
BARRED = "#fbe7f0"  # the wrong side of a fence
_BEYOND = "M-9999 -9999H9999V9999H-9999z"  # a square that covers any picture


class Scene:
    """The zones are those of the first robot. A polygon round a robot's start is a room."""

    def __init__(
        self, world: World, fence: Fences, robots: Sequence[Robot], cloud: ReturnCounts
    ) -> None:
        self._world, self._fence, self._robot = world, fence, robots[0]
        self._starts = np.array([robot.start.position for robot in robots])
        self._returns, self._hits = cloud.cells()
        self._cell = cloud.cell
        walls = [np.array(wall, float).view(complex) for wall in world.walls]
        self._solids = [*walls, *world.polygons]
        self._blocks = [block.outline for block in world.blocks]
        self._keep_in = [] if fence.keep_in is None else [fence.keep_in]
        most = MAX_RUNS // (2 if world.map and fence.mask else 1)
        self._map, self._mask = (
            rectangles(grid, most) if grid else np.empty((0, 4), complex)
            for grid in (world.map, fence.mask)
        )
        self._unknown = np.empty((0, 4), complex)
        if world.map and world.map.unknown is not None:
            self._unknown = rectangles(
                replace(world.map, occupied=world.map.unknown), MAX_RUNS // 3
            )

    def extent(self) -> Points:
        """Points that span the scene. Stray scan returns do not count."""
        reach = [(complex(x, y), r + self._robot.safe_distance) for x, y, r in self._world.circles]
        parts = [np.array([c - r * (1 + 1j), c + r * (1 + 1j)]) for c, r in reach]
        parts += [
            *self._solids,
            *self._blocks,
            *self._world.drops,
            *self._keep_in,
            *self._fence.keep_out,
        ]
        parts += [mover.path for mover in self._world.movers]
        if len(self._returns):
            x, y = (np.percentile(a, [1, 99]) for a in (self._returns.real, self._returns.imag))
            parts.append(x + 1j * y)
        return np.concatenate([*parts, self._map.ravel(), self._mask.ravel()])

    def legend(self) -> dict[str, str]:
        solid = self._solids or self._world.circles or len(self._map)
        fence = self._keep_in or self._fence.keep_out or len(self._mask)
        entries = [
            ("obstacle", SOLID, solid),
            ("block", BLOCK, self._blocks),
            ("drop", DROP, self._world.drops),
            ("unknown", UNKNOWN, len(self._unknown)),
            ("fence", FENCE, fence),
            ("safety zone", ZONE, solid or fence or self._blocks),
            ("mover", MOVER, self._world.movers),
            ("scan returns", RETURNS, len(self._returns)),
        ]
        return {label: colour for label, colour, shown in entries if shown}

    def draw_zones(self, view: View) -> str:
        """A zone is its shape's outline, stroked as wide as twice the safe distance."""
        low = self._robot.model.height
        blocks = [block.outline for block in self._world.blocks if block.bottom < low]
        shapes = [*self._solids, *blocks, *self._keep_in, *self._fence.keep_out]
        strokes = [(view.outlines([shape]), self._safe_distance(shape)) for shape in shapes]
        strokes.append((view.outlines([*self._map, *self._mask]), self._robot.safe_distance))
        parts = [path(d, stroke=ZONE, stroke_width=2 * safe * view.scale) for d, safe in strokes]
        for x, y, radius in self._world.circles:
            safe = self._safe_distance(np.array([complex(x, y)]))
            parts.append(view.disc(complex(x, y), radius + safe, fill=ZONE))
        if self._keep_in:
            parts.append(
                path(_BEYOND + view.outlines(self._keep_in), fill=BARRED, fill_rule="evenodd")
            )
        parts += [path(view.outlines([each]), fill=BARRED) for each in self._fence.keep_out]
        unknown = path(view.outlines(self._unknown), fill=MOVER, opacity=0.35, class_="unknown")
        return tag("g", "".join(parts), class_="zones") + unknown

    def draw_things(self, view: View) -> str:
        fences = view.outlines([*self._keep_in, *self._fence.keep_out])
        parts = [
            line(fences, FENCE, 1.5, stroke_dasharray="7 4", class_="fence"),
            path(view.outlines(self._mask), fill=FENCE, fill_opacity=0.35),
            line(view.outlines(self._map), SOLID, 0.5, fill=SOLID),
            line(view.outlines(self._blocks), BLOCK, 1.5, fill=BLOCK, fill_opacity=0.45),
            line(view.outlines(self._world.drops), DROP, 1.5, fill=DROP, fill_opacity=0.25),
            *(self._draw_solid(view, shape) for shape in self._solids),
            *(view.disc(complex(x, y), radius, fill=SOLID) for x, y, radius in self._world.circles),
        ]
        for mover in self._world.movers:
            parts.append(line(view.polyline(mover.path), MOVER, 1.5, stroke_dasharray="1 5"))
            parts.append(
                view.disc(complex(mover.path[0]), mover.radius, fill=MOVER, class_="mover")
            )
        return "".join(parts) + self._draw_returns(view)

    def _draw_solid(self, view: View, shape: Points) -> str:
        hollow = len(shape) < 3 or holds_any(shape, self._starts)
        return line(view.outlines([shape]), SOLID, 2.5, fill="none" if hollow else SOLID)

    def _draw_returns(self, view: View) -> str:
        """Cells that were hit more often are darker, so that walls stand out from passers-by."""
        if not len(self._returns):
            return ""
        shade = np.searchsorted(np.percentile(self._hits, [35, 60, 80]), self._hits)
        opacities = (0.25, 0.45, 0.7, 1.0)[3 - shade.max() :]
        dots = [
            path(view.dots(self._returns[shade == i]), opacity=o) for i, o in enumerate(opacities)
        ]
        width = max(1.8, 1.1 * self._cell * view.scale)
        return tag("g", "".join(dots), stroke=RETURNS, stroke_width=width, class_="returns")

    def _safe_distance(self, shape: Points) -> float:
        zones = self._robot.safe_distance_zones
        within = [z.safe_distance for z in zones if (np.abs(shape - z.center) <= z.radius).all()]
        return within[-1] if within else self._robot.safe_distance
