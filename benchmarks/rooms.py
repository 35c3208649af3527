"""Rooms, corridors and doors, as scenario mappings on real sensing."""

import math

import numpy as np

from benchmarks.flats import ROBOTS, Layout, furnish, rectangle
from benchmarks.walkers import walker
from benchmarks.worlds import chain, on_sensing, pairs, swap, to_goal

WALL = 0.1  # m


def _robot(preset, start, **more):
    safe_distance = ROBOTS[preset][1]
    return {"model": preset, "start": start, "safe_distance": safe_distance, **more}


def _errand(preset, start, goal, **more):
    return _robot(preset, start, mission=to_goal(goal, ROBOTS[preset][0]), **more)


def _scenario(seed, duration, world, robots, **more):
    return on_sensing({"duration": duration, "seed": seed, "world": world, "robots": robots} | more)


def _nudged(rng, x, y, heading):
    return ([x, y, heading] + rng.uniform(-1, 1, 3) * [0.1, 0.1, 0.2]).tolist()


def _two_rooms(door):
    """Each is 4 by 4 m. The door between them is at the origin."""
    jambs = [rectangle(-WALL / 2 + 0.5j * door, WALL / 2 + 2j) * side for side in (1, -1)]
    return Layout(rectangle(-4 - 2j, 4 + 2j), jambs, []).world()


FENCE = np.array([-1.6 - 1.2j, 1.6 - 1.2j, 1.6 + 0.4j, 0.6 + 1.2j, -1.6 + 1.2j])


def fence_patrol(seed, preset="turtlebot3_burger", duration=600):
    """Laps of a virtual fence, in a room of 6 by 5 m whose furniture stands outside the fence."""
    rng = np.random.default_rng(seed)
    corner = 3 + 2.5j
    inside = [complex(x, y) for x in np.linspace(-1, 1, 5) for y in np.linspace(-0.6, 0.6, 3)]
    cupboards, legs = furnish(rng, -corner, corner, [*inside, *(0.7 * FENCE)], chance=1.0)
    direction = ("ccw", "cw")[seed % 2]
    mission = {"type": "patrol", "speed": min(0.3, ROBOTS[preset][0]), "direction": direction}
    start = [0, -0.85, 0 if direction == "ccw" else math.pi]
    robot = _robot(preset, start, safe_distance=0.35, mission=mission)
    world = Layout(rectangle(-corner, corner), cupboards, legs).world()
    return _scenario(seed, duration, world, [robot], fence={"keep_in": pairs(FENCE)})


def room_patrol(seed, preset="turtlebot4"):
    """A patrol of a furnished room of 6 by 5 m round the origin, started beside a free cupboard.

    The run is long enough for a lap and a half of the room.
    """
    rng = np.random.default_rng(seed)
    corner = 3 + 2.5j
    middle = complex(*rng.uniform(-0.5, 0.5, 2))
    turn = np.exp(1j * rng.uniform(0, math.tau))
    island = middle + rectangle(-0.5 - 0.25j, 0.5 + 0.25j) * turn
    start = middle + 0.75j * turn
    cupboards, legs = furnish(rng, -corner, corner, [start, *island], chance=1.0)
    speed = min(0.3, ROBOTS[preset][0])
    mission = {"type": "patrol", "speed": speed, "direction": ("ccw", "cw")[seed % 2]}
    robot = _robot(preset, [start.real, start.imag, rng.uniform(-3, 3)], mission=mission)
    world = Layout(rectangle(-corner, corner), [island, *cupboards], legs).world()
    return _scenario(seed, 40 / speed, world, [robot])


def corridor(seed, preset="turtlebot4", robots=2):
    """Two robots head-on, 6 m apart in a corridor 1.4 m wide. With one, it gives the free time."""
    rng = np.random.default_rng(seed)
    both = [
        _errand(preset, _nudged(rng, -x, 0, heading), (x, 0), safe_distance=0.3)
        for x, heading in ((3, 0), (-3, math.pi))
    ]
    world = {"polygons": [pairs(rectangle(-5 - 0.7j, 5 + 0.7j))]}
    return _scenario(seed, 36 / ROBOTS[preset][0], world, both[:robots])


