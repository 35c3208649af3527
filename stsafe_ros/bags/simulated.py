"""Record a lockstep simulation as the live nodes would publish it."""

from pathlib import Path

from stsafe_ros.bags.survey import LOCKSTEP
from stsafe_ros.geometry import Points
from stsafe_ros.reference import reference_at
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.writer import BagWriter
from stsafe_ros.scenario.dump import dump_scenario
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.sensing.closest import closest_point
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
        links = []
        for name, prefix in self._prefix.items():
            self._write_text(name, "settings", settings, 0.0)
            mount = Mount(*self._robots[name].lidar.mount)
            links += [
                ("map", prefix + "odom", Mount()),
                (prefix + "base_link", prefix + "laser", mount),
            ]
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

    def on_scan(self, robot: str, scan: Scan, now: float) -> None:
        cdr = m.encode_scan(scan, self._prefix[robot] + "laser")
        self._write(robot, self._robots[robot].model.scan_topic, m.SCAN, cdr, now)

    def on_estop(self, robot: str, engaged: bool, now: float) -> None:
        self._write(robot, "estop", m.BOOL, m.encode_value(m.BOOL, engaged), now)

    def on_teleop(self, robot: str, v: float, omega: float, now: float) -> None:
        self._write(robot, "cmd_vel_in", m.TWIST, m.encode_twist(m.TWIST, v, omega), now)

    def on_plan(self, robot: str, points: Points, now: float) -> None:
        self._write(robot, "plan", m.PATH, m.encode_path(points, now, "map"), now)

    def on_goal(self, robot: str, point: complex, now: float) -> None:
        self._write(robot, "goal_pose", m.POSE, m.encode_place(m.POSE, point, now, "map"), now)

    def on_step(self, robot: str, command: Command, stack: Stack, now: float) -> None:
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

    def _topic(self, robot: str, name: str) -> str:
        return name if name.startswith("/") else f"/{self._prefix[robot]}{name}"
