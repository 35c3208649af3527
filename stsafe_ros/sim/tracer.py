"""Turns a simulation's steps into a trace. True distances are worked out in batches."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.scenario.schema import Fences, Robot
from stsafe_ros.signals import Mode, Reason
from stsafe_ros.sim.shapes import Nearest
from stsafe_ros.sim.simulation import Simulation
from stsafe_ros.sim.trace import Sink, Trace
from stsafe_ros.sim.world import FenceLines

CHUNK = 1024  # instants between calls of the sink
BATCH = 128  # consecutive positions measured together
NOWHERE = complex(math.nan, math.nan)
TEXTS = {member: member.value for member in (*Mode, *Reason)}

# The instant's index, theta, v, omega, the reference, both voltages, the mode and the reason.
Row = tuple[int, float, float, float, complex, float, float, Mode, Reason]


class Tracer:
    def __init__(self, simulation: Simulation, sink: Sink) -> None:
        self._simulation = simulation
        self._sink = sink
        self._fences = FenceLines(simulation.scenario.fence)
        self._times: list[float] = []
        self._bodies: list[complex] = []  # every robot's position at each of those times
        self._rows: list[list[Row]] = [[] for _ in simulation.plants]

    def record(self, index: int, reference: complex | None, mode: Mode, reason: Reason) -> None:
        """Add a row for one robot at the simulation's present time, after it was commanded."""
        simulation = self._simulation
        if not self._times or self._times[-1] != simulation.time:
            if len(self._times) == CHUNK:
                self.flush()
            self._times.append(simulation.time)
            self._bodies += [plant.position for plant in simulation.plants]
        plant = simulation.plants[index]
        left, right = plant.voltages
        instant, target = len(self._times) - 1, NOWHERE if reference is None else reference
        self._rows[index].append(
            (instant, plant.theta, plant.v, plant.omega, target, left, right, mode, reason)
        )

    def set_fences(self, fences: Fences) -> None:
        """Measure later rows against other fences."""
        self.flush()
        self._fences = FenceLines(fences)

    def flush(self) -> None:
        """Hand the rows gathered so far to the sink."""
        if not self._times:
            return
        times, rows = np.array(self._times), self._rows
        bodies = np.array(self._bodies).reshape(len(times), -1)
        self._times, self._bodies, self._rows = [], [], [[] for _ in rows]
        self._sink([self._trace(i, each, times, bodies) for i, each in enumerate(rows) if each])

    def _trace(self, index: int, rows: list[Row], times: Floats, bodies: Points) -> Trace:
        robot = self._simulation.scenario.robots[index]
        *numbers, modes, reasons = zip(*rows, strict=True)
        instants, theta, v, omega, reference, left, right = map(np.array, numbers)
        t, bodies = times[instants], bodies[instants]
        positions = bodies[:, index].copy()
        solid = self._nearest_solid(index, t, bodies)
        fence = _in_batches(self._fences.nearest, positions)
        return Trace(
            robot=robot.name,
            t=t,
            x=positions.real,
            y=positions.imag,
            theta=theta,
            v=v,
            omega=omega,
            x_ref=reference.real,
            y_ref=reference.imag,
            u_left=left,
            u_right=right,
            mode=_texts(modes),
            distance=np.minimum(solid.distances, fence.distances),
            safe_distance=_safe_distances(robot, solid, fence),
            obstacle_distance=solid.distances,
            reason=_texts(reasons),
        )

    def _nearest_solid(self, index: int, t: Floats, bodies: Points) -> Nearest:
        simulation, positions = self._simulation, bodies[:, index]
        model, scenery = simulation.scenario.robots[index].model, simulation.scenery
        fixed = _in_batches(scenery.solids(0.0, model.height).nearest, positions)
        if scenery.world.drops:  # contact is the centre passing over the edge
            distances, edges = _in_batches(scenery.drops.nearest, positions)
            fixed = fixed.nearer(Nearest(np.maximum(distances + model.radius, 0.0), edges))
        radii = np.concatenate([simulation.movers.radii, np.delete(simulation.body_radii, index)])
        if not len(radii):
            return fixed
        centers = np.hstack([simulation.movers.positions(t[:, None]), np.delete(bodies, index, 1)])
        return fixed.nearer(Nearest.among(positions, centers - positions[:, None], radii))


def _in_batches(measure: Callable[[Points], Nearest], positions: Points) -> Nearest:
    batches = [measure(positions[i : i + BATCH]) for i in range(0, len(positions), BATCH)]
    return Nearest(*map(np.concatenate, zip(*batches, strict=True)))


def _safe_distances(robot: Robot, solid: Nearest, fence: Nearest) -> Floats:
    """That of the nearer of the two. Zones apply to solids, and the last one listed holds."""
    safe = np.full(len(solid.points), robot.safe_distance)
    for zone in robot.safe_distance_zones:
        safe[np.abs(solid.points - zone.center) <= zone.radius] = zone.safe_distance
    safe[fence.distances < solid.distances] = robot.safe_distance
    return safe


def _texts(members: tuple[Mode | Reason, ...]) -> NDArray[np.object_]:
    return np.array([TEXTS[member] for member in members], object)
