"""Whether the scans bear out the motion that odometry reports, and if not, what would."""

import cmath
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Points, wrap
from stsafe_ros.sensing.overlay import misfits
from stsafe_ros.sensing.scan import HORIZON, NOTHING
from stsafe_ros.sensing.scanner import Reading
from stsafe_ros.sensing.segments import SLIGHT, WIDEST_BODY
from stsafe_ros.sensing.yaw_check import YawCheck
from stsafe_ros.signals import Mount, Reason

PERIOD = 0.45  # s between checks
FIRST_METRE, FIRST_STEP = 1.0, 0.015  # m; over the first they are this far apart, to spare contact
BASELINE = 0.3  # m, or twice as many rad, between the two scans, if that is under `OLDEST` ago
FIRST_BASELINE = 0.05  # m that are enough, until the mount is borne out, if the later is blurred
BLURRED = 0.015  # rad
OLDEST = 3.0  # s
FEWEST_ON_WALLS, FEWEST_THINGS = 30, 3
SAMPLE = 80  # points under each explanation
FITS = 0.03  # m from the earlier scan within which a point fits it, and half a percent of its range
SLIP, JITTER = 0.1, 0.1  # share of a turn, and s of a change in its rate, that odometry may be out
UPSET = 0.08  # share of the points that must be seen through before an explanation is sought
GAIN = 0.15  # share of the points that it must fit and odometry must not
MOST = 0.6  # share of the points that it must fit in all
ELSEWHERE = 0.4  # share, of both scans added, that is seen through if the robot is somewhere else
VOTES = 2  # checks running that must find one; one more for being carried, which explains anything

# The explanations, in the order of their rows. Ordinary drift: all these turns with each scale.
DRIFTS = (np.exp(1j * np.arange(-4, 5) * 0.03)[:, None, None], np.array([[0.75], [1.0], [1.25]]))
YAWS = np.arange(24) * math.tau / 24
SQUARE = len(YAWS) // 4  # steps in a right angle
DRIFTING = slice(0, DRIFTS[0].size * DRIFTS[1].size)
SPINNING = slice(DRIFTING.stop, DRIFTING.stop + 3)  # it stands, only turns, or creeps
MOUNTED = slice(SPINNING.stop, None)  # at each of the yaws, and then at each upside down
ODD = 0.015 * (np.arange(len(YAWS)) % SQUARE > 0)  # handicaps, which settle ties for the likelier
HANDICAPS = np.concatenate((np.zeros(SPINNING.stop), 0.01 + ODD, 0.035 + ODD + 0.005 * (YAWS > 0)))


class Contradiction(NamedTuple):
    reason: Reason
    mount: Mount | None = None  # the one that fits


class Explanation(NamedTuple):
    row: int  # of the one that fits best
    gain: float  # the share of the points that it fits and drift does not
    fitting: float  # the share that it fits
    mount_row: int  # of the best among the mounts


