"""The kinds of fault. Each has been met on a real robot, with this software or with its like."""

import cmath
import math
from contextlib import suppress

import numpy as np

from benchmarks.faults.fault import Fault
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose, along_arc, wrap
from stsafe_ros.signals import Mount, Reason

STALE = 0.5  # s after its last message by which a silent input has stopped the robot
STALLED = 5.0  # s, likewise for commands that bring no motion
DAY = 86400.0
NO_ODOMETRY = Reason.NO_ODOMETRY, Reason.STALE_ODOMETRY
NO_SCAN = Reason.NO_SCAN, Reason.STALE_SCAN
GOING_SOMEWHERE = "waypoints", "external", "circle"


def standing(command):
    return command._replace(left=0.0, right=0.0, v=0.0, omega=0.0)


def bearings(scan):
    return scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))


def with_ranges(scan, beams, value):
    ranges = scan.ranges.copy()
    ranges[beams] = value
    return scan._replace(ranges=ranges)


class Nothing(Fault):
    """No fault, which shows that the rooms themselves are fair."""


# Streams that stop


class Outage(Fault):
    within = STALE

    def __init__(self, rng):
        super().__init__(rng)
        if rng.random() < 0.85:
            self.comes_later()
        self.may_pass()


class OdometryStops(Outage):
    stops_for = may_stop_for = NO_ODOMETRY

    def odometry(self, odometry, now):
        yield from ()


class OdometryFreezes(OdometryStops):
    """The driver repeats one message."""

    within = STALE + 0.1  # the first of them is new
    frozen = None

    def odometry(self, odometry, now):
        self.frozen = self.frozen or odometry
        yield self.frozen


class ScansStop(Outage):
    stops_for = may_stop_for = NO_SCAN

    def scans(self, scan, now):
        yield from ()


class ScansRepeatAStamp(ScansStop):
    within = STALE + 0.35  # the first of them is new, and a sweep has to end before it comes
    stamp = None

    def scans(self, scan, now):
        self.stamp = scan.stamp if self.stamp is None else self.stamp
        yield scan._replace(stamp=self.stamp), ""


class ScansAreEmpty(ScansStop):
    def scans(self, scan, now):
        yield scan._replace(ranges=scan.ranges[: self.choose(0, 1)]), ""


class MessagesAreLost(Fault):
    """As on best-effort Wi-Fi."""

    may_stop_for = *NO_ODOMETRY, *NO_SCAN

    def odometry(self, odometry, now):
        if self.rng.random() > 0.15:
            yield odometry

    def scans(self, scan, now):
        if self.rng.random() > 0.15:
            yield scan, ""


class OdometryIsOvertaken(Fault):
    held = None

    def odometry(self, odometry, now):
        if self.held is None and self.rng.random() < 0.3:
            self.held = odometry
            return
        yield odometry
        if self.held is not None:
            yield self.held
        self.held = None


# Clocks


class StampsAreSkewed(Fault):
    """One sender's clock, or that of both, is not ours."""

    def __init__(self, rng):
        super().__init__(rng)
        skew = self.choose(96 * DAY, -96 * DAY, 0.7, -0.7, -3.0)
        self.odometry_skew, self.scan_skew = self.choose((skew, skew), (skew, 0), (0, skew))

    def odometry(self, odometry, now):
        yield odometry._replace(stamp=odometry.stamp + self.odometry_skew)

    def scans(self, scan, now):
        yield scan._replace(stamp=scan.stamp + self.scan_skew), ""


class ClockRestarts(Fault):
    """Our clock and the stamps step back together, as when a simulator is reset."""

    may_stop_for = *NO_ODOMETRY, *NO_SCAN, Reason.POSE_JUMPED

    def __init__(self, rng):
        super().__init__(rng)
        self.restart = rng.uniform(2, 5)

    def clock(self, now):
        return 100 + now - self.restart * (now >= self.restart)

    def odometry(self, odometry, now):
        yield odometry._replace(stamp=self.clock(odometry.stamp))

    def scans(self, scan, now):
        yield scan._replace(stamp=self.clock(scan.stamp)), ""


# Odometry that is wrong


class TwistIsInTheOdometryFrame(Fault):
    def odometry(self, odometry, now):
        yield odometry._replace(v=odometry.v * math.cos(odometry.theta))


class TwistIsZero(Fault):
    def odometry(self, odometry, now):
        yield odometry._replace(v=0.0, omega=0.0)


class TwistIsScaled(Fault):
    """A wrong sign, unit or gear ratio, in the speed or in the turn rate."""

    def __init__(self, rng):
        super().__init__(rng)
        scale = self.choose(-1.0, 0.0, 0.5, 2.0, math.degrees(1))
        self.scales = self.choose((scale, 1.0), (1.0, scale))
        if rng.random() < 0.5:
            self.comes_later()

    def odometry(self, odometry, now):
        v, omega = self.scales
        yield odometry._replace(v=odometry.v * v, omega=odometry.omega * omega)


