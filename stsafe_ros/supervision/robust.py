"""The `robust` supervisor: first out of any violation, then on with the mission."""

import math

from stsafe_ros.gains import GUARDED_SHARE, Gains
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.closest import View, covers
from stsafe_ros.signals import Decision, Mode, Reason, Reference, State, Status, Surroundings, Task
from stsafe_ros.supervision.detour import Detour
from stsafe_ros.supervision.giving_way import GivingWay
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.patrol import BorderPatrol, stretch_ahead
from stsafe_ros.supervision.recovery import Recovery
from stsafe_ros.supervision.search import load_libraries
from stsafe_ros.supervision.supervisor import Supervisor
from stsafe_ros.supervision.teleop import Slide, hold_back

BERTH = 0.06  # s of its own travel by which the robot passes farther off than it must
LAPSES = (Reason.STALE_ODOMETRY, Reason.STALE_SCAN, Reason.STALE_REFERENCE, Reason.UNREACHABLE)


class RobustSupervisor(Supervisor):
    def __init__(
        self, gains: Gains, model: RobotModel, safe_distance: float = 0.35, steers: bool = True
    ) -> None:
        """`safe_distance` is that from movers. Unless it `steers`, a driver is only slowed down."""
        super().__init__(gains)
        load_libraries()
        self._model, self._steers = model, steers
        self._slide = Slide(model.top_speed)
        self._giving_way = GivingWay(model, safe_distance)
        self._obstacles: Obstacles | None = None
        self._attempt = 0
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._recovery, self._patrol = Recovery(), BorderPatrol()
        self._detour = Detour(self._model, self._giving_way)
        self._is_fresh = True

    def _interrupt(self, reason: Reason) -> None:
        """After a lapse it carries on, so that a poor link undoes neither a choice nor a wait."""
        if not self._is_fresh and reason not in LAPSES:
            self._start_afresh()

    def _decide(
        self, now: float, state: State, surroundings: Surroundings, reference: Reference
    ) -> Decision:
        slow, refuge = self.gains.recovery_speed, surroundings.refuge
        if reference.task is Task.TELEOP and not (
            self._steers and refuge is not None and reference.v
        ):
            view = View(surroundings, state.position, now)
            if self._steers:
                return self._slide.decide(now, state, view, reference)
            return hold_back(now, state, view, reference, refuge, slow)
        if reference.attempt != self._attempt:
            self._attempt = reference.attempt
            self._start_afresh()
        self._is_fresh = False
        if self._obstacles is None or self._obstacles.seen is not surroundings:
            least = (self._model.radius + self.gains.guard_margin) / GUARDED_SHARE
            slow_movers = self._giving_way.slow_movers(
                surroundings, state.position, reference.cruise
            )
            berth = 0.01 + BERTH * reference.cruise
            self._obstacles = Obstacles(surroundings, least, *slow_movers, berth)
        obstacles = self._obstacles

        if refuge is not None:
            self._recovery = Recovery()
            decision = self._go_to(refuge, slow, now, state, obstacles)
            return decision._replace(
                mode=Mode.AVOIDING, reason=Reason.OUTSIDE_FENCE, speed_limit=slow
            )
        view = View(obstacles.standing, state.position, now)
        at_fence = view.nearest >= len(view.gaps) - surroundings.fence_count
        reverses = self._model.reverses and covers(surroundings, state.theta + math.pi)
        hurried = slow if at_fence else reference.cruise
        if recovering := self._recovery.decide(now, state, view, slow, hurried, reverses):
            return recovering
        if reference.task is Task.PATROL:
            return self._on_patrol(now, state, view, obstacles, reference)
        return self._detour.decide(now, state, obstacles, reference, self.gains)

    def _on_patrol(
        self, now: float, state: State, view: View, obstacles: Obstacles, reference: Reference
    ) -> Decision:
        patrol = self._patrol
        if not patrol.has_errand(now, view, obstacles):
            decision = patrol.decide(now, view, reference)
            if not (decision.side and len(obstacles.seen.movers)):
                return decision
            ahead = stretch_ahead(view, decision)
            if not self._giving_way.meets_a_mover(now, ahead, reference.v, obstacles.seen):
                return decision
            patrol.pass_on_to(ahead.end)
        decision = self._go_to(patrol.place, reference.v, now, state, obstacles)
        if decision.reason in (Reason.GOAL_BLOCKED, Reason.WAITING_FOR_WAY, Reason.UNREACHABLE):
            patrol.take_up(state.position)
        return decision._replace(mode=Mode.PATROLLING, reason=Reason.PATROL)

    def _go_to(
        self, place: complex, speed: float, now: float, state: State, obstacles: Obstacles
    ) -> Decision:
        errand = Reference(now, Task.UNTIMED, Status.RUNNING, place, cruise=speed)
        decision = self._detour.decide(now, state, obstacles, errand, self.gains)
        return decision._replace(target=place, speed=decision.speed if decision.side else speed)
