"""The way that tracking would take from here, and what stands in it."""

import cmath

import numpy as np

from stsafe_ros.reference import NEAR_ALONG, aim_point
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import ROUTE_SPACING, Reference, State

ENTER_SHARE = 0.97  # of the safe distance: a way that keeps less is blocked
LEAVE_SHARE = 0.985  # and one that keeps this much is free again
LEAVE_LOOK = 0.25  # m farther ahead that it must then be free
MOVER_LEAVE_SHARE = 1.15  # likewise for a mover, whose velocity is only an estimate
MOVER_HORIZON = 2.5  # s
FAR = 1.5  # m; from farther off, the route beyond the reference does not matter yet


class Way:
    """A straight line to the aim point, and from there along the route."""

    def __init__(
        self, now: float, heading: float, view: View, reference: Reference, look: float
    ) -> None:
        self.now, self.heading = now, heading
        self.view, self.reference, self.look = view, reference, look
        self.error = abs(reference.position - view.position)
        self.aim = aim_point(
            State(reference.position, reference.theta, reference.v, 0.0), view.position
        )
        self.length, self.bearing = cmath.polar(self.aim - view.position)
        if self.error > NEAR_ALONG:
            self.velocity = cmath.rect(reference.cruise, self.bearing)
        else:
            self.velocity = cmath.rect(reference.v, reference.theta)

    @property
    def target(self) -> complex:
        """A place well beyond whatever is in the way."""
        ahead = self.reference.ahead
        return ahead.item(-1) if len(ahead) and self.length < FAR else self.aim

    def reference_gap(self) -> float:
        """How far the reference is outside every zone; −1 behind a fence."""
        return -1.0 if self.reference.forbidden else self.view.gap_at(self.reference.position)

    def free_line(self, safe_distance: float) -> tuple[float, int]:
        """How far the line to the aim is known to be free, and the point that ends it or −1."""
        run, blocker = self.view.free_run(self.bearing, LEAVE_SHARE)
        sight = self.view.sight(self.bearing)
        known = max(sight - 2 * safe_distance, self.look)
        if not sight and self.length > known:
            return 0.0, -1
        return (run, blocker) if run <= known else (known, -1)

    def obstacle(self, leaving: bool) -> int:
        """The first point whose zone lies in the way within the look-ahead; or −1."""
        view = self.view
        share, look = (LEAVE_SHARE, self.look + LEAVE_LOOK) if leaving else (ENTER_SHARE, self.look)
        if view.gap > look:
            return -1
        if self.length > ROUTE_SPACING / 2:
            run, index = view.free_run(self.bearing, share)
            if run < min(self.length, look):
                return index
        ahead = self.reference.ahead[: max(0, int((look - self.length) / ROUTE_SPACING))]
        return view.intrusion(ahead, view.share(share)) if len(ahead) else -1

    def mover(self, leaving: bool) -> int:
        """The moving point that will cut deepest into its zone; or −1."""
        view = self.view
        if not view.moving:
            return -1
        movers = view.velocities.nonzero()[0]
        offsets, drifts = view.offsets[movers], view.velocities[movers]
        horizon, share = MOVER_HORIZON, MOVER_LEAVE_SHARE if leaving else ENTER_SHARE
        if self.error > NEAR_ALONG and not (leaving and self.reference.v):
            # it does not drive on through the reference
            horizon = min(horizon, self.length / self.reference.cruise + 0.5)
        closing = self.velocity - drifts + 1e-9
        times = (offsets / closing).real.clip(0.0, horizon)
        shares = np.where(times > 0, np.abs(offsets - closing * times) / view.safe[movers], np.inf)
        worst = shares.argmin()
        return movers.item(worst) if shares.item(worst) < share else -1
