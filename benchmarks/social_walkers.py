"""Walkers who give way to each other and to the robot, moved by PySocialForce (the `bench` extra).

crowd = SocialWalkers(scenario)
simulate_in_memory(scenario, movers=crowd, hook=crowd.notice)
"""

import logging
import os
import tempfile
from functools import cache

import numpy as np

from stsafe_ros.sim.movers import Movers

STEP = 0.1  # s


@cache
def _simulator_class():
    """Its import makes a log file in the current folder, and has every logger print everything."""
    root, home = logging.getLogger(), os.getcwd()
    level, handlers = root.level, root.handlers[:]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        logging.disable(logging.DEBUG)
        try:
            from pysocialforce import Simulator
        finally:
            os.chdir(home)
            logging.disable(logging.NOTSET)
            root.setLevel(level)
            root.handlers[:] = handlers
    return Simulator


class SocialWalkers(Movers):
    """The scenario's movers, each bound for the end of its path. The forces are the library's own.

    To them the scenario's one robot is another pedestrian.
    """

    def __init__(self, scenario):
        movers, robot = scenario.world.movers, scenario.robots[0]
        super().__init__(movers)
        starts, goals = (np.array([each.path[end] for each in movers]) for end in (0, -1))
        velocities = [each.speed for each in movers] * (goals - starts) / np.abs(goals - starts)
        rows = np.column_stack([starts, velocities, goals])
        rows = np.vstack([rows, [robot.start.position, 1.0, robot.mission.points[-1]]])
        self._crowd = _simulator_class()(rows.view(float))
        self._crowd.peds.step_width = STEP
        self._crowd.peds.max_speed_multiplier = 1.0  # it is also the speed that they aim for
        self._track = np.empty((round(scenario.duration / STEP) + 4, len(movers)), complex)
        self._track[0], self._steps = starts, 0

    def notice(self, now, agent):
        """A hook: keeps the walkers a step ahead of the clock, seeing where the robot truly is."""
        while self._steps * STEP <= now + STEP / 2:
            velocity = agent.plant.v * np.exp(1j * agent.plant.theta)
            place = agent.plant.position + velocity * (self._steps * STEP - now)
            self._crowd.peds.state[-1, :4] = place.real, place.imag, velocity.real, velocity.imag
            with np.errstate(divide="ignore", invalid="ignore"):
                self._crowd.step()
            self._steps += 1
            self._track[self._steps] = self._crowd.peds.pos()[:-1] @ [1, 1j]

    def positions(self, t):
        steps = np.clip(t / STEP, 0, self._steps)
        before = np.floor(steps).astype(int).reshape(np.shape(t)[:1])
        after = np.minimum(before + 1, self._steps)
        return self._track[before] + (self._track[after] - self._track[before]) * (steps % 1)
