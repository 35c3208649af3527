"""A scenario's robots and world, with no controller and no clock of their own."""

import cmath
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.sensing.extra.readings import Reading
from stsafe_ros.signals import Odometry, Scan
from stsafe_ros.sim.extra_sensors import make_extra_sensor
from stsafe_ros.sim.lidar import SweptLidar, make_lidar
from stsafe_ros.sim.movers import Movers
from stsafe_ros.sim.odometer import Odometer
from stsafe_ros.sim.plant import make_plant
from stsafe_ros.sim.scenery import Scenery
from stsafe_ros.sim.shell import Shell
from stsafe_ros.sim.stream import Stream

# Each robot's independent random numbers. Its further sensors count on from the last.
PLANT, LIDAR, ODOMETRY, SCAN_DELAY, ODOMETRY_DELAY, SENSORS = range(6)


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
    """Robots are known by their index in the scenario. Only a bumper makes a touch stop one."""

    def __init__(self, scenario: Scenario, movers: Movers | None = None) -> None:
        robots = list(enumerate(scenario.robots))
        self.scenario = scenario
        self.time = 0.0
        self.movers = movers or Movers(scenario.world.movers)
        self.plants = [make_plant(robot, self._rng(i, PLANT)) for i, robot in robots]
        self.scenery = scenery = Scenery(scenario, self.plants, self.movers)
        self.solids, self.body_radii = scenery.tall_solids, scenery.body_radii
        self.odometers = [
            Odometer(robot, self.plants[i], self._rng(i, ODOMETRY)) for i, robot in robots
        ]
        self._lidars = [make_lidar(robot.lidar, self._rng(i, LIDAR)) for i, robot in robots]
        self._shells = [
            Shell(self.plants[i], robot.model.radius, scenery.solids(0.0, robot.model.height))
            for i, robot in robots
            if any(sensor.role == "bumper" for sensor in robot.sensors)
        ]

    def advance(self, time: float) -> None:
        """Run every plant up to `time`, in seconds from the start."""
        if time > self.time:
            self.time = time
            for plant in self.plants:
                plant.advance(time)
            for shell in self._shells:
                shell.hold()

    def odometry(self, index: int) -> Odometry:
        """What the robot's odometry says now."""
        return self.odometers[index].read()

    def scan(self, index: int) -> Scan:
        """The scan that the robot's lidar completes now."""
        plant, lidar = self.plants[index], self._lidars[index]
        origin = plant.position + lidar.mount.position * cmath.rect(1.0, plant.theta)
        robot = self.scenario.robots[index]
        reach = robot.lidar.range_max + robot.model.max_speed * lidar.duration
        solids = self.scenery.solids(robot.lidar.height, robot.lidar.height)
        standing = solids.view(origin, reach, exact=robot.lidar.ideal)
        view, shifts = self.scenery.with_movers(standing, index, lidar.duration)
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

    def sensor_streams(self, index: int) -> dict[str, Stream[Reading]]:
        """The messages of the robot's further `sensors`, by topic."""
        robot, streams = self.scenario.robots[index], {}
        for use, settings in enumerate(robot.sensors, SENSORS):
            sensor = make_extra_sensor(settings, robot, index, self.scenery, self._rng(index, use))
            read, delay = partial(sensor.read, self.plants[index]), partial(float, settings.latency)
            streams[settings.topic] = Stream(sensor.rate, read, delay)
        return streams

    def _rng(self, index: int, use: int) -> np.random.Generator:
        return np.random.default_rng([self.scenario.seed, index, use])
