"""How near `stsafe identify` comes to the simulated plant's true values.

python -m benchmarks.identification [--seeds N] [--duration S]

The target is for the simulator's own noise, which leaves poses exact. The harder rows add it there.
"""

import argparse
import sys
from dataclasses import replace

import numpy as np

from stsafe_ros.identification.fit import identify
from stsafe_ros.identification.manoeuvre import DURATION, Manoeuvre
from stsafe_ros.identification.sources import as_taken
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Command, Mode, Reason, Status
from stsafe_ros.sim.runner import simulate_in_memory
from stsafe_ros.stack import Stack

NOISE = 0.01  # m/s on each wheel's speed
TARGET = 0.05
TRUTHS = {
    "paper": {"preset": "paper", "a": 3.85, "b": 3.85, "delay": 0.06, "dead_band": 0.05},
    "heavy": {"preset": "paper", "a": 1.5, "b": 1.2, "delay": 0.15, "dead_band": 0.12},
    "eager": {"preset": "paper", "a": 6.0, "b": 14.0, "delay": 0.045, "dead_band": 0.03},
    "geared": {
        "preset": "turtlebot3_burger",
        "a": 14.0,
        "b": 0.27,
        "delay": 0.035,
        "dead_band": 1.1,
    },
    "burger by cmd_vel": {"preset": "turtlebot3_burger", "speed_lag": 0.08, "speed_delay": 0.07},
    "kobuki by cmd_vel": {"preset": "kobuki", "speed_lag": 0.25, "speed_delay": 0.11},
}


class Driver:
    """The test drive in the place of a stack, for any plant that is stepped in lockstep."""

    status = Status.RUNNING

    def __init__(self, scenario, duration=DURATION):
        self.manoeuvre = Manoeuvre(scenario.robots[0], duration)
        self.stack = Stack(scenario)  # only for its sensing
        self.on_scan = self.stack.on_scan
        self._model = scenario.robots[0].model

    def on_odometry(self, odometry, now):
        self.stack.on_odometry(odometry, now)
        self.manoeuvre.log.on_odometry(odometry, now)

    def step(self, now):
        pair = self.manoeuvre.step(now, self.stack.inputs)
        return Command(*pair, *pair, Mode.TRACKING, Reason.CLEAR)

    def record(self):
        record = self.manoeuvre.log.record()
        return record._replace(commands=as_taken(record, self._model))


def scenario_of(truth, seed=0, **top):
    output = "twist" if "speed_lag" in truth else "voltage"
    robot = {"model": truth, "output": output, "odometry": {"rate": 20, "noise": NOISE}}
    return parse_scenario(
        {"seed": seed, "duration": 200, "robots": [{**robot, "mission": "teleop"}], **top}
    )


def drive(truth, seed=0, duration=DURATION, hook=None, **top):
    """The driver after its drive, and the true trace. It knows only the robot's preset."""
    scenario = scenario_of(truth, seed, **top)
    robot = replace(scenario.robots[0], model=believed(truth))
    driver = Driver(replace(scenario, robots=(robot,)), duration)
    _, (trace,) = simulate_in_memory(
        scenario,
        make_pilot=lambda *_: driver,
        hook=hook,
        until=lambda *_: driver.manoeuvre.ended,
    )
    return driver, trace


def believed(truth):
    return scenario_of({"preset": truth["preset"]}).robots[0].model


def with_noisy_poses(record, separation, seed):
    """The simulator's poses are exact. These sum the same noise as its speeds have."""
    t, x, y, theta, v, omega = record.odometry.T
    left, right = np.random.default_rng(seed).normal(0, NOISE, (2, len(t))) * np.diff(t, prepend=0)
    twist = np.cumsum(right - left) / separation
    steps = np.diff(x + 1j * y, prepend=0) + (left + right) / 2 * np.exp(1j * theta)
    place = np.cumsum(steps * np.exp(1j * twist))
    odometry = np.column_stack((t, place.real, place.imag, theta + twist, v, omega))
    return record._replace(odometry=odometry)


def errors(record, truth):
    """Each estimate's error, as a share of the true value."""
    estimates = identify(record, believed(truth)).estimates
    return {key: abs(estimate.value / truth[key] - 1) for key, estimate in estimates.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--duration", type=float, default=DURATION, help="of each drive")
    args = parser.parse_args()
    seeds, holds = range(args.seeds), True
    print(f"worst error (and median) over {len(seeds)} seeds")
    for name, truth in TRUTHS.items():
        records = [drive(truth, seed, args.duration)[0].record() for seed in seeds]
        separation = believed(truth).wheel_separation
        noisy = [with_noisy_poses(records[seed], separation, seed) for seed in seeds]
        for label, chosen in (("noisy speeds", records), ("noisy poses too", noisy)):
            found = [errors(record, truth) for record in chosen]
            columns = {key: [each[key] for each in found] for key in found[0]}
            cells = [f"{key} {max(c):.1%} ({np.median(c):.1%})" for key, c in columns.items()]
            print(f"{name:18} {label:16}", *cells, sep="  ", flush=True)
            holds &= chosen is noisy or max(map(max, columns.values())) <= TARGET
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
