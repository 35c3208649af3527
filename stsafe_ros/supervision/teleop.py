"""A driver's command: passed on if it is safe, else slowed to a stop or turned into a slide."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import along_arc, clamp
from stsafe_ros.signals import Decision, Mode, Reason, Reference, State
from stsafe_ros.supervision.obstacles import ENTER, LEAVE, Obstacles, line_shares

HORIZON = 0.7  # s for which a command is tried out,
SHORTEST = 0.12  # m, but over no less than this


def _room(state: State, wish: Reference, known: Obstacles, share: float) -> float:
    """How far the command's arc keeps that share; infinite if it does for all of the horizon."""
    length = math.copysign(max(SHORTEST, abs(wish.v) * HORIZON), wish.v)
    turn, parts = clamp(wish.omega * length / wish.v, math.pi), np.arange(1, 9) / 8
    arc = np.array([along_arc(state.position, state.theta, length * k, turn * k) for k in parts])
    inside = known.shares(arc) < known.to_keep(share, state.position)
    return abs(length) * int(inside.argmax()) / len(parts) if inside.any() else math.inf


def hold_back(now: float, state: State, wish: Reference, known: Obstacles, slow: float) -> Decision:
    """Never steers. The driver's arc is driven no faster than lets the robot stop at the zone."""
    refuge, reason = known.seen.refuge, Reason.HELD_BACK
    if refuge is None:
        limit = _room(state, wish, known, 1.0) / HORIZON
    else:  # beyond a fence: only back towards it, and slowly
        leads_back = wish.v * math.cos(cmath.phase(refuge - state.position) - state.theta) > 0
        limit, reason = slow * leads_back, Reason.OUTSIDE_FENCE
    if limit == math.inf:
        return Decision(now, Mode.TRACKING, Reason.CLEAR)
    return Decision(now, Mode.AVOIDING if limit else Mode.STOPPED, reason, speed_limit=limit)


def slide(now: float, state: State, wish: Reference, known: Obstacles, side: int) -> Decision:
    """Along the boundary, on the free heading nearest to the robot's. `side` is the last one."""
    if _room(state, wish, known, LEAVE if side else ENTER) == math.inf:
        return Decision(now, Mode.TRACKING, Reason.CLEAR)
    position, length = state.position, max(SHORTEST, abs(wish.v) * HORIZON)
    turns = np.linspace(-math.pi, math.pi, 181)
    courses = math.copysign(1.0, wish.v) * np.exp(1j * (state.theta + turns))
    shares = line_shares(position, position + length * courses, *known.around(position, length))
    shortfalls = (known.to_keep(LEAVE, position) - shares).clip(0)
    best = (np.abs(turns) + (turns * side > 0) + 1e3 * shortfalls).argmin()
    share, closest = known.nearest(position)
    normal, safe = cmath.rect(1, cmath.phase(away := position - closest)), abs(away) / (share or 1)
    side = 1 if (normal / courses[best]).imag < 0 else -1
    boundary = closest, normal, 0j, 0.0, safe, cmath.phase(courses[best]), 0.3
    return Decision(now, Mode.AVOIDING, Reason.BLOCKED, side, *boundary, wish.v)
