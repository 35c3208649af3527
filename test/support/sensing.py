"""A distance sensor on a robot that is moved by hand, in a world of walls and discs."""

import cmath
import math

import numpy as np

from stsafe_ros.geometry import Pose, along_arc, wrap
from stsafe_ros.inputs import Inputs
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.sensor import DistanceSensor
from stsafe_ros.signals import Odometry, Scan, State

STEP = 0.05  # s between odometry messages; a scan takes four


def outline(*corners):
    return list(zip(corners, (*corners[1:], corners[0]), strict=True))


ROOM = outline(-2 - 1.5j, 3 - 1.5j, 3 + 1j, 2 + 1j, 2 + 2j, -2 + 2j)


def cast(origins, directions, walls=(), discs=()):
    """The range along each beam. A disc's centre may be given for each beam."""
    ranges = np.full(len(directions), np.inf)
    for start, end in walls:
        a, b = (start - origins) / directions, (end - origins) / directions
        crossing = a.real - a.imag * (b - a).real / ((b - a).imag + 1e-30)
        ranges = np.where((a.imag * b.imag < 0) & (crossing > 0), ranges.clip(0, crossing), ranges)
    for centre, radius in discs:
        local = (centre - origins) / directions
        depth = radius**2 - local.imag**2
        entry = local.real - np.sqrt(np.abs(depth))
        ranges = np.where((depth > 0) & (entry > 0), np.minimum(ranges, entry), ranges)
    return ranges


def legs(start, velocity):
    """A walker, as a function from the time to its two discs."""
    way = velocity / abs(velocity)

    def discs(t):
        swing = 0.3 * np.sin(t * abs(velocity) / 0.3) + 0.09j
        return [(start + velocity * t + side * swing * way, 0.055) for side in (1, -1)]

    return discs


class Rig:
    """`position` and `theta` are the truth. A test may change any attribute between two drives."""

    def __init__(self, walls=ROOM, discs=(), seed=0, body=0.105, **lidar):
        anchor = Anchor("start", Pose())
        anchor.frame(State(0j, 0.0, 0.0, 0.0))
        self.sensor = DistanceSensor(LidarModel(range_max=8, **lidar), body, 0.35, (), anchor)
        self.inputs = Inputs(RobotModel())
        self.walls, self.discs, self.movers = list(walls), list(discs), []
        self.t, self.position, self.theta = 0.0, 0j, 0.0
        self.grip, self.turn_error, self.veer = 1.0, 0.0, 0.0  # of the odometry
        self.beams, self.order, self.stamped, self.lag = 360, 0, "end", 0.0  # of the lidar
        self.yaw, self.mirrored = 0.0, False
        self.alter = lambda scan: [(scan, "")]
        self._believed, self._rng = Pose(), np.random.default_rng(seed)
        self._past = [(-1.0, 0j, 0.0), (0.0, 0j, 0.0)]

    def drive(self, seconds, v=0.0, omega=0.0):
        """Returns the surroundings after each scan."""
        seen = []
        for _ in range(round(seconds / (4 * STEP))):
            for _ in range(4):
                self._move(v, omega)
            for scan, frame in self.alter(self._scan()):
                seen.append(self.sensor.update(scan, self.t, self.inputs, frame))
        return seen

    def error(self, seen):
        """How far from the truth the robot takes itself to be, in the scenario's frame."""
        return abs(seen.frame.to_child(self._believed.position) - self.position)

    def odometry_error(self):
        return abs(self._believed.position - self.position)

    def _move(self, v, omega):
        self.t += STEP
        length, turn = v * STEP, omega * STEP
        self.position = along_arc(self.position, self.theta, self.grip * length, self.grip * turn)
        self.theta += self.grip * turn
        self._past = [*self._past[-20:], (self.t, self.position, self.theta)]
        turn = turn * (1 + self.turn_error) + self.veer * length
        place = along_arc(self._believed.position, self._believed.theta, length, turn)
        self._believed = Pose(place.real, place.imag, wrap(self._believed.theta + turn))
        self.inputs.odometry.push(Odometry(self.t, *self._believed, v, turn / STEP), self.t)

    def _scan(self):
        period = 4 * STEP * bool(self.order)
        shares = np.linspace(0, 1, self.beams)[:: self.order or 1]
        when = self.t - self.lag - period * (1 - shares)
        times, positions, headings = zip(*self._past, strict=True)
        angles = (np.arange(self.beams) / self.beams - 0.5) * math.tau * (-1) ** self.mirrored
        directions = np.exp(1j * (np.interp(when, times, headings) + angles))
        directions *= cmath.rect(1, self.yaw)
        discs = self.discs + [disc for mover in self.movers for disc in mover(when)]
        ranges = cast(np.interp(when, times, positions), directions, self.walls, discs)
        ranges *= 1 + 0.007 * self._rng.normal(size=self.beams)
        stamp = self.t - period * (self.stamped == "start")
        fan = -math.pi, math.tau / self.beams, 0.05, 8.0
        return Scan(stamp, *fan, ranges.astype(np.float32), period / self.beams, period)


def gaps(points, others):
    """From each point to the nearest of the others."""
    return np.abs(np.atleast_1d(points)[:, None] - others).min(axis=1, initial=np.inf)


def along(walls, spacing=0.01):
    return np.concatenate([np.linspace(a, b, round(abs(b - a) / spacing)) for a, b in walls])
