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

SWERVES = np.linspace(-1, 1, 15) * (0.2 + 1.8 * np.linspace(-1, 1, 15) ** 2)  # rad off the last
# Shares of the wanted speed, in the first and the second half of a trial.
SPEEDS = np.array([(1, 1), (0.7, 0.7), (0.4, 1), (0, 1), (0, 0), (1, 0), (-0.7, -0.7)])
STEPS = 10  # of each trial
REACTION = 0.2  # s before a new course or speed begins to tell
POWER = 3
FACE = 0.3
SPW = 0.05
MERGE = 0.8  # m ahead at which the robot aims for its lane
DOUBT = 0.15  # s of a mover's travel that are added to the safe distance: it may turn
OUTRUN = 0.6  # of the robot's speed, below which a mover is driven round like a standing thing
FORESIGHT = 2.5  # s over which the weight of a meeting falls to a third
INTRUSION = 15.0  # the cost of coming as near as touching
KEEP_RIGHT = 0.25  # the cost of passing a robot on the wrong side
STEADINESS = 0.5  # the cost of changing the course by a radian, squared


class Course(NamedTuple):
    heading: float
    speed: float  # negative in reverse
    path: Points


class GivingWay:
    def __init__(self, model: RobotModel, safe_distance: float) -> None:
        self._model, self._safe_distance = model, max(safe_distance, 1.2 * model.radius)
        self._last: Course | None = None

    def slow_movers(
        self, seen: Surroundings, position: complex, cruise: float
    ) -> tuple[Points, Floats]:
        """Where the movers that the robot can simply drive round will be met, and their zones."""
        speeds = np.abs(seen.mover_velocities)
        slow = speeds < OUTRUN * cruise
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
        return bool(
            self._meetings(now, times, places[:, None], seen, 0.0, 0.0, spare)[0]
            > INTRUSION * 0.04**POWER
        )

    def course(
        self,
        now: float,
        state: State,
        way: Way,
        speed: float,
        reference: Reference,
        obstacles: Obstacles,
    ) -> Course | None:
        """What to drive in place of `way` at `speed`, or None if no mover calls for that."""
        seen, last, self._last = obstacles.seen, self._last, None
        if not self.meets_a_mover(now, way, speed, seen, 0.0 if last is None else 0.1):
            return None
        top, (distances, headings, _) = max(speed, reference.cruise / 2), way.bends()
        times = _trial_times(way, top)
        heading, pace = (state.theta, state.v) if last is None else last[:2]
        angles = (wrap(2 * (heading - headings[0])) / 2 + SWERVES).clip(-1.3, 1.3)
        lanes = np.append(way.aside + MERGE * np.tan(angles), 0.0)
        lanes, speeds = np.tile(lanes, len(SPEEDS)), np.repeat(top * SPEEDS.T, len(lanes), axis=1)
        reverses = self._model.reverses and covers(seen, state.theta + math.pi)
        places, courses, ends = self._try_out(
            coast(state, REACTION), way, times[1], lanes, speeds, reverses
        )
        # Progress is towards a place far along the way, or else to where a timed reference will be.
        is_timed = reference.task is Task.TIMED
        left = min(way.length, speed * times[-1] if is_timed else 8.0) - ends
        costs = np.abs(left) + _time_in_zones(places, obstacles)
        # From its end each trial heads on to there, so that putting a meeting off gains nothing.
        onward = left * np.exp(1j * np.interp(ends.real, distances, headings))
        onward *= np.minimum(1.0, top * (times[-1] - times[-2]) / (np.abs(left) + 1e-9))
        further = np.vstack((places, places[-1] + onward))
        costs += self._meetings(now + REACTION, times, further, seen, 2 * top, headings[0])
        swerves = np.angle(courses / cmath.rect(1.0, heading))
        costs += STEADINESS * (np.minimum(swerves**2, 1.0) + ((speeds[0] - pace) / top) ** 2 * SPW)
        best = int(costs.argmin())
        pace = speeds.item(0, best) if reverses else abs(speeds.item(0, best))
        self._last = Course(cmath.phase(courses[best]), pace, places[:, best].copy())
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

    def _meetings(
        self,
        now: float,
        times: Floats,
        places: Points,
        seen: Surroundings,
        robot_speed: float,
        heading: float,
        spare: float = 0.0,
    ) -> Floats:
        """Each trial's cost for the movers that it comes near.

        One slower than `robot_speed` may be a robot that keeps right, so this one does too.
        """
        velocities, speeds = seen.mover_velocities, np.abs(seen.mover_velocities)
        movers = seen.movers + velocities * (times[:, None] + now - seen.stamp)
        offsets = places[:, :, None] - movers[:, None, :]
        moves = offsets[1:] - offsets[:-1] + 1e-9
        relative = offsets[:-1] / moves
        shares = np.minimum(np.maximum(-relative.real, 0.0), 1.0)
        zones = self._safe_distance + DOUBT * speeds + spare
        distances = np.abs(offsets[:-1] + moves * shares) - seen.mover_radii
        depths = (zones - distances) / (zones - self._model.radius)
        when = times[:-1, None, None] + shares * np.diff(times)[:, None, None]
        weights = np.exp(-when / FORESIGHT)
        intrusions = INTRUSION * weights * np.maximum(depths, 0.0) ** POWER
        is_oncoming = (speeds < robot_speed) & (
            (velocities * cmath.rect(1.0, -heading)).real < FACE * speeds
        )
        wrong_side = (relative.imag > 0) & (shares > 0) & is_oncoming
        wrong = KEEP_RIGHT * (wrong_side * (1 + depths / 2)).clip(0, 1).mean(axis=0)
        costs: Floats = (intrusions.max(axis=0) + intrusions.mean(axis=0) + 3 * wrong).sum(axis=1)
        return costs


def _trial_times(way: Way, speed: float) -> Floats:
    """A trial's steps, and one long one after it. They end soon after the way does."""
    speed += 1e-9
    span = min(min(max(1.2 / speed, 3.0), 5.0), way.length / speed / 1.5 + 1.5)
    return np.append(np.arange(STEPS + 1) / STEPS, 1.5) * span


def _time_in_zones(places: Points, obstacles: Obstacles) -> Floats:
    """Each trial's cost for entering the zones of things that stand."""
    if not len(obstacles.around(places.item(0), np.abs(places - places.item(0)).max())[0]):
        return np.zeros(places.shape[1])
    shares = obstacles.shares(places[::2].ravel()).reshape(places[::2].shape)
    depths = np.maximum(np.minimum(shares[0], 1.0) - shares[1:], 0.0) / 0.25
    costs: Floats = INTRUSION * (depths**2).mean(axis=0)
    return costs
