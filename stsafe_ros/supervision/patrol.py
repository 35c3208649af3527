"""Following a border for its own sake: the keep-in fence, or else the walls of the room."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Points, wrap
from stsafe_ros.supervision.obstacles import ENTER, OPEN, Obstacles, line_shares
from stsafe_ros.supervision.pathfinder import CLEARLY
from stsafe_ros.supervision.way import NEAR, SPACING, Way

PRESSURE = 11.0  # 1/m with which the way is pressed to the border, and so rounds its corners
WIDE = 1.08  # the least share of a gap that it leads through, unless it is in a tighter one
LARGER = 1.5  # times as many points as what is being followed, for something else to be the room


def room_instead_of(followed: complex | None, place: complex, known: Obstacles) -> complex | None:
    """The nearest point of the largest run of joined zones, unless `followed` is on one as good."""
    from scipy import ndimage

    points, safe = known.everything
    if not len(points):
        return None
    local = (points - complex(points.real.min(), points.imag.min())) / (0.7 * safe.min())
    cells = local.imag.astype(np.intp), local.real.astype(np.intp)
    occupied = np.zeros((cells[0].max() + 2, cells[1].max() + 2), bool)
    occupied[cells] = True
    labels, _ = ndimage.label(ndimage.maximum_filter(occupied, 2))
    sizes = np.bincount(things := labels[cells])
    own = 0.0 if followed is None else sizes[things[np.abs(points - followed).argmin()]]
    largest: Points = points[things == sizes.argmax()]
    return None if LARGER * own > sizes.max() else largest.item(np.abs(largest - place).argmin())


def boundary(place: complex, heading: float, side: int, known: Obstacles, share: float) -> Points:
    """The line on which that share is kept, from `place` on, with zones to the left for `side` 1.

    From each place it sweeps away from the zones, and steps on where it first comes clear of them.
    """
    places, sweep = [place], side * np.linspace(0.75, -1.25, 48) * math.pi
    for _ in range(9):
        points, safe = known.around(place, CLEARLY)
        offsets, safe = (points - place) * cmath.rect(1.0, -heading), share * safe
        gaps = np.abs(offsets) - safe
        step = 2 * SPACING + abs(gaps[side * offsets.imag > 0].min(initial=CLEARLY))
        offsets, safe, ends = offsets[gaps < step], safe[gaps < step], step * np.exp(1j * sweep)
        room = (np.abs(ends[:, None] - offsets) / safe).min(axis=1, initial=2.0) - 1
        passing = known.to_keep(ENTER * share, place) / share
        room = np.minimum(room, line_shares(0j, ends, offsets, safe) - passing)
        if not len(clears := ((room[:-1] < 0) & (room[1:] >= 0)).nonzero()[0]):
            break
        heading += np.interp(0.0, room[clears[0] :][:2], sweep[clears[0] :][:2])
        places.append(place := place + cmath.rect(step, heading))
    return np.array(places)


class Patrol:
    """Stays with the border, and with whatever stands too near it to pass between."""

    def __init__(self) -> None:
        self.way: Way | None = None
        self.errand: complex | None = None  # the place on the border that it is still to take up
        self._traced: Obstacles | None = None
        self._heading = self._circled = 0.0  # and how far round the outside of something it is

    def update(self, position: complex, known: Obstacles, side: int, is_stuck: bool) -> None:
        """Leaves a `way` or an `errand`, unless there is no border. `is_stuck` ends an errand."""
        (share, nearest), border = known.nearest(position), known.seen.border
        self.way = old = self.way and Way(self.way.nodes, position)
        leeway = 1.0 if share > OPEN else SPACING / 2  # m aside; deep in a zone it starts afresh
        if old and known is not self._traced:
            is_lost = old.offset.real < -SPACING or abs(old.offset.imag) > leeway
            self._trace(position, None if is_lost or old.pinch(known, OPEN) else old, known, side)
        if self._circled > math.pi or (self.way is None and self.errand is None):
            room = room_instead_of(nearest if self.way else None, position, known)
            self._circled = math.pi / 2  # it looks again after a quarter of a lap
            if room is not None or self.way is None:
                self.way, self.errand = None, room if border is None else border
        wall, reach = nearest if is_stuck else self.errand, known.near_safe.max(initial=0.0)
        if self.way is None and wall is not None and abs(wall - position) < reach + CLEARLY / 2:
            self._heading = cmath.phase(wall - position) - side * math.pi / 2
            self._trace(position, None, known, side)
            self.errand, self._circled = None, 0.0

    def _trace(self, position: complex, old: Way | None, known: Obstacles, side: int) -> None:
        """Lead on along the boundary from the first part of the old way, or else from the robot."""
        kept = old.nodes[: NEAR // 3] if old else np.array([position])
        heading = cmath.phase(kept[-1] - kept[-2]) if old else self._heading
        lines = (boundary(kept.item(-1), heading, side, known, share) for share in (WIDE, ENTER))
        path = np.append(kept[:-1], next((line for line in lines if len(line) > 1), kept[-1]))
        self._traced, self.way = known, None
        if len(path) > max(len(kept), 3):
            way = Way(path, position) if old else Way.along(path)
            self.way = way.fitted(known, 0.0, pivots=not old, pressure=side * PRESSURE)
            turn = wrap(self.way.heading_at(0.0) - self._heading)
            self._heading, self._circled = self._heading + turn, max(0, self._circled + side * turn)
