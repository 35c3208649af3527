"""The values that pass between the parts of the stack.

Units are SI. Positions are complex numbers in the odometry frame. `Odometry` and `Scan` carry
their sender's stamp; every other stamp is the stack's own clock when the value was made.
"""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Points, Pose

ROUTE_SPACING = 0.1  # m between the points of `Reference.ahead`


class Mode(str, Enum):
    TRACKING = "tracking"  # the paper's A0
    AVOIDING = "avoiding"  # A1
    REJOINING = "rejoining"  # A2
    PATROLLING = "patrolling"
    STOPPED = "stopped"


class Reason(str, Enum):
    """Why the stack is in its mode."""

    CLEAR = "the way is clear"
    BLOCKED = "the way is blocked"
    REFERENCE_CLEAR = "the reference has left the zone"
    PATROL = "following the border"
    GOAL_BLOCKED = "the goal is in a zone: as near as is safe"
    EVADING = "a moving obstacle is too close: stepping aside"
    INSIDE_ZONE = "inside a safety zone: driving out slowly"
    OUTSIDE_FENCE = "outside the fence: driving back slowly"

    ESTOP = "emergency stop"
    NO_ODOMETRY = "waiting for odom"
    NO_SCAN = "waiting for scan"
    NO_REFERENCE = "waiting for reference"
    NO_MODE = "waiting for mode"
    STALE_ODOMETRY = "odom is stale"
    STALE_SCAN = "scan is stale"
    STALE_REFERENCE = "reference is stale"
    STALE_MODE = "mode is stale"
    POSE_JUMPED = "odom jumped: waiting for a new scan"
    NO_MAP_FRAME = "waiting for the transform from map to odom"
    NO_WATCHDOG = "the command watchdog is silent"
    NO_GOAL = "waiting for a plan or a goal"
    NO_TELEOP = "cmd_vel_in is missing or stale"
    NO_BORDER = "no border in sight to patrol"
    BOXED_IN = "boxed in: no safe place in sight"
    NOT_FINITE = "the control law gave a non-finite value"
    ARRIVED = "arrived"
    UNREACHABLE = "the goal is unreachable"
    STALLED = "commands bring no motion: the wheels are held, or the base is not listening"
    WAITING_FOR_WAY = "every way is blocked: waiting for one to clear"
    GIVING_WAY = "giving way to something that moves"
    HELD_BACK = "the driver's command would enter a safety zone"
    NO_BASE = "commands do not reach the base"
    STARTING = "starting up"
    ENDED = "the simulation has ended"
    WRONG_MOUNT = "the scans contradict the motion: the lidar's mount is wrong"
    WHEELS_SPIN = "the scans contradict the motion: the wheels spin while the robot stands"
    CARRIED_OFF = "the scans contradict the motion: the robot was carried or pushed"
    BUMPED = "the bumper has touched something"
    CLIFF = "a cliff sensor has found a drop"
    NO_SENSOR = "waiting for a required sensor"
    STALE_SENSOR = "a required sensor is stale or stuck"


class Status(str, Enum):
    """How the mission stands."""

    WAITING = "waiting"
    RUNNING = "running"
    ARRIVED = "arrived"
    FAILED = "failed"


class Task(str, Enum):
    """How a reference is to be followed."""

    TIMED = "timed"  # it keeps to its clock: catch up with it, or shadow it
    UNTIMED = "untimed"  # it waits for the robot
    PATROL = "patrol"  # follow the border at `v`
    TELEOP = "teleop"  # drive at `v` and `omega`


class Odometry(NamedTuple):
    """A nav_msgs/Odometry, in the plane."""

    stamp: float
    x: float
    y: float
    theta: float
    v: float
    omega: float


class Scan(NamedTuple):
    """A sensor_msgs/LaserScan, as the driver sent it."""

    stamp: float
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: NDArray[np.float32]
    time_increment: float = 0.0  # s between beams; with both of these 0 the scan is instant
    scan_time: float = 0.0  # s between scans


