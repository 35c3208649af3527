"""What the timing benchmarks share: a cluttered scene, recorded inputs, and their timed replay."""

import json
import os
import platform
import time
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import worlds
from benchmarks.data import data_folder
from stsafe_ros.sim.runner import make_stack, simulate

LIBRARIES = ("numpy", "cbfpy", "jax", "elastiqp", "qpax", "osqp", "casadi", "pyrvo", "ir-sim")


def has_barn():
    return (data_folder() / "barn").is_dir()


def posts_field(seed):
    """BARN's robot, route and walled lane, with posts scattered at random."""
    rng = np.random.default_rng(seed)
    sides = [(x, y) for x in (-4.425, -0.075) for y in np.arange(0.075, 9.6, 0.15).tolist()]
    posts = rng.uniform((-4.2, 5.0), (-0.3, 9.5), (20, 2)).tolist()
    robot = {
        "model": {"preset": "paper", "radius": 0.267},
        "start": [*worlds.BARN_START, np.pi / 2],
        "safe_distance": 0.33,
        "mission": worlds.to_goal(worlds.BARN_GOAL, 0.5, tolerance=1.0),
    }
    circles = [[x, y, 0.075] for x, y in (*sides, *posts)]
    return {"duration": 100, "seed": seed, "world": {"circles": circles}, "robots": [robot]}


def clutter(count):
    """Scenario mappings spread over the BARN worlds, or generated likewise if those are absent."""
    if not has_barn():
        return [posts_field(seed) for seed in range(count)]
    names = worlds.barn_worlds()
    return [worlds.barn(names[len(names) * (2 * i + 1) // (2 * count)]) for i in range(count)]


class Step(NamedTuple):
    messages: list  # that came since the step before
    now: float
    is_quiet: bool  # with no new scan and no decision


class Tape:
    """Observes a run, and keeps for each control step its time and the messages before it."""

    def __init__(self):
        self.steps, self._messages = [], []

    def on_odometry(self, robot, odometry, now):
        self._messages.append(("on_odometry", odometry, now))

    def on_scan(self, robot, scan, now):
        self._messages.append(("on_scan", scan, now))

    def on_step(self, robot, command, stack, now):
        scanned = any(to == "on_scan" for to, *_ in self._messages)
        decided = stack.inputs.decision.stamp == now
        self.steps.append(Step(self._messages, now, not (scanned or decided)))
        self._messages = []


def record(scenario):
    """What the stack received while it drove that scenario's one robot."""
    tape = Tape()
    simulate(scenario, lambda traces: None, observer=tape)
    return tape.steps


def replay(scenario, steps, make_pilot=make_stack):
    """The µs that a new pilot spends on each step, the messages before it included."""
    pilot, clock = make_pilot(scenario, scenario.robots[0]), time.perf_counter_ns
    calls = [([(getattr(pilot, to), *rest) for to, *rest in sent], now) for sent, now, _ in steps]
    costs = []
    for messages, now in calls:
        start = clock()
        for deliver, message, arrival in messages:
            deliver(message, arrival)
        pilot.step(now)
        costs.append(clock() - start)
    return np.array(costs) / 1e3


def cpu_seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def hardware():
    cpu, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else []:
        if line.startswith("model name"):
            cpu = line.partition(":")[2].strip()
    installed = {each.name.replace("_", "-"): each.version for each in metadata.distributions()}
    return {
        "cpu": cpu,
        "cores": os.cpu_count(),
        "load": round(os.getloadavg()[0], 1),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "libraries": {name: installed[name] for name in LIBRARIES if name in installed},
    }


def write_figures(path, figures):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(figures | {"hardware": hardware()}, indent=1) + "\n")
    print(f"figures: {path.resolve()}")
