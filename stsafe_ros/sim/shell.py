"""The body of a robot with a bumper, which cannot pass through what it touches."""

import numpy as np

from stsafe_ros.sim.plant import Plant
from stsafe_ros.sim.world import Solids

BUMPER_TRAVEL = 0.01  # m by which the rim gives


class Shell:
    """Stalls a plant that presses further into a standing solid. It can still turn and back off."""

    def __init__(self, plant: Plant, radius: float, solids: Solids) -> None:
        self._plant, self._solids = plant, solids
        self._least = radius - BUMPER_TRAVEL
        self._last = plant.position, plant.driven
        self._measured_at, self._distance = plant.position, self._distance_now()

    def hold(self) -> None:
        """Call after each advance of the plant."""
        plant = self._plant
        if abs(plant.position - self._measured_at) > self._distance - self._least:
            distance = self._distance_now()
            if distance < min(self._least, self._distance):
                plant.stall(*self._last)
            else:
                self._measured_at, self._distance = plant.position, distance
        self._last = plant.position, plant.driven

    def _distance_now(self) -> float:
        return float(self._solids.nearest(np.array([self._plant.position])).distances[0])
