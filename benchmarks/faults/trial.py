"""One seed's run: the real stack in the simulator, with a fault between the two."""

import math

import numpy as np

from benchmarks.faults.kinds import KINDS
from benchmarks.faults.rooms import RecklessDriver, furnish
from stsafe_ros.geometry import Pose
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Status
from stsafe_ros.sim.runner import simulate_in_memory
from stsafe_ros.stack import Stack

ENDLESS = 10.0  # s for which a mission with no end is watched
LONGEST = 40.0  # s that an errand may take, where its straight way would take 7
WATCHED = 1.5  # s for which a robot is watched after it should have stopped for good
JOYSTICK_PERIOD = 0.05
ON_THE_SPOT = 0.0, 0.8  # a command that is always safe


class Trial:
    """It takes the stack's place in the simulator. Consecutive seeds go through all the kinds."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.seed = seed
        self.fault = list(KINDS.values())[seed % len(KINDS)](np.random.default_rng([seed, 1]))
        missions = self.fault.missions
        self.mission = "teleop" if "teleop" in missions and rng.random() < 0.25 else None
        self.mission = self.mission or str(rng.choice(missions))
        self.has_goal = self.mission in ("waypoints", "external")
        self.room, robot = furnish(rng, self.mission)
        mapping = {"seed": seed, "duration": self._duration(), "world": self.room.world}
        self.fault.set_up(mapping, robot)
        self.scenario = parse_scenario(mapping | {"robots": [robot]})
        self.robot = self.scenario.robots[0]
        self.stack = Stack(parse_scenario(mapping | {"robots": [self.fault.told(robot)]}))
        self.commands = []  # as the stack gave them, one for each row of the trace
        self._driver = RecklessDriver(rng, self.room, self.robot.model.max_speed)
        self._steered = -math.inf

    def __str__(self):
        robot = f"{self.robot.model.preset} on {self.robot.sensing} sensing"
        return f"seed {self.seed}: {type(self.fault).__name__}, {self.mission}, {robot}"

    def run(self):
        """Returns the true trace."""
        self.fault.start(self.stack)
        if self.mission == "external":
            self.stack.on_goal(self.room.goal, self.fault.clock(0.0))
        _, [trace] = simulate_in_memory(
            self.scenario, make_pilot=lambda *_: self, hook=self._operate, until=self._at_goal
        )
        return trace

    @property
    def stops_for_good(self):
        return bool(self.fault.stops_for) and self.fault.end == math.inf

    def _duration(self):
        if self.stops_for_good:
            return self.fault.onset + self.fault.within + WATCHED
        return LONGEST if self.has_goal else ENDLESS

    def _at_goal(self, now, agents):
        return self.stack.status is Status.ARRIVED and abs(agents[0].plant.v) < 0.01

    def _operate(self, now, agent):
        fault = self.fault
        fault.operate(self.stack, now)
        if fault.active(now):
            fault.grip(agent.plant)
        if self.mission != "teleop" or now - self._steered < JOYSTICK_PERIOD:
            return
        self._steered, active = now, fault.active(now)
        settled = now > self.scenario.duration - WATCHED or (active and fault.steady_driver)
        wish = ON_THE_SPOT if settled else self._driver.steer(now, agent.plant)
        for v, omega in fault.teleop(*wish, now) if active else [wish]:
            self.stack.on_teleop(v, omega, fault.clock(now))

    # What the simulator calls

    @property
    def status(self):
        return self.stack.status

    def on_odometry(self, odometry, now):
        fault = self.fault
        odometry = odometry._replace(**fault.origin.compose(Pose(*odometry[1:4]))._asdict())
        for message in fault.odometry(odometry, now) if fault.active(now) else [odometry]:
            self.stack.on_odometry(message, fault.clock(now))

    def on_scan(self, scan, now):
        fault = self.fault
        for message, frame in fault.scans(scan, now) if fault.active(now) else [(scan, "")]:
            self.stack.on_scan(message, fault.clock(now), frame)

    def step(self, now):
        command = self.stack.step(self.fault.clock(now))
        self.commands.append(command)
        return self.fault.command(command, now) if self.fault.active(now) else command
