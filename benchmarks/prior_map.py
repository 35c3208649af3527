"""The way across a flat when the robot has a map of it, against the shortest way.

    python -m benchmarks.prior_map [--seeds N] [--first SEED] [--preset NAME]

The map has 5 cm cells and holds the walls and the cupboards. The legs of tables and chairs are not
on it, as they seldom are on a real one. It exits with 1 if a way is over 1.1 times the shortest.
"""

import argparse
import sys

import numpy as np
from PIL import Image, ImageDraw

from benchmarks.flats import flat, shortest_way
from stsafe_ros.geometry import Grid, Pose
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Status
from stsafe_ros.sim.runner import simulate_in_memory

CELL = 0.05  # m
LONGEST = 1.1  # times the shortest way


def map_of(polygons):
    """The polygons' outlines, as a SLAM node would draw them."""
    corner = np.min([np.min(each, axis=0) for each in polygons], axis=0) - 10.5 * CELL
    outlines = [((np.array(each) - corner) // CELL).astype(int) for each in polygons]
    image = Image.new("1", tuple((np.concatenate(outlines).max(axis=0) + 10).tolist()))
    for outline in outlines:
        ImageDraw.Draw(image).polygon(outline.ravel().tolist(), outline=1)
    return Grid(np.array(image), CELL, Pose(*corner.tolist()))


def mapped_flat(seed, preset):
    mapping = flat(seed, preset)
    return mapping | {"prior_map": map_of(mapping["world"]["polygons"])}


def ratio(seed, preset):
    """The way's length over the shortest; infinite if the robot touched or did not arrive."""
    scenario = parse_scenario(mapped_flat(seed, preset))
    outcome, (trace,) = simulate_in_memory(scenario)
    touched = trace.obstacle_distance.min() < scenario.robots[0].model.radius
    if touched or outcome.statuses["robot"] is not Status.ARRIVED:
        return np.inf
    return float(np.hypot(np.diff(trace.x), np.diff(trace.y)).sum() / shortest_way(seed, preset))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--preset", default="turtlebot4")
    given = parser.parse_args()
    ratios = []
    for seed in range(given.first, given.first + given.seeds):
        ratios.append(ratio(seed, given.preset))
        print(f"seed {seed}: {ratios[-1]:.3f}", flush=True)
    print(
        f"{given.preset}: {np.isfinite(ratios).sum()} of {len(ratios)} arrived; way over the "
        f"shortest: median {np.median(ratios):.3f}, worst {max(ratios):.3f}"
    )
    return int(max(ratios) > LONGEST)


if __name__ == "__main__":
    sys.exit(main())
