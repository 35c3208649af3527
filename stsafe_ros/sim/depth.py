"""Ray casting in three dimensions, for sensors that look up or down."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import NO_POINTS, Floats, Points
from stsafe_ros.scenario.schema import Block
from stsafe_ros.sim.rays import View
from stsafe_ros.sim.region import enclosed
from stsafe_ros.sim.scenery import Scenery
from stsafe_ros.sim.shapes import polygon_outline
from stsafe_ros.sim.sweep import Beams, cast_sweep

DROP_DEPTH = 1.0  # m to the floor below


class Rays(NamedTuple):
    """From one eye, in the world's frame. Each goes `runs` across and `rises` up in a metre."""

    origin: complex
    height: float
    runs: Points
    rises: Floats

    def to_level(self, height: float) -> Floats:
        """How far each goes to reach a height, or inf."""
        with np.errstate(divide="ignore", invalid="ignore"):
            lengths = (height - self.height) / self.rises
        return np.where(lengths > 0, lengths, np.inf)


def to_obstacles(rays: Rays, reach: float, scenery: Scenery, index: int) -> Floats:
    """How far each ray of a robot goes to meet anything but the floor. Beyond `reach`, roughly."""
    view, _ = scenery.with_movers(scenery.tall_solids.view(rays.origin, reach), index)
    lengths = _to_tall(rays, view)
    for block in scenery.world.blocks:
        center = block.outline.mean()
        if abs(center - rays.origin) < reach + np.abs(block.outline - center).max():
            np.minimum(lengths, _to_block(rays, block), out=lengths)
    return lengths


def to_floor(rays: Rays, scenery: Scenery) -> Floats:
    lengths = rays.to_level(0.0)
    for outline in scenery.world.drops:
        lengths = np.where(_lands_in(rays, lengths, outline), rays.to_level(-DROP_DEPTH), lengths)
    return lengths


def _to_tall(rays: Rays, view: View) -> Floats:
    bearings = np.angle(rays.runs)
    order = bearings.argsort()
    still = np.zeros(len(order))
    across = np.empty(len(order))
    across[order] = cast_sweep(
        Beams(rays.origin, 0.0, still.astype(complex), bearings[order], still), view, NO_POINTS
    )
    return np.asarray(across / (np.abs(rays.runs) + 1e-12))


def _to_block(rays: Rays, block: Block) -> Floats:
    starts, ends, _ = polygon_outline(block.outline - rays.origin)
    a, b = (corners[:, None] / (rays.runs + 1e-12) for corners in (starts, ends))
    sides = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag + 1e-300)
    heights = rays.height + sides * rays.rises
    met = (a.imag * b.imag <= 0) & (sides > 0) & (heights >= block.bottom) & (heights <= block.top)
    lengths: Floats = np.where(met, sides, np.inf).min(axis=0)
    face = rays.to_level(block.top if rays.height > block.top else block.bottom)
    return np.where(_lands_in(rays, face, block.outline), np.minimum(face, lengths), lengths)


def _lands_in(rays: Rays, lengths: Floats, outline: Points) -> NDArray[np.bool_]:
    lands = np.isfinite(lengths)
    if lands.any():
        places = rays.origin + rays.runs[lands] * lengths[lands]
        lands[lands] = enclosed(places, polygon_outline(outline))
    return lands
