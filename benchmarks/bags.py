"""How `stsafe analyze` scales with the length of a bag: python -m benchmarks.bags

A robot laps a room with scans at 10 Hz and odometry at 50 Hz. One scan, late in the bag, sees
something 0.2 m away, and the report must still show it.
"""

import argparse
import cmath
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from stsafe_ros.geometry import wrap
from stsafe_ros.progress import Progress
from stsafe_ros.rosbag import messages
from stsafe_ros.rosbag.writer import BagWriter
from stsafe_ros.signals import Odometry, Scan

EPOCH = 1_700_000_000
ODOMETRY_RATE, SCAN_RATE, BEAMS = 50, 10, 360
HALF_ROOM, LAP_RADIUS, SPEED, WORST = 4.0, 2.5, 0.4, 0.2


def write_bag(path: Path, seconds: int) -> None:
    rng = np.random.default_rng(0)
    bearings = np.arange(BEAMS) * math.tau / BEAMS
    worst_step = round(0.77 * seconds) * ODOMETRY_RATE
    with BagWriter(path) as bag, Progress("writing", seconds * ODOMETRY_RATE) as progress:
        for step in range(seconds * ODOMETRY_RATE):
            progress.update(step)
            nanoseconds = EPOCH * 10**9 + step * 10**9 // ODOMETRY_RATE
            stamp, angle = nanoseconds / 1e9, SPEED / LAP_RADIUS * step / ODOMETRY_RATE
            place, theta = cmath.rect(LAP_RADIUS, angle), wrap(angle + math.pi / 2)
            odometry = Odometry(stamp, place.real, place.imag, theta, SPEED, SPEED / LAP_RADIUS)
            cdr = messages.encode_odometry(odometry, "odom", "base_link")
            bag.write("/odom", messages.ODOMETRY, nanoseconds, cdr)
            if step % (ODOMETRY_RATE // SCAN_RATE) == 0:
                ranges = _room_ranges(place, theta + bearings) + rng.normal(0, 0.01, BEAMS)
                if step == worst_step:
                    ranges[:5] = WORST
                scan = Scan(stamp, 0.0, math.tau / BEAMS, 0.1, 12.0, ranges.astype(np.float32))
                bag.write(
                    "/scan", messages.SCAN, nanoseconds, messages.encode_scan(scan, "base_link")
                )


def _room_ranges(place: complex, angles: np.ndarray) -> np.ndarray:
    axes = (place.real, np.cos(angles)), (place.imag, np.sin(angles))
    return np.minimum(*((HALF_ROOM - at * np.sign(d)) / (np.abs(d) + 1e-12) for at, d in axes))


def measure(folder: Path, seconds: int) -> dict[str, float]:
    """Run the real command in a process of its own, start-up included."""
    bag, out = folder / f"bag_{seconds}", folder / f"out_{seconds}"
    write_bag(bag, seconds)
    start = time.perf_counter()
    command = [sys.executable, "-m", "stsafe_ros", "analyze", str(bag), "--out", str(out)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - start
    if status:
        raise SystemExit("stsafe analyze failed")
    page = (out / "report.html").read_text(encoding="utf-8")
    (data,) = re.findall(r'type="application/json">(.*?)</script>', page)
    return {
        "bag, s": seconds,
        "wall time, s": wall,
        "CPU time, s": usage.ru_utime + usage.ru_stime,
        "times real time": seconds / wall,
        "peak memory, MB": usage.ru_maxrss / 1024,
        "report, MB": len(page.encode()) / 1e6,
        "least in the report, m": min(
            filter(None, json.loads(data)["robots"][0]["columns"]["distance"])
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=3600, help="length of the longer bag")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as folder:
        short, long = (measure(Path(folder), length) for length in (seconds // 10, seconds))
    for name in short:
        print(f"{name:<24}{short[name]:>10.2f}{long[name]:>10.2f}")
    print(
        f"ten times the length takes {long['CPU time, s'] / short['CPU time, s']:.1f} times the CPU"
    )


if __name__ == "__main__":
    main()
