"""The worlds behind the published figures, as scenario mappings.

All have field sensing, unless they say otherwise. `on_sensing` puts any of them on real sensing.
"""

import cmath
import csv
import itertools
import math
from functools import cache

import numpy as np

from benchmarks.data import data_folder

BARN_START, BARN_GOAL = (-2.25, 3.0), (-2.25, 13.0)


def pairs(points):
    return [[float(p.real), float(p.imag)] for p in points]


def chain(*points):
    """Walls from each point to the next."""
    return [[*a, *b] for a, b in itertools.pairwise(points)]


def to_goal(goal, speed, **more):
    return {"type": "waypoints", "points": [list(goal)], "speed": speed, **more}


def on_sensing(mapping, sensing="real"):
    """The same world, with every robot on that sensing."""
    return mapping | {"robots": [robot | {"sensing": sensing} for robot in mapping["robots"]]}


def unit_circle(speed):
    return {"type": "circle", "radius": 1, "speed": speed, "start_angle": -math.pi / 2}


def two_posts(speed, lidar=None):
    """The paper's first case study, for one lap and a little more."""
    robot = {
        "start": [0, -0.5, 0],
        "safe_distance": 0.35,
        "safe_distance_zones": [{"center": [-1, 0], "radius": 0.2, "safe_distance": 0.25}],
        "mission": unit_circle(speed),
    }
    return {
        "duration": 8.2 / speed,
        "world": {"circles": [[0, 1, 0.05], [-1, 0, 0.05]]},
        "robots": [robot | ({"lidar": lidar} if lidar else {})],
    }


def free_circle(**robot):
    mission = unit_circle(0.1 * math.pi)
    return {"duration": 40, "robots": [{"start": [0, -1, 0], "mission": mission, **robot}]}


_ANGLES = np.linspace(0, math.tau, 240, endpoint=False)
BORDERS = {
    "wavy": pairs((2.2 + 0.3 * np.sin(5 * _ANGLES)) * np.exp(1j * _ANGLES)),
    "square": [[-2, -2], [2, -2], [2, 2], [-2, 2]],
    "L": [[-2, -2], [3, -2], [3, 0.5], [0.5, 0.5], [0.5, 3], [-2, 3]],
    "acute": [[-2, -2], [5, -2], [-2, 2]],
}


def patrol(border, real, direction):
    outline = BORDERS[border]
    where = (
        {"world": {"walls": chain(*outline, outline[0])}}
        if real
        else {"fence": {"keep_in": outline}}
    )
    robot = {
        "start": [-0.2, -1.3, 0 if direction == "ccw" else math.pi],
        "safe_distance": 0.5,
        "mission": {"type": "patrol", "speed": 0.5, "direction": direction},
    }
    return {"duration": 70, **where, "robots": [robot]}


def geofence(border, speed, direction):
    """A circle that starts inside the border and leaves it."""
    sense = 1 if direction == "ccw" else -1
    mission = {
        "type": "circle",
        "center": [0.6, -0.6],
        "radius": 1.6,
        "speed": speed,
        "start_angle": math.pi,
        "direction": direction,
    }
    robot = {"start": [-1, -0.6, -sense * math.pi / 2], "safe_distance": 0.5, "mission": mission}
    lap = math.tau * 1.6 / speed
    return {"duration": 2 * lap + 1, "fence": {"keep_in": BORDERS[border]}, "robots": [robot]}


def head_on(lidar=None):
    """The paper's second case study: 0.5 m between centres is 0.33 m to the other's surface."""
    robots = [
        {
            "name": direction,
            "start": start,
            "safe_distance": 0.33,
            "mission": unit_circle(0.1 * math.pi)
            | {"radius": 1.4, "direction": direction, "start_angle": angle},
        }
        | ({"lidar": lidar} if lidar else {})
        for direction, start, angle in [
            ("ccw", [1.4, 0, math.pi / 2], 0),
            ("cw", [0, -1.4, math.pi], -math.pi / 2),
        ]
    ]
    return {"duration": 32, "robots": robots}


