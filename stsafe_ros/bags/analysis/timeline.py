"""One robot's recorded messages, turned into the rows of a trace."""

import math
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from stsafe_ros.bags import snapshots
from stsafe_ros.bags.analysis.clearance import Clearance
from stsafe_ros.bags.analysis.drawing import SensorDrawing
from stsafe_ros.bags.analysis.extra_sensors import RecordedSensors
from stsafe_ros.bags.analysis.feed import Event
from stsafe_ros.bags.analysis.health import Health
from stsafe_ros.bags.analysis.pose_history import SAME_CLOCK, STALE, PoseHistory
from stsafe_ros.bags.analysis.ranging import Ranging
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.bags.gain_changes import read_gain_changes
from stsafe_ros.bags.survey import RobotTopics
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.report.modes import MAX_LISTED
from stsafe_ros.report.rows import Rows
from stsafe_ros.scenario.load import parse_fences
from stsafe_ros.scenario.schema import Model, Robot, Scenario
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.signals import Odometry, State, Status
from stsafe_ros.sim.trace import Trace

WILD_TURN_RATE = 30.0  # rad/s; some drivers report more when the heading wraps
LATENESS = 3.0  # s after which no further message is expected for a moment


class Outputs:
    """What a stack sent, or whatever else drove the robot."""

    def __init__(self) -> None:
        self.voltages = Series("u_left", "u_right", life=STALE)
        self.twist = Series("v_command", "omega_command", life=STALE)
        self.mode, self.reason = Series("mode", blank=""), Series("reason", blank="")
        self.series = [self.voltages, self.twist, self.mode, self.reason]

    def columns(self, times: Floats) -> Rows:
        return {name: column for each in self.series for name, column in each.held(times).items()}


class Heard(NamedTuple):
    """A sensor's obstacles, in the robot's frame, which wait for the odometry after them."""

    arrival: float
    stamp: float
    source: str  # a lidar's frame, or a further sensor's role
    obstacles: Points


