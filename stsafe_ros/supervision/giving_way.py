"""Keeping clear of movers, which count where they are going to be.

When the way ahead meets a mover, the robot tries out the next few seconds in lanes beside that
way, at several speeds, and takes the trial that costs least. A cost is in metres of lost progress.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Floats, Points, wrap
from stsafe_ros.inputs.odometry import coast
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.closest import covers
from stsafe_ros.signals import Reference, State, Surroundings, Task
from stsafe_ros.supervision.obstacles import Obstacles
from stsafe_ros.supervision.way import Way

SWERVES = np.array([-2, -1.2, -0.6, -0.3, -0.12, -0.04, 0, 0.04, 0.12, 0.3, 0.6, 1.2, 2])  # rad
# Shares of the wanted speed, in the first and in the second half of a trial.
SPEEDS = np.array([(1, 1), (0.7, 0.7), (0.4, 1), (0, 1), (0, 0), (1, 0), (-0.7, -0.7)])
STEPS = 10  # of each trial
REACTION = 0.2  # s before a new course or speed begins to tell
MERGE = 0.8  # m ahead at which the robot aims for its lane
DOUBT = 0.2  # s of a mover's travel that are added to the safe distance: it may turn
ROBOT_LIKE = 0.6, 1.5  # shares of the robot's speed. A slower mover is simply driven round
KEEP_RIGHT = 0.55  # m that it aims aside for each metre ahead, so that two robots agree
FORESIGHT = 1.3  # s over which the weight of a meeting falls to a third
INTRUSION = 25.0  # the cost of coming as near as touching
MIXED_UP = 0.2  # m more that it keeps from movers that have run together
LINGER = 0.7  # s for which it keeps giving way once the meeting seems to be off
STEADINESS = 0.5  # the cost of changing the course by a radian, squared


class Trial(NamedTuple):
    heading: float
    speed: float  # negative in reverse
    path: Points


class GivingWay:
    def __init__(self, model: RobotModel, safe_distance: float) -> None:
        self._model, self._safe_distance = model, max(safe_distance, 1.2 * model.radius)
        self._last: Trial | None = None
        self._met = -math.inf  # when the way last met a mover

    def slow_movers(
        self, seen: Surroundings, position: complex, cruise: float
    ) -> tuple[Points, Floats]:
        """Where the movers that the robot can simply drive round will be met, and their zones.

        In traffic there are none: whoever is slow there is only giving way.
        """
        speeds = np.abs(seen.mover_velocities)
        is_traffic = (speeds > ROBOT_LIKE[0] * cruise) & (speeds < ROBOT_LIKE[1] * cruise)
        slow = (speeds < ROBOT_LIKE[0] * cruise) & (is_traffic.sum() < 2)
        offsets, velocities = seen.movers[slow] - position, seen.mover_velocities[slow]
        distances = np.abs(offsets) + 1e-9
        zones = self._safe_distance + seen.mover_radii[slow] + DOUBT * speeds[slow]
        closing = cruise - (velocities * offsets.conj()).real / distances
        times = ((distances - zones) / closing).clip(0.0, 4.0)
        return position + offsets + velocities * times, zones

    def meets_a_mover(
        self, now: float, way: Way, speed: float, seen: Surroundings, spare: float = 0.0
    ) -> bool:
        """Whether driving the way at that speed leaves a mover less than its zone and `spare`."""
        if not len(seen.movers):
            return False
        times, (distances, headings, _) = _trial_times(way, speed), way.bends()
        rejoining = 1j * way.aside * np.exp(1j * headings - distances.clip(0) / MERGE)
        places = np.interp(speed * times, distances, way.nodes[1 : len(distances) + 1] + rejoining)
        return bool(self._intrusions(now, times, places[:, None], seen, spare)[0] > 0.001)

    def choose(
        self, now: float, state: State, way: Way, speed: float, wish: Reference, known: Obstacles
    ) -> Trial | None:
        """What to drive in place of `way` at `speed`, or None if no mover calls for that."""
        seen, last, self._last = known.seen, self._last, None
        is_timed = wish.task is Task.TIMED and wish.v > wish.cruise / 4
        # Catching up with a timed reference starts only when the other has gone by.
        is_passing = is_timed and last is not None and _has_oncoming(seen, state)
        if is_passing or self.meets_a_mover(now, way, speed, seen, 0.0 if last is None else 0.12):
            self._met = now
        elif last is None or not (len(seen.movers) and 0 <= now - self._met < LINGER):
            return None
        top, (distances, headings, _) = max(speed, wish.cruise / 2), way.bends()
        if is_timed:
            top = wish.v  # lost time is made up afterwards, not beside a mover
            speed = min(speed, top)
        times = _trial_times(way, top)
        heading, pace = (state.theta, state.v) if last is None else last[:2]
        angles = (wrap(2 * (heading - headings[0])) / 2 + SWERVES).clip(-1.3, 1.3)
        lanes = np.append(way.aside + MERGE * np.tan(angles), 0.0)
        lanes, speeds = np.tile(lanes, len(SPEEDS)), np.repeat(top * SPEEDS.T, len(lanes), axis=1)
        reverses = self._model.reverses and covers(seen, state.theta + math.pi)
        start = coast(state, REACTION)
        places, courses, ends = self._try_out(start, way, times[1], lanes, speeds, reverses)

        # Progress is towards a place far along the way, or to where a timed reference will be.
        aim = complex(min(way.length, speed * times[-1] if is_timed else 8.0))
        if _has_robot_ahead(seen, state.position, headings[0], top):
            aim *= 1 - 1j * KEEP_RIGHT * min(max(way.length - 1, 0.0) / 2.5 + is_timed, 1.0)
        costs = np.abs(aim - ends) + _time_in_zones(places, known)
        # From its end each trial heads on to there, so that putting a meeting off gains nothing.
        onward = (aim - ends) * np.exp(1j * np.interp(ends.real, distances, headings))
        onward *= np.minimum(1.0, top * (times[-1] - times[-2]) / (np.abs(onward) + 1e-9))
        further = np.vstack((places, places[-1] + onward))
        intrusions = self._intrusions(now + REACTION, times, further, seen, 0.0)
        # The guard lets the robot move only away from a mover that is about to touch it.
        offsets = seen.movers - state.position
        pressing = offsets[np.abs(offsets) < seen.mover_radii + self._model.radius + 0.12]
        motions = np.where(reverses & (speeds[0] < 0), -courses, courses)
        is_barred = (np.abs(np.angle(pressing / motions[:, None])) < 2.1).any(axis=1)
        costs[is_barred & speeds.any(axis=0)] = np.inf
        swerves = np.minimum(np.abs(np.angle(courses / cmath.rect(1.0, heading))), 1.0)
        costs += STEADINESS * (swerves**2 + ((speeds[0] - pace) / top / 3) ** 2)
        # However pressed it is, it changes its mind only for something clearly better.
        costs += intrusions * (1 + STEADINESS * (swerves + (speeds[0] * pace < 0)) / 2)
        best = int(costs.argmin())
        pace = speeds.item(0, best) if reverses else abs(speeds.item(0, best))
        self._last = Trial(cmath.phase(courses[best]), pace, places[:, best].copy())
        return self._last

    def _try_out(
        self, state: State, way: Way, step: float, lanes: Floats, speeds: Floats, reverses: bool
    ) -> tuple[Points, Points, Points]:
        """Each trial's places, its first course, and its end as along + i·aside of the way.

        A robot that cannot reverse goes back by turning round.
        """
        model, (distances, headings, _), length = self._model, way.bends(), way.length
        nodes, tangents = way.nodes[1:], np.exp(1j * headings)
        back = np.where(speeds[0] < 0, -1.0, 1.0)
        facing, speeds = (1.0, speeds) if reverses else (back, np.abs(speeds))
        turn_rate = min(0.7 * model.top_turn_rate, math.sqrt(0.5 * model.max_turn_acceleration))
        most_turn, most_change = step * turn_rate, step * min(model.max_acceleration, 1.0)
        places = np.full((STEPS + 1, len(lanes)), state.position)
        theta, v = np.full(len(lanes), state.theta), np.full(len(lanes), state.v)
        local, courses = np.zeros(len(lanes), complex), []
        for index in range(STEPS + 1):
            node = np.minimum(distances.searchsorted(local.real), len(distances) - 1)
            local = distances[node] + (places[index] - nodes[node]) / tangents[node]
            if index == STEPS:
                break
            left = np.where(back > 0, np.minimum(MERGE, length - local.real), MERGE)
            aim = tangents[node] * (np.maximum(left, 0.05) + 1j * back * (lanes - local.imag))
            courses.append(facing * aim)
            error = np.angle(courses[-1] * np.exp(-1j * theta))
            turn = np.minimum(np.maximum(error * min(0.8, 1.6 * step), -most_turn), most_turn)
            share = np.minimum(1.5 - np.abs(error), np.abs(aim) / 0.2 - 0.25)
            wanted = speeds[2 * index // STEPS] * np.minimum(np.maximum(share, 0.0), 1.0)
            change = np.minimum(np.maximum(wanted - v, -most_change), most_change)
            move = step * (v + change / 2) * np.exp(1j * (theta + turn / 2))
            places[index + 1], theta, v = places[index] + move, theta + turn, v + change
        return places, courses[0], local

    def _intrusions(
        self, now: float, times: Floats, places: Points, seen: Surroundings, spare: float
    ) -> Floats:
        """Each trial's cost for the movers' zones that it enters, the deeper and the sooner."""
        centres, velocities, radii = _bodies(seen, places.item(0))
        movers = centres + velocities * (times[:, None] + now - seen.stamp)
        offsets = places[:, :, None] - movers[:, None, :]
        moves = offsets[1:] - offsets[:-1] + 1e-9
        nearest = np.minimum(np.maximum(-(offsets[:-1] / moves).real, 0.0), 1.0)  # in each step
        distances = np.abs(offsets[:-1] + moves * nearest) - radii
        zones = self._safe_distance + DOUBT * np.abs(velocities) + spare
        depths = np.maximum(zones - distances, 0.0) / (zones - self._model.radius)
        weights = INTRUSION * np.exp(-(times[1:] + times[:-1]) / (2 * FORESIGHT))
        intrusions = weights[:, None, None] * depths * depths * depths
        costs: Floats = (intrusions.max(axis=0) + intrusions.mean(axis=0)).sum(axis=1)
        return costs


def _bodies(seen: Surroundings, position: complex) -> tuple[Points, Points, Floats]:
    """The movers' centres, velocities and radii, and the nearest moving point if it sticks out.

    Movers that have run together are hard to tell apart, and may part in any direction.
    """
    centres, radii = seen.movers, seen.mover_radii
    touching = np.abs(centres[:, None] - centres) < radii[:, None] + radii + 0.1
    is_mixed_up = (touching.sum(axis=1) > 1) | (radii > 0.25)
    discs = centres, seen.mover_velocities, radii + MIXED_UP * is_mixed_up
    if not len(seen.velocities):
        return discs
    index = np.where(seen.velocities != 0, np.abs(seen.points - position), np.inf).argmin()
    point = seen.points[index]
    if (np.abs(seen.movers - point) < seen.mover_radii + 0.02).any():
        return discs
    return (
        np.append(discs[0], point),
        np.append(discs[1], seen.velocities[index]),
        np.append(discs[2], 0),
    )


def _has_oncoming(seen: Surroundings, state: State) -> bool:
    """Whether a mover within 2 m is still drawing nearer."""
    offsets = seen.movers - state.position
    closing = seen.mover_velocities - cmath.rect(state.v, state.theta)
    return bool(((np.abs(offsets) < 2) & ((closing * offsets.conj()).real < -0.05)).any())


def _has_robot_ahead(seen: Surroundings, position: complex, heading: float, speed: float) -> bool:
    paces = np.abs(seen.mover_velocities) / speed
    is_ahead = ((seen.movers - position) * cmath.rect(1.0, -heading)).real > 0
    return bool((is_ahead & (paces > ROBOT_LIKE[0]) & (paces < ROBOT_LIKE[1])).any())


def _trial_times(way: Way, speed: float) -> Floats:
    """A trial's steps, and one long one after it. They end soon after the way does."""
    speed += 1e-9
    span = min(min(max(1.2 / speed, 3.0), 5.0), max(way.length, 0.0) / speed / 1.5 + 1.5)
    times: Floats = np.append(np.arange(STEPS + 1) / STEPS, 1.5) * span
    return times


def _time_in_zones(places: Points, obstacles: Obstacles) -> Floats:
    """Each trial's cost for entering the zones of things that stand."""
    if not len(obstacles.around(places.item(0), np.abs(places - places.item(0)).max())[0]):
        return np.zeros(places.shape[1])
    shares = obstacles.shares(places[::2].ravel()).reshape(places[::2].shape)
    depths = np.maximum(np.minimum(shares[0], 1.0) - shares[1:], 0.0) / 0.25
    costs: Floats = INTRUSION * (depths**2).mean(axis=0)
    return costs