class Mount(NamedTuple):
    """Where the lidar sits on the robot."""

    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0
    upside_down: bool = False


class State(NamedTuple):
    """The robot's pose and speeds."""

    position: complex
    theta: float
    v: float
    omega: float

    def turned_round(self) -> "State":
        """The same motion, with the rear taken for the front."""
        return State(self.position, self.theta + math.pi, -self.v, self.omega)


class Surroundings(NamedTuple):
    """Everything near the robot, obstacle or fence, as points."""

    stamp: float
    points: Points  # where each point is at `stamp`
    safe_distances: Floats  # one for each point
    velocities: Points  # one for each point, or empty when nothing moves
    fence_count: int  # the last `fence_count` points lie on fences
    frame: Pose  # the scenario's frame in the odometry frame
    refuge: complex | None  # where to drive to, if the robot is on the wrong side of a fence
    border: complex | None = None  # the closest point of the keep-in fence
    sight: float = 2.0  # how far from the robot the points are complete
    blind_heading: float = 0.0  # the middle of the sector that the lidar did not cover
    blind_width: float = 0.0
    remembered: Points = NO_POINTS  # all that is known to stand, near or far, in `memory_frame`
    remembered_safe_distances: Floats = NO_FLOATS
    memory_frame: Pose = Pose()  # the floor's frame in the odometry frame
    movers: Points = NO_POINTS  # the centre of each moving body, and of each person who has stopped
    mover_velocities: Points = NO_POINTS
    mover_radii: Floats = NO_FLOATS
    fault: Reason | None = None  # why the sensing cannot be trusted
    age: float = 0.0  # s by which moving points have been carried on from where they were seen


class Reference(NamedTuple):
    """Where the robot should be at `stamp`, and how that point moves on."""

    stamp: float
    task: Task
    status: Status
    position: complex
    theta: float = 0.0
    v: float = 0.0
    omega: float = 0.0
    acceleration: float = 0.0
    turn_acceleration: float = 0.0
    cruise: float = 0.0  # the speed for detours and for catching up
    ahead: Points = NO_POINTS  # the route's next stretch
    goal: complex | None = None  # the next place that the route may not skip
    forbidden: bool = False  # `position` is on the wrong side of a fence
    side: int = 0  # patrol: +1 to go round counter-clockwise, −1 clockwise
    reverse: bool = False  # drive backwards: `theta` and `v` are then those of the robot's rear
    attempt: int = 0  # counts the goals given, so that one sent again is a new try
    direct: bool = False  # only `goal` matters, and not the line that leads to it


class Decision(NamedTuple):
    """The supervisor's verdict, and the boundary that the safety law is to follow."""

    stamp: float
    mode: Mode
    reason: Reason
    side: int = 0  # +1 keeps the boundary on the left, −1 on the right, 0 follows none
    closest: complex = 0j  # the closest point of that boundary, or of one that tracking skirts
    normal: complex = 0j  # the unit vector from `closest` towards the robot
    velocity: complex = 0j  # of `closest`
    curvature: float = 0.0  # of the path at constant distance, positive round a post
    safe_distance: float = 0.0
    free_heading: float = 0.0  # the free heading nearest to the boundary
    free_width: float = 0.0  # how many radians are free beyond it
    speed: float = 0.0  # to drive at; negative in reverse
    target: complex | None = None  # a place to drive to instead of the reference
    enclosed: bool = False  # a whole lap has shown the reference to be out of reach
    path: Points = NO_POINTS  # the way chosen round what blocks the reference
    speed_limit: float = math.inf  # on a driver's command, whose arc is kept


class Command(NamedTuple):
    """What to send to the robot. Both forms are always filled in, finite and within limits."""

    left: float  # V
    right: float  # V
    v: float
    omega: float
    mode: Mode
    reason: Reason