def swap(seed, count=8, radius=2.0, speed=0.3):
    """Robots on a ring, each bound for the far side."""
    rng = np.random.default_rng(seed)
    robots = []
    for index in range(count):
        angle = math.tau * index / count + rng.uniform(-0.05, 0.05)
        start = cmath.rect(radius, angle)
        heading = math.remainder(angle + math.pi + rng.uniform(-0.2, 0.2), math.tau)
        robots.append(
            {
                "name": f"r{index}",
                "start": [start.real, start.imag, heading],
                "mission": to_goal((-start.real, -start.imag), speed),
            }
        )
    return {"duration": 120, "seed": seed, "robots": robots}


def crossing(seed, fast=False):
    """One to three movers, each timed to meet the robot on its straight route."""
    rng = np.random.default_rng(seed)
    speed = rng.uniform(0.25, 0.5)
    movers = []
    for _ in range(rng.integers(1, 4)):
        pace = speed * (rng.uniform(0.8, 3.0) if fast else rng.uniform(0.15, 0.5))
        while True:
            meeting = complex(rng.uniform(1.5, 4.8), rng.uniform(-0.2, 0.2))
            course = cmath.rect(1.0, rng.uniform(0, math.tau))
            start = meeting - course * pace * (meeting.real / speed + rng.uniform(-0.5, 1.5))
            if abs(start) > 1.0:
                break
        path = pairs([start, meeting + course * rng.uniform(2.0, 4.0)])
        movers.append({"radius": rng.uniform(0.1, 0.3), "speed": pace, "path": path})
    robot = {"mission": to_goal((6, 0), speed)}
    return {"duration": 90, "seed": seed, "world": {"movers": movers}, "robots": [robot]}


def crowd(seed):
    """Harder than a crossing: four movers at half the robot's speed, in a lane, and less room."""
    rng = np.random.default_rng(seed)
    speed = rng.uniform(0.25, 0.5)
    starts = rng.uniform(1.5, 5, 4) + 1j * rng.choice([-1, 1], 4) * rng.uniform(0.8, 2, 4)
    paths = [pairs([start, start.conjugate() + rng.uniform(-1, 1)]) for start in starts]
    world = {
        "movers": [{"radius": 0.2, "speed": speed / 2, "path": path} for path in paths],
        "walls": [[-1, 2.5, 7, 2.5], [-1, -2.5, 7, -2.5]],
    }
    robot = {"safe_distance": 0.3, "mission": to_goal((6, 0), speed)}
    return {"duration": 120, "seed": seed, "world": world, "robots": [robot]}


def _divided_room(*openings):
    """A room with a wall across it at x = 2, open between each pair of heights."""
    heights = [-3, *openings, 3]
    divider = [[2, low, 2, high] for low, high in zip(heights[::2], heights[1::2], strict=True)]
    return {"walls": chain((-1.5, -3), (5.5, -3), (5.5, 3), (-1.5, 3), (-1.5, -3)) + divider}


_SPIRAL = chain(
    (-0.6, 0.6), (0.6, 0.6), (0.6, -0.6), (-1.7, -0.6), (-1.7, 1.7), (1.7, 1.7), (1.7, -1.7),
    (-2.8, -1.7), (-2.8, 1.0),
)  # fmt: skip
TRAPS = {  # world, start, goal; the safe distance is 0.35 m
    "U": ({"walls": chain((1, 1.2), (3, 1.2), (3, -1.2), (1, -1.2))}, (0, 0), (4.5, 0)),
    "deep U": ({"walls": chain((1, 0.5), (5, 0.5), (5, -0.5), (1, -0.5))}, (0, 0), (6, 0)),
    "spiral, out": ({"walls": _SPIRAL}, (0, 0), (4, 0)),
    "spiral, in": ({"walls": _SPIRAL}, (4, 0), (0, 0)),
    "wedge": ({"walls": chain((1, 1), (4, 0), (1, -1))}, (0, 0), (5, 0)),
    "thin wall": ({"walls": [[2, -1.5, 2, 1.5]]}, (0, 0), (2.6, 0)),
    "thin wall, end-on": ({"walls": [[1.5, 0, 3, 0]]}, (0, 0), (4.5, 0)),
    "slit": ({"walls": [[2, -1.5, 2, -0.27], [2, 0.27, 2, 1.5]]}, (0, 0), (4, 0)),
    "doorway": (_divided_room(-0.4, 0.4), (0, 0), (4, 0)),
    "doorway, aside": (_divided_room(1.0, 1.8), (0, 0), (4, 0)),
    "slit and doorway": (_divided_room(-2.2, -1.4, -0.28, 0.28), (0, 0), (4, 0)),
}


