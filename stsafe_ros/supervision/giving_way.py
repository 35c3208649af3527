"""Keeping clear of movers, which count where they are going to be.

When the way ahead meets a mover, the robot tries out the next few seconds with several swerves and
at several speeds, and takes the trial that costs least. A cost is in metres of lost progress.
"""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Floats, Points, wrap
from stsafe_ros.inputs.odometry import coast
from stsafe_ros.model import RobotModel
from stsafe_ros.reference import STILL
from stsafe_ros.sensing.closest import covers
from stsafe_ros.signals import Decision, Reason, Reference, State, Surroundings, Task
from stsafe_ros.supervision.following import REACTION, steer
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.way import Way

SWERVES = np.array([-2, -1.2, -0.6, -0.3, -0.12, -0.04, 0, 0.04, 0.12, 0.3, 0.6, 1.2, 2, 3.1])
# Tenths of the wanted speed, in each third of a trial.
SPEEDS = [(10, 10, 10), (7, 7, 10), (4, 10, 10), (0, 10, 10), (0, 0, 0), (10, 0, 0), (-7, -7, 0)]
DOUBT = 0.1  # m, and s of a mover's travel, that are added to the safe distance: it may turn
KEEP_RIGHT = 0.8  # m aside for each metre ahead that it aims while a robot comes towards it
LIKE = 0.45  # share by which a mover that may be another robot differs from this one in speed
FORESIGHT = 1.3  # s over which the weight of a meeting falls to a third
INTRUSION = 25.0  # the cost of coming as near as touching
STEADINESS = 0.5  # the cost of changing the course by a radian, squared


