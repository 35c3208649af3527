"""The scenario file, declared once. `load` turns a file into these values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from stsafe_ros.declare import required, setting
from stsafe_ros.gains import ROBUST, Gains
from stsafe_ros.geometry import Floats, Grid, Points, Pose
from stsafe_ros.model import RobotModel
from stsafe_ros.scenario.limits import MAX_DURATION
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.lidar import LidarModel

VERSION = 1
NAME_PATTERN = "[A-Za-z][A-Za-z0-9_]{0,63}"  # a robot's name is a ROS namespace
ROUTE_FILE = "A table, a YAML file of poses, or a bag, in place of `points`."

Direction = Literal["ccw", "cw"]
Output = Literal["voltage", "twist", "twist_stamped", "auto"]
Profile = Literal["robust", "paper"]
Sensing = Literal["field", "real"]


@dataclass(frozen=True, kw_only=True)
class Circle:
    """Laps of a circle, on a clock."""

    center: complex = setting(0j, "Centre.", "m")
    radius: float = setting(1.0, "Radius.", "m", above=0)
    speed: float = setting(0.2, "Speed along the circle.", "m/s", above=0)
    direction: Direction = setting("ccw", "Way round.")
    start_angle: float = setting(0.0, "Where the reference starts, seen from the centre.", "rad")


@dataclass(frozen=True, kw_only=True)
class FigureEight:
    """Laps of a figure of eight, on a clock."""

    center: complex = setting(0j, "The crossing, where the reference starts.", "m")
    size: float = setting(
        1.0, "From the crossing to the tip of a lobe, along x.", "m", at_least=0.01
    )
    speed: float = setting(0.2, "Speed along the figure.", "m/s", above=0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Waypoints:
    """A route through given places."""

    points: Points = required("The places to pass, in order.", "m")
    times: Floats | None = setting(None, "When to pass each; without them the route waits.", "s")
    speed: float = setting(0.2, "Cruising speed of an untimed route.", "m/s", above=0)
    loop: bool = setting(False, "Go back to the first point and start again, for ever.")
    tolerance: float = setting(
        0.05, "How near counts as reaching a point. Corners are cut by as much.", "m", above=0
    )
    heading: float | None = setting(None, "Which way to face at the last point.", "rad")
    topic: str | None = setting(None, "With a bag as `file`: the odometry or plan to follow.")
    timed: bool | None = setting(None, "With `file`: keep its times. A bag's are not, by default.")


@dataclass(frozen=True, kw_only=True)
class Patrol:
    """Follow `keep_in`, or else the nearest wall, at the safe distance."""

    speed: float = setting(0.2, "Speed along the border.", "m/s", above=0)
    direction: Direction = setting("ccw", "Way round the room, seen from above.")


@dataclass(frozen=True, kw_only=True)
class External:
    """Follow `plan` and `goal_pose`."""

    speed: float = setting(0.2, "Cruising speed.", "m/s", above=0)
    tolerance: float = setting(
        0.05, "How near the goal counts as arrived. Corners are cut by as much.", "m", above=0
    )


@dataclass(frozen=True, kw_only=True)
class Teleop:
    """Filter `cmd_vel_in`."""

    timeout: float = setting(
        0.35, "How long a command holds when no other follows.", "s", above=0, at_most=2
    )
    when_blocked: Literal["slide", "stop"] = setting(
        "slide", "At a safety zone: slide along it, or stop and never steer."
    )


Mission = Circle | FigureEight | Waypoints | Patrol | External | Teleop
MISSIONS: dict[str, type[Mission]] = {
    "circle": Circle,
    "figure_eight": FigureEight,
    "waypoints": Waypoints,
    "patrol": Patrol,
    "external": External,
    "teleop": Teleop,
}


@dataclass(frozen=True)
class Model(RobotModel):
    """A robot's dynamics, and how to talk to it."""

    preset: str = setting("paper", "The preset that gives every value left out.")
    scan_topic: str = setting("scan", "Topic of the LaserScan.")
    odom_topic: str = setting("odom", "Topic of the Odometry.")
    cmd_vel_topic: str = setting("cmd_vel", "Topic of the velocity command.")
    voltage_topic: str = setting("wheel_voltages", "Topic of the voltage command.")
    wheel_order: Literal["left_right", "right_left"] = setting("left_right", "Order on the topic.")
    left_sign: Literal[1, -1] = setting(1, "−1 if a positive command turns it backwards.")
    right_sign: Literal[1, -1] = setting(1, "The same for the right wheel.")
    voltage_scale: float = setting(1.0, "Command units per volt.", "1/V", above=0)
    command_timeout: float | None = setting(None, "The base's own timeout, if any.", "s", above=0)
    command_step: float = setting(0.0, "The base truncates `cmd_vel` to this step.", at_least=0)
    height: float = setting(0.4, "Of the robot. Higher things pass overhead.", "m", above=0)

    def to_wire(self, left: float, right: float) -> tuple[float, float]:
        """Volts in the order, signs and scale of the voltage topic."""
        scale = self.voltage_scale
        left, right = left * self.left_sign * scale + 0.0, right * self.right_sign * scale + 0.0
        return (left, right) if self.wheel_order == "left_right" else (right, left)

    def from_wire(self, values: Sequence[float]) -> tuple[float, float]:
        """Left and right in volts; NaN if the message is not a pair."""
        if len(values) != 2:
            return math.nan, math.nan
        left, right = values if self.wheel_order == "left_right" else values[::-1]
        scale = self.voltage_scale
        return left * self.left_sign / scale, right * self.right_sign / scale


