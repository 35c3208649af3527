"""On real recordings: how often a standing thing is called moving.

    python -m benchmarks.real_movers [BAG ...] [--out DIR]

A mover's points are standing if most of them lie within 10 cm of a return both 2 s before and 2 s
after. That also counts a person who sways on the spot. `--out` gets a sheet of pictures for each
bag, in which to see whether the real walkers are found: the scan is black, the second before it
blue, and what is called moving red.
"""

import argparse
import cmath
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from benchmarks.data import data_folder
from stsafe_ros.bags.analysis.feed import Feed
from stsafe_ros.bags.survey import Overrides, survey
from stsafe_ros.rosbag.reader import Bag
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.stack import Stack

BAGS = (
    "tb3_lds02",
    "tb3_lds01_gazebo_mcap",
    "tb4_rplidar_parked",
    "neato_avoider",
    "hokuyo_ros1.bag",
)
SAME_PLACE, APART = 0.1, 2.0  # m, s
UNKNOWN_ROBOT = {"model": {"radius": 0.1}, "lidar": {"range_max": 12}, "mission": "circle"}
TILE, COLUMNS, ROWS, SHOWN = 320, 5, 4, 6.0  # pixels, tiles, tiles, and m across a tile


class Frame(NamedTuple):
    """One scan, on the floor."""

    t: float
    robot: complex
    returns: np.ndarray
    movers: list  # the points and the velocity of each


def play(path):
    """The frames of a bag, with no setting but TF's mount; and the stack that made them."""
    stack, frames = Stack(parse_scenario({"frame": "odom", "robots": [UNKNOWN_ROBOT]})), []
    with Bag(path) as bag:
        found = survey(bag, Overrides(None, None, None, None))
        if found.robots[0].mount:
            stack.set_mount(found.robots[0].mount)
        for event in Feed(bag, found, follow_tf=False):
            message, before = event.message.value, stack.inputs.surroundings
            if event.role == "odom" and message:
                stack.on_odometry(message, event.now)
            elif event.role == "scan" and message:
                stack.on_scan(message, event.now)
                if stack.inputs.surroundings is not before:
                    frames.append(_frame(event.t, stack))
    return frames, stack


def _frame(t, stack):
    seen, floor, returns = stack.inputs.surroundings, stack.sensor.correction, stack.sensor.returns
    movers = []
    for velocity in set(seen.velocities.tolist()) - {0}:
        points = seen.points[seen.velocities == velocity]
        # The points are where they will be on arrival. Take them back onto their returns.
        shifts, near = velocity * np.arange(0, 0.6, 0.01), returns[abs(returns - points[0]) < 2]
        misses = sum(_gaps(point - shifts, near) for point in points[[0, -1]])
        points = points - shifts[misses.argmin()]
        movers.append((floor.to_parent(points), velocity * cmath.rect(1, floor.theta)))
    robot = floor.to_parent(stack.inputs.odometry.latest.position)
    return Frame(t, robot, floor.to_parent(returns), movers)


def _gaps(points, returns):
    return np.abs(points[:, None] - returns).min(axis=1, initial=np.inf)


def figures(frames):
    """The shares of the scans in which anything is called moving, and in which that is wrong."""
    times, wrong = np.array([frame.t for frame in frames]), 0
    judged = [frame for frame in frames if times[0] + APART <= frame.t <= times[-1] - APART]
    for frame in judged:
        others = [frames[np.abs(times - frame.t - shift).argmin()] for shift in (-APART, APART)]
        wrong += any(
            np.mean(np.max([_gaps(points, other.returns) for other in others], 0) < SAME_PLACE)
            > 0.5
            for points, _ in frame.movers
        )
    moving = sum(bool(frame.movers) for frame in judged)
    return {"moving": moving / len(judged), "standing": wrong / len(judged)}


def sheet(frames):
    image = Image.new("RGB", (TILE * COLUMNS, TILE * ROWS))
    for number, index in enumerate(np.linspace(0, len(frames) - 1, COLUMNS * ROWS).astype(int)):
        frame = frames[index]
        earlier = [other for other in frames[:index] if other.t > frame.t - 1]
        image.paste(_tile(frame, earlier), (number % COLUMNS * TILE, number // COLUMNS * TILE))
    return image


def _tile(frame, earlier):
    image = Image.new("RGB", (TILE - 1, TILE - 1), "white")
    draw = ImageDraw.Draw(image)

    def pixels(points):
        offsets = (np.asarray(points) - frame.robot) * TILE / SHOWN
        return list(zip(TILE / 2 + offsets.real, TILE / 2 - offsets.imag, strict=True))

    def dots(points, colour, size):
        for x, y in pixels(points):
            draw.ellipse((x - size, y - size, x + size, y + size), colour)

    for other in earlier:
        dots(other.returns, "skyblue", 1)
    dots(frame.returns, "black", 1)
    dots([frame.robot], "green", 4)
    for points, velocity in frame.movers:
        dots(points, "red", 2)
        draw.line(pixels([points.mean(), points.mean() + velocity]), "red")
    draw.text((4, 2), f"{frame.t:.1f} s", "black")
    return image


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bags", nargs="*", type=Path, help="by default, the public ones")
    parser.add_argument("--out", type=Path)
    arguments = parser.parse_args()
    print(f"{'bag':24}{'scans':>6}{'moving':>8}{'standing':>10}  stop; timing")
    for path in arguments.bags or [data_folder() / "bags" / name for name in BAGS]:
        if not path.exists():
            print(f"{path.name:24}is absent")
            continue
        frames, stack = play(path)
        shares, fault = figures(frames), stack.inputs.surroundings.fault
        timing = stack.sensor.findings().get("scan timing", "instant")
        print(
            f"{path.name:24}{len(frames):6}{shares['moving']:8.1%}{shares['standing']:10.1%}  "
            f"{fault.name if fault else 'none'}; {timing}"
        )
        if arguments.out:
            arguments.out.mkdir(parents=True, exist_ok=True)
            sheet(frames).save(arguments.out / f"{path.stem}.png")


if __name__ == "__main__":
    main()
