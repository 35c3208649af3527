"""Make the parts of one robot's stack from a scenario."""

import math

from stsafe_ros.control.controller import Controller
from stsafe_ros.control.drive import Drive
from stsafe_ros.control.paper import PaperController
from stsafe_ros.control.robust import RobustController
from stsafe_ros.errors import InputError
from stsafe_ros.missions.base import Mission
from stsafe_ros.missions.curves import Circle, FigureEight
from stsafe_ros.missions.direct import Patrol, Teleop
from stsafe_ros.missions.external import External
from stsafe_ros.missions.generator import TrajectoryGenerator
from stsafe_ros.missions.timed import TimedRoute
from stsafe_ros.missions.untimed import UntimedRoute
from stsafe_ros.scenario import schema
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.sensing.extra.sensors import ExtraSensors
from stsafe_ros.sensing.frames import Anchor
from stsafe_ros.sensing.sensor import DistanceSensor
from stsafe_ros.supervision.paper import PaperSupervisor
from stsafe_ros.supervision.robust import RobustSupervisor
from stsafe_ros.supervision.supervisor import Supervisor

SENSE = {"ccw": 1, "cw": -1}


def make_mission(robot: Robot) -> Mission:
    model = robot.model
    match robot.mission:
        case schema.Circle() as m:
            return Circle(m.center, m.radius, m.start_angle, SENSE[m.direction], m.speed, model)
        case schema.FigureEight(center=center, size=size, speed=speed):
            return FigureEight(center, size, speed, model)
        case schema.Waypoints() as w:
            if w.times is None:
                return UntimedRoute(w.points, w.speed, w.loop, w.tolerance, model, w.heading)
            return TimedRoute(w.points, w.times, w.speed, w.loop, w.tolerance, model, w.heading)
        case schema.Patrol(speed=speed, direction=direction):
            return Patrol(speed, SENSE[direction])
        case schema.External(speed=speed, tolerance=tolerance):
            return External(speed, tolerance, model)
        case schema.Teleop(timeout=timeout):
            return Teleop(timeout)


def make_sensor(scenario: Scenario, robot: Robot) -> DistanceSensor:
    sensor = DistanceSensor(
        robot.lidar,
        0.0 if robot.lidar.ideal else robot.model.radius,
        robot.safe_distance,
        [(zone.center, zone.radius, zone.safe_distance) for zone in robot.safe_distance_zones],
        Anchor(scenario.frame, robot.start),
        robot.gains.timeout,
        ExtraSensors(robot.sensors, robot.model.radius, robot.model.height),
    )
    sensor.set_fences(scenario.fence)
    sensor.set_map(scenario.prior_map)
    return sensor


def make_generator(scenario: Scenario, robot: Robot) -> TrajectoryGenerator:
    generator = TrajectoryGenerator(make_mission(robot))
    generator.set_fences(scenario.fence)
    return generator


def make_supervisor(scenario: Scenario, robot: Robot) -> Supervisor:
    if scenario.profile == "robust":
        steers = (
            not isinstance(robot.mission, schema.Teleop) or robot.mission.when_blocked == "slide"
        )
        return RobustSupervisor(robot.gains, robot.model, robot.safe_distance, steers)
    if isinstance(robot.mission, schema.Teleop):
        raise InputError("the paper has no teleop filter: use `profile: robust` for this mission")
    return PaperSupervisor(robot.gains)


def make_controller(scenario: Scenario, robot: Robot) -> Controller:
    drive = Drive(robot.model, takes_voltages=robot.output == "voltage")
    if scenario.profile == "paper":
        return PaperController(robot.gains, drive, 1 / robot.control_rate)
    lidar = robot.lidar
    sees_behind = lidar.field_of_view / 2 > math.pi - abs(lidar.mount.theta) - 0.01
    return RobustController(robot.gains, drive, 1 / robot.control_rate, sees_behind)
