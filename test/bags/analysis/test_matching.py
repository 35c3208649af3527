import numpy as np
import pytest
from support.bags import HALF_ROOM, column, drive, public_bag, read_trace, write_bag

from stsafe_ros.bags.options import Options
from stsafe_ros.bags.survey import Overrides, survey
from stsafe_ros.commands.analyze import analyze
from stsafe_ros.geometry import Pose
from stsafe_ros.report.decimate import ReturnCounts
from stsafe_ros.rosbag.frames import sample
from stsafe_ros.rosbag.reader import Bag
from stsafe_ros.sensing.lidar import LidarModel
from stsafe_ros.sensing.scan import scan_points
from stsafe_ros.signals import Mount


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Analyses a bag, and gives the returns that went into the picture."""
    added, add = [], ReturnCounts.add
    monkeypatch.setattr(
        ReturnCounts, "add", lambda self, points: (added.append(points), add(self, points))
    )

    def run(bag, matching):
        added.clear()
        analyze(bag, tmp_path / str(matching), Options(matching=matching))
        return np.concatenate(added)

    return run


def off_the_walls(points):
    return np.percentile(np.abs(np.maximum(abs(points.real), abs(points.imag)) - HALF_ROOM), 95)


def test_walls_are_drawn_once_although_odometry_drifts(tmp_path, drawn):
    bag = write_bag(tmp_path / "bag", drive(20, turn=0.4, drift=0.02))
    assert off_the_walls(drawn(bag, False)) > 0.2
    assert off_the_walls(drawn(bag, True)) < 0.03
    for name in ("x", "y", "distance"):
        plain, matched = (column(read_trace(tmp_path / out), name) for out in ("False", "True"))
        np.testing.assert_array_equal(plain, matched)


def by_odometry_alone(path):
    """Each scan as if it were instant, from the pose at its stamp."""
    with Bag(path) as bag:
        (robot,) = survey(bag, Overrides()).robots
        scans, poses = (
            [each.value for each in sample(bag, robot.topics[role], None)]
            for role in ("scan", "odom")
        )
    stamps, x, y, theta = np.array(poses).T[:4]
    course, lidar = (x, y, np.unwrap(theta)), LidarModel(range_max=100)
    places = (Pose(*(np.interp(scan.stamp, stamps, each) for each in course)) for scan in scans)
    points = (scan_points(scan, lidar, robot.mount or Mount()) for scan in scans)
    return np.concatenate(list(map(Pose.to_parent, places, points)))


@pytest.mark.parametrize("name", ["hokuyo_ros1.bag", "neato_avoider", "tb3_lds02"])
def test_the_pictures_of_real_robots_are_sharper_than_by_odometry_alone(drawn, name):
    plain, matched = by_odometry_alone(public_bag(name)), drawn(public_bag(name), True)
    rng, count = np.random.default_rng(0), min(len(plain), len(matched))
    samples = (rng.choice(points, count, replace=False) for points in (plain, matched))
    cells = [len(np.unique(np.round(points / 0.05))) for points in samples]
    assert cells[1] < 0.85 * cells[0], cells