@dataclass(frozen=True)
class Lidar(LidarModel):
    """The stack's lidar model, and what only the simulator needs."""

    beams: int = setting(360, "Simulated: ranges in a scan.", at_least=8, at_most=20_000)
    rate: float = setting(5.0, "Simulated: scans a second.", "Hz", above=0, at_most=1000)
    dropout: float = setting(0.0, "Simulated: share of returns lost.", at_least=0, at_most=1)
    speckle: float = setting(0.0, "Simulated: share of false returns.", at_least=0, at_most=1)
    ideal: bool = setting(False, "Exact distances and state at every step: `lidar: ideal`.")
    sweep: bool = setting(False, "Simulated: each beam is cast at its own moment.")
    noise_grows: bool = setting(False, "Simulated: `noise` is that at 1 m, and grows with range.")
    edge_points: float = setting(
        0.0, "Simulated: share of edges with a return in mid-air.", at_least=0, at_most=1
    )
    jitter: float = setting(
        0.0,
        "Simulated: a scan is up to this much later than `latency`.",
        "s",
        at_least=0,
        at_most=1,
    )
    sunlight: int = setting(
        0, "Simulated: islands of two false returns in each scan.", at_least=0, at_most=100
    )
    true_mount: Pose | None = setting(None, "Simulated: the mount, if not `mount`.", "m, m, rad")
    true_beam_order: Literal["first_to_last", "last_to_first"] | None = setting(
        None, "Simulated: the order, if not `beam_order`."
    )
    true_stamped_at: Literal["start", "end"] | None = setting(
        None, "Simulated: the stamp's moment, if not `stamped_at`."
    )
    height: float = setting(0.2, "Simulated: of its plane above the floor.", "m", above=0)


@dataclass(frozen=True, kw_only=True)
class Sensor(SensorModel):
    """A further sensor, and what only the simulator needs. Each kind has defaults of its own."""

    rate: float | None = setting(None, "Simulated: messages a second.", "Hz", above=0, at_most=1000)
    latency: float = setting(0.02, "Simulated: age on arrival.", "s", at_least=0, at_most=1)
    noise: float = setting(0.005, "Simulated: deviation of a range.", "m", at_least=0, at_most=0.5)
    field_of_view: float | None = setting(
        None, "Simulated: its width; for a bumper, that of its arc.", "rad", above=0, at_most=6.2832
    )
    beams: int | None = setting(
        None, "Simulated: a scan's ranges, or a picture's columns.", at_least=8, at_most=1280
    )


@dataclass(frozen=True)
class OdometrySource:
    """The simulated odometry."""

    rate: float = setting(20.0, "Simulated: messages a second.", "Hz", above=0, at_most=1000)
    noise: float = setting(0.0, "Simulated: deviation of each wheel's speed.", "m/s", at_least=0)
    speed_noise: float = setting(0.0, "Simulated: deviation of the speed.", "m/s", at_least=0)
    turn_noise: float = setting(0.0, "Simulated: deviation of the turn rate.", "rad/s", at_least=0)
    wheel_error: float = setting(
        0.0, "Simulated: each wheel's size is off by up to this share.", at_least=0, at_most=0.5
    )
    separation_error: float = setting(
        0.0, "Simulated: their separation is off by up to this share.", at_least=0, at_most=0.5
    )
    jitter: float = setting(
        0.0, "Simulated: a message arrives up to this late.", "s", at_least=0, at_most=1
    )


@dataclass(frozen=True)
class PlantError:
    """How the simulated robot differs from the model."""

    a_scale: float = setting(1.0, "True a over the model's.", above=0)
    b_scale: float = setting(1.0, "True b over the model's.", above=0)
    disturbance: float = setting(0.0, "Amplitude of each wheel's disturbance.", "m/s²", at_least=0)
    lag_scale: float = setting(1.0, "True `speed_lag` over the model's.", above=0)
    delay_scale: float = setting(1.0, "True `speed_delay` over the model's.", at_least=0)


