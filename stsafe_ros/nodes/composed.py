"""Every node in one process, which suits a small computer. The watchdog has to stay outside."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from stsafe_ros.nodes.controller import Controller
from stsafe_ros.nodes.distance_sensor import DistanceSensor
from stsafe_ros.nodes.plant import Plant
from stsafe_ros.nodes.recorder import Recorder
from stsafe_ros.nodes.reporter import RobotReporter, SimulationReporter
from stsafe_ros.nodes.supervisor import Supervisor
from stsafe_ros.nodes.trajectory_generator import TrajectoryGenerator
from stsafe_ros.nodes.visualiser import Visualiser
from stsafe_ros.ros.bus import FleetNode
from stsafe_ros.ros.middleware import confined
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.options import NetworkOptions, RecorderOptions, ReportOptions, SimOptions
from stsafe_ros.ros.process import UnconfinedError, execute


def compose(
    namespace: str | None = None, given: Mapping[str, Any] | None = None, report: bool = False
) -> Iterator[BaseNode]:
    """The nodes, with each controller before those that take long to close.

    `report` follows the run to its end even without `out`.
    """
    yield (host := FleetNode("composed", None, namespace, given))
    simulated = host.options(SimOptions).sim
    network = host.options(NetworkOptions).network
    if simulated and not network and confined(os.environ) != dict(os.environ):
        raise UnconfinedError
    report |= bool(host.options(ReportOptions).out)
    for bus in host.buses:
        bus.composed = True
        if simulated:
            bus.frames.assume_map_at_odom()
        for kind in (Controller, Supervisor, TrajectoryGenerator, DistanceSensor, Visualiser):
            yield kind(bus)
    if simulated:
        yield (plant := Plant(host))
        if report:
            yield SimulationReporter(host, plant.simulation, plant.bases)
    elif report:
        yield RobotReporter(host)
    if host.options(RecorderOptions).bag:
        yield Recorder(host)


def main() -> None:
    execute(compose)


if __name__ == "__main__":
    main()
