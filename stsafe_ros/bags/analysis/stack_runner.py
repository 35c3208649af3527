"""Drive a real Stack with recorded inputs, at its own control rate."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from stsafe_ros.bags.analysis.timeline import Timeline
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose
from stsafe_ros.rosbag.messages import Framed
from stsafe_ros.scenario.load import parse_fences
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.stack import Stack

LONGEST_SILENCE = 5 * 10**9  # ns of an empty bag that are stepped through; the rest is skipped


class StackRunner:
    def __init__(self, scenario: Scenario, timeline: Timeline) -> None:
        found = timeline.found
        self.stack = Stack(scenario, timeline.robot)
        self._timeline = timeline
        self._period = 1e9 / timeline.robot.control_rate
        self._steps = 0
        if not timeline.mount_as_set:
            self.stack.set_mount(timeline.mount)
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
                stack.on_scan(value, now)
            elif role == "map":
                stack.set_map_frame(value)
            elif role == "estop":
                stack.on_estop(value)
            elif role == "cmd_vel_in":
                stack.on_teleop(value[0], value[1], now)
            elif role == "plan":
                stack.on_plan(self._in_scenario(message), now)
            elif role == "goal_pose":
                stack.on_goal(self._in_scenario(message), now)
            elif role == "fence":
                stack.set_fences(parse_fences(value))

    def _in_scenario(self, message: Framed) -> Any:
        """A message's places in the scenario's frame; untouched if they are in it already."""
        found, scenario = self._timeline.found, self._timeline.frame
        given = found.tree.pose(found.odom_frame, message.frame)
        shift = scenario.inverse().compose(given) if scenario and given else Pose()
        return shift.to_parent(message.value) if math.hypot(*shift) > 1e-9 else message.value
