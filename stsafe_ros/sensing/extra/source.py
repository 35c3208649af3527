"""One extra sensor: whether it is alive, and what it alone knows."""

import math
from collections.abc import Callable

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import NO_POINTS, Floats, Points, Pose
from stsafe_ros.inputs.stamps import EARLY, LATE, Arrival, Stamps
from stsafe_ros.sensing.extra.band import Mask
from stsafe_ros.sensing.extra.marks import Marks
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import Cloud, Range, Reading
from stsafe_ros.sensing.extra.switches import Touch, is_switch, touches
from stsafe_ros.sensing.extra.views import VIEWS, ScanView, View
from stsafe_ros.sensing.extra.voxels import VoxelMemory
from stsafe_ros.signals import Reason, Scan

KINDS = {"scan": Scan, "cloud": Cloud, "range": Range}
LIFETIME = 300.0  # s
ARC_LIFETIME = 10.0  # s; most of a ranger's arc is empty, and its cone may never pass there again
NO_MOUNT = "TF has no transform to its frame, and the scenario gives no `mount`"
STUCK = "its switch stays closed although the robot has moved off"


class Source:
    """A message is first `read`, and then placed on the floor once the robot's pose is known."""

    def __init__(self, sensor: SensorModel, radius: float, height: float) -> None:
        self.sensor = sensor
        self._body = radius, height
        self._stamps = Stamps(LATE)
        self._heard = -math.inf  # when the last usable message arrived
        self._flaw: str | None = None  # of the last message
        self._transform: Floats | None = None
        self._view: View | None = None
        self._closed: list[Touch] = []
        self.forget()
        if (transform := sensor.transform) is not None:
            self.set_mount(transform)

    def set_mount(self, transform: Floats) -> None:
        if self._transform is None or not np.allclose(transform, self._transform, atol=1e-6):
            self._transform = transform
            self._view = VIEWS[self.sensor.type](self.sensor, transform, *self._body)

    def forget(self) -> None:
        is_ranger = self.sensor.type == "range"
        lifetime = self.sensor.memory or (ARC_LIFETIME if is_ranger else LIFETIME)
        self.voxels = VoxelMemory(lifetime, keeps_near=not is_ranger)
        self.marks = Marks(self.sensor.memory or LIFETIME)

    def read(self, reading: Reading, now: float) -> bool:
        """Take a message, and say whether it gave a new view to `place`.

        A switch counts whatever its stamp, since a touch must never be dropped.
        """
        try:
            if self._transform is None or self._view is None:
                raise InputError(NO_MOUNT)
            if not isinstance(reading, KINDS[self.sensor.type]):
                raise InputError(f"it is not of the type {self.sensor.type}")
            switch = is_switch(self.sensor, reading, self._transform)
            if switch:
                self._closed = touches(self.sensor, reading, self._transform, self._body[0])
            elif reading.stamp and self._stamps.admit(reading.stamp, now) is Arrival.USELESS:
                raise InputError("its stamp is repeated, out of order or too old")
            else:
                self._view.take(reading)
        except InputError as error:
            self._flaw = str(error)
            return False
        self._heard, self._flaw = now, None
        return not switch

    def age(self, stamp: float, now: float, odometry_skew: float) -> float:
        """By the odometry's clock if the sensor shares it, else by its own. No stamp means new."""
        age = now - stamp - odometry_skew
        if -2 * EARLY < age < LATE:
            return age
        return now - stamp - self._stamps.skew if stamp else 0.0

    def place(self, pose: Pose, now: float, is_known: Callable[[Points], Mask]) -> Points:
        """Remember the view as seen from `pose`, and return the places that are new."""
        return self.voxels.update(self._view, pose, now, is_known) if self._view else NO_POINTS

    def feel(self, pose: Pose, now: float) -> None:
        """Bring the marks up to date with the switches, for a robot that is now at `pose`."""
        self.marks.update(self._closed, pose, now)

    def trouble(self, now: float) -> str | None:
        """Why the sensor counts as missing, if it does."""
        timeout = self.sensor.timeout
        if self.marks.stuck:
            return STUCK
        if timeout is not None and 0 <= now - self._heard <= timeout:
            return None
        if self._flaw is not None:
            return f"its last message was unusable: {self._flaw}"
        if timeout is None:
            return None
        return "no message yet" if self._heard == -math.inf else f"silent for over {timeout:g} s"

    def fault(self, now: float) -> Reason | None:
        """Why this sensor stops the robot, if it does."""
        if self.sensor.optional or self.trouble(now) is None:
            return self.marks.reason(now)
        return Reason.NO_SENSOR if self._heard == -math.inf else Reason.STALE_SENSOR

    def covers(self, bearings: Floats, now: float) -> Mask:
        """Which bearings of the base frame a live, level scan watches."""
        if isinstance(self._view, ScanView) and self.trouble(now) is None:
            return self._view.covers(bearings)
        return np.zeros(len(bearings), bool)
