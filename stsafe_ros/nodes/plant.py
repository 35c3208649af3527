"""Simulates every robot of the scenario: takes commands, and publishes `odom` and `scan`."""

import math
import time
from collections.abc import Iterator

from rosgraph_msgs.msg import Clock

from stsafe_ros.nodes.reporter import SimulationReporter
from stsafe_ros.ros.bus import Fault, FleetNode
from stsafe_ros.ros.messages import to_time
from stsafe_ros.ros.node import OK, START_UP, BaseNode
from stsafe_ros.ros.options import PlantOptions, ReportOptions
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import RELIABLE
from stsafe_ros.ros.simulated_base import SimulatedBase
from stsafe_ros.ros.topics import GRAPH_PERIOD
from stsafe_ros.signals import Reason
from stsafe_ros.sim.simulation import Simulation, timing

LEAST_TICK_RATE = 100.0  # Hz
SETTLING = 1.0  # s for the nodes to find each other, and any real robot on their topics


class Plant(FleetNode):
    """The world keeps to the wall clock or, with `use_sim_time`, to the `/clock` that it ticks."""

    def __init__(self, host: FleetNode | None = None) -> None:
        super().__init__("plant", host)
        options = self.options(PlantOptions)
        scenario = self.buses[0].scenario
        self.simulation = Simulation(scenario)
        self.bases = [
            SimulatedBase(self, each, self.simulation, self._catch_up) for each in self.buses
        ]
        self._awaited = options.wait_for.replace(",", " ").split()
        self._start_at = math.inf  # on the steady clock
        self._origin: float | None = None  # the stamp of the world's time zero
        rates = [rate for robot in scenario.robots for rate in timing(robot)[:2]]
        self._tick = 1 / max(LEAST_TICK_RATE, *rates)
        self._ticks = 0
        self._clock_out = None
        self._send_faults = [bus.sender(self, "plant_fault") for bus in self.buses]
        for send in self._send_faults:
            send(Fault(None))
        self.every(GRAPH_PERIOD, self._refuse_real_robots)
        if self.simulated_time:
            self._clock_out = self.create_publisher(Clock, "/clock", RELIABLE)
            self.now = lambda: self._ticks * self._tick
        self.every(
            self._tick / (options.real_time_factor if self.simulated_time else 1), self._on_tick
        )

    def _on_tick(self) -> None:
        self._ticks += 1
        if self._clock_out is not None:
            self._clock_out.publish(Clock(clock=to_time(self.now())))
        if self._origin is None:
            if not self._may_start():
                return
            self._refuse_real_robots()
            self._origin = self.now()
        self._catch_up()
        for base in self.bases:
            base.sense(self._origin, self._tick)

    def _may_start(self) -> bool:
        if self._start_at == math.inf and self._ticks % 10 == 0 and not self._absent():
            self._start_at = time.monotonic() + SETTLING
        return time.monotonic() >= self._start_at

    def _refuse_real_robots(self) -> None:
        for base in self.bases:
            base.refuse_company()

    def _absent(self) -> list[str]:
        """The awaited nodes that are neither beside the plant nor in every robot's namespace."""
        present = set(self.get_node_names_and_namespaces())
        return [
            name
            for name in self._awaited
            if (name, self.get_namespace()) not in present
            and not all((name, bus.namespace) in present for bus in self.buses)
        ]

    def _catch_up(self) -> bool:
        """Bring the world up to now, and say whether it has started."""
        if self._origin is not None:
            self.simulation.advance(self.now() - self._origin)
        return self._origin is not None

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        overdue = self._origin is None and self._ticks * self._tick > START_UP
        absent = self._absent() if overdue else []
        self.complain("absent", f"the world waits for {', '.join(absent)}" if absent else None)
        return OK, "running", {"time": f"{self.simulation.time:.2f}"}

    def close(self) -> None:
        """The stack outlives the plant for a moment, and is not to take that for a fault."""
        for send in self._send_faults:
            send(Fault(Reason.ENDED))


def _nodes() -> Iterator[BaseNode]:
    yield (plant := Plant())
    if plant.options(ReportOptions).out:
        yield SimulationReporter(plant, plant.simulation, plant.bases)


def main() -> None:
    execute(_nodes)


if __name__ == "__main__":
    main()
