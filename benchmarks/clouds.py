"""The CPU time that one 640 × 480 cloud costs, from its bytes to the merged surroundings.

Run it as `python -m benchmarks.clouds`. It exits with 1 if a median is over the budget.
"""

import sys
import time

import numpy as np

from benchmarks.depth_images import LAYOUTS, depth_image, pack
from stsafe_ros.geometry import NO_POINTS, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.sensors import ExtraSensors
from stsafe_ros.signals import Odometry, Surroundings

BUDGET = 10.0  # ms
FRAMES = 40
CAMERA = SensorModel(topic="points", type="cloud", mount=(0.1, 0, 0.25, 0, 0.3, 0), optical=True)
SCENES = {
    "a room": [
        [(1.0, -0.2, 0), (1.3, 0.2, 0.1)],
        [(0.8, 0.5, 0.3), (1.6, 1.2, 0.34)],
        [(2.2, -3, 0), (2.3, 3, 2)],
    ],
    "a wall that fills the view": [[(0.45, -3, 0), (0.5, 3, 2)]],
}


def noisy_image(boxes):
    """With 1 % noise in depth, and a tenth of the points NaN."""
    rng = np.random.default_rng(0)
    image = depth_image(CAMERA.transform, boxes, size=(640, 480))
    image *= rng.normal(1.0, 0.01, (480, 640, 1))
    image[rng.random((480, 640)) < 0.1] = np.nan
    return image


def milliseconds(cloud):
    extra, inputs = ExtraSensors([CAMERA], 0.17, 0.35), Inputs(RobotModel())
    lidar = Surroundings(0.0, NO_POINTS, np.empty(0), NO_POINTS, 0, Pose(), None)
    costs = []
    for frame in range(FRAMES + 1):
        now = 1 + frame / 30
        inputs.odometry.push(Odometry(now, 0.0, 0.0, 0.01 * frame, 0.0, 0.3), now)
        start = time.process_time()
        extra.update(CAMERA.topic, cloud._replace(stamp=now), now, inputs)
        seen = extra.merge(lidar, now, inputs, lambda points: np.full(len(points), 0.35))
        costs.append(1e3 * (time.process_time() - start))
    assert len(seen.points) and seen.fault is None
    return costs[1:]


def main():
    print("| scene | layout | median, ms | 95th percentile, ms |\n|---|---|---|---|")
    medians = []
    for scene, boxes in SCENES.items():
        image = noisy_image(boxes)
        clouds = {layout: pack(image, layout) for layout in LAYOUTS}
        clouds["padded rows"] = pack(image, "PCL XYZ", padding=64)
        clouds["unorganised"] = pack(image.reshape(1, -1, 3), "PCL XYZ")
        for layout, cloud in clouds.items():
            median, tail = np.percentile(milliseconds(cloud), [50, 95])
            medians.append(median)
            print(f"| {scene} | {layout} | {median:.1f} | {tail:.1f} |")
    return int(max(medians) > BUDGET)


if __name__ == "__main__":
    sys.exit(main())
