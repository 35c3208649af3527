"""Reckless drivers for the `teleop` mission, as hooks for the simulator, and a lax supervisor."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import wrap
from stsafe_ros.sensing.closest import closest_point
from stsafe_ros.signals import Decision, Mode, Reason
from stsafe_ros.stack import Stack
from stsafe_ros.supervision.supervisor import Supervisor

PERIOD = 0.05  # s between a joystick's messages


class RandomDriver:
    """Holds a random command, forwards or backwards, for a random time."""

    def __init__(self, seed):
        self._rng = np.random.default_rng(seed)
        self._command, self._change, self._sent = (0.0, 0.0), 0.0, -math.inf

    def __call__(self, now, agent):
        if now >= self._change:
            self._change = now + self._rng.uniform(0.2, 4.0)
            speed = self._rng.choice([-0.7, 0.7, self._rng.uniform(-0.7, 0.7)])
            self._command = speed, self._rng.choice([0.0, self._rng.normal(0, 1.5)])
        if now - self._sent >= PERIOD:
            self._sent = now
            agent.send_teleop(*self._steer(agent))

    def _steer(self, agent):
        return self._command


class WallSeeker(RandomDriver):
    """Aims at the nearest obstacle or fence, at the random driver's speed."""

    def _steer(self, agent):
        speed, surroundings = self._command[0], agent.stack.inputs.surroundings
        state = agent.plant.state
        target = surroundings and closest_point(surroundings, state.position)
        if target is None:
            return self._command
        bearing = cmath.phase((target - state.position) * speed)
        return speed, 4 * wrap(bearing - state.theta)


class Permissive(Supervisor):
    """Calls every way clear."""

    def _decide(self, now, state, surroundings, reference):
        return Decision(now, Mode.TRACKING, Reason.CLEAR)

    def _interrupt(self, reason):
        pass


def unsupervised(scenario, robot):
    stack = Stack(scenario, robot)
    stack.supervisor = Permissive(robot.gains)
    return stack
