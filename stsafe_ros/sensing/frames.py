"""Where the scenario's frame lies in the odometry frame."""

import cmath
from typing import Literal

from stsafe_ros.geometry import Pose, clamp, wrap
from stsafe_ros.signals import State

SLIDE_SPEED = 0.05  # m/s at which a reference follows a localisation jump
SLIDE_TURN_RATE = 0.1  # rad/s


class Anchor:
    """Fixes the scenario's frame: by the first odometry pose, as odometry's own, or by TF."""

    def __init__(self, kind: Literal["start", "odom", "map"], start: Pose) -> None:
        self.on_floor = kind == "start"  # the frame stays put on the floor as odometry drifts
        self._kind = kind
        self._start = start
        self._frame = Pose() if kind == "odom" else None

    def set_map_frame(self, frame: Pose) -> None:
        if self._kind == "map" and cmath.isfinite(frame.position + frame.theta):
            self._frame = frame

    def frame(self, state: State) -> Pose | None:
        if self._frame is None and self._kind == "start":
            first = Pose(state.position.real, state.position.imag, state.theta)
            self._frame = first.compose(self._start.inverse())
        return self._frame


def slide(frame: Pose, wanted: Pose, about: complex, elapsed: float) -> Pose:
    """Move a frame a little towards another, as judged at the odometry position `about`."""
    if frame == wanted:
        return wanted
    held = frame.to_child(about)
    shift, turn = wanted.to_parent(held) - about, wrap(wanted.theta - frame.theta)
    step, turn_step = SLIDE_SPEED * elapsed, SLIDE_TURN_RATE * elapsed
    if abs(shift) <= step and abs(turn) <= turn_step:
        return wanted
    if abs(shift) > step:
        shift *= step / abs(shift)
    theta = frame.theta + clamp(turn, turn_step)
    origin = about + shift - held * cmath.rect(1.0, theta)
    return Pose(origin.real, origin.imag, theta)
