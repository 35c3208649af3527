"""Robot and stack on two hosts, over a link that loses packets and is cut and restored.

python -m benchmarks.two_hosts [--loss PERCENT] [--cut S]

The robot's host runs the MuJoCo Burger, which holds its last command, and the watchdog. The link is
cut as the robot heads for the first post of `obstacle_avoidance`. It needs root, iproute2 and nft.
"""

import argparse
import signal
import sys
import tempfile
import time
from contextlib import ExitStack

import numpy as np

from benchmarks.hosts import Unavailable, linked_hosts
from benchmarks.mujoco_plant.cases import LEAST_SHARE, Run, shipped
from benchmarks.mujoco_plant.live import Bench

PATIENCE = 60.0  # s; reached only by a run that fails
ATTEMPTS = 10
MOVING, STILL = 0.1, 0.005  # m/s
NETWORK = {
    "ROS_DOMAIN_ID": "78",
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",  # which is the two hosts, and nothing else
    "ROS_LOCALHOST_ONLY": "0",
    "ROS_STATIC_PEERS": "",
    "ROS_DISCOVERY_SERVER": "",
}


def _wait(bench, what, condition):
    """Until the Burger's newest truth meets the condition."""
    deadline = time.monotonic() + PATIENCE
    while not ((truths := bench.rows()[0]) and condition(truths[-1])):
        if time.monotonic() > deadline:
            raise RuntimeError(f"the robot never {what}:\n{bench.output()}")
        time.sleep(0.1)
    return truths[-1]


def _cut_under_way(bench, lose, loss):
    """When the link was cut. Lost scans stop the robot too, and a cut just then proves nothing."""
    for _ in range(ATTEMPTS):
        _wait(bench, "got up to speed", lambda now: now.speed > MOVING)
        cut_at = lose(100)
        _wait(bench, "reported", lambda now, cut_at=cut_at: now.t > cut_at + 0.2)
        truth = Run.of(*bench.rows()).truth
        if np.interp(cut_at + 0.15, truth.t, truth.speed) > MOVING:
            return cut_at
        lose(loss)
    raise RuntimeError(f"the robot was never under way at the cut:\n{bench.output()}")


def measure(case, cut_after, drive_on, loss=20, cut=5.0):
    """Cut the link for `cut` seconds once the robot has driven `cut_after` metres."""
    with ExitStack() as stack:
        robot, laptop = hosts = stack.enter_context(linked_hosts())
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        bench = Bench(folder, case | {"duration": 3600}, NETWORK)

        def lose(percent):
            for host in hosts:
                host.lose(percent)
            return time.time()

        lose(loss)
        watchdog = "stsafe_ros.nodes.watchdog", "--ros-args", "-p", f"scenario:={bench.scenario}"
        run = "stsafe_ros", "run", bench.scenario, "--no-plant", "--no-watchdog"
        for module in (bench.burger, watchdog):
            stack.enter_context(bench.python(*module, host=robot.prefix))
        stack.enter_context(bench.python(*run, host=laptop.prefix))
        _wait(bench, "set off", lambda now: now.driven > cut_after)
        arrived, lost = np.sum([host.packets() for host in hosts], axis=0)
        cut_at = _cut_under_way(bench, lose, loss)
        time.sleep(max(0.0, cut_at + cut - time.time()))
        restored_at = lose(loss)
        there = _wait(bench, "reported", lambda now: now.t > restored_at).driven
        _wait(bench, "drove on", lambda now: now.driven > there + drive_on)
        truth = Run.of(*bench.rows()).truth
    return {"packets_lost": lost / arrived, **_figures(truth, cut_at, restored_at)}


def _figures(truth, cut_at, restored_at):
    t, moving = truth.t, truth.speed > STILL
    underway = (t > t[np.argmax(truth.driven > 0.02)]) & (t < cut_at)
    before, after = np.interp([cut_at, restored_at], t, truth.driven)
    return {
        "contact": truth.touching.max(),
        "least_share": truth.share.min(),
        "at_rest_after_s": t[moving & (t < restored_at)].max() - cut_at,
        "driven_while_cut_m": after - before,
        "resumed_after_s": t[moving & (t > restored_at)].min() - restored_at,
        "longest_held_command_s": truth.held.max(),
        "time_standing_before_cut": 1 - moving[underway].mean(),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--loss", type=int, default=20, metavar="PERCENT", help="each way")
    parser.add_argument("--cut", type=float, default=5.0, metavar="S", help="for how long")
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        figures = measure(shipped("obstacle_avoidance"), 2.3, 3.0, args.loss, args.cut)
    except Unavailable as error:
        print(f"skipped: {error}")
        return 0
    for name, value in figures.items():
        print(f"{name:26}{value:.3g}")
    stopped = figures["at_rest_after_s"] < 1
    return 0 if stopped and figures["least_share"] >= LEAST_SHARE and not figures["contact"] else 1


if __name__ == "__main__":
    sys.exit(main())
