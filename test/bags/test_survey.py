import math

import pytest
from support.bags import EPOCH, drive, write_bag

from stsafe_ros.bags.survey import Overrides, survey
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.reader import Bag
from stsafe_ros.signals import Mount

START = EPOCH * 10**9
SAMPLES = {kind: cdr for _, kind, _, cdr in drive(0)}
SAMPLES |= {m.TWIST: m.encode_twist(m.TWIST, 0, 0), m.STRING: m.encode_value(m.STRING, "{]")}


def look(tmp_path, records, **overrides):
    with Bag(write_bag(tmp_path / "bag", records)) as bag:
        return survey(bag, Overrides(**overrides))


def topics(scans="", odometry="", twists="", strings=""):
    names = {m.SCAN: scans, m.ODOMETRY: odometry, m.TWIST: twists, m.STRING: strings}
    return [(name, kind, START, SAMPLES[kind]) for kind in names for name in names[kind].split()]


@pytest.mark.parametrize(
    ("records", "overrides", "expected"),
    [
        (topics("/lidar/front", "/base/pose"), {}, "/lidar/front /base/pose"),
        (topics("/a_scan /scan", "/ground_truth /odom"), {}, "/scan /odom"),
        (topics("/scan", "/ground_truth /odometry/filtered"), {}, "/scan /odometry/filtered"),
        (topics("/a/scan /b/scan", "/a/odom /b/odom"), {"scan": "b/scan"}, "/b/scan /b/odom"),
        (topics("/a/scan /b/scan", "/a/odom /b/odom"), {"odom": "/b/odom"}, "/b/odom /b/scan"),
        (topics("/a/scan /b/scan", "/a/odom /b/odom"), {"namespace": "b"}, "/b/scan /b/odom"),
        (topics("/scan", "/reference"), {}, "/scan /reference"),
        (topics("/scan", twists="/velocity /commands/velocity"), {}, "/scan /commands/velocity"),
        (topics("/scan", strings="/camera/mode /drive_mode"), {}, "/scan"),
    ],
)
def test_topics_are_found_by_type(tmp_path, records, overrides, expected):
    (robot,) = look(tmp_path, records, **overrides).robots
    assert [topic.name for topic in robot.topics.values()] == expected.split()


def test_the_reference_is_never_taken_for_odometry(tmp_path):
    assert "odom" not in look(tmp_path, topics("/scan", "/reference")).robots[0].topics


def test_a_choice_is_stated_with_its_flag(tmp_path):
    found = look(tmp_path, topics("/scan /scan_filtered", "/odom"))
    assert found.notes == ["Using /scan, not /scan_filtered; --scan chooses another."]


@pytest.mark.parametrize("overrides", [{"scan": "/odom"}, {"odom": "/no"}, {"namespace": "no"}])
def test_a_wrong_override_is_refused_with_the_contents(tmp_path, overrides):
    with pytest.raises(InputError, match="/scan  sensor_msgs/msg/LaserScan  1 messages"):
        look(tmp_path, topics("/scan", "/odom"), **overrides)


def test_topics_that_cannot_be_decoded_are_nothing_usable(tmp_path):
    with pytest.raises(InputError, match=r"nothing usable.*/scan cannot be decoded"):
        look(tmp_path, [("/scan", m.SCAN, START, b"\0\1\0\0")])


def test_unreadable_settings_are_left_out(tmp_path):
    found = look(tmp_path, topics("/scan", strings="/settings"))
    assert found.settings is None
    assert "settings cannot be read" in found.notes[0]


def test_each_robot_gets_the_mount_of_its_own_frames(tmp_path):
    mount = Mount(0.1, -0.05, math.pi / 2, upside_down=True)
    records = [*drive(0, "/a", Mount(0.3)), *drive(0, "/b", mount)]
    assert look(tmp_path, records, namespace="/b/").robots[0].mount == pytest.approx(mount)
