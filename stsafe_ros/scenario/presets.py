"""The robots that can be named, and the gains that go with each profile.

Sizes, limits, mounts and topics come from each base's drivers and descriptions. These are assumed:
the lidar's noise and latency, the speed loop's lag and delay, and a, b and the voltage limit, which
are chosen so that the top wheel speed is the base's. `stsafe identify` measures a and b.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from stsafe_ros.gains import PAPER_BORDERS, PAPER_OBSTACLES, ROBUST, Gains
from stsafe_ros.geometry import Pose
from stsafe_ros.scenario.schema import (
    Fences,
    Lidar,
    Mission,
    Model,
    OdometrySource,
    Output,
    Patrol,
    PlantError,
    Teleop,
)

IDEAL_LIDAR = Lidar(ideal=True, noise=0.0, latency=0.0)


@dataclass(frozen=True)
class Preset:
    model: Model
    lidar: Lidar
    odometry: OdometrySource
    output: Output
    edge_points: float = 0.18  # the lidar's, on real sensing; counted in bags, as an upper bound
    plant: PlantError = field(default_factory=PlantError)

    def on_real_sensing(self) -> "Preset":
        """The defaults that `sensing: real` gives."""
        lidar = replace(
            self.lidar,
            sweep=True,
            noise_grows=True,
            edge_points=self.edge_points,
            dropout=0.05,
            latency=0.02,
            jitter=0.03,
        )
        odometry = replace(
            self.odometry,
            speed_noise=0.004,
            turn_noise=0.03,
            wheel_error=0.001,
            separation_error=0.015,
            jitter=0.03,
        )
        plant = PlantError(lag_scale=1.6, delay_scale=1.6)
        return replace(self, lidar=lidar, odometry=odometry, plant=plant)


def _base(preset: str, top_wheel_speed: float, **known: Any) -> Model:
    """A real base, with nominal 12 V motors whose time constant is 0.1 s."""
    a, volts = 10.0, 12.0
    return Model(preset=preset, a=a, b=a * top_wheel_speed / volts, max_voltage=volts, **known)


# Both lidars turn clockwise, so the last beam of a scan is the oldest.
# TurtleBot3s come with three lidars. The LDS-02 has the widest blind zone, and declares 0 to 100 m.
_LDS_02 = Lidar(
    range_min=0.16,
    range_max=8.0,
    beams=250,
    rate=5.0,
    no_return="nan",
    beam_order="last_to_first",
    stamped_at="end",
)
_RPLIDAR_A1 = Lidar(
    range_min=0.15,
    range_max=12.0,
    beams=1080,
    rate=8.0,
    no_return="inf",
    beam_order="last_to_first",
    stamped_at="start",
)

PRESETS = {
    "paper": Preset(Model(), Lidar(), OdometrySource(), "voltage"),
    "turtlebot3_burger": Preset(
        _base(
            "turtlebot3_burger",
            top_wheel_speed=0.211,
            wheel_separation=0.160,
            radius=0.124,
            height=0.192,
            max_speed=0.211,
            max_turn_rate=2.635,
            max_acceleration=2.5,
            max_turn_acceleration=3.2,
            command_step=0.01,
        ),
        replace(_LDS_02, mount=Pose(-0.032, 0.0, 0.0), height=0.18),
        OdometrySource(rate=20.0),
        "auto",
    ),
    "turtlebot3_waffle_pi": Preset(
        _base(
            "turtlebot3_waffle_pi",
            top_wheel_speed=0.266,
            wheel_separation=0.287,
            radius=0.238,
            height=0.141,
            max_speed=0.26,
            max_turn_rate=1.82,
            max_acceleration=2.5,
            max_turn_acceleration=3.2,
            command_step=0.01,
        ),
        replace(_LDS_02, mount=Pose(-0.064, 0.0, 0.0), height=0.13),
        OdometrySource(rate=20.0),
        "auto",
    ),
    "turtlebot4": Preset(
        _base(
            "turtlebot4",
            top_wheel_speed=0.306,
            wheel_separation=0.233,
            radius=0.175,
            height=0.351,
            max_speed=0.306,
            max_turn_rate=1.9,
            max_acceleration=0.9,
            max_turn_acceleration=7.725,
            command_timeout=0.5,
            reverses=False,
        ),
        replace(_RPLIDAR_A1, mount=Pose(-0.040, 0.0, math.pi / 2), height=0.19),
        OdometrySource(rate=20.0),
        "auto",
        edge_points=0.03,
    ),
    "kobuki": Preset(
        _base(
            "kobuki",
            top_wheel_speed=0.70,
            wheel_separation=0.230,
            radius=0.178,
            height=0.18,  # assumed, with the lidar on top
            max_speed=0.70,
            max_turn_rate=3.14,
            max_acceleration=0.5,
            max_turn_acceleration=3.5,
            cmd_vel_topic="commands/velocity",
            command_timeout=0.6,
        ),
        replace(_RPLIDAR_A1, height=0.16),  # assumed, at the centre: a Kobuki comes with no lidar
        OdometrySource(rate=50.0),
        "twist",
        edge_points=0.03,
    ),
}


def profile_gains(profile: str, mission: Mission, fence: Fences) -> Gains:
    """The paper tunes its safety law one way for obstacles and another for borders."""
    if profile == "robust":
        return ROBUST
    along_border = isinstance(mission, Patrol) or fence.keep_in is not None
    return PAPER_BORDERS if along_border else PAPER_OBSTACLES


def profile_objection(profile: str, mission: Mission) -> str | None:
    """Say why a profile cannot run a mission, or return None if it can."""
    if profile == "paper" and isinstance(mission, Teleop):
        return "the paper has no law for `teleop`; use the `robust` profile"
    return None
