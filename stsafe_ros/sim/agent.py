"""One robot of a lockstep run: its stack, joined to its plant and sensors."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Protocol

from stsafe_ros.gains import Gains
from stsafe_ros.geometry import Points, Pose
from stsafe_ros.reference import reference_at
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.sensing.extra.readings import Reading
from stsafe_ros.signals import Command, Odometry, Scan, Status, Task
from stsafe_ros.sim.simulation import Simulation
from stsafe_ros.sim.stream import SECOND, Post, Stream, Ticker
from stsafe_ros.stack import Stack

_PLACELESS = Task.PATROL, Task.TELEOP


class Pilot(Protocol):
    """What drives a simulated robot: a Stack, or another controller to compare it with."""

    @property
    def status(self) -> Status: ...
    def on_odometry(self, odometry: Odometry, now: float, /) -> object: ...
    def on_scan(self, scan: Scan, now: float, /) -> object: ...
    def step(self, now: float, /) -> Command: ...


class Observer(Protocol):
    """Is told each robot's inputs and outputs in the order in which its stack met them.

    A method or argument that a run has no use for is never called for, so it may be left out.
    """

    def on_odometry(self, robot: str, odometry: Odometry, now: float, /) -> None: ...
    def on_scan(self, robot: str, scan: Scan, now: float, /) -> None: ...
    def on_reading(self, robot: str, topic: str, reading: Reading, now: float, /) -> None: ...
    def on_map_frame(self, robot: str, frame: Pose, now: float, /) -> None: ...
    def on_estop(self, robot: str, engaged: bool, now: float, /) -> None: ...
    def on_teleop(self, robot: str, v: float, omega: float, now: float, /) -> None: ...
    def on_plan(
        self,
        robot: str,
        points: Points,
        now: float,
        heading: float | None = None,
        reverse: bool = False,
        /,
    ) -> None: ...
    def on_goal(
        self, robot: str, point: complex, now: float, heading: float | None = None, /
    ) -> None: ...
    def on_speed_limit(self, robot: str, speed: float | None, now: float, /) -> None: ...
    def on_gains(self, robot: str, gains: Gains, now: float, /) -> None: ...
    def on_step(self, robot: str, command: Command, stack: Stack, now: float, /) -> None: ...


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
        odometry, scans = simulation.streams(index)
        self._streams: list[tuple[Stream[Any], Callable[[Any, float], None]]] = [
            (odometry, self._on_odometry),
            (scans, self._on_scan),
        ]
        if isinstance(pilot, Stack):
            for topic, stream in simulation.sensor_streams(index).items():
                self._streams.append((stream, partial(self._on_reading, topic)))
        self._simulation = simulation
        self._observer = observer
        on_map = simulation.scenario.frame == "map" and isinstance(pilot, Stack)
        self._localised = on_map and simulation.odometers[index].drifts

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

    def sense(self, clock: int, post: Post) -> None:
        """Take the measurements that are due at `clock` nanoseconds, and send them on their way."""
        following = clock + round(SECOND)
        for rank, (stream, receive) in enumerate(self._streams):
            if stream.due == clock:
                post.send(*stream.measure(clock), receive, rank)
            if stream.due < following:
                following = stream.due
        self.sensing_due = following

    def _on_odometry(self, odometry: Odometry, now: float) -> None:
        if self._observer:
            self._observer.on_odometry(self.robot.name, odometry, now)
        self.pilot.on_odometry(odometry, now)

    def _on_scan(self, scan: Scan, now: float) -> None:
        if self._localised:
            self._localise(now)
        if self._observer:
            self._observer.on_scan(self.robot.name, scan, now)
        self.pilot.on_scan(scan, now)

    def _on_reading(self, topic: str, reading: Reading, now: float) -> None:
        if self._observer:
            self._observer.on_reading(self.robot.name, topic, reading, now)
        self.stack.on_reading(topic, reading, now)

    def _localise(self, now: float) -> None:
        """Play a perfect localiser, which tells the stack how far its odometry has drifted."""
        frame = self._simulation.odometers[self.index].world_frame()
        if self._observer:
            self._observer.on_map_frame(self.robot.name, frame, now)
        self.stack.set_map_frame(frame)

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
        """Where the robot should be now, in the scenario's frame, if its mission says."""
        if not isinstance(self.pilot, Stack):
            return None
        reference, surroundings = self.pilot.inputs.reference, self.pilot.inputs.surroundings
        if reference is None or surroundings is None or reference.task in _PLACELESS:
            return None
        position = reference_at(reference, self._simulation.time).position
        return surroundings.frame.to_child(position)

    def send_estop(self, engaged: bool) -> None:
        if self._observer:
            self._observer.on_estop(self.robot.name, engaged, self._simulation.time)
        self.stack.on_estop(engaged)

    def send_teleop(self, v: float, omega: float) -> None:
        if self._observer:
            self._observer.on_teleop(self.robot.name, v, omega, self._simulation.time)
        self.stack.on_teleop(v, omega, self._simulation.time)

    def send_plan(
        self, points: Points, heading: float | None = None, reverse: bool = False
    ) -> None:
        now = self._simulation.time
        if self._observer and heading is None and not reverse:
            self._observer.on_plan(self.robot.name, points, now)
        elif self._observer:
            self._observer.on_plan(self.robot.name, points, now, heading, reverse)
        self.stack.on_plan(points, now, heading, reverse)

    def send_goal(self, point: complex, heading: float | None = None) -> None:
        now = self._simulation.time
        if self._observer and heading is None:
            self._observer.on_goal(self.robot.name, point, now)
        elif self._observer:
            self._observer.on_goal(self.robot.name, point, now, heading)
        self.stack.on_goal(point, now, heading)

    def send_speed_limit(self, speed: float | None) -> None:
        if self._observer:
            self._observer.on_speed_limit(self.robot.name, speed, self._simulation.time)
        self.stack.set_speed_limit(speed)

    def send_gains(self, gains: Gains) -> None:
        if self._observer:
            self._observer.on_gains(self.robot.name, gains, self._simulation.time)
        self.stack.set_gains(gains)
