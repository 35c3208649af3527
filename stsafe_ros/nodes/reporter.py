"""Follows a run to its end, shows its progress, and writes its results."""

import math
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from stsafe_ros.geometry import Points, wrap
from stsafe_ros.progress import Progress
from stsafe_ros.reference import reference_at
from stsafe_ros.report.results import Results, Source
from stsafe_ros.report.snapshot import Snapshot
from stsafe_ros.ros.bus import FleetNode, Returns, SignalBus
from stsafe_ros.ros.options import ReportOptions
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.simulated_base import SimulatedBase
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Command, Mode, Reason, Status, Surroundings, Task
from stsafe_ros.sim.simulation import Simulation
from stsafe_ros.sim.trace import Trace
from stsafe_ros.sim.tracer import NOWHERE, Tracer

SETTLING = 1.0  # s for which a run goes on after its missions have ended
CHUNK = 100  # rows written at once: few, so that the controller is not kept waiting


class Reporter(FleetNode, ABC):
    """Ends the process after the duration, or once every mission has ended."""

    def __init__(self, source: Source, host: FleetNode | None) -> None:
        super().__init__("reporter", host)
        buses = self.buses
        scenario, options = buses[0].scenario, self.options(ReportOptions)
        self._scratch = None if options.out else tempfile.TemporaryDirectory()
        self._results = Results(
            scenario, self._scratch.name if self._scratch else options.out, source
        )
        self._duration = options.duration or scenario.duration
        self._exits_with_result = options.exit_with_result
        self._finite = [bus for bus in buses if make_mission(bus.robot).finite]
        self._progress: Progress | None = None  # from the start of the run
        self._last_busy = 0.0
        self._scans: dict[int, Points] = {}  # each robot's newest returns
        for bus in buses:
            for name in ("odom", "reference", "decision", "memory"):
                bus.receive(self, name)
            if options.out:
                bus.receive(self, "returns", partial(self._keep_scan, bus))
            bus.receive(self, "surroundings", partial(self._show, bus))
        self.every(0.1, self._check_end)

    @abstractmethod
    def _elapsed(self) -> float:
        """Seconds of the run so far."""

    @abstractmethod
    def _flush(self) -> None:
        """Hand the rows so far to the results."""

    def _keep_scan(self, bus: SignalBus, returns: Returns) -> None:
        self._scans[bus.index] = returns.points

    def _show(self, bus: SignalBus, _: Surroundings) -> None:
        """Add what the robot now knows to the report's playback."""
        if not self._scratch:
            scan = self._scans.get(bus.index)
            snapshot = Snapshot.of(self._elapsed(), bus.now(), bus.inputs, scan)
            self._results.show(bus.robot.name, snapshot)

    def _check_end(self) -> None:
        elapsed = self._elapsed()
        if elapsed:
            self._progress = self._progress or Progress(self.buses[0].scenario.name, self._duration)
            self._progress.update(elapsed)
        ended = [bus for bus in self._finite if _status(bus) in (Status.ARRIVED, Status.FAILED)]
        if len(ended) < len(self.buses):
            self._last_busy = elapsed
        self.done = elapsed >= min(self._duration, self._last_busy + SETTLING)

    def close(self) -> None:
        if self._progress:
            self._progress.__exit__()
        self._flush()
        unstarted = [bus for bus in self.buses if bus.inputs.reference is None]
        unfinished = [bus for bus in self._finite if _status(bus) is not Status.ARRIVED]
        if len(unstarted) == len(self.buses) and not self.done:
            return  # ended from outside before it began: earlier results stay
        summary = self._results.finish(
            {bus.robot.name: _status(bus) for bus in self.buses},
            {bus.robot.name for bus in (*unstarted, *unfinished)},
            interrupted=not self.done,
        )
        self.exit_status = summary.exit_status if self._exits_with_result else 0
        if self._scratch:
            self._scratch.cleanup()
        print(summary.text.rpartition("\n")[0] if self._scratch else summary.text, flush=True)


