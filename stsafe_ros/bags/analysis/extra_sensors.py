"""A recording's further sensors: depth cameras, rangers, more lidars, bumpers and cliff sensors."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from stsafe_ros.bags.analysis.health import Health
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.bags.survey import RobotTopics
from stsafe_ros.bags.topics import sensor_role
from stsafe_ros.geometry import Floats, Points, Pose
from stsafe_ros.report.modes import MAX_LISTED
from stsafe_ros.rosbag.messages import Framed
from stsafe_ros.scenario.schema import Robot, Sensor
from stsafe_ros.sensing.extra.measure import obstacle_points
from stsafe_ros.sensing.extra.switches import is_switch

CLOUD_PERIOD = 0.19  # s that pass at least between two clouds that are measured
RECENT, NEAR = 15.0, 1.0  # s and m within which an obstacle may be passed after it was last seen


class RecordedSensors:
    """`bumper` is 1 while any bumper is pressed, and is None for a robot that recorded none."""

    def __init__(self, robot: Robot, found: RobotTopics) -> None:
        self._robot, self._found = robot, found
        roles = {sensor_role(sensor): sensor for sensor in robot.sensors}
        self.sensors = {role: sensor for role, sensor in roles.items() if role in found.topics}
        has_bumper = any(sensor.role == "bumper" for sensor in self.sensors.values())
        self.bumper = Series("bumper", blank=0.0) if has_bumper else None
        self.triggers: list[dict[str, Any]] = []  # each time that a bumper or a cliff sensor closed
        self.doubt: str | None = None  # how a contact could have been missed
        self._sightings: deque[tuple[float, Points]] = deque(maxlen=200)
        self._mounts: dict[tuple[str, str], Floats | None] = {}
        self._closed: set[tuple[str, str]] = set()
        self._measured: dict[tuple[str, str], float] = {}

    def mount_in_tf(self, frame: str) -> Floats | None:
        return self._found.tree.matrix(self._found.base_frame, frame) if frame else None

    def obstacles(self, role: str, message: Framed, t: float, health: Health) -> Points | None:
        """What a message shows, in the robot's frame; None if it has no distances to give."""
        sensor, key = self.sensors[role], (role, message.frame)
        if key not in self._mounts:
            given = self.mount_in_tf(message.frame)
            self._mounts[key] = sensor.transform if given is None else given
        if (mount := self._mounts[key]) is None:
            return None
        switch = is_switch(sensor, message.value, mount)
        if sensor.type == "cloud" and not switch:
            if t - self._measured.get(key, -math.inf) < CLOUD_PERIOD:
                return None
            self._measured[key] = t
        model = self._robot.model
        points = obstacle_points(sensor, message.value, mount, model.radius, model.height)
        health.add_values(1, points is None)
        if switch and points is not None:
            self._set_switch(key, sensor, bool(len(points)), t)
        return None if switch else points

    def _set_switch(self, key: tuple[str, str], sensor: Sensor, closed: bool, t: float) -> None:
        if closed == (key in self._closed):
            return
        self._closed ^= {key}
        if closed and len(self.triggers) < MAX_LISTED:
            self.triggers.append({"t": t, "topic": sensor.topic, "role": sensor.role})
        if self.bumper and sensor.role == "bumper":
            self.bumper.add(t, any(self.sensors[role].role == "bumper" for role, _ in self._closed))

    def remember(self, t: float, obstacles: Points, pose: Pose) -> None:
        """These sensors look one way, so what they saw is out of sight when the robot passes it."""
        if len(near := obstacles[np.abs(obstacles) < NEAR]):
            self._sightings.append((t, pose.to_parent(near)))

    def pass_by(self, t: float, pose: Pose) -> None:
        while self._sightings and self._sightings[0][0] < t - RECENT:
            self._sightings.popleft()
        if self._sightings and self.doubt is None:
            seen = np.concatenate([points for _, points in self._sightings])
            if np.abs(seen - pose.position).min() < self._robot.model.radius:
                self.doubt = f"at {t:.1f} s it was where a further sensor had seen an obstacle"

    def notes(self) -> Iterator[str]:
        for sensor in self._robot.sensors:
            if sensor_role(sensor) not in self.sensors:
                yield f"The bag holds no {sensor.type} on the sensor topic {sensor.topic}."
            elif times := [each["t"] for each in self.triggers if each["topic"] == sensor.topic]:
                often = "once," if len(times) == 1 else f"{len(times)} times, first"
                yield f"The sensor on {sensor.topic} was set off {often} at {times[0]:.1f} s."
        for (role, frame), mount in self._mounts.items():
            if mount is None:
                topic = self.sensors[role].topic
                yield f"{topic} is left out: it has no `mount`, and TF does not place {frame}."
