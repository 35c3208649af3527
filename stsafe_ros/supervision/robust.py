"""The `robust` supervisor: first out of any violation, then on with the mission."""

import importlib
import math

from stsafe_ros.gains import GUARDED_SHARE, Gains
from stsafe_ros.geometry import clamp
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.closest import covers
from stsafe_ros.signals import Decision, Mode, Reason, Reference, State, Status, Surroundings, Task
from stsafe_ros.supervision import teleop
from stsafe_ros.supervision.detour import Detour
from stsafe_ros.supervision.following import fastest, follow
from stsafe_ros.supervision.giving_way import GivingWay
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.patrol import Patrol
from stsafe_ros.supervision.recovery import Recovery
from stsafe_ros.supervision.supervisor import Supervisor

SLOW_MOVERS = {Task.PATROL: 0.6, Task.TELEOP: math.inf}  # share of its speed: such movers stand
LAPSES = (Reason.STALE_ODOMETRY, Reason.STALE_SCAN, Reason.STALE_REFERENCE, Reason.UNREACHABLE)


class RobustSupervisor(Supervisor):
    def __init__(
        self, gains: Gains, model: RobotModel, safe_distance: float = 0.35, steers: bool = True
    ) -> None:
        """`safe_distance` is that from movers. Unless it `steers`, a driver is only slowed down."""
        super().__init__(gains)
        for name in ("scipy.ndimage", "scipy.sparse.csgraph"):  # now, while the robot stands
            importlib.import_module(name)
        self._model, self._steers, self._attempt = model, steers, 0
        self._giving_way = GivingWay(model, safe_distance)
        self._known: Obstacles | None = None
        self._interrupt(Reason.NO_GOAL)

    def _interrupt(self, reason: Reason) -> None:
        """After a lapse it carries on, so that a poor link undoes neither a choice nor a wait."""
        if reason not in LAPSES:
            self._recovery, self._patrol = Recovery(), Patrol()
            self._detour = Detour(self._model, self._giving_way)
            self._side, self._is_stuck = 0, False

    def _decide(
        self, now: float, state: State, surroundings: Surroundings, reference: Reference
    ) -> Decision:
        slow, refuge = self.gains.recovery_speed, surroundings.refuge
        if reference.attempt != self._attempt:
            self._attempt = reference.attempt
            self._interrupt(Reason.NO_GOAL)
        is_driven, known = reference.task is Task.TELEOP, self._known
        if known is None or known.seen is not surroundings:
            least = (self._model.radius + self.gains.guard_margin) / GUARDED_SHARE
            slow_movers = SLOW_MOVERS.get(reference.task, 0.0) * (reference.cruise or 1.0)
            known = self._known = Obstacles(surroundings, least, slow_movers)
        if is_driven and not reference.v:
            return Decision(now, Mode.TRACKING, Reason.CLEAR)
        if is_driven and not self._steers:
            return teleop.hold_back(now, state, reference, known, slow)
        if refuge is not None:
            self._recovery = Recovery()
            back = self._go_to(refuge, slow, now, state, known)
            return back._replace(mode=Mode.AVOIDING, reason=Reason.OUTSIDE_FENCE, speed_limit=slow)
        if is_driven:
            command = reference._replace(v=clamp(reference.v, self._model.top_speed))
            self._side = (decision := teleop.slide(now, state, command, known, self._side)).side
            return decision
        reverses = self._model.reverses and covers(surroundings, state.theta + math.pi)
        if recovering := self._recovery.decide(now, state, known, slow, reference.cruise, reverses):
            return recovering
        if reference.task is Task.PATROL:
            return self._on_patrol(now, state, known, reference)
        return self._detour.decide(now, state, known, reference, self.gains)

    def _on_patrol(self, now: float, state: State, known: Obstacles, wish: Reference) -> Decision:
        patrol = self._patrol
        patrol.update(state.position, known, -wish.side, self._is_stuck)
        if way := patrol.way:
            speed = min(wish.v, fastest(way, self._model, stops=True))
            decision = self._giving_way.choose(now, state, way, speed, wish, known)
            decision = decision or follow(now, state, way, speed, known)
        elif patrol.errand is not None:
            decision = self._go_to(patrol.errand, wish.v, now, state, known)
        else:
            return Decision(now, Mode.STOPPED, Reason.NO_BORDER)
        self._is_stuck = decision.mode is Mode.STOPPED or decision.reason is Reason.GOAL_BLOCKED
        return decision._replace(mode=Mode.PATROLLING, reason=Reason.PATROL)

    def _go_to(
        self, place: complex, speed: float, now: float, state: State, known: Obstacles
    ) -> Decision:
        errand = Reference(now, Task.UNTIMED, Status.RUNNING, place, cruise=speed)
        decision = self._detour.decide(now, state, known, errand, self.gains)
        return decision._replace(target=place, speed=decision.speed if decision.side else speed)