class MotionCheck:
    """For one lidar. It compares each of a few scans with an earlier one, by odometry alone.

    Only walls count where there are any, since smaller things may move.
    """

    def __init__(self, mount: Mount) -> None:
        self.yaw = YawCheck(mount)
        self._mount = mount
        self._kept: deque[Reading] = deque(maxlen=12)
        self._travelled = 0.0
        self._borne_out = False  # the scans have once agreed with a drive, so the mount is right
        self._suspected: Reason | None = None
        self._votes = 0
        self._was_uneasy = False  # at the last check
        self._before: Reading | None = None  # the scan from before what is suspected

    def forget(self) -> None:
        """The earlier scans are void."""
        self._kept.clear()
        self.yaw.forget()
        self._votes = 0

    def update(self, reading: Reading, uneasy: bool) -> Contradiction | None:
        """A contradiction, once it is plain or has been found in enough checks running.

        After the first metre, one is only looked for while the memory is `uneasy`.
        """
        if self._travelled < FIRST_METRE and (mount := self.yaw.update(reading)):
            return Contradiction(Reason.WRONG_MOUNT, mount)
        kept, time = self._kept, reading.sweep.time
        while kept and not 0 <= time - kept[0].sweep.time < OLDEST:
            kept.popleft()
        if kept:
            step = abs(reading.state.position - kept[-1].state.position)
            early = self._travelled < FIRST_METRE and step > FIRST_STEP
            if time - kept[-1].sweep.time < (PERIOD / 5 if early else PERIOD):
                return None
            self._travelled += step
        # At first the lidar's timing may be unknown, which matters least between close scans.
        is_early = reading.sweep.blur > BLURRED and not self._borne_out
        enough = FIRST_BASELINE if is_early else math.inf
        apart = (
            each
            for each in reversed(kept)
            if _apart(each, reading) > BASELINE or _driven(each, reading) > enough
        )
        earlier, last = next(apart, kept[0] if kept else reading), kept[-1] if kept else reading
        # The memory sees a scan after this check, so the last one may be what made it uneasy.
        if uneasy and not self._was_uneasy and earlier is last and len(kept) > 1:
            earlier = kept[-2]
        self._was_uneasy = uneasy
        kept.append(reading)
        if not (uneasy or self._votes or FIRST_STEP < self._travelled < FIRST_METRE):
            return None
        if self._votes and self._suspected is Reason.CARRIED_OFF:
            earlier = self._before or earlier
        found, plain = self._judge(earlier, reading) if earlier is not reading else (None, False)
        if found and found.reason is not Reason.WHEELS_SPIN and self._has_stood(last, reading):
            found = Contradiction(Reason.WHEELS_SPIN)  # they began to between the two scans
        if found and found.reason is Reason.WHEELS_SPIN and self.yaw.shows_travel(last, reading):
            found = None
        if found is None:
            self._votes = 0
            return None
        self._votes, self._suspected, self._before = self._votes + 1, found.reason, earlier
        vague = found.reason is Reason.CARRIED_OFF and self._travelled > FIRST_METRE
        return found if plain or self._votes >= VOTES + vague else None

    def _judge(self, earlier: Reading, later: Reading) -> tuple[Contradiction | None, bool]:
        (before, walled), (after, still_walled) = _telling(earlier), _telling(later)
        walled = walled and still_walled
        if not (len(before) and len(after) and (walled or self._travelled < FIRST_METRE)):
            return None, False
        turn = wrap(later.state.theta - earlier.state.theta)
        blur = earlier.sweep.blur + later.sweep.blur + SLIP * abs(turn)
        blur += JITTER * abs(later.state.omega - earlier.state.omega)
        come, gone = _seen_through(after, earlier, blur), _seen_through(before, later, blur)
        shares = len(come) / len(after), len(gone) / len(before)
        driven = _driven(earlier, later)
        if sum(shares) < UPSET:
            self._borne_out |= walled and driven > BASELINE / 3
            return None, False

        row, gain, fitting, best_mount = self._explain(earlier, later, after, turn)
        if gain > GAIN and row >= MOUNTED.start and fitting > (MOST if walled else 0.85):
            untried = driven > FIRST_BASELINE and not self._borne_out and gain > 3 * GAIN
            plain = walled and gain > 2 * GAIN and fitting > (0.7 if untried else 0.85)
            # Over a short way, yaws a step apart fit alike, and a right angle is the likelier.
            near_square = (row - MOUNTED.start) % SQUARE in (1, SQUARE - 1)
            steps = SQUARE if near_square and driven * YAWS[1] < FITS else 1
            return Contradiction(Reason.WRONG_MOUNT, self._mount_in(row, steps)), plain
        if gain > GAIN and row < MOUNTED.start and fitting > MOST and walled:
            return Contradiction(Reason.WHEELS_SPIN), False
        offsets = np.concatenate((come, gone)) - later.sweep.origin
        all_round = abs((offsets / np.abs(offsets)).mean()) < 0.6
        elsewhere = walled and all_round and sum(shares) > ELSEWHERE and min(shares) > UPSET
        if not elsewhere or (row < DRIFTING.stop and fitting > 0.7):
            return None, False
        if driven > FITS and not self._borne_out:
            return Contradiction(Reason.WRONG_MOUNT, self._mount_in(best_mount, SQUARE)), False
        return Contradiction(Reason.CARRIED_OFF), False

    def _has_stood(self, last: Reading, reading: Reading) -> bool:
        """Whether standing fits the newest scan, where the motion since the last check does not."""
        turn, (points, _) = wrap(reading.state.theta - last.state.theta), _telling(reading)
        if _apart(last, reading) < FITS or not len(last.seen.points):
            return False
        row, gain, fitting, _ = self._explain(last, reading, points, turn)
        # Beams that were placed by a turn that never happened fit only in part.
        return SPINNING.start <= row < SPINNING.stop and gain > (0 if fitting > MOST else GAIN)

    def _explain(
        self, earlier: Reading, later: Reading, points: Points, turn: float
    ) -> Explanation:
        back = cmath.rect(1.0, -earlier.state.theta - self._mount.theta)  # to the earlier lidar
        surface = (earlier.seen.points - earlier.sweep.origin) * back
        shift = (later.sweep.origin - earlier.sweep.origin) * back
        arms = (points[:: len(points) // SAMPLE + 1] - later.sweep.origin) * back
        unturned, shifts = arms * cmath.rect(1.0, -turn), shift * np.exp(-1j * YAWS)[:, None]
        mirrored = unturned * cmath.rect(1.0, -turn) + shifts.conj()
        drifting = (arms * DRIFTS[0] + shift * DRIFTS[1]).reshape(-1, len(arms))
        guesses = np.vstack((drifting, unturned, arms, arms + 0.4 * shift, arms + shifts, mirrored))
        errors = misfits(surface[None], guesses) / (FITS + 0.005 * np.abs(arms))
        costs = np.minimum(errors, 2.0).mean(axis=1) + HANDICAPS
        row = int(costs.argmin())
        fits, fitted = errors[row] < 1, errors[costs[DRIFTING].argmin()] < 1
        gain = np.mean(fits & ~fitted) - 2 * np.mean(fitted & (errors[row] > 2))
        mount = MOUNTED.start + int(costs[MOUNTED].argmin())
        return Explanation(row, float(gain), float(fits.mean()), mount)

    def _mount_in(self, row: int, steps: int = 1) -> Mount:
        """With its yaw rounded to so many steps, for a scan that is too blurred to say more."""
        mirrored, yaw = divmod(row - MOUNTED.start, len(YAWS))
        x, y, theta, upside_down = self._mount
        return Mount(
            x,
            y,
            wrap(theta + YAWS.item(round(yaw / steps) * steps % len(YAWS))),
            upside_down != bool(mirrored),
        )


def _driven(one: Reading, other: Reading) -> float:
    return abs(one.state.position - other.state.position)


def _apart(one: Reading, other: Reading) -> float:
    turn = wrap(one.state.theta - other.state.theta)
    return _driven(one, other) + abs(turn) / 2


def _telling(reading: Reading) -> tuple[Points, bool]:
    """The points on walls, or failing those on several smaller things; and which it is."""
    seen = reading.seen
    widths = seen.widths[seen.labels] * (reading.real & (seen.ranges < HORIZON))
    walls = seen.points[widths > WIDEST_BODY]
    if len(walls) >= FEWEST_ON_WALLS:
        return walls, True
    several = np.count_nonzero(widths[seen.starts] > SLIGHT) >= FEWEST_THINGS
    return seen.points[(widths > SLIGHT) & several], False


def _seen_through(points: Points, reading: Reading, blur: float) -> Points:
    """Missing returns count only near the lidar, where a wall would hardly fail to give one."""
    distances, free = reading.sweep._replace(blur=blur).look_at(points)
    sure = (free < NOTHING) | (distances < HORIZON / 2)
    return points[reading.sweep.passes(distances, free) & sure]
