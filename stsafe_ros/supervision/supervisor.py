"""The paper's A0/A1/A2 state machine, and what both profiles' supervisors share."""

from abc import ABC, abstractmethod

from stsafe_ros.gains import Gains
from stsafe_ros.inputs import Inputs
from stsafe_ros.signals import Decision, Mode, Reason, Reference, State, Status, Surroundings, Task

REASONS = {
    Mode.TRACKING: Reason.CLEAR,
    Mode.AVOIDING: Reason.BLOCKED,
    Mode.REJOINING: Reason.REFERENCE_CLEAR,
}


def next_mode(mode: Mode, blocked: bool, reference_clear: bool, may_leave: bool) -> Mode:
    """
    A0 tracking ── blocked ──> A1 avoiding ── reference clear ──> A2 rejoining ── may leave ──> A0
                                     ^─────── reference not clear ──────┘
    """
    if mode is Mode.AVOIDING:
        return Mode.REJOINING if reference_clear else mode
    if mode is Mode.REJOINING:
        return (Mode.TRACKING if may_leave else mode) if reference_clear else Mode.AVOIDING
    return Mode.AVOIDING if blocked else Mode.TRACKING


class Supervisor(ABC):
    """Decides the mode, with its reason. A missing or stale input means stop."""

    def __init__(self, gains: Gains) -> None:
        self.gains = gains

    def update(self, now: float, inputs: Inputs) -> Decision:
        reason = inputs.objection(now, self.gains.timeout)
        state, seen, reference = inputs.odometry.state(now), inputs.surroundings, inputs.reference
        if reason is None and state and seen and reference:
            if reference.status is Status.RUNNING:
                state = state.turned_round() if reference.reverse else state
                return self._decide(now, state, seen, reference)
            waiting = Reason.NO_TELEOP if reference.task is Task.TELEOP else Reason.NO_GOAL
            ends = {Status.ARRIVED: Reason.ARRIVED, Status.FAILED: Reason.UNREACHABLE}
            reason = ends.get(reference.status, waiting)
        assert reason is not None
        self._interrupt(reason)
        return Decision(now, Mode.STOPPED, reason)

    @abstractmethod
    def _decide(
        self, now: float, state: State, surroundings: Surroundings, reference: Reference
    ) -> Decision: ...

    @abstractmethod
    def _interrupt(self, reason: Reason) -> None:
        """Called for as long as the robot is stopped."""
