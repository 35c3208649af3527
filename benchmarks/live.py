"""Latency, CPU and memory of the live nodes beside bare rclpy nodes. Linux, Jazzy or later.

    python -m benchmarks.live --out DIR

This process plays a robot that laps two posts in a room, with odometry at 20 Hz and 360-beam scans
at 5 Hz. Latency runs from just before odometry is published until DDS has the command back here.
The cases take turns, in several rounds, and `live.json` gets the figures.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, Float64MultiArray

from stsafe_ros.progress import Progress
from stsafe_ros.ros.discovery import localhost_only
from stsafe_ros.ros.messages import odometry_message, scan_message
from stsafe_ros.ros.options import STACK
from stsafe_ros.ros.qos import QUEUED, SENSOR
from stsafe_ros.scenario.dump import dump_scenario
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.sim.simulation import Simulation

# s; a little off the stack's own periods, so that every phase between them occurs
PERIODS = {"odom": 0.0503, "scan": 0.1997, "heartbeat": 0.0499, "commands": 0.0101}
ANSWER_WINDOW = 0.015  # s
WARM_UP = 3.0  # s
ROOM = ((-2, -2, 2, -2), (2, -2, 2, 2), (2, 2, -2, 2), (-2, 2, -2, -2))
CASES = {
    "relay": ["benchmarks.bare relay"],
    "lean_relay": ["benchmarks.bare lean_relay"],
    "bare_node": ["benchmarks.bare node"],
    "composed": ["stsafe_ros.nodes.composed"],
    "separate": [f"stsafe_ros.nodes.{name}" for name in (*STACK, "watchdog")],
    "separate_with_plant": [f"stsafe_ros.nodes.{name}" for name in (*STACK, "plant")],
}
ANSWERING = ("relay", "lean_relay", "composed", "separate")


class Robot:
    """It uses no executor, and sleeps while the node under test works."""

    def __init__(self, scenario_file: Path) -> None:
        self.asked: list[float] = []
        self.answered: list[float] = []
        self.node = node = rclpy.create_node("robot")
        self._simulation = Simulation(load_scenario(scenario_file))
        self._origin: float | None = None
        self._odom = node.create_publisher(Odometry, "odom", SENSOR)
        self._scan = node.create_publisher(LaserScan, "scan", SENSOR)
        self._heartbeat = node.create_publisher(Bool, "stsafe/watchdog", SENSOR)
        self._commands = node.create_subscription(
            Float64MultiArray, "wheel_voltages", print, QUEUED
        )

    def run(self, seconds: float) -> None:
        start = time.time()
        self._origin = self._origin or start
        due = {event: start + period for event, period in PERIODS.items()}
        while due[event := min(due, key=due.get)] < start + seconds:
            time.sleep(max(0.0, due[event] - time.time()))
            due[event] = max(due[event] + PERIODS[event], time.time())
            self._do(event)

    def _do(self, event: str) -> None:
        now, simulation = time.time(), self._simulation
        simulation.advance(now - self._origin)
        if event == "odom":
            state = simulation.plants[0].state
            cdr = serialize_message(odometry_message(now, state, "odom", "base_link"))
            self.asked.append(time.time())
            self._odom.publish(cdr)
            time.sleep(0.002)
        elif event == "scan":
            self._scan.publish(scan_message(simulation.scan(0)._replace(stamp=now), "laser"))
        elif event == "heartbeat":
            self._heartbeat.publish(Bool())
        else:
            while taken := self._commands.handle.take_message(Float64MultiArray, False):
                simulation.plants[0].set_voltages(*taken[0].data)
                self.answered.append(taken[1]["received_timestamp"] / 1e9)

    def warm_up(self) -> None:
        deadline = time.monotonic() + 60
        while not self.answered:
            if time.monotonic() > deadline:
                raise RuntimeError("no command came")
            self.run(0.5)
        self.run(WARM_UP)
        self.asked.clear()

    def latencies(self) -> np.ndarray:
        """Of several commands soon after an odometry message, the last is taken as its answer.

        A timed step may slip in before the answer, but never follows it within a control period.
        """
        asked, answered = np.array(self.asked[:-2]), np.array(self.answered)
        first = answered.searchsorted(asked)
        last = answered.searchsorted(asked + ANSWER_WINDOW) - 1
        return answered[np.maximum(first, last).clip(max=len(answered) - 1)] - asked


@contextmanager
def running(case: str, scenario_file: Path) -> Iterator[list[int]]:
    """The ids of a case's processes."""
    arguments = ["--ros-args", "--log-level", "error", "-p", f"scenario:={scenario_file}"]
    commands = [[sys.executable, "-m", *module.split(), *arguments] for module in CASES[case]]
    processes = [subprocess.Popen(command) for command in commands]
    try:
        yield [process.pid for process in processes]
        if any(process.poll() is not None for process in processes):
            raise RuntimeError(f"a process of {case} ended early")
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            process.wait()


