"""Following a border for its own sake: the keep-in fence, or else the walls of the room."""

import cmath
import math

import numpy as np

from stsafe_ros.gains import GUARDED_SHARE
from stsafe_ros.geometry import Points
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import Decision, Mode, Reason, Reference
from stsafe_ros.supervision.boundary import follow
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.way import Way

REACHED = 0.3  # m from the border's zone at which a patrol takes it up
REVIEW_PERIOD = 1.0  # s between looks for the room, while it seems to be going round an island
LARGER = 1.5  # times as wide as what is being followed, for something else to be the room


def room_instead_of(
    followed: complex | None, position: complex, known: Obstacles
) -> complex | None:
    """The nearest point of the widest standing thing, unless `followed` is part of one as good.

    Points are one thing where their zones join. The fence, if it is there, is one of them.
    """
    from scipy import ndimage

    points = known.points
    if not len(points):
        return None
    cell = 0.7 * known.safe.min()
    local = (points - complex(points.real.min(), points.imag.min())) / cell
    cells = local.imag.astype(np.intp), local.real.astype(np.intp)
    occupied = np.zeros((cells[0].max() + 2, cells[1].max() + 2), bool)
    occupied[cells] = True
    labels, _ = ndimage.label(ndimage.maximum_filter(occupied, 2))
    boxes = ndimage.find_objects(labels)
    widths = np.array([math.hypot(*(s.stop - s.start for s in box)) for box in boxes])
    things = labels[cells] - 1
    own = 0.0 if followed is None else widths[things[np.abs(points - followed).argmin()]]
    if LARGER * own > widths.max():
        return None
    widest: Points = points[things == widths.argmax()]
    return widest.item(np.abs(widest - position).argmin())


def stretch_ahead(view: View, decision: Decision) -> Way:
    """The next two metres of a patrol: straight on, and then along whatever ends that."""
    onward = 1j * decision.side * decision.normal
    run = min(max(view.free_run(cmath.phase(onward), GUARDED_SHARE)[0], REACHED), 2.0)
    corner = view.position + onward * run
    return Way(np.array([view.position, corner, corner + (2.1 - run) * decision.normal]))


class BorderPatrol:
    """Stays with the border, and with whatever stands too near it to pass between.

    An *errand* is a drive to `place`: to take up the border, or to get past a mover.
    """

    def __init__(self) -> None:
        self.place = 0j  # of the errand, or else of the boundary that is being followed
        self._errand_ends: float | None = None  # how near to `place`
        self._is_following = False
        self._reviewed = -math.inf
        self._normal, self._circled = 0j, 0.0  # and how far round the outside of something it is

    def has_errand(self, now: float, view: View, known: Obstacles) -> bool:
        self._is_following &= view.gap < 2 * REACHED
        is_round = self._circled > math.pi and not 0 <= now - self._reviewed < REVIEW_PERIOD
        if self._errand_ends is None and (is_round or not self._is_following):
            self._reviewed, border = now, known.seen.border
            room = room_instead_of(self.place if self._is_following else None, view.position, known)
            if border is not None and (room is not None or not self._is_following):
                room = border
            if room is not None:
                self.place, self._errand_ends = room, view.safe.max(initial=0.0) + REACHED
        if self._errand_ends is not None and abs(self.place - view.position) < self._errand_ends:
            self.take_up(self.place)
        return self._errand_ends is not None

    def pass_on_to(self, place: complex) -> None:
        self.place, self._errand_ends = place, REACHED

    def take_up(self, place: complex) -> None:
        """End the errand, and follow whatever is nearest to that place."""
        self.place, self._errand_ends, self._is_following = place, None, True
        self._normal, self._circled = 0j, 0.0

    def decide(self, now: float, view: View, reference: Reference) -> Decision:
        if view.nearest < 0:
            return Decision(now, Mode.STOPPED, Reason.NO_BORDER)
        seed = int(np.abs(view.offsets - (self.place - view.position)).argmin())
        boundary = follow(view, seed, -reference.side)
        turn = -reference.side * cmath.phase(boundary.normal * self._normal.conjugate())
        self._circled = max(0.0, self._circled + turn * bool(self._normal))
        self.place, self._normal = boundary.closest, boundary.normal
        return Decision(
            now, Mode.PATROLLING, Reason.PATROL, -reference.side, *boundary, reference.v
        )
