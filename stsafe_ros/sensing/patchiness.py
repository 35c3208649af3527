"""Whether a lidar's missing returns mean empty space."""

import numpy as np

from stsafe_ros.sensing.scan import NOTHING
from stsafe_ros.sensing.segments import NO_SEGMENTS, SLIGHT, Segments
from stsafe_ros.sensing.sweep import Sweep

PATCHY = 0.06  # share of what a lidar shows that may vanish from one scan to the next
SCANS = 2.5  # in which something must have vanished of late, so that twice is not enough
VANISHED = 0.5  # m; no mover gets this far between two scans
FADING = 0.99  # of the counts, with each scan
SAMPLE = 60  # points


class Patchiness:
    """A weak or dirty lidar loses whole things from one scan to the next."""

    def __init__(self) -> None:
        self._vanished = self._shown = self._scans = 0.0
        self._last = NO_SEGMENTS

    def update(self, sweep: Sweep, seen: Segments) -> bool:
        """Whether it is patchy. A point has vanished if neither it nor anything near it shows."""
        last, self._last, vanished = self._last, seen, 0
        every = len(last.points) // SAMPLE + 1
        if 4 * np.count_nonzero(sweep.free >= NOTHING) > len(sweep.free):
            points = last.points[(last.widths >= SLIGHT)[last.labels]][::every]
            lost = points[sweep.look_at(points)[1] >= NOTHING, None]
            vanished = every * int((np.abs(lost - seen.points) > VANISHED).all(axis=1).sum())
        self._vanished = FADING * self._vanished + vanished
        self._scans = FADING * self._scans + (vanished > 0)
        self._shown = FADING * self._shown + len(last.points)
        return self._scans > SCANS and self._vanished > PATCHY * self._shown
