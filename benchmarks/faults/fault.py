"""What a fault can do to a run, and what it then expects of the stack."""

import math

from benchmarks.faults.rooms import MISSIONS
from stsafe_ros.geometry import Pose


class Fault:
    """As it stands, this is no fault. A kind overrides what it spoils and what it expects.

    Every time here is the simulator's. The stack's own clock is `clock(now)`.
    """

    missions = MISSIONS
    stops_for = ()  # while the fault lasts the robot must stand, and give one of these reasons,
    within = 0.0  # from this many seconds after its onset
    may_stop_for = ()  # reasons for which it may stand for a while, if it then goes on
    must_say = None  # a reason that it must give at some time
    displacement = 0.0  # m by which the fault may move the goal on the floor
    steady_driver = False  # in teleop, the driver turns on the spot from the onset

    def __init__(self, rng):
        self.rng = rng
        self.onset, self.end = 0.0, math.inf
        self.origin = Pose(*rng.uniform(-3, 3, 3))  # where the room lies in the odometry frame

    def comes_later(self):
        self.onset = self.rng.uniform(1, 4)

    def may_pass(self):
        """Two in three end after a spell, and the robot must then go on."""
        if self.rng.random() < 2 / 3:
            self.end = self.onset + self.within + self.rng.uniform(0.3, 1.5)

    def active(self, now):
        return self.onset <= now < self.end

    def choose(self, *options):
        return options[self.rng.integers(len(options))]

    def set_up(self, scenario, robot):
        """Change the scenario's mapping, in which `robot` is the only one."""

    def told(self, robot):
        """What the stack is told of the robot, where the simulator has more."""
        return robot

    def start(self, stack):
        pass

    def clock(self, now):
        return now

    def operate(self, stack, now):
        """Before each control step."""

    # These act only while the fault is active. A message is replaced by those that are yielded.

    def grip(self, plant):
        """What the floor does to the robot, before each control step."""

    def odometry(self, odometry, now):
        yield odometry

    def scans(self, scan, now):
        """Each with the name of its frame."""
        yield scan, ""

    def teleop(self, v, omega, now):
        yield v, omega

    def command(self, command, now):
        """What the base does with a command."""
        return command
