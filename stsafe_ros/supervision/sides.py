"""On which side to pass. +1 keeps the obstacle on the left, so it turns right."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Points, wrap
from stsafe_ros.sensing.closest import View
from stsafe_ros.supervision.way import ENTER_SHARE

COARSE = 0.1  # m; an obstacle's points are thinned to this to judge its extent
OPENING = 0.15  # rad between two of its points, as seen from the robot
TURN_COST = 0.15  # m of way that a radian of turning is worth
BEHIND = 0.7  # safe distances by which passing ahead of a mover must be easier
BODY = 0.5  # m within which moving points are one mover's
PEER = 0.65  # share of the robot's speed from which a mover may be following these same rules
KEEP_RIGHT = 0.05  # m by which the way to the left must be shorter


def whole_obstacle(view: View, seed: int) -> Points:
    """The offsets of the points that are joined to the seed by gaps too narrow to pass."""
    cells = (np.abs(np.diff(view.offsets, prepend=0)).cumsum() / COARSE).astype(int)
    kept = np.append(seed, np.diff(cells, prepend=-1).nonzero())
    offsets, radii = view.offsets[kept], ENTER_SHARE * view.safe[kept]
    joined = np.abs(offsets[:, None] - offsets) < radii[:, None] + radii
    members, newest = joined[0].copy(), joined[0]
    while newest.any():
        newest = joined[newest].any(axis=0) & ~members
        members |= newest
    whole: Points = offsets[members]
    return whole


def are_joined(view: View, one: int, other: int) -> bool:
    return bool(np.abs(whole_obstacle(view, one) - view.offsets[other]).min() < 2 * COARSE)


def advantage(view: View, seed: int, target: complex, heading: float) -> float:
    """By how many metres side +1 looks shorter than side −1, round the obstacle's visible ends."""
    offsets, to_target = whole_obstacle(view, seed), target - view.position
    origin, safe = view.offsets.item(seed), view.safe.item(seed)
    saved = KEEP_RIGHT
    for side in (1, -1):
        swept = (1e-9 - side * np.angle(offsets / origin)) % math.tau
        order = swept.argsort()
        ring, swept = offsets[order], swept[order]
        steps = np.diff(swept, append=math.tau)
        is_end = (steps > OPENING) & (np.abs(np.roll(ring, -1) - ring) > 2 * ENTER_SHARE * safe)
        is_end |= steps > math.pi / 2
        last = int(is_end.argmax()) if is_end.any() else -1
        end = ring.item(last)
        past = end * (1 - 1j * side * safe / abs(end))
        length = abs(past) + abs(to_target - past) + safe * swept.item(last)
        saved -= side * (length + TURN_COST * abs(wrap(cmath.phase(past) - heading)))
    return saved


def _same_mover(view: View, index: int) -> NDArray[np.bool_]:
    near: NDArray[np.bool_] = np.abs(view.offsets - view.offsets[index]) < BODY
    near &= view.velocities != 0
    return near


def is_hemmed_in(view: View, index: int) -> bool:
    """Whether a mover is too near to something standing to be passed on both sides."""
    moves = view.velocities != 0
    body = view.offsets[_same_mover(view, index)]
    gaps = np.abs(body[:, None] - view.offsets[~moves]) - view.safe[~moves] - view.safe[index]
    return bool((gaps < 0).any())


def side_of_mover(view: View, index: int, velocity: complex, usual_speed: float) -> int:
    """The side on which it would pass anyway. In doubt, behind a slow one; else keep right."""
    members = _same_mover(view, index)
    body, drift = view.offsets[members], complex(view.velocities[members].mean())
    closing = velocity - drift + 1e-9
    miss = (complex(body.mean()) / closing).imag * abs(closing)
    course = cmath.rect(1.0, cmath.phase(drift) - cmath.phase(velocity))
    may_be_a_robot = abs(drift) > PEER * usual_speed  # then a mirrored rule would deadlock
    preference = max(0.0, -course.real) + (1.5 if may_be_a_robot else BEHIND * course.imag)
    return 1 if miss + preference * view.safe.item(index) > 0 else -1