def trap(name, seed, speed=0.3):
    """The seed also shifts the start, so that the trap is met another way each time."""
    world, (x, y), goal = TRAPS[name]
    dx, dy, heading = np.random.default_rng(seed).uniform(-1, 1, 3) * [0.1, 0.1, math.pi]
    robot = {"start": [x + dx, y + dy, heading], "mission": to_goal(goal, speed)}
    return {"duration": 300, "seed": seed, "world": world, "robots": [robot]}


@cache
def _barn_table(name):
    worlds = {}
    with (data_folder() / "barn" / name).open() as file:
        for world, *values in list(csv.reader(file))[1:]:
            worlds.setdefault(int(world), []).append([float(value) for value in values])
    return worlds


def barn_worlds():
    return sorted(_barn_table("cylinders.csv"))


def barn(world, planned=False):
    """A BARN world with the straight reference, or with the benchmark's path as waypoints."""
    points = _barn_table("paths.csv")[world] if planned else [BARN_START]
    mission = to_goal(BARN_GOAL, 0.5, tolerance=1.0)
    robot = {
        "model": {"preset": "paper", "radius": 0.267},
        "start": [*BARN_START, math.pi / 2],
        "safe_distance": 0.33,
        "mission": mission | {"points": [list(p) for p in (*points, BARN_GOAL)]},
    }
    circles = _barn_table("cylinders.csv")[world]
    return {"duration": 100, "seed": world, "world": {"circles": circles}, "robots": [robot]}


_SANDBOX_ROUTE = [[0.55, 0.55], [1.8, -0.55], [-0.55, -1.7], [-2, 0.5]]
MAPS = {  # keep-out mask, start, mission
    "tb3_sandbox": (
        None,
        [-2, -0.5, 0],
        {"type": "waypoints", "points": _SANDBOX_ROUTE, "speed": 0.18},
    ),
    "map_maze_1": (None, [0, 0, 0], {"type": "patrol", "speed": 0.18}),
    "depot": ("depot_keepout", [2, 3.5, 0], to_goal((28.7, 9), 0.5)),
}


def on_map(name, seed):
    """A route, a patrol and a crossing with a keep-out mask, on Nav2 maps."""
    mask, start, mission = MAPS[name]
    folder = data_folder() / "maps"
    robot = {"start": start, "mission": mission}
    if name != "depot":
        robot |= {"model": "turtlebot3_burger", "safe_distance": 0.25}
    fence = {"mask": str(folder / f"{mask}.yaml")} if mask else {}
    world = {"map": str(folder / f"{name}.yaml")}
    return {"duration": 240, "seed": seed, "world": world, "fence": fence, "robots": [robot]}


def cluttered_room(seed, **robot):
    """A walled room with posts, boxes, thin walls, and fences that only the robot knows of."""
    rng = np.random.default_rng(seed)

    def place():
        return cmath.rect(rng.uniform(1.3, 2.8), rng.uniform(0, math.tau))

    def outline(corners, size):
        angles = np.sort(rng.uniform(0, 0.6, corners) + np.arange(corners)) * math.tau / corners
        return pairs(place() + size * rng.uniform(0.5, 1.0, corners) * np.exp(1j * angles))

    world = {
        "circles": [[*pairs([place()])[0], rng.uniform(0.01, 0.3)] for _ in range(5)],
        "walls": [[*a, *b] for a, b in (outline(2, 0.6) for _ in range(2))]
        + chain((-3, -3), (3, -3), (3, 3), (-3, 3), (-3, -3)),
        "polygons": [outline(4, 0.5)],
    }
    fence = {"keep_in": [[-2.4, -4], [4, -4], [4, 2.2], [-1, 2.2]], "keep_out": [outline(5, 0.6)]}
    robot = {"start": [0, 0, rng.uniform(-3, 3)], "mission": {"type": "teleop"}, **robot}
    return {"duration": 40, "seed": seed, "world": world, "fence": fence, "robots": [robot]}
