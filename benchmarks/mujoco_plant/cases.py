"""The scenes that the Burger drives, and how a run is judged."""

from typing import NamedTuple

import numpy as np
import yaml
from shapely.geometry import LineString, Point

from benchmarks.mujoco_plant.burger import Truth
from benchmarks.rooms import fence_patrol
from benchmarks.worlds import pairs
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.scenario.dump import dump_scenario
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.scenario.schema import Patrol

PRESET = "turtlebot3_burger"
LEAST_SHARE = 0.90  # of the safe distance
GREATEST_RMS = 0.01  # m
LEAST_PACE = 0.75  # of the asked speed, so that standing still does not pass
GETTING_GOING = 3.0  # s after the reference sets off, in which a robot at rest catches up
SPEED = 0.158  # m/s, as the shipped scenarios choose for a Burger
L_ROOM = [[0, 0], [3, 0], [3, 1.6], [1.6, 1.6], [1.6, 3], [0, 3]]
HALL = [[-3.2, -3], [3.4, -3], [3.4, 3.2], [-3.2, 3.2]]  # gives the lidar something to go by


def edges(outline):
    return [[*a, *b] for a, b in zip(outline, [*outline[1:], outline[0]], strict=True)]


def shipped(name):
    return yaml.safe_load(dump_scenario(load_scenario(name, robot=PRESET)))


def plain(duration, mission, world=None, **robot):
    robots = [{"model": PRESET, "mission": {"speed": SPEED, **mission}, **robot}]
    return {"duration": duration, "world": world or {"walls": edges(HALL)}, "robots": robots}


def wavy_walls():
    """The shipped patrol, with its virtual border built as a wall."""
    case = shipped("border_patrol")
    return case | {"fence": {}, "world": {"walls": edges(case["fence"]["keep_in"])}}


CASES = {
    "obstacles": lambda: shipped("obstacle_avoidance"),
    "room_patrol": lambda: plain(
        60, {"type": "patrol"}, {"walls": edges(L_ROOM)}, start=[1, 0.55, 0], safe_distance=0.5
    ),
    "wavy_patrol": wavy_walls,
    "fence_patrol": lambda: shipped("border_patrol"),
    "long_fence_patrol": lambda: fence_patrol(0, PRESET),
    "circle": lambda: plain(30, {"type": "circle", "radius": 0.7}, start=[0.7, 0, np.pi / 2]),
    "figure_eight": lambda: plain(40, {"type": "figure_eight"}, start=[0, 0, np.pi / 4]),
}
LONG = {"long_fence_patrol"}  # ten minutes: in real time it runs only when it is named


def with_model(case, model):
    """The case, driven by voltages with this `model` block."""
    return case | {"robots": [case["robots"][0] | {"model": model, "output": "voltage"}]}


def setup(case):
    """`Burger`'s arguments for a scenario's mapping."""
    scenario = parse_scenario(case)
    robot, world, border = scenario.robots[0], scenario.world, scenario.fence.keep_in
    fences = [] if border is None else edges(pairs(border))
    walls = [*world.walls, *(edge for each in world.polygons for edge in edges(pairs(each)))]
    safe = [robot.safe_distance] * (len(world.circles) + len(walls) + len(fences))
    for index, (x, y, _) in enumerate(world.circles):
        for zone in robot.safe_distance_zones:
            if abs(complex(x, y) - zone.center) <= zone.radius:
                safe[index] = zone.safe_distance
    things = {"posts": world.circles, "walls": walls, "fences": fences}
    return {"start": robot.start, **things, "safe_distances": safe}


class Run(NamedTuple):
    truth: Truth  # a column a field
    references: np.ndarray  # rows of t, x and y, in the odometry frame

    @classmethod
    def of(cls, truths, references):
        return cls(Truth(*np.array(truths, float).T), np.reshape(references, (-1, 3)))


def judge(run, case):
    """The figures, and whether they meet the targets. Distances are the truth, on the floor.

    Where nothing is near, tracking is judged twice: by how far the robot truly is from the route,
    and by how far its odometry is from the moving reference, which also counts being late.
    """
    truth, scenario = run.truth, parse_scenario(case)
    robot = scenario.robots[0]
    odometry = truth.odom_x + 1j * truth.odom_y
    pace = truth.driven[-1] / (scenario.duration * robot.mission.speed)
    figures = {"pace": pace, "contact": truth.touching.max()}
    drift = robot.start.to_parent(odometry) - (truth.x + 1j * truth.y)
    figures["drift_mm"] = 1000 * np.abs(drift).max()
    if scenario.world.circles or isinstance(robot.mission, Patrol):
        figures["least_share"] = truth.share.min()
        holds = figures["least_share"] >= LEAST_SHARE
    else:
        references = run.references[run.references[:, 0] <= truth.t[-1]]
        sets_off = np.argmax(np.abs(references - references[0])[:, 1:].max(axis=1) > 1e-3)
        t, x, y = references[sets_off:].T
        errors = np.abs(np.interp(t, truth.t, odometry) - (x + 1j * y))
        route = LineString(pairs(make_mission(robot).route()))
        places = np.column_stack([truth.x, truth.y])[truth.t >= t[0] + GETTING_GOING]
        figures["off_route_rms_mm"] = _rms_mm([route.distance(Point(*each)) for each in places])
        figures["rms_mm"] = _rms_mm(errors[t >= t[0] + GETTING_GOING])
        figures["rms_from_rest_mm"] = _rms_mm(errors)
        holds = max(figures["off_route_rms_mm"], figures["rms_mm"]) <= 1000 * GREATEST_RMS
    return figures, bool(holds and pace >= LEAST_PACE and not figures["contact"])


def _rms_mm(errors):
    return 1000 * np.sqrt(np.mean(np.square(errors)))
