"""Whether a lidar faces as its mount says: the scans must show the way that odometry drove."""

import cmath
import math
from collections import deque

import numpy as np

from stsafe_ros.geometry import Pose, wrap
from stsafe_ros.sensing.scanner import Reading
from stsafe_ros.sensing.travel import travel
from stsafe_ros.signals import Mount

SHORTEST = 0.02  # m between the two scans,
LEVER = 0.1  # and as much more for each rad of turn, since the lidar's place may be out too
KEPT = 16  # scans, each at least a fifth of that way from the one before
RATIOS = 0.5, 3.0  # of the scans' way to odometry's, which is rough
RIGHT, WRONG = 0.35, 0.8  # rad between the two ways
WITNESSES = 0.15  # share of the points that must tell the two apart
SUSPICION = 3.0  # s for which one such finding waits for a second
SQUARE, STEP = math.pi / 2, math.pi / 12  # rad to which a yaw is rounded: the first if it is near


class YawCheck:
    """It needs only a few centimetres, even in a hard turn, and rests once the yaw is borne out."""

    def __init__(self, mount: Mount) -> None:
        self.borne_out = False
        self._mount = mount
        self._kept: deque[Reading] = deque(maxlen=KEPT)
        self._error, self._found = 0.0, -math.inf  # the last that was suspected, and when

    def forget(self) -> None:
        """The earlier scans are void."""
        self._kept.clear()

    def suspects(self, time: float) -> bool:
        return abs(time - self._found) < SUSPICION

    def update(self, reading: Reading) -> Mount | None:
        """The mount that fits, once two comparisons have shown the given one to be wrong."""
        if self.borne_out or (error := self._compare(reading)) is None:
            return None
        again = self.suspects(reading.sweep.time) and abs(wrap(error - self._error)) < WRONG
        if again:
            error -= wrap(error - self._error) / 2
        self._error, self._found = error, reading.sweep.time
        step = SQUARE if abs(math.remainder(error, SQUARE)) < RIGHT else STEP
        yaw = wrap(self._mount.theta + round(error / step) * step % math.tau)
        return self._mount._replace(theta=yaw) if again else None

    def shows_travel(self, earlier: Reading, later: Reading) -> bool:
        """Whether the robot did move between them, though perhaps not the way that it seems."""
        found = None if self.borne_out else travel(earlier, later)
        least = max(RATIOS[0] * abs(self._way(earlier, later)), SHORTEST)
        return found is not None and abs(found.shift) > least

    def _compare(self, reading: Reading) -> float | None:
        """The error in the yaw, if this scan and an earlier one show that it is wrong."""
        kept = self._kept
        earlier = next((each for each in reversed(kept) if self._tells(each, reading)), None)
        if not kept or abs(self._way(kept[-1], reading)) > SHORTEST / 5:
            kept.append(reading)
        if earlier is None or (found := travel(earlier, reading)) is None:
            return None
        way = self._way(earlier, reading)
        if not RATIOS[0] < abs(found.shift / way) < RATIOS[1]:
            return None
        error, doubt = cmath.phase(way / found.shift), 2 * found.error / abs(found.shift)
        if abs(error) + doubt < RIGHT:
            self.borne_out, self._found = True, -math.inf
            kept.clear()
        facing = np.cos(np.angle(found.normals) - cmath.phase(found.shift - way))
        witnessed = np.mean(np.abs(facing) > 0.5) > WITNESSES
        return error if witnessed and abs(error) - doubt > WRONG else None

    def _tells(self, earlier: Reading, later: Reading) -> bool:
        """Whether the robot drove far enough between them, and did not turn back."""
        turn = wrap(later.rough.theta - earlier.rough.theta)
        far = abs(self._way(earlier, later)) > SHORTEST + LEVER * abs(turn)
        return far and earlier.rough.v * later.rough.v > -(SHORTEST**2)

    def _way(self, earlier: Reading, later: Reading) -> complex:
        """Of the lidar by odometry, in the robot's frame at the earlier scan."""
        place = complex(self._mount.x, self._mount.y)
        start, end = (
            Pose(state.position.real, state.position.imag, state.theta)
            for state in (earlier.rough, later.rough)
        )
        return start.to_child(end.to_parent(place)) - place
