"""The lidar as the stack believes it to be."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from stsafe_ros.declare import setting
from stsafe_ros.geometry import Pose


@dataclass(frozen=True)
class LidarModel:
    """What a LaserScan does not say, or says wrongly."""

    noise: float = setting(0.01, "Standard deviation of a range.", "m", at_least=0, at_most=0.5)
    latency: float = setting(0.1, "Age of a scan when it arrives.", "s", at_least=0, at_most=1)
    range_min: float = setting(0.0, "True least range, if above the declared one.", "m", at_least=0)
    range_max: float = setting(3.5, "True greatest range.", "m", above=0, at_most=1000)
    field_of_view: float = setting(
        math.tau, "Angle swept, centred on the lidar's x axis.", "rad", above=0, at_most=6.2832
    )
    mount: Pose = setting(Pose(), "x, y and yaw on the robot. TF overrides it.", "m, m, rad")
    no_return: Literal["inf", "nan", "zero"] = setting("inf", "The driver's value for no return.")
    stamp_lag: float = setting(
        0.0, "How much older the ranges are than their stamp.", "s", at_least=0, at_most=1
    )
    _: KW_ONLY
    beam_order: Literal["unknown", "first_to_last", "last_to_first"] = setting(
        "unknown", "The order in which a scan's ranges are measured. If unknown, it is learnt."
    )
    stamped_at: Literal["unknown", "start", "end"] = setting(
        "unknown", "The moment of the sweep that the stamp gives. If unknown, it is learnt."
    )
