"""Small made-up bags and traces, and readers for the results."""

import cmath
import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from benchmarks.data import data_folder
from stsafe_ros.geometry import wrap
from stsafe_ros.rosbag import messages as m
from stsafe_ros.signals import Mount, Odometry, Scan

EPOCH = 1_700_000_000
HALF_ROOM = 2.0
BEAMS = 180


def public_bag(name: str) -> Path:
    path = data_folder() / "bags" / name
    if not path.exists():
        pytest.skip(f"the public bag {name} is absent")
    return path


def room_scan(stamp: float, position: complex, theta: float, mount: Mount) -> Scan:
    """What a lidar sees of a square room round the origin."""
    origin = position + complex(mount.x, mount.y) * cmath.rect(1, theta)
    bearings = np.arange(BEAMS) * math.tau / BEAMS * (-1 if mount.upside_down else 1)
    angles = theta + mount.theta + bearings
    axes = (origin.real, np.cos(angles)), (origin.imag, np.sin(angles))
    ranges = np.minimum(*((HALF_ROOM - at * np.sign(d)) / (np.abs(d) + 1e-12) for at, d in axes))
    return Scan(stamp, 0.0, math.tau / BEAMS, 0.05, 10.0, ranges.astype(np.float32))


def drive(
    seconds=4.0, prefix="", mount=None, speed=0.3, turn=0.0, drift=0.0, scan_skew=0.0, tf=False
):
    """(topic, type, nanoseconds, CDR) of a robot that drives from the middle of that room.

    Odometry comes at 20 Hz, its heading drifting by `drift` rad/s, and scans at 5 Hz.
    """
    odom, base, laser = (f"{prefix}/{name}".lstrip("/") for name in ("odom", "base_link", "laser"))
    if mount:
        yield "/tf_static", m.TF, EPOCH * 10**9, m.encode_transforms(0, [(base, laser, mount)])
    true = believed = 0j
    for step in range(round(20 * seconds) + 1):
        t, time = step / 20, EPOCH * 10**9 + step * 50_000_000
        pose = believed.real, believed.imag, wrap((turn + drift) * t)
        cdr = m.encode_odometry(Odometry(time / 1e9, *pose, speed, turn), odom, base)
        yield f"{prefix}/odom", m.ODOMETRY, time, cdr
        if tf:
            yield "/tf", m.TF, time, m.encode_transforms(time / 1e9, [(odom, base, Mount(*pose))])
        if step % 4 == 0:
            scan = room_scan(time / 1e9 - scan_skew, true, turn * t, mount or Mount())
            yield f"{prefix}/scan", m.SCAN, time, m.encode_scan(scan, laser)
        true += cmath.rect(speed / 20, turn * (t + 0.025))
        believed += cmath.rect(speed / 20, (turn + drift) * (t + 0.025))


def write_bag(path: Path, records, storage="mcap", compression="none", sort=True) -> Path:
    """Written by rosbags alone, as another recorder would. `storage` may also be `ros1`."""
    types = m.TYPES
    if storage == "ros1":
        writer, types = rosbag1.Writer(path), get_typestore(Stores.ROS1_NOETIC)
        if compression != "none":
            writer.set_compression(writer.CompressionFormat[compression.upper()])
        writer.chunk_threshold = 20_000
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
        mode = rosbag2.CompressionMode[compression.upper()]
        writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, kind, time, cdr in sorted(records, key=lambda record: sort * record[2]):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types)
            data = m.TYPES.cdr_to_ros1(cdr, kind) if storage == "ros1" else cdr
            writer.write(connections[topic], time, data)
    return path


def with_messages(records, kind, change):
    """The same records, after `change(seconds, value)` has replaced each scan or odometry."""
    for topic, its_kind, time, cdr in records:
        if its_kind == kind:
            value, *frames = m.decode(kind, cdr)
            value = change(time / 1e9 - EPOCH, value)
            cdr = (
                m.encode_scan(value, frames[0])
                if kind == m.SCAN
                else m.encode_odometry(value, *frames)
            )
        yield topic, its_kind, time, cdr


def rows(t, **columns):
    """Rows for `Results.add`: a robot on its reference, 1 m from anything, except as given."""
    t = np.asarray(t, float)
    names = "x y theta v omega x_ref y_ref u_left u_right"
    values = dict.fromkeys(names.split(), 0.0) | {"mode": "tracking", "distance": 1.0}
    values |= {"safe_distance": 0.5, "obstacle_distance": columns.get("distance", 1.0)}
    values |= {"reason": "the way is clear"} | columns
    kinds = {"mode": object, "reason": object}
    return {"t": t} | {k: np.full(len(t), v, kinds.get(k, float)) for k, v in values.items()}


def read_trace(out: Path) -> list[dict[str, str]]:
    with (out / "trace.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(trace, name: str) -> np.ndarray:
    return np.array([float(row[name]) for row in trace])


def page_data(out: Path):
    page = (out / "report.html").read_text(encoding="utf-8")
    return json.loads(page.split('type="application/json">')[1].split("</script>")[0])


def only_robot(summary):
    (robot,) = summary.data["robots"].values()
    return robot
