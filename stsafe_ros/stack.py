"""One robot's whole stack, to be stepped from anybody's loop."""

import math

import numpy as np

from stsafe_ros.gains import Gains
from stsafe_ros.geometry import Floats, Grid, Points, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.missions.base import PLAN_PERIOD
from stsafe_ros.scenario.build import make_controller, make_generator, make_sensor, make_supervisor
from stsafe_ros.scenario.schema import Fences, Robot, Scenario
from stsafe_ros.sensing.extra.readings import Reading
from stsafe_ros.signals import Command, Mount, Odometry, Reason, Scan, Status

__all__ = ["PLAN_PERIOD", "Stack"]


class Stack:
    """Give it messages as they arrive, and call `step` at the robot's control rate.

    It reads no clock: `now` is the caller's time in seconds. The same calls give the same commands.
    """

    def __init__(self, scenario: Scenario, robot: Robot | None = None) -> None:
        robot = robot or scenario.robots[0]
        self.inputs = Inputs(robot.model)
        self.sensor = make_sensor(scenario, robot)
        self.generator = make_generator(scenario, robot)
        self.supervisor = make_supervisor(scenario, robot)
        self.controller = make_controller(scenario, robot)
        self._planned = -math.inf
        if scenario.frame == "map":
            self.inputs.fault = Reason.NO_MAP_FRAME

    @property
    def status(self) -> Status:
        """How the mission stands."""
        reference = self.inputs.reference
        return Status.WAITING if reference is None else reference.status

    def on_odometry(self, odometry: Odometry, now: float) -> None:
        self.inputs.odometry.push(odometry, now)

    def on_scan(self, scan: Scan, now: float, frame: str = "") -> None:
        """Scans of several lidars are told apart by their `frame`."""
        if not isinstance(scan.ranges, np.ndarray):
            scan = scan._replace(ranges=np.array(scan.ranges, np.float32))
        surroundings = self.sensor.update(scan, now, self.inputs, frame)
        if surroundings is not None:
            self.inputs.surroundings = surroundings

    def on_reading(self, topic: str, reading: Reading, now: float, frame: str = "") -> None:
        """A message from one of the robot's `sensors`. `frame` tells apart several on one topic."""
        surroundings = self.sensor.extra.update(topic, reading, now, self.inputs, frame)
        if surroundings is not None:
            self.inputs.surroundings = surroundings

    def on_estop(self, pressed: bool) -> None:
        """True stops the robot until false arrives."""
        self.inputs.estop = pressed
        if pressed:
            self.sensor.resume()

    def on_teleop(self, v: float, omega: float, now: float) -> None:
        """A driver's command, for the `teleop` mission."""
        self.generator.on_teleop(v, omega, now)
        self._planned = -math.inf

    def on_plan(
        self, points: Points, now: float, heading: float | None = None, reverse: bool = False
    ) -> None:
        """A path in the scenario's frame, for the `external` mission. An empty one cancels.

        The robot ends facing `heading`. With `reverse` it drives backwards, if it safely can.
        """
        self.generator.on_plan(points, now, heading, reverse)
        # A cancel must not wait, and the verdict on the last goal is not about this one.
        if not len(points) or self.status is not Status.RUNNING:
            self._plan(now)

    def on_goal(self, point: complex, now: float, heading: float | None = None) -> None:
        """A place in the scenario's frame, for the `external` mission."""
        self.on_plan(np.array([point]), now, heading)

    def set_speed_limit(self, speed: float | None) -> None:
        """Hold the mission to this many m/s; None lifts the limit."""
        self.generator.set_speed_limit(speed)

    def set_fences(self, fences: Fences) -> None:
        """Replace every fence, from the next scan on."""
        self.sensor.set_fences(fences)
        self.generator.set_fences(fences)

    def set_mount(self, mount: Mount, frame: str = "") -> None:
        """For the lidar of that frame. Without a frame, for every lidar that has none given."""
        self.sensor.set_mount(mount, frame)

    def set_sensor_mount(self, topic: str, transform: Floats, frame: str = "") -> None:
        """For one of the robot's `sensors`: the 4 × 4 matrix from its frame to the base."""
        self.sensor.extra.set_mount(topic, transform, frame)

    def set_map(self, grid: Grid | None) -> None:
        """A prior map in the scenario's frame, or none. It is believed until seen through."""
        self.sensor.set_map(grid)

    def set_map_frame(self, frame: Pose) -> None:
        """Where the map lies in the odometry frame, for `frame: map`."""
        self.sensor.set_map_frame(frame)
        if self.inputs.fault is Reason.NO_MAP_FRAME:
            self.inputs.fault = None

    def set_gains(self, gains: Gains) -> None:
        self.supervisor.gains = self.controller.gains = gains
        self.sensor.timeout = gains.timeout

    def step(self, now: float) -> Command:
        """The command to hold until the next step."""
        if not 0 <= now - self._planned < PLAN_PERIOD - 1e-4:
            self._plan(now)
        return self.controller.update(now, self.inputs)

    def _plan(self, now: float) -> None:
        inputs, self._planned = self.inputs, now
        inputs.reference = self.generator.update(now, inputs)
        inputs.decision = self.supervisor.update(now, inputs)
