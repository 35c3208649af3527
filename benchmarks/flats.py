"""Furnished flats, each with an errand, and the shortest way that the errand allows.

A flat has six rooms, three by two. An errand is one goal at least 5 m from the start, and its
shortest way keeps 5 cm more than the safe distance. A seed gives every robot the same errand.
"""

import cmath
import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from shapely.geometry import Point

from benchmarks.shortest import free_parts, shortest_length
from benchmarks.worlds import pairs, to_goal

ROBOTS = {  # speed, safe distance
    "turtlebot3_burger": (0.2, 0.25),
    "turtlebot4": (0.3, 0.28),
    "kobuki": (0.5, 0.28),
}
ROOM = 3.5 + 3.2j  # m, on average
WALL, DOOR, LEG = 0.1, 0.85, 0.04  # m
SPARE = 0.05  # m beyond the safe distance
SHORTEST_ERRAND = 5.0  # m, as the crow flies
LONGEST_DRIVE = 80.0  # m at the mission's speed, after which a run is ended
FURNISHED = 0.75  # the chance of each piece


class Layout(NamedTuple):
    outline: np.ndarray
    blocks: list  # the outlines of inner walls and cupboards
    legs: list  # their centres

    def world(self):
        return {
            "polygons": [pairs(outline) for outline in (self.outline, *self.blocks)],
            "circles": [[*place, LEG / 2] for place in pairs(self.legs)],
        }

    def free_parts(self, clearance):
        return free_parts(self.outline, self.blocks, self.legs, LEG / 2, clearance)


def flat(seed, preset="turtlebot4", sensing="real"):
    """The scenario mapping of an errand."""
    layout, start, goal = _errand(seed)
    speed, safe_distance = ROBOTS[preset]
    robot = {
        "model": preset,
        "sensing": sensing,
        "start": list(start),
        "safe_distance": safe_distance,
        "mission": to_goal((goal.real, goal.imag), speed),
    }
    duration = LONGEST_DRIVE / speed
    return {"duration": duration, "seed": seed, "world": layout.world(), "robots": [robot]}


def shortest_way(seed, preset="turtlebot4"):
    """The length in metres of that errand's shortest way."""
    return _shortest_way(seed, ROBOTS[preset][1] + SPARE)


@lru_cache(maxsize=1024)
def _shortest_way(seed, clearance):
    layout, (x, y, _), goal = _errand(seed)
    part = next(part for part in layout.free_parts(clearance) if part.covers(Point(x, y)))
    return shortest_length(part, complex(x, y), goal)


@lru_cache(maxsize=1024)
def _errand(seed):
    """A layout, a start and a goal. Furniture that leaves no errand is drawn again."""
    rng = np.random.default_rng(seed)
    clearance = max(safe for _, safe in ROBOTS.values()) + SPARE
    while True:
        layout = _layout(rng)
        part = max(layout.free_parts(clearance), key=lambda part: part.area)
        places = _scatter(rng, layout.outline, 80)
        free = [place for place in places if part.contains(Point(place.real, place.imag))]
        for start, goal in zip(free[::2], free[1::2], strict=False):
            if abs(goal - start) >= SHORTEST_ERRAND:
                return layout, (start.real, start.imag, rng.uniform(-math.pi, math.pi)), goal


def _scatter(rng, outline, count):
    x, y = (rng.uniform(axis.min(), axis.max(), count) for axis in (outline.real, outline.imag))
    return (x + 1j * y).tolist()


def rectangle(low, high):
    return np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])


def _layout(rng):
    xs = np.cumsum([0, *(ROOM.real + rng.uniform(-0.3, 0.3, 3))])
    ys = np.cumsum([0, *(ROOM.imag + rng.uniform(-0.3, 0.3, 2))])
    inset = complex(WALL, WALL) / 2
    rooms = {
        (i, j): (complex(xs[i], ys[j]), complex(xs[i + 1], ys[j + 1]))
        for i, j in itertools.product(range(3), range(2))
    }
    blocks, doors, legs = [], [], []
    for (one, other), has_door in _partitions(rng, rooms):
        first, last = rooms[other][0], rooms[one][1]
        along = (last - first) / abs(last - first)
        ends = [first, last]
        if has_door:
            margin = DOOR / 2 + 0.25
            doors.append(first + along * rng.uniform(margin, abs(last - first) - margin))
            half = along * (DOOR + WALL) / 2
            ends[1:1] = doors[-1] - half, doors[-1] + half
        blocks += [
            rectangle(a - inset, b + inset) for a, b in zip(ends[::2], ends[1::2], strict=True)
        ]
    for low, high in rooms.values():
        cupboards, room_legs = furnish(rng, low + inset, high - inset, doors)
        blocks += cupboards
        legs += room_legs
    return Layout(rectangle(inset, complex(xs[-1], ys[-1]) - inset), blocks, legs)


def _partitions(rng, rooms):
    """Each pair of neighbours, and whether a door joins them: enough to join all, and some more."""
    neighbours = [
        (room, other)
        for room in rooms
        for other in ((room[0] + 1, room[1]), (room[0], room[1] + 1))
        if other in rooms
    ]
    joined = {room: {room} for room in rooms}
    for index in rng.permutation(len(neighbours)):
        one, other = neighbours[index]
        yield (one, other), other not in joined[one] or rng.random() < 0.3
        group = joined[one] | joined[other]
        joined.update(dict.fromkeys(group, group))


def furnish(rng, low, high, keep_clear=(), chance=FURNISHED):
    """The cupboards and the legs in a room: up to a cupboard, a table and two chairs.

    Each piece stays 0.75 m from the places to keep clear, or is left out.
    """
    cupboards, legs, taken = [], [], [(place, 0.75) for place in keep_clear]

    def fits(outline):
        center = outline.mean()
        reach = abs(outline[0] - center)
        if any(abs(center - place) < reach + other for place, other in taken):
            return False
        taken.append((center, reach))
        return True

    def attempt(draw, *arguments):
        draws = (draw(rng, low, high, *arguments) for _ in range(10 * (rng.random() < chance)))
        return next(filter(fits, draws), None)

    if (cupboard := attempt(_against_a_wall)) is not None:
        cupboards.append(cupboard)
    for size in (1.1 + 0.7j, 0.4 + 0.4j, 0.4 + 0.4j):
        if (corners := attempt(_on_the_floor, size)) is not None:
            legs += corners.tolist()
    return cupboards, legs


def _against_a_wall(rng, low, high):
    first, last = np.roll(rectangle(low, high), rng.integers(4))[:2]
    width, depth = rng.uniform(0.8, 1.4), rng.uniform(0.4, 0.6)
    offset = rng.uniform(0, abs(last - first) - width)
    along = (last - first) / abs(last - first)
    return first + along * (offset + rectangle(0j, complex(width, depth)))


def _on_the_floor(rng, low, high, size):
    margin = (abs(size) / 2 + LEG) * (1 + 1j)
    [center] = _scatter(rng, np.array([low + margin, high - margin]), 1)
    return center + rectangle(-size / 2, size / 2) * cmath.rect(1.0, rng.uniform(0, math.pi))
