"""A stream of walkers for a robot to cross, and a blind pilot to compare it with."""

import numpy as np

from benchmarks.worlds import pairs, to_goal
from stsafe_ros.signals import Command, Mode, Reason, Status

LANE = 2.5, 5.5  # m: the stream fills these x, and runs both ways along y
GOAL = 8.0, 0.0
SPEEDS = 0.8, 1.6  # m/s
PARTIES_A_SECOND = 0.42  # at which the blind pilot is touched in half of its crossings
PAIRED = 0.4  # the share of parties that are two, side by side
ABREAST = 0.65  # m between those two
DURATION = 60.0  # s; the stream lasts as long, so it cannot be waited out
OUT_OF_SIGHT = 15.0  # m


def walker(path, speed, **more):
    return {"radius": 0.2, "speed": speed, "path": pairs(path), "legs": True, "once": True, **more}


def stream(seed, sensing="real"):
    """A Kobuki crosses at 0.6 m/s. The walkers never give way."""
    rng = np.random.default_rng(seed)
    walkers = []
    for passes_at in rng.uniform(0, DURATION, rng.poisson(PARTIES_A_SECOND * DURATION)):
        speed, way = rng.uniform(*SPEEDS), 1j * rng.choice([-1, 1])
        sides = [-ABREAST / 2, ABREAST / 2] if rng.random() < PAIRED else [0.0]
        for x in rng.uniform(*LANE) + np.array(sides):
            walkers.append(walker([x - way * speed * passes_at, x + way * OUT_OF_SIGHT], speed))
    robot = {
        "model": "kobuki",
        "sensing": sensing,
        "safe_distance": 0.35,
        "mission": to_goal(GOAL, 0.6),
    }
    return {"duration": DURATION, "seed": seed, "world": {"movers": walkers}, "robots": [robot]}


class BlindPilot:
    """Drives straight on at the mission's speed until it is level with the goal. A `make_pilot`."""

    def __init__(self, scenario, robot):
        self.status = Status.RUNNING
        self._mission = robot.mission

    def on_odometry(self, odometry, now):
        if odometry.x >= self._mission.points[-1].real:
            self.status = Status.ARRIVED

    def on_scan(self, scan, now):
        pass

    def step(self, now):
        speed = self._mission.speed if self.status is Status.RUNNING else 0.0
        return Command(0.0, 0.0, speed, 0.0, Mode.TRACKING, Reason.CLEAR)