@dataclass(frozen=True, kw_only=True)
class Zone:
    """A disc whose obstacles have their own safe distance."""

    center: complex = required("Centre of the disc.", "m")
    radius: float = required("Radius of the disc.", "m", above=0)
    safe_distance: float = required("Safe distance from obstacles in the disc.", "m", above=0)


@dataclass(frozen=True, kw_only=True)
class Robot:
    """One robot, with its own stack."""

    mission: Mission = required("What the robot is to do.")
    name: str = setting("robot", "Its namespace, when there are several robots.")
    model: Model = setting(Model(), "A preset's name, or a preset with changes.")
    output: Output = setting("voltage", "What the base takes. The preset gives the default.")
    start: Pose = setting(Pose(), "x, y and heading at the start.", "m, m, rad")
    safe_distance: float = setting(0.35, "From the centre to a surface or fence.", "m", above=0)
    safe_distance_zones: tuple[Zone, ...] = setting((), "Other safe distances, by place.")
    control_rate: float = setting(50.0, "Commands a second.", "Hz", at_least=5, at_most=1000)
    odometry: OdometrySource = setting(OdometrySource(), "The simulated odometry.")
    lidar: Lidar = setting(Lidar(), "The lidar, or `ideal`. The preset gives the defaults.")
    plant: PlantError = setting(PlantError(), "How the simulated robot differs from the model.")
    gains: Gains = setting(ROBUST, "Changes to the profile's gains.")
    sensing: Sensing = setting(
        "field", "Simulated: `real` turns on the faults of real lidars, odometry and bases."
    )
    sensors: tuple[Sensor, ...] = setting((), "Sensors besides the lidar.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Mover:
    """A simulated disc that moves."""

    radius: float = required("Radius.", "m", above=0)
    speed: float = required("Speed.", "m/s", at_least=0)
    path: Points = required("It goes to and fro along these points, and never yields.", "m")
    legs: bool = setting(False, "A walker: a lidar sees two swinging legs in place of the disc.")
    wait: float = setting(0.0, "How long it stands at the first point.", "s", at_least=0)
    once: bool = setting(False, "It stays at the last point.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """A simulated solid between two heights, such as a low box or a table's top."""

    outline: Points = required("Its closed outline.", "m")
    top: float = required("Height of its top.", "m", above=0)
    bottom: float = setting(0.0, "Height of its underside.", "m", at_least=0)


@dataclass(frozen=True, kw_only=True, eq=False)
class World:
    """Simulated, and seen only through the robots' sensors."""

    circles: tuple[tuple[float, float, float], ...] = setting((), "x, y, radius.", "m")
    walls: tuple[tuple[float, float, float, float], ...] = setting((), "x1, y1, x2, y2.", "m")
    polygons: tuple[Points, ...] = setting((), "Closed outlines.", "m")
    movers: tuple[Mover, ...] = setting((), "Moving discs.")
    map: Grid | None = setting(None, "A Nav2 map's YAML file.")
    unknown: Literal["free", "solid"] = setting("free", "What the map's unknown cells are.")
    blocks: tuple[Block, ...] = setting((), "Solids with a bottom and a top.")
    drops: tuple[Points, ...] = setting((), "Outlines of holes in the floor, such as stairs.", "m")

    @property
    def solid_map(self) -> Grid | None:
        """The map, with every solid cell occupied."""
        if self.map is None or self.map.unknown is None or self.unknown == "free":
            return self.map
        return replace(self.map, occupied=self.map.occupied | self.map.unknown)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fences:
    """Virtual: known to the robot, invisible to the lidar."""

    keep_in: Points | None = setting(None, "The outline to stay within.", "m")
    keep_out: tuple[Points, ...] = setting((), "Outlines to stay out of.", "m")
    mask: Grid | None = setting(None, "A Nav2 keep-out mask's YAML file.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario:
    """The robots, what they are to do, and where."""

    robots: tuple[Robot, ...] = required("The robots.")
    duration: float = setting(
        60.0, "A finite mission ends earlier.", "s", above=0, at_most=MAX_DURATION
    )
    seed: int = setting(0, "Of the simulated noise and disturbances.", at_least=0)
    profile: Profile = setting("robust", "Our controller, or the published one.")
    frame: Literal["start", "odom", "map"] = setting("start", "Frame of missions and fences.")
    world: World = setting(World(), "The simulated world.")
    fence: Fences = setting(Fences(), "Virtual fences.")
    name: str = setting("scenario", "Title in reports. The file's name gives the default.")
    notes: tuple[str, ...] = setting(
        (), "Remarks to show with a run. Loading adds what it changed."
    )
    version: int = setting(VERSION, "Of this format. A newer one is refused.", at_least=1)
    prior_map: Grid | None = setting(None, "A Nav2 map that tells the robots what is out of sight.")