class GivingWay:
    def __init__(self, model: RobotModel, safe_distance: float) -> None:
        self._model, self._zone = model, max(safe_distance, model.radius) + DOUBT
        self._last: tuple[float, float] | None = None  # the heading and speed that it chose
        self._met = -math.inf  # when the way last met a mover

    def choose(
        self, now: float, state: State, way: Way, speed: float, wish: Reference, known: Obstacles
    ) -> Decision | None:
        """What to drive in place of `way` at `speed`, or None if no mover calls for that."""
        seen, last, self._last = known.seen, self._last, None
        if not len(seen.movers):
            return None
        # Time lost to a timed reference is made up afterwards, not beside a mover.
        top = max(wish.v if wish.task is Task.TIMED else speed, wish.cruise / 2, STILL)
        times = np.linspace(0, min(3 + 0.9 / top, max(way.length, 0.0) / top + 1), 13)
        places = way.at(speed * times) + (state.position - way.foot) * np.exp(-speed * times)
        if self._risks(now, times, places[:, None], seen, 0.0, DOUBT * bool(last)) > 0.001:
            self._met = now
        elif not (last and 0 <= now - self._met < FORESIGHT / 2):
            return None

        (heading, pace), ahead = last or (state.theta, state.v), way.heading_at(0.0)
        reverses = self._model.reverses and covers(seen, state.theta + math.pi)
        swerves = np.append(np.angle(np.exp(1j * (heading + SWERVES - ahead))), 0.0)
        speeds = top / 10 * np.array(SPEEDS[: None if reverses else -1]).T.repeat(4, axis=0)
        speeds, swerves = speeds.repeat(len(swerves), axis=1), np.tile(swerves, speeds.shape[1])
        places = self._try_out(coast(state, REACTION), way, times, swerves, speeds)
        costs, risks = self._judge(now + REACTION, times, places, way, top, known)
        # However pressed it is, it changes its mind only for something clearly better.
        changes = np.minimum(np.abs(swerves - wrap(heading - ahead)), 1.0)
        costs += STEADINESS * (changes**2 + ((speeds[0] - pace) / top / 3) ** 2)
        costs += risks * (1 + STEADINESS * (changes + (speeds[0] * pace < 0)) / 2)
        best = int(costs.argmin())
        self._last = ahead + swerves.item(best), speeds.item(0, best)
        decision = steer(now, state.position, *self._last, places[:, best].copy())
        return decision._replace(reason=Reason.GIVING_WAY)

    def _try_out(
        self, state: State, way: Way, times: Floats, swerves: Floats, speeds: Floats
    ) -> Points:
        """Each trial's places. It turns as the way does, and towards its end the swerve fades."""
        model, step, middles = self._model, times[1], times[1:, None] - times[1] / 2
        turns = np.interp(step * speeds.cumsum(axis=0), way.distances, way.headings) - state.theta
        turns += swerves * np.minimum(2 - 1.5 * middles / times[-1], 1.0)
        turns -= math.tau * np.round(turns[0] / math.tau)
        most = middles * min(0.7 * model.top_turn_rate, math.sqrt(model.max_turn_acceleration / 2))
        turned, gained = turns.clip(-most, most), min(model.max_acceleration, 1.0) * middles
        wanted = speeds * (1.5 - np.abs(turns - turned)).clip(0, 1)  # it turns before it drives
        lengths = step * wanted.clip(state.v - gained, state.v + gained)
        moves: Points = lengths * np.exp(1j * (state.theta + turned))
        return np.insert(moves, 0, state.position, axis=0).cumsum(axis=0)

    def _judge(
        self, now: float, times: Floats, places: Points, way: Way, top: float, known: Obstacles
    ) -> tuple[Floats, Floats]:
        """Each trial's cost for being slow or in the zones of standing things, and for movers."""
        seen, reach = known.seen, min(way.length, top * times[-1])
        aim = way.at(reach) + cmath.rect(way.length - reach, way.heading_at(reach))
        paces, sights = seen.mover_velocities / top, (seen.movers - way.position).conj()
        closing = ((cmath.rect(1.0, way.heading_at(0.0)) - paces) * sights).real
        if ((closing > np.abs(sights)) & (np.abs(np.abs(paces) - 1) < LIKE)).any():
            aim -= 1j * KEEP_RIGHT * (aim - way.foot)
        left = np.abs(aim - places)
        lost = (left[-1] - left[0]).clip(0)
        costs = np.minimum.accumulate(left)[4::4].mean(axis=0) + lost
        points, safe = known.around(way.position, top * times[8] + DOUBT)
        shares = (np.abs(places[:9:2, :, None] - points) / safe).min(axis=2, initial=1.0)
        costs += INTRUSION * ((4 * (shares[0] - shares[1:]).clip(0)) ** 2).mean(axis=0)
        # Each goes on towards the aim, so that putting a meeting off gains nothing.
        onward = (aim - places[-1]) * np.minimum(1, (top * times[6] + lost) / (left[-1] + 1e-9))
        times, places = np.append(times, 3 * times[6]), np.vstack((places, places[-1] + onward))
        return costs, self._risks(now, times, places, seen, top, 0.0)

    def _risks(
        self, now: float, times: Floats, places: Points, seen: Surroundings, top: float, more: float
    ) -> Floats:
        """Each trial's cost for the movers' zones that it enters, the deeper and the sooner.

        One not much faster than `top` is not outrun, so a late meeting counts too. It may be a
        robot, so its zone is wider on the wrong side. A faster one's widens with time.
        """
        speeds, steps = np.abs(seen.mover_velocities), np.diff(times)[:, None, None]
        movers = seen.movers + seen.mover_velocities * (times[:, None] + now - seen.stamp)
        offsets, is_slow = places[:, :, None] - movers[:, None, :], speeds < (1 + LIKE) * top
        moves = offsets[1:] - offsets[:-1] + 1e-9
        local = offsets[:-1] / moves
        distances = np.abs(offsets[:-1] - moves * local.real.clip(-1, 0)) - seen.mover_radii
        is_wrong = (local.imag > 0) & (local.real < 0) & (np.abs(moves) > top * steps)
        middles = times[1:, None, None] - steps / 2
        doubts = speeds + np.where(is_slow, 3 * is_wrong, speeds * middles)
        zones = self._zone + DOUBT * doubts + more
        depths = np.maximum(zones - distances, 0.0) / (zones - self._model.radius)
        weights = np.exp(-middles / FORESIGHT) * np.where(is_slow, 1, 4) + 0.1 * is_slow
        risks = INTRUSION * weights * depths * depths * depths
        return np.asarray((risks.max(axis=0) + risks.mean(axis=0)).sum(axis=1))
