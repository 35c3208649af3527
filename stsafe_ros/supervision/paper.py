"""The `paper` profile's supervisor: the published state machine."""

import cmath
import math

from stsafe_ros.gains import Gains
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Mode, Reason, Reference, State, Surroundings, Task
from stsafe_ros.supervision.supervisor import REASONS, Supervisor, next_mode


class PaperSupervisor(Supervisor):
    """Goes counter-clockwise round obstacles, and along a fence the way that it is heading."""

    def __init__(self, gains: Gains) -> None:
        super().__init__(gains)
        self._mode, self._side = Mode.TRACKING, 1

    def _interrupt(self, reason: Reason) -> None:
        self._mode = Mode.TRACKING

    def _decide(
        self, now: float, state: State, surroundings: Surroundings, reference: Reference
    ) -> Decision:
        view, epsilon = View(surroundings, state.position, now), self.gains.epsilon
        if reference.task is Task.PATROL:
            if view.nearest < 0:
                return Decision(now, Mode.STOPPED, Reason.NO_BORDER)
            return Decision(now, Mode.PATROLLING, Reason.PATROL, -reference.side, speed=reference.v)

        back = cmath.rect(1.0, -state.theta)
        at_fence = view.nearest >= len(view.gaps) - surroundings.fence_count > -1
        if self._mode is Mode.TRACKING:
            on_right = at_fence and (view.offsets[view.nearest] * back).imag < 0
            self._side = -1 if on_right else 1
        in_zone = reference.forbidden or view.gap_at(reference.position) <= epsilon
        e_y = ((reference.position - state.position) * back).imag
        self._mode = next_mode(
            self._mode, view.gap <= epsilon and in_zone, not in_zone, self._side * e_y <= 0
        )
        if self._mode is Mode.TRACKING:
            return Decision(now, self._mode, Reason.CLEAR)
        speed = reference.v if reference.task is Task.TIMED else reference.cruise
        if at_fence:
            speed *= math.cos(state.theta - reference.theta)
        return Decision(now, self._mode, REASONS[self._mode], self._side, speed=speed)
