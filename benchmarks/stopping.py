"""How surely and how soon the live nodes stop a base that holds its last command.

    python -m benchmarks.stopping presses [--count N] [--busy-loops N]
    python -m benchmarks.stopping delays [--count N]

`presses` starts the stack with `ros2 launch`, apart and composed, and presses and releases `estop`
with `ros2 topic pub --once`. It needs `ros2`, and this package built and sourced. `delays` times
each other way of stopping. Nothing is measured again, and the machine's load is printed.
"""

import argparse
import csv
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from std_msgs.msg import Bool
from std_srvs.srv import SetBool

from stsafe_ros.progress import Progress
from stsafe_ros.ros.options import STACK
from stsafe_ros.ros.qos import LATCHED
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.sim.runner import simulate_in_memory

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.live import live_graph
from support.scripted_base import ScriptedBase

LAUNCH_FILES = {"apart": "obstacle_avoidance.launch.py", "composed": "composed.launch.py"}
CIRCLE = {"type": "circle", "center": [0, 2], "radius": 2, "speed": 0.2, "start_angle": -1.571}
LOST_AFTER = 5.0  # s from the end of `ros2 topic pub`


@contextmanager
def fresh_graph():
    with tempfile.TemporaryDirectory() as folder, live_graph(Path(folder)) as graph:
        yield graph


@contextmanager
def busy_loops(count):
    with ExitStack() as cleanup:
        for _ in range(count):
            loop = cleanup.enter_context(subprocess.Popen([sys.executable, "-c", "while 1: pass"]))
            cleanup.callback(loop.kill)
        yield


def cpu_ticks():
    """All of this machine's so far, and the idle ones."""
    ticks = np.array(Path("/proc/stat").read_text().split()[1:9], float)
    return np.array([ticks.sum(), ticks[3:5].sum()])


def presses(layout, count):
    """How many presses and how many releases took effect. One that is lost is made by service."""
    heeded = {True: 0, False: 0}
    with fresh_graph() as graph, Progress(layout, count) as progress:
        base, states = ScriptedBase(graph), graph.hear(Bool, "estop_state", LATCHED)
        arguments = "sim:=false", f"scenario:={graph.scenario(mission=CIRCLE)}"
        launch = graph.spawn("ros2", "launch", "stsafe_ros", LAUNCH_FILES[layout], *arguments)
        graph.until(lambda: not base.still, patience=180)  # a starved machine starts slowly

        def in_force(pressed):
            return states[-1].data == pressed and base.still == pressed

        for done in range(count):
            progress.update(done)
            for pressed in (True, False):
                order = "estop", "std_msgs/Bool", f"data: {str(pressed).lower()}"
                graph.ended(graph.spawn("ros2", "topic", "pub", "--once", *order))
                end = time.monotonic() + LOST_AFTER
                graph.until(lambda p=pressed, end=end: in_force(p) or time.monotonic() > end)
                if in_force(pressed) and (not pressed or base.stands(0.3)):
                    heeded[pressed] += 1
                else:
                    print(f"lost {pressed}: estop_state is {states[-1].data}", file=sys.stderr)
                    graph.call(SetBool, "estop", data=pressed)
                    graph.until(partial(in_force, pressed))
        unheard = launch.log.count("left unheard")
    return (
        f"{layout}: {heeded[True]} of {count} presses, {heeded[False]} of {count} releases; "
        f"a node took a publisher that left unheard for a press {unheard} times"
    )


def delays(count):
    """Seconds from each event to the first zero at the base, by event."""
    with fresh_graph() as graph:
        base = ScriptedBase(graph)
        start = partial(graph.start, scenario=graph.scenario(mission=CIRCLE), require_watchdog=True)
        nodes = {name: start(name) for name in (*STACK, "watchdog")}
        estop, passed = graph.publisher(Bool, "estop", listeners=4), base.edit_scan

        def timed(cause, cure):
            base.drives()
            graph.wait(1.0)
            began = cause() or time.monotonic()
            delay = base.stops() - began
            cure()
            return delay

        def silence(edit, stream):
            setattr(base, edit, lambda _: None)
            return base.last_sent[stream]

        def press():
            began = time.monotonic()
            estop.publish(Bool(data=True))
            return began

        events = {"estop": (press, partial(estop.publish, Bool(data=False)))}
        for edit, stream in (("edit_scan", "scan"), ("edit_odometry", "odom")):
            cure = partial(setattr, base, edit, passed)
            events[f"the last {stream}"] = partial(silence, edit, stream), cure
        for name in nodes:
            events[f"SIGKILL of {name}"] = (
                lambda name=name: nodes[name].send_signal(signal.SIGKILL),
                lambda name=name: nodes.update({name: start(name)}),
            )
        return {name: [timed(*event) for _ in range(count)] for name, event in events.items()}


def five_processes():
    """On the two posts: the least share of the safe distance, and the most metres from lockstep."""
    with fresh_graph() as graph:
        for name in STACK:
            graph.start(name, sim=True)
        graph.ended(graph.start("plant", wait_for=",".join(STACK), out="out", duration=18), 120)
        with (graph.folder / "out" / "trace.csv").open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
    names = "t", "x", "y", "distance", "safe_distance"
    t, x, y, distance, safe = np.array([[row[name] for name in names] for row in rows], float).T
    # The mission's clock stands until every process has its first input, so times count from there.
    _, (sim,) = simulate_in_memory(load_scenario("obstacle_avoidance"))
    moving = np.array([row["mode"] != "stopped" for row in rows])
    t += sim.t[(sim.mode != "stopped").argmax()] - t[moving.argmax()]
    apart = np.abs(x + 1j * y - np.interp(t, sim.t, sim.x + 1j * sim.y))
    return (distance / safe).min(), apart.max()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["presses", "delays"])
    parser.add_argument("--count", type=int, help="of each; by default 100 presses or 5 delays")
    parser.add_argument("--busy-loops", type=int, default=0, metavar="N", help="run beside it")
    parser.add_argument("--layout", choices=LAUNCH_FILES, help="of `presses`; by default both")
    args = parser.parse_args()
    if args.what == "presses" and not shutil.which("ros2"):
        parser.error("`presses` needs `ros2`: source ROS 2 and the workspace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    before = cpu_ticks()
    with busy_loops(args.busy_loops):
        if args.what == "presses":
            for layout in [args.layout] if args.layout else LAUNCH_FILES:
                print(presses(layout, args.count or 100), flush=True)
        else:
            for event, each in delays(args.count or 5).items():
                print(
                    f"zero after {event}: median {np.median(each):.3f} s, worst {max(each):.3f} s"
                )
            share, apart = five_processes()
            print(f"five processes: {share:.3f} of the safe distance, {apart:.3f} m from lockstep")
    total, idle = cpu_ticks() - before
    print(
        f"{os.cpu_count()} cores, {1 - idle / total:.0%} busy, {args.busy_loops} busy loops, "
        f"load average {os.getloadavg()[1]:.1f}"
    )


if __name__ == "__main__":
    main()
