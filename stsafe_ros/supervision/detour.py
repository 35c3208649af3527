"""Getting to a reference past whatever is in the way, with no map."""

import cmath

from stsafe_ros.geometry import wrap
from stsafe_ros.reference import NEAR_ALONG
from stsafe_ros.signals import Decision, Mode, Reason
from stsafe_ros.supervision import pace
from stsafe_ros.supervision.boundary import PASSING_SHARE, Boundary, find_again, follow
from stsafe_ros.supervision.side_keeper import SideKeeper
from stsafe_ros.supervision.sides import are_joined
from stsafe_ros.supervision.supervisor import REASONS, next_mode
from stsafe_ros.supervision.trail import Lap, Trail
from stsafe_ros.supervision.way import Way

PROGRESS = 0.1  # m nearer than ever before that a free line must lead
SAME_GOAL = 0.3  # m
SHARPEST_HAND_OVER = 1.7  # rad off the line to the reference
MOST_LAPS = 4  # that show nothing, before giving up all the same
SQUEEZE_SHARE = 0.9  # of the safe distance, to get out of a pocket by the gap that let it in


class Detour:
    """Follows the boundary in the way until a free line leads nearer than any place so far.

    Each time that it leaves a boundary it gains at least PROGRESS, so it cannot cycle; and a whole
    lap without leaving shows that there is no way.
    """

    def __init__(self) -> None:
        self._mode = Mode.TRACKING
        self._boundary: Boundary | None = None
        self._goal: complex | None = None
        self._keeper = SideKeeper()
        self._trail = Trail()
        self._share, self._laps = PASSING_SHARE, 0

    def decide(self, way: Way) -> Decision:
        new_goal, seed = self._take_goal(way.reference.goal), -1
        if self._mode is not Mode.TRACKING and self._boundary is not None:
            seed = find_again(way.view, self._boundary.closest)
            if seed >= 0 and new_goal:
                self._take_up(way, seed)
            if seed >= 0:
                seed = self._go_on(way, seed, self._boundary)
        if seed < 0:
            seed = self._meet(way)
        if self._mode is not Mode.TRACKING:
            return self._follow(way, seed)
        if way.error < NEAR_ALONG:
            self._start_afresh()
        elif way.view.gap < pace.ON_BOUNDARY:  # swinging round to rejoin must not cut the zone
            view, index = way.view, way.view.nearest
            offset = view.offsets.item(index)
            normal, safe = -cmath.rect(1.0, cmath.phase(offset)), view.safe.item(index)
            near = view.position + offset, normal, 0j, 0.0, safe
            return Decision(way.now, Mode.TRACKING, Reason.CLEAR, 0, *near)
        return Decision(way.now, Mode.TRACKING, Reason.CLEAR)

    def _take_goal(self, goal: complex | None) -> bool:
        """Say whether it is another goal than before."""
        old = self._goal
        if goal is old or (goal is not None and old is not None and abs(goal - old) < SAME_GOAL):
            return False
        self._goal = goal
        self._start_afresh()
        return True

    def _start_afresh(self) -> None:
        self._trail.clear()
        self._keeper.forget()
        self._share, self._laps = PASSING_SHARE, 0

    def _take_up(self, way: Way, seed: int) -> None:
        self._keeper.choose(way, seed)
        self._trail.mark(way.view.position)

    def _meet(self, way: Way) -> int:
        """The state machine's step from A0. Returns the point that blocks the way, or −1."""
        seed = way.obstacle(leaving=False)
        if seed < 0:
            seed = way.mover(leaving=False)
        if seed >= 0:
            self._take_up(way, seed)
        self._mode = next_mode(Mode.TRACKING, seed >= 0, False, False)
        return seed

    def _go_on(self, way: Way, seed: int, boundary: Boundary) -> int:
        """The state machine's step from A1 or A2. Returns the point to follow."""
        may_leave = False
        if not way.reference.forbidden and way.mover(leaving=True) < 0:
            run, blocker = way.free_line(boundary.safe_distance)
            if run >= way.length:
                may_leave = way.obstacle(leaving=True) < 0
            elif run > 2 * PROGRESS and (boundary.velocity or self._leads_nearer(way, run)):
                may_leave = run > way.look + PROGRESS or blocker < 0
                if not may_leave:
                    seed = self._hand_over(way, seed, blocker, run)
                elif self._mode is Mode.REJOINING:
                    self._trail.mark(way.view.position + cmath.rect(run, way.bearing))
        nearly_round = (cmath.rect(1.0, way.bearing) / boundary.normal).real > -0.5
        clear = may_leave or (nearly_round and way.reference_gap() >= 0)
        self._mode = next_mode(self._mode, False, clear, may_leave)
        return seed

    def _hand_over(self, way: Way, seed: int, blocker: int, run: float) -> int:
        """Go from one obstacle straight to the next, unless the first is still in the way round."""
        if not are_joined(way.view, seed, blocker):
            side = self._keeper.side
            self._keeper.choose(way, blocker)
            onward = follow(way.view, blocker, self._keeper.side, way.reference.cruise)
            if abs(wrap(onward.free_heading - way.bearing)) > SHARPEST_HAND_OVER:
                self._keeper.side = side
                return seed
            seed = blocker
        self._trail.mark(way.view.position + cmath.rect(run, way.bearing))
        return seed

    def _leads_nearer(self, way: Way, run: float) -> bool:
        return way.length - run < self._trail.nearest_to(way.aim) - PROGRESS

    def _follow(self, way: Way, seed: int) -> Decision:
        keeper, side, cruise = self._keeper, self._keeper.side, way.reference.cruise
        boundary = follow(way.view, seed, side, cruise, self._share)
        speed, reason, enclosed = self._pace(way, boundary), REASONS[self._mode], False
        if speed is None:
            speed = cruise
            keeper.turn_back_if_misled(way, seed, self._trail.nearest_to(way.aim))
            enclosed = keeper.side == side and self._is_enclosed(way, boundary)
        else:
            self._trail.restart_lap()
            if speed < 0:
                speed, reason = 0.0, Reason.GOAL_BLOCKED
        if keeper.side != side:
            self._trail.restart_lap()
            boundary = follow(way.view, seed, keeper.side, cruise, self._share)
        self._boundary = boundary
        return Decision(way.now, self._mode, reason, keeper.side, *boundary, speed, None, enclosed)

    def _pace(self, way: Way, boundary: Boundary) -> float | None:
        """The speed, if a mover or a reference in a zone sets it; −1 at a blocked goal."""
        keeper, cruise = self._keeper, way.reference.cruise
        rest = pace.way_to_nearest(way, boundary, keeper.side)
        if boundary.velocity and (rest is None or (boundary.velocity / boundary.normal).real > 0):
            keeper.yield_if_racing(way, boundary)
            return pace.passing_speed(way)
        if (shadow := pace.shadow_speed(way, boundary)) is not None:
            if shadow < 0:
                keeper.side = -keeper.side
            return min(cruise, max(shadow, 0.0))
        if rest is None:
            return None
        if rest < -pace.ON_BOUNDARY and keeper.turn_back_once(way):
            return cruise
        return min(cruise, 2 * pace.LEVELLING * rest) if rest > pace.MARGINAL else -1.0

    def _is_enclosed(self, way: Way, boundary: Boundary) -> bool:
        """Whether a whole lap has just shown that no way leads to the reference."""
        position = way.view.position
        if abs(position - boundary.closest) > boundary.safe_distance + 2 * pace.ON_BOUNDARY:
            return False
        lap = self._trail.extend(position, way.heading, self._keeper.side, way.reference.position)
        if lap is Lap.POCKET and self._share > SQUEEZE_SHARE:
            self._share = SQUEEZE_SHARE
            self._trail.restart_lap()
            return False
        if lap is Lap.NONE:
            return False
        self._trail.clear()
        self._laps += 1
        return lap is not Lap.ISLAND or self._laps >= MOST_LAPS
