"""A scenario's robots and world, with no controller and no clock of their own."""

import cmath
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import NO_POINTS, Points
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.signals import Odometry, Scan
from stsafe_ros.sim.lidar import SweptLidar, make_lidar
from stsafe_ros.sim.movers import Discs, Movers
from stsafe_ros.sim.odometer import Odometer
from stsafe_ros.sim.plant import make_plant
from stsafe_ros.sim.rays import View
from stsafe_ros.sim.stream import Stream
from stsafe_ros.sim.world import Solids

PLANT, LIDAR, ODOMETRY, SCAN_DELAY, ODOMETRY_DELAY = range(5)  # each robot's random numbers


class Timing(NamedTuple):
    """When a robot's sensors report."""

    odometry_rate: float
    scan_rate: float
    latency: float  # from a scan's newest beam to its arrival, at least


def timing(robot: Robot) -> Timing:
    if robot.lidar.ideal:
        return Timing(robot.control_rate, robot.control_rate, 0.0)
    return Timing(
        robot.odometry.rate, robot.lidar.rate, robot.lidar.stamp_lag + robot.lidar.latency
    )


class Simulation:
    """Robots are known by their index in the scenario. They pass through whatever they touch."""

    def __init__(self, scenario: Scenario, movers: Movers | None = None) -> None:
        robots = list(enumerate(scenario.robots))
        self.scenario = scenario
        self.time = 0.0
        starts = np.array([robot.start.position for robot in scenario.robots])
        self.solids = Solids(scenario.world, starts)
        self.movers = movers or Movers(scenario.world.movers)
        self.plants = [make_plant(robot, self._rng(i, PLANT)) for i, robot in robots]
        self.odometers = [
            Odometer(robot, self.plants[i], self._rng(i, ODOMETRY)) for i, robot in robots
        ]
        self.body_radii = np.array([robot.model.radius for robot in scenario.robots])
        self._lidars = [make_lidar(robot.lidar, self._rng(i, LIDAR)) for i, robot in robots]
        self._bodies: dict[float, Discs] = {}  # the robots, over each stretch that ends now

    def advance(self, time: float) -> None:
        """Run every plant up to `time`, in seconds from the start."""
        if time > self.time:
            self.time = time
            self._bodies.clear()
            for plant in self.plants:
                plant.advance(time)

    def odometry(self, index: int) -> Odometry:
        """What the robot's odometry says now."""
        return self.odometers[index].read()

    def scan(self, index: int) -> Scan:
        """The scan that the robot's lidar completes now."""
        plant, lidar = self.plants[index], self._lidars[index]
        origin = plant.position + lidar.mount.position * cmath.rect(1.0, plant.theta)
        view, shifts = self._view(index, origin, lidar.duration)
        if isinstance(lidar, SweptLidar):
            return lidar.sweep(plant, view, shifts)
        return lidar.scan(self.time, origin, plant.theta + lidar.mount.theta, view)

    def streams(self, index: int) -> tuple[Stream[Odometry], Stream[Scan]]:
        """The robot's odometry and scans, at their rates and with their delays."""
        robot = self.scenario.robots[index]
        odometry_rate, scan_rate, latency = timing(robot)

        def delay(least: float, jitter: float, use: int) -> Callable[[], float]:
            if robot.lidar.ideal or not jitter:
                return lambda: least
            share = self._rng(index, use).random
            return lambda: least + jitter * share()

        odometry_delay = delay(0.0, robot.odometry.jitter, ODOMETRY_DELAY)
        scan_delay = delay(latency, robot.lidar.jitter, SCAN_DELAY)
        scans = Stream(scan_rate, partial(self.scan, index), scan_delay)
        if self._lidars[index].duration:
            scans.tick()  # the first sweep has yet to be made
        return Stream(odometry_rate, self.odometers[index].read, odometry_delay), scans

    def _rng(self, index: int, use: int) -> np.random.Generator:
        return np.random.default_rng([self.scenario.seed, index, use])

    def _view(self, index: int, origin: complex, duration: float) -> tuple[View, Points]:
        """What a lidar may meet in the last `duration`, and how far the last discs move in it."""
        robot = self.scenario.robots[index]
        reach = robot.lidar.range_max + robot.model.max_speed * duration
        view = self.solids.view(origin, reach, exact=robot.lidar.ideal)
        moving = []
        if len(self.movers.radii):
            moving.append(self.movers.seen(self.time - duration, self.time))
        if len(self.plants) > 1:
            others = np.arange(len(self.plants)) != index
            moving.append(Discs(*(column[others] for column in self._robots(duration))))
        if not moving:
            return view, NO_POINTS
        standing = view.centers, view.radii, NO_POINTS
        centers, radii, shifts = map(np.concatenate, zip(standing, *moving, strict=True))
        return View(centers, radii, view.corners), shifts

    def _robots(self, duration: float) -> Discs:
        if duration not in self._bodies:
            since = self.time - duration
            ends = np.array([plant.position for plant in self.plants])
            starts = [np.interp(since, *plant.past(since)[:2]) for plant in self.plants]
            shifts = ends - starts
            self._bodies[duration] = Discs(ends - shifts / 2, self.body_radii, shifts)
        return self._bodies[duration]
