"""Notices commands that bring no motion."""

from stsafe_ros.geometry import wrap
from stsafe_ros.signals import Reference, State, Status, Task

STALL_TIME = 3.0  # s of commands
LEAST_COMMAND = 0.015  # m/s at a wheel; a base may well ignore less
LEAST_MOTION = 0.02  # m at a wheel
LEAST_SHARE = 0.15  # of the travel that was commanded


class ProgressChecker:
    """Compares the travel that was commanded with that between the odometry's poses.

    Both are net sums, so neither dithering commands nor noisy poses count as travel.
    """

    def __init__(self, half_track: float) -> None:
        self.stalled = False
        self._half_track = half_track
        self._attempt = 0
        self._has_moved = False
        self._pushed = 0.0, 0.0  # what the driver asked for, up to a stall
        self._anchor: State | None = None
        self._seconds = self._length = self._turn = 0.0

    def watch(self, state: State, v: float, omega: float, dt: float) -> None:
        """Take the command that is about to be held for `dt`."""
        anchor, arm = self._anchor or state, self._half_track
        asked = abs(self._length) + abs(self._turn) * arm
        moved = abs(state.position - anchor.position) + abs(wrap(state.theta - anchor.theta)) * arm
        if self._anchor is None or moved > max(LEAST_MOTION, LEAST_SHARE * asked):
            self._has_moved |= self._anchor is not None
            self._anchor, self._seconds, self._length, self._turn = state, 0.0, 0.0, 0.0
        elif self._seconds > STALL_TIME and asked > 2 * LEAST_MOTION + moved:
            self.stalled, self._anchor = True, None
        if abs(v) + abs(omega) * arm >= LEAST_COMMAND:
            self._seconds += dt
            self._length += v * dt
            self._turn += omega * dt

    def heed_operator(self, estop: bool, reference: Reference | None) -> None:
        """A stall lasts until someone acts: by `estop`, a new goal, or easing the stick back."""
        acted = estop
        if reference is not None:
            acted |= reference.attempt != self._attempt or self._driver_relents(reference)
            self._attempt = reference.attempt
        if acted:
            self.stalled, self._anchor = False, None

    def excuse_start(self) -> None:
        """No command so far was heard, so a robot that has yet to move has not stalled."""
        if not self._has_moved:
            self.stalled, self._anchor = False, None

    def _driver_relents(self, reference: Reference) -> bool:
        """Whether a driver has let go, or no longer pushes the way that brought no motion."""
        if reference.task is not Task.TELEOP:
            return False
        v, omega = self._pushed
        if not self.stalled:
            self._pushed = reference.v, reference.omega
        push = v * reference.v if v else omega * reference.omega
        return reference.status is not Status.RUNNING or push <= 0