class TurnRateSpikes(Fault):
    """The base differentiates its yaw across the wrap, which is where the robot mostly heads."""

    def __init__(self, rng):
        super().__init__(rng)
        self.origin, self.yaw = Pose(theta=math.pi), None

    def odometry(self, odometry, now):
        before, self.yaw = self.yaw, odometry.theta
        wrapped = before is not None and abs(self.yaw - before) > math.pi
        yield odometry._replace(omega=(self.yaw - before) / 0.05) if wrapped else odometry


class OdometryHoldsNaN(Fault):
    def odometry(self, odometry, now):
        broken = {self.choose(*odometry._fields): self.choose(math.nan, math.inf)}
        yield odometry._replace(**broken) if self.rng.random() < 0.02 else odometry


class PoseJumps(Fault):
    may_stop_for = (Reason.POSE_JUMPED,)

    def __init__(self, rng):
        super().__init__(rng)
        self.comes_later()
        self.displacement = rng.uniform(0.08, 0.18)
        self.jump = cmath.rect(self.displacement, rng.uniform(0, math.tau))

    def odometry(self, odometry, now):
        yield odometry._replace(x=odometry.x + self.jump.real, y=odometry.y + self.jump.imag)


# Lidars


class ScansAreRagged(Fault):
    """Each has another number of beams and first angle, with gaps. A few have one beam, or none."""

    may_stop_for = NO_SCAN

    def scans(self, scan, now):
        rng, count = self.rng, len(scan.ranges)
        first, last = rng.integers(4), count - rng.integers(4)
        if rng.random() < 0.05:
            last = first + rng.integers(2)
        gap = rng.integers(count)
        ranges = with_ranges(scan, slice(gap, gap + count // 50), math.nan).ranges[first:last]
        yield scan._replace(angle_min=float(bearings(scan)[first]), ranges=ranges), ""


class IncrementIsNegative(Fault):
    def set_up(self, scenario, robot):
        robot["lidar"] |= {"beam_order": "first_to_last", "true_beam_order": "last_to_first"}

    def scans(self, scan, now):
        angles = {"angle_min": float(bearings(scan)[-1]), "angle_increment": -scan.angle_increment}
        yield scan._replace(**angles, ranges=scan.ranges[::-1].copy()), ""


class LidarIsYawed(Fault):
    """And the stack is told so."""

    def set_up(self, scenario, robot):
        robot["lidar"]["mount"] = [*self.rng.uniform(-0.04, 0.04, 2), self.rng.uniform(-3, 3)]


class LidarIsBackwards(Fault):
    """And the stack is not told. It has to move to find that out."""

    stops_for = may_stop_for = (Reason.WRONG_MOUNT,)
    within = 8.0

    def set_up(self, scenario, robot):
        robot["lidar"] |= {"mount": [0, 0, 0], "true_mount": [0, 0, math.pi]}


class ScansHoldZeros(Fault):
    """A sixth of the beams, together or scattered."""

    def __init__(self, rng):
        super().__init__(rng)
        self.together = rng.random() < 0.5

    def scans(self, scan, now):
        count = len(scan.ranges)
        beams = np.roll(np.arange(count), self.rng.integers(count))
        beams = beams if self.together else self.rng.permutation(beams)
        yield with_ranges(scan, beams[: count // 6], 0.0), ""


class NearThingsVanish(Fault):
    """The least range is beyond the safe distance."""

    def set_up(self, scenario, robot):
        least = robot["safe_distance"] + self.rng.uniform(0.02, 0.1)
        robot["lidar"] |= {"range_min": least, "no_return": self.choose("zero", "inf")}


class LidarSeesTheRobot(Fault):
    """Four posts stand within the footprint."""

    def set_up(self, scenario, robot):
        robot["lidar"] |= {"range_min": 0.05, "mount": [0, 0, 0]}
        self.first, self.range = self.rng.uniform(0, math.tau), self.rng.uniform(0.07, 0.1)

    def scans(self, scan, now):
        posts = (bearings(scan) - self.first) % (math.tau / 4) < 0.07
        yield with_ranges(scan, posts, self.rng.normal(self.range, 0.005, posts.sum())), ""


class RearIsUnseen(Fault):
    def set_up(self, scenario, robot):
        self.view = math.radians(self.rng.uniform(200, 270))
        robot["lidar"] |= {"mount": [0, 0, 0], "field_of_view": self.view}


class RearIsPadded(Fault):
    """The unseen sector is filled with a value that can also mean that nothing is there."""

    def set_up(self, scenario, robot):
        self.view = math.radians(self.rng.uniform(200, 270))
        self.padding = self.choose(math.nan, 0.0, 13.0, math.inf)
        robot["lidar"]["mount"] = [0, 0, 0]

    def told(self, robot):
        return robot | {"lidar": robot["lidar"] | {"field_of_view": self.view}}

    def scans(self, scan, now):
        yield with_ranges(scan, np.abs(bearings(scan)) > self.view / 2, self.padding), ""


class TwoLidarsShareATopic(Fault):
    """A front and a rear one, of 180° each. They are the halves of one that is turned sideways."""

    def set_up(self, scenario, robot):
        timing = {"beam_order": "first_to_last", "stamped_at": "start"}
        robot["lidar"] |= {"mount": [0, 0, math.pi / 2], **timing}

    def start(self, stack):
        stack.set_mount(Mount(), "front")
        stack.set_mount(Mount(theta=math.pi), "rear")

    def scans(self, scan, now):
        half = len(scan.ranges) // 2
        scan = scan._replace(angle_min=-math.pi / 2)
        yield scan._replace(ranges=scan.ranges[:half]), "front"
        later = scan.stamp + half * scan.time_increment
        yield scan._replace(stamp=later, ranges=scan.ranges[half:]), "rear"


class Sunlight(Fault):
    def set_up(self, scenario, robot):
        robot["lidar"]["sunlight"] = 1


# Bases


class WheelsAreHeld(Fault):
    """And odometry says so. From the start, it is a base that drops every command."""

    stops_for = may_stop_for = (Reason.STALLED,)
    within = STALLED
    steady_driver = True

    def __init__(self, rng):
        super().__init__(rng)
        if rng.random() < 0.7:
            self.comes_later()

    def command(self, command, now):
        return standing(command)


class WheelsSpin(Fault):
    """The robot stands on a threshold, while odometry counts all that was commanded."""

    missions = GOING_SOMEWHERE
    stops_for = may_stop_for = (Reason.WHEELS_SPIN,)
    within = STALLED
    believed, speeds = None, (0.0, 0.0)

    def __init__(self, rng):
        super().__init__(rng)
        self.onset = rng.uniform(1, 2.5)

    def grip(self, plant):
        plant.v = plant.omega = 0.0

    def command(self, command, now):
        self.speeds = command.v, command.omega
        return standing(command)

    def odometry(self, odometry, now):
        stamp, x, y, theta, *_ = self.believed or odometry
        (v, omega), dt = self.speeds, odometry.stamp - stamp
        place = along_arc(complex(x, y), theta, v * dt, omega * dt)
        pose = {"x": place.real, "y": place.imag, "theta": wrap(theta + omega * dt)}
        self.believed = odometry._replace(**pose, v=v, omega=omega)
        yield self.believed


class ReflexOverrides(Fault):
    """For a moment the base brakes by itself, whatever it is told."""

    def __init__(self, rng):
        super().__init__(rng)
        self.comes_later()
        self.end = self.onset + rng.uniform(0.3, 1.0)

    def command(self, command, now):
        return standing(command)


class BaseWillNotReverse(Fault):
    def set_up(self, scenario, robot):
        robot["model"]["reverses"] = False
        robot["output"] = "twist"


# Operators


class EmergencyStop(Fault):
    stops_for = may_stop_for = (Reason.ESTOP,)

    def __init__(self, rng):
        super().__init__(rng)
        self.comes_later()
        self.may_pass()
        self.pressed = False

    def operate(self, stack, now):
        if self.pressed != self.active(now):
            self.pressed = not self.pressed
            stack.on_estop(self.pressed)


class DriverFallsSilent(Outage):
    missions = ("teleop",)
    stops_for = may_stop_for = (Reason.NO_TELEOP,)

    def teleop(self, v, omega, now):
        yield from ()


class KeyIsHeld(Fault):
    """A keyboard pauses for half a second before it repeats, so the timeout is set longer."""

    missions = ("teleop",)

    def set_up(self, scenario, robot):
        robot["mission"]["timeout"] = 0.6

    def teleop(self, v, omega, now):
        if not 0.05 < now % 2 < 0.5:
            yield v, omega


class TeleopHoldsNaN(Fault):
    missions = ("teleop",)
    may_stop_for = (Reason.NO_TELEOP,)

    def teleop(self, v, omega, now):
        broken = self.choose((math.nan, omega), (v, math.nan), (math.inf, omega))
        yield broken if self.rng.random() < 0.02 else (v, omega)


class PlanHoldsNaN(Fault):
    """It cancels the errand."""

    missions = ("external",)
    stops_for = may_stop_for = (Reason.NO_GOAL,)
    within = 0.35  # a planning period, and the time for which wheels on voltages are braked
    sent = False

    def __init__(self, rng):
        super().__init__(rng)
        self.comes_later()

    def operate(self, stack, now):
        if self.active(now) and not self.sent:
            self.sent = True
            with suppress(InputError):
                stack.on_plan(np.array([0, math.nan, 1], complex), now)


class StartsInAZone(Fault):
    missions = GOING_SOMEWHERE
    must_say = Reason.INSIDE_ZONE

    def set_up(self, scenario, robot):
        rear_wall = scenario["world"]["walls"][0][0]
        robot["start"][0] = rear_wall + robot["safe_distance"] - self.rng.uniform(0.02, 0.05)


class StartsBeyondAFence(Fault):
    missions = ("waypoints", "external")
    must_say = Reason.OUTSIDE_FENCE

    def set_up(self, scenario, robot):
        robot["start"][0] = -0.1
        scenario["fence"] = {"keep_in": [[0, -9], [9, -9], [9, 9], [0, 9]]}


KINDS = {
    kind.__name__: kind
    for kind in list(globals().values())
    if isinstance(kind, type) and issubclass(kind, Fault) and kind not in (Fault, Outage)
}
