"""The gains of both profiles. The symbols are the paper's."""

from dataclasses import dataclass

from stsafe_ros.declare import setting

GUARDED_SHARE = 0.87  # of the safe distance, which the guard keeps in every mode


@dataclass(frozen=True)
class Gains:
    """The defaults are the `robust` profile's."""

    c_q: float = setting(4.0, "Tracking: slope of the sliding surface.", "1/s", above=0)
    k_q1: float = setting(3.0, "Tracking: super-twisting root gain.", "√m/s^1.5", above=0)
    k_q2: float = setting(1.5, "Tracking: super-twisting integral gain.", "m/s³", above=0)
    c_zeta: float = setting(2.0, "Safety: slope of the sliding surface.", "1/s", above=0)
    k_zeta1: float = setting(4.0, "Safety: super-twisting root gain.", "√m/s^1.5", above=0)
    k_zeta2: float = setting(0.04, "Safety: super-twisting integral gain.", "m/s³", above=0)
    c_v: float = setting(5.0, "`paper` only: speed loop gain under safety control.", "1/s", above=0)
    c_omega: float = setting(5.0, "`paper` only: turn loop gain likewise.", "1/s", above=0)
    epsilon: float = setting(0.05, "`paper` only: zone beyond the safe distance.", "m", at_least=0)
    smoothing: float = setting(
        0.18, "`robust` only: horizon of the implicit super-twisting step.", "s", above=0, at_most=2
    )
    look_ahead: float = setting(
        0.5, "`robust` only: how far before a zone a detour starts.", "m", at_least=0.1, at_most=2
    )
    guard_margin: float = setting(
        0.02, "`robust` only: room that the guard leaves round the body.", "m", at_least=0
    )
    recovery_speed: float = setting(
        0.08, "`robust` only: speed out of a zone or back over a fence.", "m/s", above=0
    )
    timeout: float = setting(
        0.44, "Age at which an input is stale and the robot stops.", "s", at_least=0.15, at_most=5
    )
    patience: float = setting(
        60.0, "`robust` only: how long a way that someone blocks is waited for.", "s", at_least=0
    )


ROBUST = Gains()
PAPER_OBSTACLES = Gains(c_q=10.0, k_q1=2.0, k_q2=0.5, c_zeta=1.0, k_zeta1=0.8, k_zeta2=0.04)
PAPER_BORDERS = Gains(
    c_q=10.0, k_q1=2.0, k_q2=0.5, c_zeta=10.0, k_zeta1=0.8, k_zeta2=0.04, c_v=3.0, c_omega=3.0
)
