"""Record a lockstep simulation as the live nodes would publish it."""

import math
from pathlib import Path

import numpy as np

from stsafe_ros.bags.gain_changes import gain_changes_text
from stsafe_ros.bags.snapshots import SnapshotWriter
from stsafe_ros.bags.survey import LOCKSTEP
from stsafe_ros.gains import Gains
from stsafe_ros.geometry import Floats, Points, Pose, wrap
from stsafe_ros.reference import reference_at
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.writer import BagWriter
from stsafe_ros.scenario.dump import dump_scenario
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.sensing.closest import closest_point
from stsafe_ros.sensing.extra.readings import Reading
from stsafe_ros.signals import Command, Mount, Odometry, Scan, Task
from stsafe_ros.stack import Stack


class SimulationBag:
    """An observer for `simulate`, and a context manager. Several robots get a namespace each."""

    def __init__(self, path: Path | str, scenario: Scenario) -> None:
        self._robots = {robot.name: robot for robot in scenario.robots}
        self._prefix = {name: f"{name}/" * (len(self._robots) > 1) for name in self._robots}
        self._texts: dict[str, str] = {}
        settings = LOCKSTEP + dump_scenario(scenario)
        self._writer = BagWriter(path)
        self._gains = {robot.name: robot.gains for robot in scenario.robots}
        self._snapshots = {
            name: SnapshotWriter(self._writer, f"/{prefix}", prefix + "odom")
            for name, prefix in self._prefix.items()
        }
        links: list[tuple[str, str, Mount | Floats]] = []
        for name, prefix in self._prefix.items():
            self._write_text(name, "settings", settings, 0.0)
            mount = Mount(*self._robots[name].lidar.mount)
            links.append((prefix + "base_link", prefix + "laser", mount))
            for sensor in self._robots[name].sensors:
                if (transform := sensor.transform) is not None:
                    links.append((prefix + "base_link", self._frame(name, sensor.topic), transform))
            if scenario.frame == "map":
                self.on_map_frame(name, Pose(), 0.0)
            else:
                links.append(("map", prefix + "odom", Mount()))
        self._writer.write("/tf_static", m.TF, 0, m.encode_transforms(0.0, links), latched=True)

    def __enter__(self) -> "SimulationBag":
        return self

    def __exit__(self, *error: object) -> None:
        self._writer.close()

    def on_odometry(self, robot: str, odometry: Odometry, now: float) -> None:
        frames = self._prefix[robot] + "odom", self._prefix[robot] + "base_link"
        topic = self._robots[robot].model.odom_topic
        self._write(robot, topic, m.ODOMETRY, m.encode_odometry(odometry, *frames), now)
        link = (*frames, Mount(odometry.x, odometry.y, odometry.theta))
        self._write(robot, "/tf", m.TF, m.encode_transforms(odometry.stamp, [link]), now)

    def on_scan(self, robot: str, scan: Scan, now: float, frame: str = "") -> None:
        cdr = m.encode_scan(scan, self._prefix[robot] + (frame or "laser"))
        self._write(robot, self._robots[robot].model.scan_topic, m.SCAN, cdr, now)

    def on_reading(self, robot: str, topic: str, reading: Reading, now: float) -> None:
        self._write(robot, topic, *m.encode_reading(reading, self._frame(robot, topic)), now)

    def on_map_frame(self, robot: str, frame: Pose, now: float) -> None:
        """TF holds the inverse, which would not give back the same bits."""
        odom = self._prefix[robot] + "odom"
        cdr = m.encode_place(m.POSE, frame.position, now, odom, frame.theta)
        self._write(robot, "map_frame", m.POSE, cdr, now)
        link = "map", odom, Mount(*frame.inverse())
        self._write(robot, "/tf", m.TF, m.encode_transforms(now, [link]), now)

    def on_estop(self, robot: str, engaged: bool, now: float) -> None:
        self._write(robot, "estop", m.BOOL, m.encode_value(m.BOOL, engaged), now)

    def on_teleop(self, robot: str, v: float, omega: float, now: float) -> None:
        self._write(robot, "cmd_vel_in", m.TWIST, m.encode_twist(m.TWIST, v, omega), now)

    def on_plan(
        self,
        robot: str,
        points: Points,
        now: float,
        heading: float | None = None,
        reverse: bool = False,
    ) -> None:
        """The poses face the way that the robot is to, and the last has the goal's heading."""
        facing = np.angle(-np.diff(points) if reverse else np.diff(points))
        headings = np.append(facing, math.nan if heading is None else wrap(heading))[: len(points)]
        self._write(robot, "plan", m.PATH, m.encode_path(points, now, "map", headings), now)

    def on_goal(self, robot: str, point: complex, now: float, heading: float | None = None) -> None:
        theta = math.nan if heading is None else wrap(heading)
        self._write(
            robot, "goal_pose", m.POSE, m.encode_place(m.POSE, point, now, "map", theta), now
        )

    def on_speed_limit(self, robot: str, speed: float | None, now: float) -> None:
        self._write(robot, "speed_cap", m.FLOAT, m.encode_value(m.FLOAT, speed or 0.0), now)

    def on_gains(self, robot: str, gains: Gains, now: float) -> None:
        if gains is not self._gains[robot] and gains != self._gains[robot]:
            text = gain_changes_text(self._gains[robot], gains)
            self._writer.write_text(self._topic(robot, "gains"), round(now * 1e9), text)
        self._gains[robot] = gains

    def on_step(self, robot: str, command: Command, stack: Stack, now: float) -> None:
        self.on_gains(robot, stack.controller.gains, now)  # a hook may have set them on the stack
        self._snapshots[robot].write(stack.inputs, now)
        self._write_text(robot, "mode", command.mode.value, now)
        self._write_text(robot, "reason", command.reason.value, now)
        self._write_text(robot, "mission_status", stack.status.value, now)
        self._write_reference(robot, stack, now)
        self._write_closest_point(robot, stack, now)
        self._write_command(robot, command, now)

    def _write_reference(self, robot: str, stack: Stack, now: float) -> None:
        reference = stack.inputs.reference
        if reference is not None and reference.task not in (Task.PATROL, Task.TELEOP):
            position, *motion = reference_at(reference, now)
            state = Odometry(now, position.real, position.imag, *motion)
            cdr = m.encode_odometry(state, self._prefix[robot] + "odom", "reference")
            self._write(robot, "reference", m.ODOMETRY, cdr, now)

    def _write_closest_point(self, robot: str, stack: Stack, now: float) -> None:
        """Once for each decision of the supervisor."""
        inputs = stack.inputs
        decision, surroundings, state = inputs.decision, inputs.surroundings, inputs.odometry.latest
        if not (decision and decision.stamp == now and surroundings and state):
            return
        if (point := closest_point(surroundings, state.position)) is not None:
            cdr = m.encode_place(m.POINT, point, now, self._prefix[robot] + "odom")
            self._write(robot, "closest_point", m.POINT, cdr, now)

    def _write_command(self, robot: str, command: Command, now: float) -> None:
        model, output = self._robots[robot].model, self._robots[robot].output
        if output == "voltage":
            cdr = m.encode_array(model.to_wire(command.left, command.right))
            self._write(robot, model.voltage_topic, m.ARRAY, cdr, now)
        else:
            kind = m.TWIST_STAMPED if output == "twist_stamped" else m.TWIST
            frame = self._prefix[robot] + "base_link"
            cdr = m.encode_twist(kind, command.v, command.omega, now, frame)
            self._write(robot, model.cmd_vel_topic, kind, cdr, now)

    def _write_text(self, robot: str, name: str, text: str, now: float) -> None:
        """Only when the text changes."""
        topic = self._topic(robot, name)
        if self._texts.get(topic) != text:
            self._texts[topic] = text
            self._writer.write_text(topic, round(now * 1e9), text)

    def _write(self, robot: str, name: str, kind: str, cdr: bytes, now: float) -> None:
        self._writer.write(self._topic(robot, name), kind, round(now * 1e9), cdr)

    def _frame(self, robot: str, topic: str) -> str:
        """Of the further sensor on that topic."""
        return self._prefix[robot] + topic.strip("/").replace("/", "_") + "_link"

    def _topic(self, robot: str, name: str) -> str:
        return name if name.startswith("/") else f"/{self._prefix[robot]}{name}"
