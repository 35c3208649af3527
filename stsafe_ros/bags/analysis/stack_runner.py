"""Drive a real Stack with recorded inputs, at its own control rate."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from stsafe_ros.bags.analysis.ranging import is_as_set
from stsafe_ros.bags.analysis.timeline import Timeline
from stsafe_ros.bags.gain_changes import read_gain_changes
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag.messages import Framed, Poses
from stsafe_ros.scenario.load import parse_fences
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.signals import Scan
from stsafe_ros.stack import Stack

LONGEST_SILENCE = 5 * 10**9  # ns of an empty bag that are stepped through; the rest is skipped


class StackRunner:
    def __init__(self, scenario: Scenario, timeline: Timeline, exact: bool, drives: bool) -> None:
        """`exact` is for a simulation's own bag, and `drives` if these settings drove the robot."""
        self._exact, self._frame = exact, scenario.frame
        found = timeline.found
        self.stack = Stack(scenario, timeline.robot)
        self._timeline = timeline
        self.stack.controller.checks_progress = drives
        self._period = 1e9 / timeline.robot.control_rate
        self._steps = 0
        self._mounted: set[tuple[str, str]] = set()  # topics and frames whose mount has been given
        if frame := found.tree.pose(found.odom_frame, "map"):
            self.stack.set_map_frame(frame)

    def steps_before(self, elapsed: int) -> Iterator[int]:
        """The control steps still due before `elapsed`, likewise in nanoseconds of the bag."""
        last = self._steps * self._period + LONGEST_SILENCE
        while (due := round(self._steps * self._period)) < elapsed:
            if due > last:
                self._steps = math.ceil(elapsed / self._period)
                return
            self._steps += 1
            yield due

    def take(self, role: str, message: Framed, now: float) -> None:
        stack, value = self.stack, message.value
        with suppress(InputError):  # the live nodes refuse such a message too, and carry on
            if role == "odom":
                stack.on_odometry(value, now)
            elif role == "scan":
                self._take_scan(value, message.frame, now)
            elif role in self._timeline.extra.sensors:
                self._take_reading(self._timeline.extra.sensors[role].topic, message, now)
            elif role == "map" and self._frame == "map":
                stack.set_map(value)
            elif role == "map_frame":
                stack.set_map_frame(value)
            elif role == "estop":
                stack.on_estop(value)
            elif role == "cmd_vel_in":
                stack.on_teleop(value[0], value[1], now)
            elif role in ("plan", "goal_pose"):
                self._take_order(role, self._in_scenario(value, message.frame), now)
            elif role == "speed_cap":
                stack.set_speed_limit(value or None)
            elif role == "fence":
                stack.set_fences(parse_fences(value))
            elif role == "gains":
                stack.set_gains(replace(stack.controller.gains, **read_gain_changes(value)))

    def _take_scan(self, scan: Scan, frame: str, now: float) -> None:
        frame = self._timeline.ranging.source(frame)
        if ("", frame) not in self._mounted:
            self._mounted.add(("", frame))
            mount = self._timeline.ranging.mount(frame)
            if not is_as_set(mount, self._timeline.robot):
                self.stack.set_mount(mount, frame)
        self.stack.on_scan(scan, now, frame)

    def _take_reading(self, topic: str, message: Framed, now: float) -> None:
        """A simulation's sensors sit exactly where its settings say, and TF only nearly."""
        if not self._exact and (topic, message.frame) not in self._mounted:
            self._mounted.add((topic, message.frame))
            if (mount := self._timeline.extra.mount_in_tf(message.frame)) is not None:
                self.stack.set_sensor_mount(topic, mount, message.frame)
        self.stack.on_reading(topic, message.value, now, message.frame)

    def _take_order(self, role: str, poses: Poses, now: float) -> None:
        points, headings = poses
        heading = float(headings[-1]) if len(points) and np.isfinite(headings[-1]) else None
        if role == "goal_pose":
            self.stack.on_goal(complex(points[0]), now, heading)
        else:
            self.stack.on_plan(points, now, heading, self._is_reverse(poses))

    def _is_reverse(self, plan: Poses) -> bool:
        """Its poses face exactly backwards. A planner's may all be zero for want of a heading."""
        steps, facing = np.diff(plan.points), plan.headings[:-1]
        backwards = (np.abs(steps * np.exp(-1j * facing) + np.abs(steps)) < 1e-6).all()
        return bool(backwards and steps.any() and (self._exact or facing.any()))

    def _in_scenario(self, poses: Poses, frame: str) -> Poses:
        """In the scenario's frame, as the live nodes take them. A simulation's are already."""
        found, seen = self._timeline.found, self.stack.inputs.surroundings
        scenario = seen.frame if seen else self._timeline.frame
        given = found.tree.pose(found.odom_frame, frame) if frame else None
        if self._exact or not (scenario and given) or frame.lstrip("/") == self._frame == "map":
            return poses
        shift = scenario.inverse().compose(given)
        return Poses(shift.to_parent(poses.points), poses.headings + shift.theta)
