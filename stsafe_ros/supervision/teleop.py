"""A driver's command: passed on if it is safe, else slowed to a stop or turned into a slide."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Points, clamp
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Mode, Reason, Reference, State
from stsafe_ros.supervision.boundary import follow
from stsafe_ros.supervision.course import ENTER, LEAVE

HORIZON = 0.7  # s for which a command is tried out,
SHORTEST = 0.12  # m, but over no less than this
SHARES = np.linspace(0.125, 1.0, 8)
SKIRTING = 0.03  # m from a zone
HEAD_ON = 0.9  # cosine within which a slide keeps its side


def tried_out(state: State, heading: float, length: float, curvature: float) -> Points:
    """Places along the arc that a command would drive."""
    half_turn = clamp(curvature * length / 2, 1.5)
    chords = length * SHARES * np.sinc(half_turn * SHARES / math.pi)
    arc: Points = state.position + chords * np.exp(1j * (heading + half_turn * SHARES))
    return arc


def hold_back(
    now: float, state: State, view: View, command: Reference, refuge: complex | None, slow: float
) -> Decision:
    """Never steers. The driver's arc is driven no faster than lets the robot stop at the zone."""
    heading = state.theta if command.v >= 0 else state.theta + math.pi
    length = max(SHORTEST, abs(command.v) * HORIZON)
    if command.v and refuge is not None:  # beyond a fence: only back towards it, and slowly
        if math.cos(cmath.phase(refuge - state.position) - heading) <= 0:
            return Decision(now, Mode.STOPPED, Reason.OUTSIDE_FENCE)
        return Decision(now, Mode.AVOIDING, Reason.OUTSIDE_FENCE, speed_limit=slow)
    if command.v and view.gap < length:
        arc = tried_out(state, heading, length, command.omega / abs(command.v))
        zones = view.share(1.0) * view.safe
        inside = np.asarray((np.abs((arc - state.position)[:, None] - view.offsets) < zones).any(1))
        if inside[0]:
            return Decision(now, Mode.STOPPED, Reason.HELD_BACK)
        if inside.any():
            room = length * int(inside.argmax()) / len(SHARES)
            return Decision(now, Mode.AVOIDING, Reason.HELD_BACK, speed_limit=room / HORIZON)
    return Decision(now, Mode.TRACKING, Reason.CLEAR)


class Slide:
    def __init__(self, top_speed: float) -> None:
        self._top_speed = top_speed
        self._side = 0

    def decide(self, now: float, state: State, view: View, command: Reference) -> Decision:
        v = clamp(command.v, self._top_speed)
        heading = state.theta if v >= 0 else state.theta + math.pi
        length, seed = max(SHORTEST, abs(v) * HORIZON), -1
        if v and view.gap < length:
            arc = tried_out(state, heading, length, command.omega / abs(command.v))
            seed = view.intrusion(arc, view.share(LEAVE if self._side else ENTER))
        if seed < 0:
            self._side = 0
            return Decision(now, Mode.TRACKING, Reason.CLEAR)
        self._choose_side(view, seed, heading)
        boundary = follow(view, seed, self._side)
        return Decision(now, Mode.AVOIDING, Reason.BLOCKED, self._side, *boundary, v)

    def _choose_side(self, view: View, seed: int, heading: float) -> None:
        """The side that the obstacle is on, or that of one which the robot is already skirting."""
        bearing = cmath.phase(view.offsets[seed]) - heading
        if self._side and (view.nearest != seed or math.cos(bearing) >= HEAD_ON):
            return
        skirted = cmath.phase(view.offsets[view.nearest]) - heading
        if view.gap < SKIRTING and math.cos(skirted) > -0.3:
            bearing = skirted
        self._side = 1 if math.sin(bearing) >= 0 else -1
