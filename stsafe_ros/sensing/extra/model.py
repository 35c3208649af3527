"""An extra sensor as the scenario describes it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from transforms3d import euler

from stsafe_ros.declare import required, setting
from stsafe_ros.geometry import Floats

OPTICAL_AXES = np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])  # REP 103


@dataclass(frozen=True, kw_only=True)
class SensorModel:
    """A further sensor. Heights count from the base frame that odometry names."""

    topic: str = required("Its topic.")
    type: Literal["scan", "cloud", "range"] = required("LaserScan, PointCloud2 or Range.")
    role: Literal["obstacles", "bumper", "cliff"] = setting(
        "obstacles", "A bumper or cliff sensor stops the robot at once, and marks the place."
    )
    mount: tuple[float, float, float, float, float, float] | None = setting(
        None, "x, y, z, roll, pitch and yaw on the robot. TF overrides it.", "m, rad"
    )
    optical: bool = setting(False, "With `mount`: the points have z forward, x right and y down.")
    timeout: float | None = setting(
        1.0, "Silence after which it is missing; null if it only reports changes.", "s", above=0
    )
    optional: bool = setting(False, "The robot may drive while it is missing.")
    min_height: float = setting(0.03, "Lower points are the floor.", "m")
    max_height: float | None = setting(
        None, "Higher points pass overhead. By default 5 cm above the robot.", "m"
    )
    tilt_error: float = setting(
        0.02, "Raises `min_height` with distance.", "rad", at_least=0, at_most=0.5
    )
    range_min: float | None = setting(
        None, "It is blind to what is nearer. By default 0.45 m for a cloud.", "m", at_least=0
    )
    range_max: float = setting(2.5, "Farther points are ignored.", "m", above=0, at_most=20)
    memory: float | None = setting(
        None, "How long the unseen is kept. By default 300 s; 10 s for a ranger.", "s", above=0
    )

    @property
    def transform(self) -> Floats | None:
        """The 4 × 4 matrix from the frame of its messages to the base, as `mount` gives it."""
        if self.mount is None:
            return None
        x, y, z, roll, pitch, yaw = self.mount
        rotation = euler.euler2mat(roll, pitch, yaw)
        matrix = np.eye(4)
        matrix[:3, :3] = rotation @ OPTICAL_AXES if self.optical else rotation
        matrix[:3, 3] = x, y, z
        return matrix

    def objection(self) -> str | None:
        """Say which settings contradict each other, or return None."""
        if self.type == "scan" and self.role != "obstacles":
            return f"a {self.role} sensor has the type range or cloud, not scan"
        if self.optical and self.type != "cloud":
            return "`optical` is for clouds only"
        if self.max_height is not None and self.max_height <= self.min_height:
            return f"max_height must be above min_height, {self.min_height:g} m"
        if self.range_min is not None and self.range_max <= self.range_min:
            return f"range_max must be above range_min, {self.range_min:g} m"
        return None
