"""What the lidar's plane misses, met with a depth camera, a bumper or cliff sensors.

    python -m benchmarks.low_obstacles [--seeds N] [--first SEED]

Each seed lays one thing across a 4 m route, at a random offset and angle. Distances are from the
robot's centre; a hole counts as lying one radius beyond its edge.
"""

import argparse
import cmath
import math
from typing import NamedTuple

import numpy as np

from benchmarks.flats import rectangle
from benchmarks.worlds import pairs, to_goal
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Reason, Status
from stsafe_ros.sim.runner import simulate_in_memory

CAMERA = {"topic": "points", "type": "cloud", "mount": [0.08, 0, 0.25, 0, 0.2, 0]}
BUMPER = {"topic": "bumper", "type": "range", "role": "bumper", "mount": [0.12, 0, 0.03, 0, 0, 0]}
CLIFF_SENSORS = [
    {
        "topic": f"cliff_{index}",
        "type": "range",
        "role": "cliff",
        "mount": [0.16 * math.cos(bearing), 0.16 * math.sin(bearing), 0.02, 0, math.pi / 2, 0],
    }
    for index, bearing in enumerate((-1.1, -0.35, 0.35, 1.1))
]
ROOM = [[-1, -1.8], [5, -1.8], [5, 1.8], [-1, 1.8]]
CASES = {  # the thing's size, its bottom and top (none for a hole), and the sensors
    "box, camera": (0.3 + 0.3j, (0, 0.1), [CAMERA, BUMPER]),
    "shoe, camera": (0.25 + 0.1j, (0, 0.07), [CAMERA, BUMPER]),
    "table top, camera": (0.6 + 0.9j, (0.28, 0.32), [CAMERA, BUMPER]),
    "box, bumper": (0.3 + 0.3j, (0, 0.1), [BUMPER]),
    "hole, cliff sensors": (0.5 + 0.5j, None, CLIFF_SENSORS),
}


class Run(NamedTuple):
    arrived: bool
    touches: int
    least_distance: float  # from the centre to the thing, or to a wall
    duration: float


def encounter(case, seed, preset="paper", sensing="real"):
    size, heights, sensors = CASES[case]
    rng = np.random.default_rng(seed)
    turn = cmath.rect(1.0, rng.uniform(0, math.pi))
    outline = pairs(complex(2, rng.uniform(-0.15, 0.15)) + rectangle(-size / 2, size / 2) * turn)
    world = {"polygons": [ROOM], "drops": [outline]}
    if heights:
        world = {
            "polygons": [ROOM],
            "blocks": [{"outline": outline, "bottom": heights[0], "top": heights[1]}],
        }
    robot = {
        "model": preset,
        "sensing": sensing,
        "sensors": sensors,
        "mission": to_goal((4, 0), 0.25),
    }
    return {"duration": 90, "seed": seed, "world": world, "robots": [robot]}


def drive(scenario):
    outcome, (trace,) = simulate_in_memory(scenario)
    stopped = np.isin(trace.reason, [Reason.BUMPED.value, Reason.CLIFF.value])
    touches = int(np.count_nonzero(stopped[1:] & ~stopped[:-1]))
    arrived = outcome.statuses["robot"] is Status.ARRIVED
    return Run(arrived, touches, float(trace.obstacle_distance.min()), outcome.duration)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--preset", default="paper")
    given = parser.parse_args()
    print("| case | arrived | touches, mean | most | least distance, m | time, s |")
    print("|---|---|---|---|---|---|")
    for case in CASES:
        seeds = range(given.first, given.first + given.seeds)
        runs = [drive(parse_scenario(encounter(case, seed, given.preset))) for seed in seeds]
        arrived, touches, distances, durations = zip(*runs, strict=True)
        print(
            f"| {case} | {sum(arrived)} of {len(runs)} | {np.mean(touches):.1f} | {max(touches)} "
            f"| {min(distances):.3f} | {np.median(durations):.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