def cpu_seconds(pids: list[int]) -> float:
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids]
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


def megabytes(pids: list[int]) -> float:
    pages = sum(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in pids)
    return round(pages * os.sysconf("SC_PAGE_SIZE") / 1e6, 1)


def measure(case: str, scenario_file: Path, seconds: float) -> dict[str, np.ndarray]:
    robot = None if case == "separate_with_plant" else Robot(scenario_file)
    with running(case, scenario_file) as pids:
        if robot:
            robot.warm_up()
        else:
            time.sleep(4 * WARM_UP)
        before = cpu_seconds(pids)
        (robot.run if robot else time.sleep)(seconds)
        samples = {"cpu": [(cpu_seconds(pids) - before) / seconds], "memory": [megabytes(pids)]}
    if robot:
        robot.node.destroy_node()
    return {**samples, "latency": robot.latencies() if case in ANSWERING else []}


def compare(scenario_file: Path, rounds: int, seconds: float) -> dict[str, dict[str, float]]:
    samples = defaultdict(lambda: defaultdict(list))
    with Progress("latency and CPU", rounds * len(CASES)) as progress:
        for done, case in enumerate(list(CASES) * rounds):
            progress.update(done)
            for name, values in measure(case, scenario_file, seconds).items():
                samples[case][name].extend(values)
    figures = {}
    for case, each in samples.items():
        cpu, memory = round(100 * np.mean(each["cpu"]), 2), max(each["memory"])
        figures[case] = {"cpu_percent": cpu, "memory_mb": memory}
        if each["latency"]:
            median, p99 = np.percentile(each["latency"], [50, 99]) * 1e6
            figures[case] |= {"median_us": round(median), "p99_us": round(p99)}
            figures[case]["messages"] = len(each["latency"])
    return figures


def memory_over(scenario_file: Path, seconds: float) -> list[float]:
    """The composed stack's resident megabytes, at the start and after each tenth of the run."""
    robot = Robot(scenario_file)
    with running("composed", scenario_file) as pids, Progress("memory", 10) as progress:
        robot.warm_up()
        sizes = [megabytes(pids)]
        for done in range(10):
            progress.update(done)
            robot.run(seconds / 10)
            sizes.append(megabytes(pids))
    return sizes


def ratios(cases: dict[str, dict[str, float]]) -> dict[str, float]:
    pairs = [
        (case, "relay", f) for case in ("composed", "separate") for f in ("median_us", "p99_us")
    ]
    pairs += [
        (case, "bare_node", "cpu_percent") for case in CASES if case.startswith(("comp", "sep"))
    ]
    return {f"{a} / {b}, {f}": round(cases[a][f] / cases[b][f], 2) for a, b, f in pairs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=20, help="of each case in each round")
    parser.add_argument("--memory-seconds", type=float, default=600, help="0 leaves that run out")
    parser.add_argument("--domain", type=int, default=59, help="an unused ROS_DOMAIN_ID")
    args = parser.parse_args()
    os.environ.update(localhost_only(), ROS_DOMAIN_ID=str(args.domain))
    args.out.mkdir(parents=True, exist_ok=True)
    scenario, scenario_file = load_scenario("obstacle_avoidance"), args.out / "live.yaml"
    scenario = replace(scenario, world=replace(scenario.world, walls=ROOM))
    scenario_file.write_text(dump_scenario(scenario), encoding="utf-8")

    rclpy.init()
    results = {}
    if args.rounds:
        cases = compare(scenario_file, args.rounds, args.seconds)
        results = {"cases": cases, "ratios": ratios(cases)}
    if args.memory_seconds:
        results["memory_seconds"] = args.memory_seconds
        results["memory_mb"] = memory_over(scenario_file, args.memory_seconds)
    results["load_average"] = round(os.getloadavg()[1], 2)
    rclpy.shutdown()
    text = json.dumps(results, indent=2)
    (args.out / "live.json").write_text(text + "\n")
    print(text)


if __name__ == "__main__":
    main()