class SimulationReporter(Reporter):
    """A row of the simulator's truth for each command that a base takes."""

    def __init__(
        self, host: FleetNode, simulation: Simulation, bases: Sequence[SimulatedBase]
    ) -> None:
        super().__init__("run", host)
        self._simulation = simulation
        self._tracer = Tracer(simulation, self._results)
        self.every(2.0, self._flush)
        for bus, base in zip(self.buses, bases, strict=True):
            bus.receive(self, "verdict")
            bus.receive_fences(self, self._tracer.set_fences)
            base.on_command = partial(self._add_row, bus)

    def _add_row(self, bus: SignalBus) -> None:
        verdict = bus.verdict
        mode, reason = (verdict.mode, verdict.reason) if verdict else (Mode.STOPPED, Reason.NO_MODE)
        self._tracer.record(bus.index, _target(bus, bus.now()), mode, reason)

    def _elapsed(self) -> float:
        return self._simulation.time

    def _flush(self) -> None:
        self._tracer.flush()


class RobotReporter(Reporter):
    """A row for each command, as odometry and the lidar have it, in the scenario's frame."""

    def __init__(self, host: FleetNode | None = None) -> None:
        super().__init__("robot", host)
        buses = self.buses
        self._rows: dict[str, list[tuple[object, ...]]] = {bus.robot.name: [] for bus in buses}
        self._time = 0.0
        self._last_row: float | None = None
        for bus in buses:
            bus.receive(self, "surroundings", self._add_points)
            bus.receive(self, "command", partial(self._add_row, bus))

    def _add_points(self, seen: Surroundings) -> None:
        solid = seen.points[: len(seen.points) - seen.fence_count]
        self._results.cloud.add(seen.frame.to_child(solid))

    def _add_row(self, bus: SignalBus, command: Command) -> None:
        now, seen = bus.now(), bus.inputs.surroundings
        state = bus.inputs.odometry.state(now)
        if state is None or seen is None:
            return
        if self._last_row is not None and 0 < now - self._last_row < 1:  # else the clock jumped
            self._time += now - self._last_row
        self._last_row = now
        view = View(seen, state.position, now)
        distance, safe = math.inf, bus.robot.safe_distance
        if len(view.distances):
            nearest = view.distances.argmin()
            distance, safe = view.distances[nearest], view.safe[nearest]
        solid = view.distances[: len(view.distances) - seen.fence_count].min(initial=math.inf)
        here, there = seen.frame.to_child(state.position), _target(bus, now)
        pose = here.real, here.imag, wrap(state.theta - seen.frame.theta), state.v, state.omega
        rows = self._rows[bus.robot.name]
        rows.append(
            (self._time, *pose, there.real, there.imag, command.left, command.right,
             command.mode.value, distance, safe, solid, command.reason.value)
        )  # fmt: skip
        if len(rows) >= CHUNK:
            self._flush()

    def _elapsed(self) -> float:
        """The duration also bounds the wait for a robot that never reports."""
        if self._last_row is None:
            return self._duration if self.age > self._duration + 5 else 0.0
        return self._time

    def _flush(self) -> None:
        traces = [Trace(name, *_columns(rows)) for name, rows in self._rows.items() if rows]
        self._rows = {name: [] for name in self._rows}
        self._results(traces)


def _columns(rows: list[tuple[object, ...]]) -> list[Any]:
    return [
        np.array(c, object if isinstance(c[0], str) else float) for c in zip(*rows, strict=True)
    ]


def _status(bus: SignalBus) -> Status:
    reference = bus.inputs.reference
    return Status.WAITING if reference is None else reference.status


def _target(bus: SignalBus, now: float) -> complex:
    """Where the robot should be, in the scenario's frame."""
    reference, seen = bus.inputs.reference, bus.inputs.surroundings
    if reference is None or seen is None or reference.task in (Task.PATROL, Task.TELEOP):
        return NOWHERE
    return seen.frame.to_child(reference_at(reference, now).position)


def main() -> None:
    execute(lambda: [RobotReporter()])


if __name__ == "__main__":
    main()