class Timeline:
    """Gives a row for every moment at which something was measured, commanded or decided.

    `t` is seconds from the start of the bag. Places are in the scenario's frame. `model` is the one
    that made the recording, which says what the numbers on the voltage topic mean.
    """

    def __init__(
        self,
        scenario: Scenario,
        robot: Robot,
        model: Model,
        found: RobotTopics,
        drawing: SensorDrawing,
    ) -> None:
        self.robot, self.model, self.found, self.drawing = robot, model, found, drawing
        self.ranging = Ranging(robot, found)
        self.mount = self.ranging.mount(found.scan_frame)
        self.anchor = Anchor(scenario.frame, robot.start)
        self.frame: Pose | None = None  # the scenario's, in the odometry frame
        self.status: Status | None = None
        self.gain_changes: list[dict[str, Any]] = []
        self.poses, self.outputs = PoseHistory(), Outputs()
        self.clearance = Clearance(robot, scenario.fence)
        self.extra = RecordedSensors(robot, found)
        sensors = (role for role in ("scan", "odom", *self.extra.sensors) if role in found.topics)
        self.health = {role: Health(found.topics[role].name) for role in sensors}
        self._reference = Series("since", "x", "y", "theta", "v", "omega", life=0.5)
        self._recorded_frame: Pose | None = None
        self._heard: deque[Heard] = deque()
        self._done = -math.inf
        self.series = [self.poses, self.clearance, *self.outputs.series]
        self.series += filter(None, [self.extra.bumper])

    def take(self, event: Event) -> None:
        role, value, t = event.role, event.message.value, event.t
        if health := self.health.get(role):
            health.add(t, value.stamp, event.recorded / 1e9 - value.stamp, event.message.frame)
        if role == "odom":
            self.drawing.placer.take_odometry(value, event.now)
            self._take_odometry(value, _when(t, event.now - value.stamp))
        elif role == "scan":
            self._take_scan(event)
        elif role in self.extra.sensors:
            obstacles = self.extra.obstacles(role, event.message, t, self.health[role])
            if obstacles is not None:
                self._heard.append(Heard(t, value.stamp, role, obstacles))
        elif role == "reference":
            self._take_reference(value, _when(t, event.now - value.stamp))
        elif role == "wheel_voltages":
            self.outputs.voltages.add(t, *self.model.from_wire(value))
        elif role == "cmd_vel":
            self.outputs.twist.add(t, *value)
        elif role in ("mode", "reason"):
            getattr(self.outputs, role).add(t, value[:200])
        elif role in snapshots.ROLES:
            self.drawing.take_knowledge(event)
        else:
            with suppress(InputError):  # the stack refused it too
                self._take_setting(role, value, t)

    def _take_setting(self, role: str, value: Any, t: float) -> None:
        if role == "mission_status":
            self.status = next((status for status in Status if status == value), None)
        elif role == "fence":
            self.clearance.set_fences(parse_fences(value))
        elif role == "map_frame":
            self.anchor.set_map_frame(value)
        elif role == "scenario_frame" and math.isfinite(sum(value.last)):
            self._recorded_frame = value.last
        elif role == "gains" and len(self.gain_changes) < MAX_LISTED:
            self.gain_changes.append({"t": t, "gains": read_gain_changes(value)})

    def _take_odometry(self, odometry: Odometry, t: float) -> None:
        stamp, x, y, theta, v, omega = odometry
        placed, plausible = abs(x) + abs(y) + abs(theta) < 1e9, abs(omega) < WILD_TURN_RATE
        if health := self.health.get("odom"):
            health.add_values(1, not (placed and plausible and math.isfinite(v)))
        if placed:
            anchored = self.anchor.frame(State(complex(x, y), theta, v, omega))
            self.frame = self._recorded_frame or anchored
            if self.frame:
                pose = _within(self.frame, x, y, theta)
                self.poses.add_pose(t, stamp, pose, v, omega if plausible else math.nan)

    def _take_scan(self, event: Event) -> None:
        scan, lidar = event.message.value, self.ranging.source(event.message.frame)
        obstacles = self.ranging.obstacles(lidar, scan, self.health["scan"])
        if obstacles is not None:
            stamp = scan.stamp - self.robot.lidar.stamp_lag
            self._heard.append(Heard(event.t, stamp, lidar, obstacles))
            self.drawing.take_scan(
                event, lidar, self.ranging.lidars[lidar].mount, obstacles, self.frame
            )

    def _take_reference(self, reference: Odometry, t: float) -> None:
        if self.frame and math.isfinite(sum(reference)):
            self._reference.add(t, t, *_within(self.frame, *reference[1:4]), *reference[4:])

    def moments(self, now: float) -> Floats:
        """The times of the rows that are complete by `now`, which may be infinity at the end."""
        while self._heard and self._heard[0].arrival < now - SAME_CLOCK:
            self._measure(self._heard.popleft())
        self.drawing.flush()
        for series in filter(None, (*self.series, self._reference, self.drawing.drift)):
            series.forget(self._done - LATENESS)
        times = np.unique(np.concatenate([series.times for series in self.series]))
        times = times[(times > self._done) & (times <= now - LATENESS)]
        self._done = now - LATENESS
        return np.asarray(times, float)

    def _measure(self, heard: Heard) -> None:
        arrival, stamp, source, obstacles = heard
        t = self.poses.time_of(stamp, arrival)
        pose = self.poses.pose_at(t)
        after = max(self._done, *self.clearance.times[-1:], -1e-5) + 1e-5  # a row for every scan
        self.clearance.measure(max(t, after), source, obstacles, pose)
        if source not in self.extra.sensors:
            self.ranging.watch(source, t, obstacles, self.poses.speed_at(t))
            if pose:
                self.extra.pass_by(t, pose)
        elif pose:
            self.extra.remember(t, obstacles, pose)
            self.drawing.add_returns(t, pose.to_parent(obstacles))

    def rows(self, times: Floats, outputs: Outputs) -> Rows:
        rows = {"t": times, **self.poses.columns(times), **self.clearance.held(times)}
        rows |= outputs.columns(times) | self._reference_columns(times)
        for series in filter(None, (self.drawing.drift, self.extra.bumper)):
            rows |= series.held(times)
        return {name: rows[name] for name in Trace._fields[1:]} | rows

    def _reference_columns(self, times: Floats) -> Rows:
        """Each reference, carried on along its arc until the next."""
        last = self._reference.held(times)
        elapsed = times - last["since"]
        heading = last["theta"] + last["omega"] * elapsed / 2
        run = last["v"] * elapsed
        return {
            "x_ref": last["x"] + run * np.cos(heading),
            "y_ref": last["y"] + run * np.sin(heading),
        }


def _when(t: float, lag: float) -> float:
    """The time of a message's stamp if its clock is the bag's, else that of its arrival."""
    return max(t - lag, 0.0) if 0 <= lag < SAME_CLOCK else t


def _within(frame: Pose, x: float, y: float, theta: float) -> Pose:
    position = frame.to_child(complex(x, y))
    return Pose(position.real, position.imag, theta - frame.theta)
