"""The robot's firmware and sensors, on MuJoCo's physics."""

import cmath
import math
from collections import deque
from typing import NamedTuple

import mujoco
import numpy as np

from benchmarks.mujoco_plant.lidar import FARTHEST, Lidar
from benchmarks.mujoco_plant.scene import (
    FREE_SPEED,
    SUPPLY,
    TIME_STEP,
    TRACK,
    WHEEL_RADIUS,
    mjcf,
)

CYCLE = 0.01  # s; the firmware's period
ODOMETRY_CYCLES = 5
BUS_DELAY = 0.02  # s from a command's arrival until the firmware may act on it
TICK = math.tau / 4096  # rad of an encoder
TOP_SPEED, TOP_TURN_RATE = 0.211, 2.635
SPEED_GAIN, SPEED_INTEGRAL_GAIN = 2.5, 40.0  # V per rad/s, and V per rad
WHEEL_ERROR, TRACK_ERROR = 0.001, 0.015  # the most by which the firmware's sizes are off


class Odom(NamedTuple):
    """From the encoders. The speeds are means since the message before."""

    stamp: float
    x: float
    y: float
    theta: float
    v: float
    omega: float


class Truth(NamedTuple):
    """A row of the log, made with each odometry message."""

    t: float
    odom_x: float
    odom_y: float
    x: float
    y: float
    speed: float  # of the faster wheel's rim
    driven: float  # m so far
    share: float  # the least distance to a surface or fence, over its safe distance
    touching: bool
    held: float  # s for which a command other than zero has gone unrenewed


class Burger:
    """It holds its last command for ever.

    `safe_distances` has one for each post, wall and fence, in that order. With `real` sensing
    the lidar sweeps, and odometry is worked out from slightly wrong sizes.
    """

    def __init__(self, start, posts=(), walls=(), fences=(), safe_distances=(), real=True, seed=0):
        self.model = mujoco.MjModel.from_xml_string(mjcf(start, posts, walls, fences))
        self.data = mujoco.MjData(self.model)
        mujoco.mj_forward(self.model, self.data)
        self.log = []
        self._things = list(enumerate(safe_distances, start=self.model.geom("floor").id + 1))
        self._solids = range(1, 1 + len(posts) + len(walls))
        rng = np.random.default_rng(seed)
        errors = real * rng.uniform(-1, 1, 3) * [WHEEL_ERROR, WHEEL_ERROR, TRACK_ERROR]
        self._wheel_radii, self._track = WHEEL_RADIUS * (1 + errors[:2]), TRACK * (1 + errors[2])
        self._lidar = Lidar(self.model, self.data, CYCLE, real, rng)
        self._cycles = 0
        self._commands = deque()
        self._volts, self._goals, self._integrals = np.zeros(2), None, np.zeros(2)
        self._moving_since = None
        self._angles = self._odometry_angles = np.zeros(2)
        self._place, self._heading = 0j, 0.0
        self._true_place, self._driven, self._touching = complex(*start[:2]), 0.0, False

    @property
    def time(self):
        return self._cycles * CYCLE

    def set_voltages(self, left, right, now):
        self._accept(now, np.array([left, right]), None)

    def set_velocity(self, v, omega, now):
        """Truncated to hundredths; then each axis and each wheel is limited on its own."""
        v = np.clip(int(v * 100) / 100, -TOP_SPEED, TOP_SPEED)
        omega = np.clip(int(omega * 100) / 100, -TOP_TURN_RATE, TOP_TURN_RATE)
        rims = v + omega * TRACK / 2 * np.array([-1, 1])
        self._accept(now, np.zeros(2), np.clip(rims / WHEEL_RADIUS, -FREE_SPEED, FREE_SPEED))

    def _accept(self, now, volts, goals):
        self._commands.append((now + BUS_DELAY, volts, goals))
        self._moving_since = now if (volts if goals is None else goals).any() else None

    def advance(self, until):
        """Run whole cycles up to that time, and yield each `Odom` and `Ranges` as it is sent."""
        while self.time + CYCLE <= until + 1e-9:
            self._drive_motors()
            mujoco.mj_step(self.model, self.data, round(CYCLE / TIME_STEP))
            self._cycles += 1
            self._touching |= any(min(pair) in self._solids for pair in self.data.contact.geom)
            if self._cycles % ODOMETRY_CYCLES == 0:
                yield self._odometry()
                self.log.append(self._truth())
            yield from self._lidar.turn(self._cycles)

    def _encoders(self):
        return np.round(self.data.qpos[7:] / TICK) * TICK

    def _drive_motors(self):
        """Voltages pass straight through. Speeds go through a PI loop on each encoder."""
        while self._commands and self._commands[0][0] <= self.time + 1e-9:
            _, self._volts, self._goals = self._commands.popleft()
        before, self._angles = self._angles, self._encoders()
        if self._goals is not None:
            errors = self._goals - (self._angles - before) / CYCLE
            self._integrals += SPEED_INTEGRAL_GAIN * errors * CYCLE
            self._integrals = self._integrals.clip(-SUPPLY, SUPPLY)
            self._volts = SPEED_GAIN * errors + self._integrals
        self.data.ctrl[:] = self._volts

    def _odometry(self):
        before, self._odometry_angles = self._odometry_angles, self._encoders()
        left, right = ((self._odometry_angles - before) * self._wheel_radii).tolist()
        length, turn = (left + right) / 2, float((right - left) / self._track)
        period = ODOMETRY_CYCLES * CYCLE
        self._place += cmath.rect(length, self._heading + turn / 2)
        self._heading = math.remainder(self._heading + turn, math.tau)
        place = self._place
        return Odom(
            self.time, place.real, place.imag, self._heading, length / period, turn / period
        )

    def _truth(self):
        model, data = self.model, self.data
        centre = model.geom("centre").id
        shares = [
            mujoco.mj_geomDistance(model, data, centre, geom, FARTHEST, None) / safe
            for geom, safe in self._things
        ]
        before, self._true_place = self._true_place, complex(*data.qpos[:2])
        self._driven += abs(self._true_place - before)
        return Truth(
            self.time,
            self._place.real,
            self._place.imag,
            self._true_place.real,
            self._true_place.imag,
            float(np.abs(data.qvel[6:]).max()) * WHEEL_RADIUS,
            self._driven,
            min(shares, default=math.inf),
            self._touching,
            0.0 if self._moving_since is None else self.time - self._moving_since,
        )
