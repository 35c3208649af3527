"""One robot of a lockstep run: its stack, joined to its plant and sensors."""

from collections import deque
from functools import cached_property
from typing import Protocol

from stsafe_ros.geometry import Points
from stsafe_ros.reference import reference_at
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.signals import Command, Odometry, Scan, Status, Task
from stsafe_ros.sim.simulation import Simulation, timing
from stsafe_ros.stack import Stack

SECOND = 1e9  # the lockstep clock counts whole nanoseconds, as a bag does


class Pilot(Protocol):
    """What drives a simulated robot: a Stack, or another controller to compare it with."""

    @property
    def status(self) -> Status: ...
    def on_odometry(self, odometry: Odometry, now: float, /) -> object: ...
    def on_scan(self, scan: Scan, now: float, /) -> object: ...
    def step(self, now: float, /) -> Command: ...


class Observer(Protocol):
    """Is told each robot's inputs and outputs in the order in which its stack met them."""

    def on_odometry(self, robot: str, odometry: Odometry, now: float, /) -> None: ...
    def on_scan(self, robot: str, scan: Scan, now: float, /) -> None: ...
    def on_estop(self, robot: str, engaged: bool, now: float, /) -> None: ...
    def on_teleop(self, robot: str, v: float, omega: float, now: float, /) -> None: ...
    def on_plan(self, robot: str, points: Points, now: float, /) -> None: ...
    def on_goal(self, robot: str, point: complex, now: float, /) -> None: ...
    def on_step(self, robot: str, command: Command, stack: Stack, now: float, /) -> None: ...


class Ticker:
    """Ticks at a steady rate from zero, with no drift."""

    def __init__(self, rate: float) -> None:
        self.due = 0
        self._period = SECOND / rate
        self._count = 0

    def tick(self) -> None:
        self._count += 1
        self.due = round(self._count * self._period)


class Agent:
    """A hook may read `plant` and `stack`, and send the inputs that an operator would."""

    def __init__(
        self, simulation: Simulation, index: int, pilot: Pilot, observer: Observer | None
    ) -> None:
        self.index = index
        self.robot = simulation.scenario.robots[index]
        self.plant = simulation.plants[index]
        self.pilot = pilot
        self.control = Ticker(self.robot.control_rate)
        self.sensing_due = 0
        odometry_rate, scan_rate, latency = timing(self.robot)
        self._odometry, self._scan = Ticker(odometry_rate), Ticker(scan_rate)
        self._latency = round(latency * SECOND)
        self._scans_under_way: deque[tuple[int, Scan]] = deque()
        self._simulation = simulation
        self._observer = observer

    @property
    def stack(self) -> Stack:
        if not isinstance(self.pilot, Stack):
            raise TypeError("only a Stack can be observed or take an operator's inputs")
        return self.pilot

    @cached_property
    def has_finite_mission(self) -> bool:
        return make_mission(self.robot).finite

    @property
    def finished(self) -> bool:
        return self.pilot.status in (Status.ARRIVED, Status.FAILED) and self.has_finite_mission

    def sense(self, clock: int) -> None:
        """Take and deliver the measurements that are due at `clock` nanoseconds."""
        now, under_way = self._simulation.time, self._scans_under_way
        if self._odometry.due == clock:
            self._odometry.tick()
            odometry = self._simulation.odometry(self.index)
            if self._observer:
                self._observer.on_odometry(self.robot.name, odometry, now)
            self.pilot.on_odometry(odometry, now)
        if self._scan.due == clock:
            self._scan.tick()
            under_way.append((clock + self._latency, self._simulation.scan(self.index)))
        if under_way and under_way[0][0] == clock:
            _, scan = under_way.popleft()
            if self._observer:
                self._observer.on_scan(self.robot.name, scan, now)
            self.pilot.on_scan(scan, now)
        self.sensing_due = min(self._odometry.due, self._scan.due)
        if under_way and under_way[0][0] < self.sensing_due:
            self.sensing_due = under_way[0][0]

    def step(self) -> Command:
        """Run one control step and command the plant."""
        now = self._simulation.time
        self.control.tick()
        command = self.pilot.step(now)
        self.plant.drive(command)
        if self._observer:
            self._observer.on_step(self.robot.name, command, self.stack, now)
        return command

    def reference(self) -> complex | None:
        """Where the robot should be now, if its mission says."""
        reference = self.pilot.inputs.reference if isinstance(self.pilot, Stack) else None
        if reference is None or reference.task in (Task.PATROL, Task.TELEOP):
            return None
        return reference_at(reference, self._simulation.time).position

    def send_estop(self, engaged: bool) -> None:
        if self._observer:
            self._observer.on_estop(self.robot.name, engaged, self._simulation.time)
        self.stack.on_estop(engaged)

    def send_teleop(self, v: float, omega: float) -> None:
        if self._observer:
            self._observer.on_teleop(self.robot.name, v, omega, self._simulation.time)
        self.stack.on_teleop(v, omega, self._simulation.time)

    def send_plan(self, points: Points) -> None:
        if self._observer:
            self._observer.on_plan(self.robot.name, points, self._simulation.time)
        self.stack.on_plan(points, self._simulation.time)

    def send_goal(self, point: complex) -> None:
        if self._observer:
            self._observer.on_goal(self.robot.name, point, self._simulation.time)
        self.stack.on_goal(point, self._simulation.time)
