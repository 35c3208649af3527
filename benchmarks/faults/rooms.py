"""A random room with a robot and a mission that it can complete in about ten seconds."""

import cmath
import math

import numpy as np

from benchmarks.worlds import chain, pairs
from stsafe_ros.geometry import wrap

ROBOTS = {  # speed, safe distance
    "paper": (0.35, 0.35),
    "turtlebot3_burger": (0.2, 0.27),
    "turtlebot3_waffle_pi": (0.24, 0.35),
    "turtlebot4": (0.3, 0.28),
    "kobuki": (0.45, 0.3),
}
MISSIONS = ("waypoints", "external", "circle", "patrol", "teleop")
ERRAND = 7.0  # s that the straight way to the goal would take
SPARE = 0.2  # m beyond the safe distance at the start and the goal, and across every gap


class Room:
    """Four walls and up to five convex things, one of them in the way from `start` to `goal`.

    Every gap is wide enough to pass, so the goal can always be reached.
    """

    def __init__(self, rng, length, safe_distance):
        self._gap = 2 * safe_distance + SPARE
        self.start, self.goal = 0j, complex(max(length, 2 * (safe_distance + SPARE) + 0.6))
        behind, beyond = safe_distance + SPARE + rng.uniform(0, 0.6, 2)
        right, left = self._gap + 0.4 + rng.uniform(0, 1, 2)
        self._low, self._high = complex(-behind, -right), self.goal + complex(beyond, left)
        self.things = []  # the centre and radius of a disc that holds each
        self.world = {"circles": [], "polygons": [], "walls": chain(*self._corners())}
        self._add(rng, self.goal / 2 + 1j * rng.uniform(-0.15, 0.15), rng.uniform(0.05, 0.25))
        for _ in range(4):
            x, y = rng.uniform(*pairs([self._low, self._high]))
            place, radius = complex(x, y), rng.uniform(0.05, 0.3)
            ends = min(abs(place - self.start), abs(place - self.goal))
            if self._clearance(place) > radius + self._gap and ends > radius + self._gap:
                self._add(rng, place, radius)

    def nearest(self, place):
        """The nearest thing's centre, or the nearest point of a wall."""
        return min(self._targets(place), key=lambda each: abs(each[0] - place) - each[1])[0]

    def _clearance(self, place):
        return min(abs(target - place) - radius for target, radius in self._targets(place))

    def _targets(self, place):
        for corner in (self._low, self._high):
            yield complex(corner.real, place.imag), 0.0
            yield complex(place.real, corner.imag), 0.0
        yield from self.things

    def _corners(self):
        low, high = self._low, self._high
        return pairs([low, complex(high.real, low.imag), high, complex(low.real, high.imag), low])

    def _add(self, rng, center, radius):
        """A post or a box."""
        self.things.append((center, radius))
        if rng.random() < 0.5:
            self.world["circles"].append([center.real, center.imag, radius])
        else:
            angles = rng.uniform(0, math.tau) + np.array([0, 1.2, math.pi, math.pi + 1.2])
            self.world["polygons"].append(pairs(center + radius * np.exp(1j * angles)))


def furnish(rng, mission):
    """A room, and the mapping of a robot for it. Three in four have real sensing."""
    preset = str(rng.choice(list(ROBOTS)))
    speed, safe_distance = ROBOTS[preset]
    room = Room(rng, ERRAND * speed, safe_distance)
    radius = room.goal.real / 2
    keys = {
        "waypoints": {"points": pairs([room.goal]), "speed": speed},
        "external": {"speed": speed},
        "circle": {"center": [radius, 0], "radius": radius, "start_angle": math.pi, "speed": speed},
        "patrol": {"speed": speed, "direction": str(rng.choice(["ccw", "cw"]))},
        "teleop": {},
    }
    robot = {
        "model": {"preset": preset},
        "sensing": "real" if rng.random() < 0.75 else "field",
        "lidar": {},
        "start": [0, 0, rng.uniform(-math.pi, math.pi)],
        "safe_distance": safe_distance,
        "mission": {"type": mission, **keys[mission]},
    }
    return room, robot


class RecklessDriver:
    """Charges at the nearest thing, forwards or backwards, or drives an arc, and changes its mind.

    It sees the truth, so a fault that hides a wall from the stack does not hide it from the driver.
    """

    def __init__(self, rng, room, top_speed):
        self._rng, self._room, self._top_speed = rng, room, top_speed
        self._change = 0.0

    def steer(self, now, plant):
        rng = self._rng
        if now >= self._change:
            self._change = now + rng.uniform(2, 5)
            self._speed = self._top_speed * rng.choice([1, 1, -1])
            self._arc = rng.normal(0, 1) if rng.random() < 0.3 else None
        if self._arc is not None:
            return self._speed, self._arc
        bearing = cmath.phase((self._room.nearest(plant.position) - plant.position) * self._speed)
        return self._speed, 3 * wrap(bearing - plant.theta)
