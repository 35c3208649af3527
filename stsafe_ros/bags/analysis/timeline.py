"""One robot's recorded messages, turned into the rows of a trace."""

import math
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from stsafe_ros.bags.analysis.clearance import Clearance
from stsafe_ros.bags.analysis.health import Health
from stsafe_ros.bags.analysis.pose_history import SAME_CLOCK, STALE, PoseHistory
from stsafe_ros.bags.analysis.scan_placement import Painter, Sighting
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.bags.survey import RobotTopics
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats, Pose
from stsafe_ros.report.decimate import ReturnCounts
from stsafe_ros.report.rows import Rows
from stsafe_ros.scenario.load import parse_fences
from stsafe_ros.scenario.schema import Model, Robot, Scenario
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.signals import Mount, Odometry, Scan, State, Status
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
        cloud: ReturnCounts,
    ) -> None:
        self.robot, self.model, self.found = robot, model, found
        self.mount = found.mount or Mount(*robot.lidar.mount)
        self.mount_as_set = math.dist(self.mount, Mount(*robot.lidar.mount)) < 1e-9
        self.anchor = Anchor(scenario.frame, robot.start)
        self.frame: Pose | None = None  # the scenario's, in the odometry frame
        self.painter = Painter(cloud)
        self.status: Status | None = None
        self.poses, self.outputs = PoseHistory(), Outputs()
        self.clearance = Clearance(robot, scenario.fence, self.mount, found.first_scans)
        sensors = {
            role: found.topics[role].name for role in ("scan", "odom") if role in found.topics
        }
        self.health: dict[str, Health] = {role: Health(topic) for role, topic in sensors.items()}
        self._reference = Series("since", "x", "y", "theta", "v", "omega", life=0.5)
        self._scans: deque[tuple[float, Scan]] = deque()
        self._done = -math.inf
        self.series = [self.poses, self.clearance, *self.outputs.series]

    def take(self, role: str, value: Any, t: float, clock: float) -> None:
        """A message recorded at `t`, which is `clock` in the bag's own seconds."""
        if role in ("scan", "odom") and role in self.health:
            self.health[role].add(t, value.stamp, clock - value.stamp)
        if role == "odom":
            self._take_odometry(value, _when(t, clock - value.stamp))
        elif role == "scan":
            self._scans.append((t, value))
        elif role == "reference":
            self._take_reference(value, _when(t, clock - value.stamp))
        elif role == "wheel_voltages":
            self.outputs.voltages.add(t, *self.model.from_wire(value))
        elif role == "cmd_vel":
            self.outputs.twist.add(t, *value)
        elif role in ("mode", "reason"):
            getattr(self.outputs, role).add(t, value[:200])
        elif role == "mission_status":
            self.status = next((status for status in Status if status == value), None)
        elif role == "fence":
            with suppress(InputError):  # the stack refused it too
                self.clearance.set_fences(parse_fences(value))

    def _take_odometry(self, odometry: Odometry, t: float) -> None:
        stamp, x, y, theta, v, omega = odometry
        placed, plausible = abs(x) + abs(y) + abs(theta) < 1e9, abs(omega) < WILD_TURN_RATE
        if health := self.health.get("odom"):
            health.add_values(1, not (placed and plausible and math.isfinite(v)))
        if placed:
            self.frame = self.anchor.frame(State(complex(x, y), theta, v, omega))
            if self.frame:
                pose = _within(self.frame, Pose(x, y, theta))
                self.poses.add_pose(t, stamp, pose, v, omega if plausible else math.nan)

    def _take_reference(self, reference: Odometry, t: float) -> None:
        if self.frame and math.isfinite(sum(reference)):
            self._reference.add(t, t, *_within(self.frame, Pose(*reference[1:4])), *reference[4:])

    def moments(self, now: float) -> Floats:
        """The times of the rows that are complete by `now`, which may be infinity at the end."""
        sightings = []
        while self._scans and self._scans[0][0] < now - SAME_CLOCK:
            sightings.append(self._measure(*self._scans.popleft()))
        self.painter.paint(sightings, self.poses)
        for series in filter(None, (*self.series, self._reference, self.painter.drift)):
            series.forget(self._done - LATENESS)
        times = np.unique(np.concatenate([series.times for series in self.series]))
        times = times[(times > self._done) & (times <= now - LATENESS)]
        self._done = now - LATENESS
        return np.asarray(times, float)

    def _measure(self, arrival: float, scan: Scan) -> Sighting:
        points = self.clearance.points(scan)
        self.health["scan"].add_values(len(scan.ranges), len(scan.ranges) - len(points))
        t = self.poses.time_of(scan.stamp - self.robot.lidar.stamp_lag, arrival)
        pose = self.poses.pose_at(t)
        after = max(self._done, *self.clearance.times[-1:], -1e-5) + 1e-5  # a row for every scan
        return Sighting(t, scan, self.clearance.measure(max(t, after), points, pose))

    def rows(self, times: Floats, outputs: Outputs) -> Rows:
        rows = {"t": times, **self.poses.columns(times), **self.clearance.held(times)}
        rows |= outputs.columns(times) | self._reference_columns(times)
        if self.painter.drift:
            rows |= self.painter.drift.held(times)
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


def _within(frame: Pose, pose: Pose) -> Pose:
    position = frame.to_child(pose.position)
    return Pose(position.real, position.imag, pose.theta - frame.theta)
