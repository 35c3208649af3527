"""The robot as the controller believes it to be."""

import math
from dataclasses import KW_ONLY, dataclass

from stsafe_ros.declare import setting


@dataclass(frozen=True)
class RobotModel:
    """A differential drive whose wheels obey v̇ = −a·v + b·u. The defaults are the paper's."""

    a: float = setting(3.85, "Wheel speed decay rate.", "1/s", above=0, at_most=1000)
    b: float = setting(3.85, "Wheel acceleration per volt.", "m/s²/V", above=0, at_most=1000)
    max_voltage: float = setting(0.7, "Limit on each wheel's voltage.", "V", above=0, at_most=1000)
    delay: float = setting(0.0, "From a voltage command to its effect.", "s", at_least=0, at_most=1)
    dead_band: float = setting(0.0, "Voltage that friction swallows.", "V", at_least=0)
    wheel_separation: float = setting(0.235, "Between the wheels.", "m", above=0, at_most=10)
    radius: float = setting(0.17, "Of the circle that holds the body.", "m", above=0, at_most=10)
    max_speed: float = setting(0.7, "Limit on speed.", "m/s", above=0, at_most=10)
    max_turn_rate: float = setting(5.95, "Limit on turn rate.", "rad/s", above=0, at_most=50)
    max_acceleration: float = setting(2.0, "Limit on acceleration.", "m/s²", above=0)
    max_turn_acceleration: float = setting(20.0, "Limit on turn acceleration.", "rad/s²", above=0)
    speed_lag: float = setting(
        0.1, "Time constant of the base's own speed loop, for `cmd_vel`.", "s", above=0, at_most=2
    )
    speed_delay: float = setting(0.05, "From `cmd_vel` to its effect.", "s", at_least=0, at_most=1)
    _: KW_ONLY
    reverses: bool = setting(True, "Whether the base can be counted on to drive backwards.")

    @property
    def top_wheel_speed(self) -> float:
        """bU/a, less what the dead band takes."""
        return self.b * (self.max_voltage - self.dead_band) / self.a

    @property
    def top_speed(self) -> float:
        return min(self.max_speed, self.top_wheel_speed)

    @property
    def top_turn_rate(self) -> float:
        return min(self.max_turn_rate, 2 * self.top_wheel_speed / self.wheel_separation)

    def steady_voltage(self, wheel_speed: float) -> float:
        """The voltage that holds a wheel at this speed."""
        friction = math.copysign(self.dead_band, wheel_speed) if wheel_speed else 0.0
        return self.a * wheel_speed / self.b + friction
