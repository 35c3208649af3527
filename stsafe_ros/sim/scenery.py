"""All that a simulated robot's sensors can meet: solids, movers and the other robots."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Points
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.sim.movers import Discs, Movers
from stsafe_ros.sim.plant import Plant
from stsafe_ros.sim.rays import View
from stsafe_ros.sim.region import Region
from stsafe_ros.sim.world import Solids


class Scenery:
    """Only `world.blocks` have a bottom and a top. Everything else fills every height."""

    def __init__(self, scenario: Scenario, plants: Sequence[Plant], movers: Movers) -> None:
        self.world = scenario.world
        self.movers = movers
        self.body_radii = np.array([robot.model.radius for robot in scenario.robots])
        self.drops = Region(self.world.drops)
        self._plants = plants
        self._starts = np.array([robot.start.position for robot in scenario.robots])
        self._solids: dict[tuple[int, ...], Solids] = {(): Solids(self.world, self._starts)}
        self.tall_solids = self._solids[()]
        self._stretch = -1.0, -1.0  # the times for which `_bodies` holds the robots
        self._bodies = Discs(self._starts, self.body_radii, np.zeros_like(self._starts))

    def solids(self, low: float, high: float) -> Solids:
        """What stands still anywhere between two heights."""
        blocks = self.world.blocks
        met = tuple(i for i, block in enumerate(blocks) if block.bottom <= high and block.top > low)
        if met not in self._solids:
            polygons = self.world.polygons + tuple(blocks[i].outline for i in met)
            self._solids[met] = Solids(replace(self.world, polygons=polygons), self._starts)
        return self._solids[met]

    def with_movers(self, view: View, index: int, duration: float = 0.0) -> tuple[View, Points]:
        """Add to a robot's view what moves, as it was halfway through the last `duration`.

        Also returns how far each of those discs moved in that time.
        """
        now, moving = self._plants[index].time, []
        if len(self.movers.radii):
            moving.append(self.movers.seen(now - duration, now))
        if len(self._plants) > 1:
            others = np.arange(len(self._plants)) != index
            moving.append(Discs(*(column[others] for column in self._robots(now - duration, now))))
        if not moving:
            return view, NO_POINTS
        standing = view.centers, view.radii, NO_POINTS
        centers, radii, shifts = map(np.concatenate, zip(standing, *moving, strict=True))
        return View(centers, radii, view.corners), shifts

    def _robots(self, start: float, end: float) -> Discs:
        if self._stretch != (start, end):
            ends = np.array([plant.position for plant in self._plants])
            shifts = ends - [np.interp(start, *plant.past(start)[:2]) for plant in self._plants]
            self._stretch = start, end
            self._bodies = Discs(ends - shifts / 2, self.body_radii, shifts)
        return self._bodies