def shared_door(seed, preset="turtlebot4"):
    """Two robots from each side, through one door 0.9 m wide."""
    rng = np.random.default_rng(seed)
    robots = [
        _errand(preset, _nudged(rng, -2 * way, y, 0 if way > 0 else math.pi), (3 * way, -1.4 * y))
        for way in (1, -1)
        for y in (0.7, -0.7)
    ]
    return _scenario(seed, 72 / ROBOTS[preset][0], _two_rooms(0.9), robots)


def ring(seed, count=32, has_walls=False):
    """Robots a metre apart on a ring, each bound for the far side. Any walls are 1 m outside it."""
    radius = count / math.tau
    hall = [pairs(rectangle(-1 - 1j, 1 + 1j) * (radius + 1))] * has_walls
    return on_sensing(swap(seed, count, radius) | {"duration": 300, "world": {"polygons": hall}})


def blocked_doorway(seed, preset="turtlebot4", wait=40):
    """Someone stands in the only doorway, and then walks off to the side of the far room."""
    rng = np.random.default_rng(seed)
    person = walker([0j, 1 + 0j, 1.5 + 1.6j], 1.0, wait=wait)
    robot = _errand(preset, _nudged(rng, -2.5, -0.5, 0), (2.8, -0.8))
    return _scenario(seed, wait + 160, _two_rooms(0.85) | {"movers": [person]}, [robot])


def goal_by_wall(seed, preset="turtlebot3_burger"):
    """The goal is 0.32 m from the wall at x = 3, and the safe distance is 0.35 m."""
    rng = np.random.default_rng(seed)
    start = [0, rng.uniform(-1.2, 1.2), rng.uniform(-1, 1)]
    robot = _errand(preset, start, (2.68, 0), safe_distance=0.35)
    return _scenario(seed, 90, {"polygons": [pairs(rectangle(-1 - 2j, 3 + 2j))]}, [robot])


def comb(seed, preset="turtlebot3_burger"):
    """A wall 17 m long lies across the way. Its teeth face the robot, with blind bays between."""
    rng = np.random.default_rng(seed)
    heights = np.cumsum(rng.uniform(0.75, 1.05, 20))
    heights = (heights - heights[0]) * 17 / np.ptp(heights) - 8.5
    teeth = [[1.2 - rng.uniform(0.8, 1.2), y, 1.2, y] for y in heights.tolist()]
    robot = _errand(preset, _nudged(rng, -0.7, 0, 0), (2.2, 0), safe_distance=0.35)
    world = {"walls": [*chain((1.2, -8.5), (1.2, 8.5)), *teeth]}
    return _scenario(seed, 160 / ROBOTS[preset][0], world, [robot])


def sunlit(seed, preset="turtlebot3_burger", islands=1):
    """4 m across an empty room, while each scan has islands of false returns."""
    robot = _errand(preset, [0, 0, 0], (4, 0), safe_distance=0.35, lidar={"sunlight": islands})
    return _scenario(seed, 120, {"polygons": [pairs(rectangle(-1.5 - 2j, 5.5 + 2j))]}, [robot])


def backwards_lidar(seed, preset="turtlebot3_burger"):
    """An errand to the next room, with a lidar turned by π from where the stack believes it is."""
    rng = np.random.default_rng(seed)
    lidar = {"mount": [0, 0, 0], "true_mount": [0, 0, math.pi]}
    robot = _errand(preset, _nudged(rng, -2.5, -0.8, 0), (2.5, -0.8), lidar=lidar)
    return _scenario(seed, 60, _two_rooms(0.9), [robot])


def two_blocked_doors(seed, preset="turtlebot4"):
    """People stand in both doors to the goal's room, and a wall hides each door from the other.

    One of them walks off after 50 s. The robot's patience is 30 s.
    """
    rng = np.random.default_rng(seed)
    ends = [(-3, -2.425), (-1.575, 1.575), (2.425, 3)]
    walls = [rectangle(-WALL / 2 + 1j * low, WALL / 2 + 1j * high) for low, high in ends]
    walls.append(rectangle(-2.8 - 0.5j * WALL, -WALL / 2 + 0.5j * WALL))
    people = [
        walker([door, door + 1, door + 2.5], 1.0, wait=50 if index == seed % 2 else 1e3)
        for index, door in enumerate((-2j, 2j))
    ]
    robot = _errand(preset, _nudged(rng, -3.4, 0, 0), (2, 0), gains={"patience": 30})
    world = Layout(rectangle(-4 - 3j, 4 + 3j), walls, []).world() | {"movers": people}
    return _scenario(seed, 240, world, [robot])
