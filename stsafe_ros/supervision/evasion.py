"""Stepping out of the way of a mover that has come too close to be gone round."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.gains import GUARDED_SHARE
from stsafe_ros.geometry import Floats, Points
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.closest import View
from stsafe_ros.signals import State

TOO_CLOSE, FAR_ENOUGH = 0.86, 0.97  # shares of its safe distance
DIRECTIONS = np.arange(24) * math.tau / 24
TIMES = np.array([[0.3], [0.6], [1.0], [1.4]])  # s ahead at which the room is judged
REACTION = 0.25  # s, getting up to speed included
STOPPING = 0.6  # s of driving that the guard may want to see free
STEADINESS = 0.015  # m of room worth giving up to keep to the last course


class Evasion:
    """Takes the straight dash, forwards or backwards, that leaves the most room."""

    def __init__(self, model: RobotModel) -> None:
        self._turn_rate = min(
            0.5 * model.top_turn_rate, math.sqrt(0.5 * model.max_turn_acceleration)
        )
        self._body = model.radius + 0.03
        self._course: complex | None = None

    def dash(self, view: View, state: State, speed: float) -> tuple[complex, float] | None:
        """The direction, and the speed with its sign; None if no mover presses."""
        last, self._course = self._course, None
        if not view.moving or view.gap >= 0:
            return None
        closing = (view.velocities * view.offsets.conj()).real < 0
        share = TOO_CLOSE if last is None else FAR_ENOUGH
        if not (closing & (view.distances < share * view.safe)).any():
            return None

        heading = state.theta + REACTION * state.omega
        near = view.gaps < speed * TIMES[-1] + 0.5
        courses = np.exp(1j * (heading + DIRECTIONS))
        forwards = (np.cos(DIRECTIONS) > -0.1) | (not view.sight(heading + math.pi))
        turns = np.abs(np.angle(np.exp(1j * DIRECTIONS) * np.where(forwards, 1, -1)))
        speeds = np.minimum(speed, self._room(view, near, courses) / STOPPING)
        places = speeds * np.maximum(TIMES - REACTION - turns / self._turn_rate, 0.0) * courses
        points = view.offsets[near] + view.velocities[near] * TIMES
        rooms = np.abs(places[:, :, None] - points[:, None, :]).min(axis=2)
        scores = rooms.min(axis=0) + 0.2 * np.minimum(rooms[-1], 0.6)
        if last is not None:
            scores += STEADINESS * (courses / last).real
        best = int(scores.argmax())
        self._course = cmath.rect(1.0, heading + DIRECTIONS[best])
        return self._course, speed if forwards[best] else -speed

    def _room(self, view: View, near: NDArray[np.bool_], courses: Points) -> Floats:
        """On each course, as the guard will reckon it: a dash that it forbids is no use."""
        distances, standing = view.distances[near], view.velocities[near] == 0
        gaps = distances - np.maximum(self._body, standing * GUARDED_SHARE * view.safe[near])
        urgencies = (view.offsets[near] / courses[:, None]).real / (
            distances * gaps.clip(1e-3) + 1e-9
        )
        room: Floats = 1 / urgencies.max(axis=1, initial=1e-3)
        return room
