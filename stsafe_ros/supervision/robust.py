"""The `robust` supervisor: first out of any violation, then on with the mission."""

import math

from stsafe_ros.gains import Gains
from stsafe_ros.model import RobotModel
from stsafe_ros.reference import STILL
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Mode, Reason, Reference, State, Status, Surroundings, Task
from stsafe_ros.supervision.detour import Detour
from stsafe_ros.supervision.evasion import Evasion
from stsafe_ros.supervision.patrol import BorderPatrol
from stsafe_ros.supervision.recovery import way_out
from stsafe_ros.supervision.supervisor import Supervisor
from stsafe_ros.supervision.teleop import Slide, hold_back
from stsafe_ros.supervision.way import Way

INSIDE = 0.012  # m into a zone that counts, on setting off
STALL = 3.0  # s of standing in a zone, after which the robot drives out of it
THERE = 0.06  # m from a way out, at which another is looked for
DEEP_SHARE = 0.8  # of the safe distance: a fence this near must be a new one
LAPSES = (Reason.STALE_ODOMETRY, Reason.STALE_SCAN, Reason.STALE_REFERENCE, Reason.ESTOP)


class RobustSupervisor(Supervisor):
    def __init__(self, gains: Gains, model: RobotModel, steers: bool = True) -> None:
        """Unless it `steers`, a driver's command is only ever slowed down."""
        super().__init__(gains)
        self._steers = steers
        self._slide = Slide(model.top_speed)
        self._evasion = Evasion(model)
        self._setting_off = True
        self._last_free = math.inf
        self._forget()

    def _forget(self) -> None:
        self._detour, self._patrol = Detour(), BorderPatrol()
        self._way_out: complex | None = None

    def _interrupt(self, reason: Reason) -> None:
        """After a lapse a detour carries on, or a poor link would keep the robot in a trap."""
        if not self._setting_off and reason not in LAPSES:
            self._setting_off = True
            self._forget()

    def _decide(
        self, now: float, state: State, surroundings: Surroundings, reference: Reference
    ) -> Decision:
        view, slow = View(surroundings, state.position, now), self.gains.recovery_speed
        if reference.task is Task.TELEOP and not self._steers:
            return hold_back(now, state, view, reference, surroundings.refuge, slow)
        if reference.task is Task.TELEOP and not (surroundings.refuge is not None and reference.v):
            self._setting_off = False
            return self._slide.decide(now, state, view, reference)
        if dash := self._evasion.dash(view, state, reference.cruise):
            target = state.position + dash[0]
            return Decision(now, Mode.AVOIDING, Reason.EVADING, speed=dash[1], target=target)
        if surroundings.refuge is not None:
            self._setting_off = True
            decision = self._go_to(surroundings.refuge, slow, now, state, view)
            return decision._replace(mode=Mode.AVOIDING, reason=Reason.OUTSIDE_FENCE)
        if abs(state.v) > STILL or view.gap >= 0:
            self._last_free = now
        self._setting_off |= now - self._last_free > STALL  # wedged against the guard
        if self._is_inside(view, surroundings.fence_count):
            if self._way_out is None or abs(self._way_out - state.position) < THERE:
                self._way_out = way_out(view)
            if self._way_out is None:
                return Decision(now, Mode.STOPPED, Reason.BOXED_IN)
            return Decision(
                now, Mode.AVOIDING, Reason.INSIDE_ZONE, speed=slow, target=self._way_out
            )
        if self._way_out is not None:
            self._forget()
        self._setting_off = False

        if reference.task is not Task.PATROL:
            return self._detour.decide(
                Way(now, state.theta, view, reference, self.gains.look_ahead)
            )
        place = self._patrol.errand(now, view, surroundings.border)
        if place is None:
            return self._patrol.decide(now, view, reference)
        decision = self._go_to(place, reference.v, now, state, view)
        return decision._replace(mode=Mode.PATROLLING, reason=Reason.PATROL)

    def _is_inside(self, view: View, fence_count: int) -> bool:
        """Whether the robot was put in a zone. From what has come at it, slowly is not enough."""
        if view.gap >= 0 or view.velocity(view.nearest):
            return False
        if self._way_out is not None or (self._setting_off and view.gap < -INSIDE):
            return True
        return view.nearest >= len(view.gaps) - fence_count and view.share(1.0) < DEEP_SHARE

    def _go_to(
        self, place: complex, speed: float, now: float, state: State, view: View
    ) -> Decision:
        errand = Reference(now, Task.UNTIMED, Status.RUNNING, place, cruise=speed)
        decision = self._detour.decide(Way(now, state.theta, view, errand, self.gains.look_ahead))
        return decision._replace(target=place, speed=speed)
