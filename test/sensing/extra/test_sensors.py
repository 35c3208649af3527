import math

import numpy as np
import pytest

from benchmarks.depth_images import depth_image, pack
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import NO_POINTS, Pose
from stsafe_ros.inputs import Inputs
from stsafe_ros.model import RobotModel
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import Range, cloud_of
from stsafe_ros.sensing.extra.sensors import ExtraSensors
from stsafe_ros.signals import Odometry, Reason, Scan, Surroundings

CAMERA = {"topic": "points", "type": "cloud", "mount": (0.1, 0, 0.25, 0, 0.3, 0), "optical": True}
BUMPER = {"topic": "bumper", "type": "range", "role": "bumper", "mount": (0.17, 0, 0.03, 0, 0, 0)}
CLIFF = {"topic": "cliff", "type": "range", "mount": (0.15, 0, 0.02, 0, math.pi / 2, 0)}
SONAR = {"topic": "sonar", "type": "range", "mount": (0.17, 0, 0, 0, 0, 0)}
REAR = {"topic": "rear", "type": "scan", "mount": (-0.1, 0, 0, 0, 0, math.pi)}
BOX = [(1.0, -0.15, 0), (1.3, 0.15, 0.1)]
INF = math.inf


class Rig:
    """Extra sensors on a robot that is placed by hand. Each `tick` brings odometry and a scan."""

    def __init__(self, *sensors, **lidar):
        self.models = {each["topic"]: SensorModel(**each) for each in sensors}
        self.extra = ExtraSensors(list(self.models.values()), 0.17, 0.35)
        self.inputs, self.now, self.pose = Inputs(RobotModel()), 100.0, Pose()
        self.lidar = Surroundings(0.0, NO_POINTS, np.empty(0), NO_POINTS, 0, Pose(), None)
        self.lidar = self.lidar._replace(**lidar)
        self.tick()

    def tick(self, seconds=0.1, x=None, theta=None):
        self.pose = Pose(self.pose.x if x is None else x, 0.0, theta or self.pose.theta)
        self.now += seconds
        self.inputs.odometry.push(Odometry(self.now, *self.pose, 0.0, 0.0), self.now)
        seen = self.lidar._replace(stamp=self.now)
        self.seen = self.extra.merge(seen, self.now, self.inputs, lambda p: np.full(len(p), 0.35))
        return self.seen

    def send(self, topic, reading, frame=""):
        reading = reading._replace(stamp=self.now)
        return self.extra.update(topic, reading, self.now, self.inputs, frame)

    def look(self, *boxes, topic="points", **moved):
        self.tick(**moved)
        image = depth_image(self.models[topic].transform, boxes, self.pose)
        self.send(topic, pack(image))
        return self.tick(0.001)

    def approach(self, *boxes, to):
        for x in np.arange(self.pose.x, to, 0.02 * np.sign(to - self.pose.x)):
            self.look(*boxes, x=x)
        return self.seen


def switch(value, field_of_view=1.0):
    return Range(0.0, field_of_view, 0.01, 0.01, value)


def fan(ranges):
    return Scan(0.0, -math.pi / 2, math.pi / 179, 0.1, 8.0, np.full(180, ranges, np.float32))


def test_without_sensors_the_surroundings_pass_untouched():
    rig = Rig()
    assert rig.extra.merge(rig.lidar, rig.now, rig.inputs, len) is rig.lidar
    with pytest.raises(InputError, match="`sonar` is not among the robot's sensors"):
        rig.send("sonar", switch(INF))


def test_points_go_before_the_fences_and_stand_still():
    points = np.array([3j, -3j])
    rig = Rig(CAMERA, points=points, safe_distances=np.ones(2), velocities=points, fence_count=1)
    seen = rig.look(BOX)
    assert seen.points[[0, -1]].tolist() == seen.velocities[[0, -1]].tolist() == [3j, -3j]
    assert seen.points[1:-1].real.min() == pytest.approx(1.0, abs=0.01)
    assert set(seen.safe_distances[1:-1]) == {0.35} and not seen.velocities[1:-1].any()


def test_the_memory_is_in_the_floors_frame_and_one_array_while_nothing_changes():
    floor = Pose(2.0, 1.0, 0.5)
    rig = Rig(CAMERA, memory_frame=floor)
    first = rig.look(BOX).remembered
    assert floor.to_parent(first).real.min() == pytest.approx(1.0, abs=0.01)
    assert rig.look(BOX).remembered is first


def test_a_box_is_kept_when_it_is_too_close_to_see_however_long_the_robot_stands():
    rig = Rig(CAMERA)
    rig.approach(BOX, to=0.8)
    for _ in range(30):
        seen = rig.look(BOX, seconds=20)
    assert seen.points.real.min() == pytest.approx(1.0, abs=0.02)


def test_a_thin_post_is_kept_when_the_camera_turns_away():
    post, rig = [(0.9, -0.02, 0), (0.94, 0.02, 0.3)], Rig(CAMERA)
    for theta in np.arange(0, 1.5, 0.01):
        seen = rig.look(post, theta=theta)
        assert np.abs(seen.points - 0.92).min() < 0.04


@pytest.mark.parametrize("box", [BOX, [(1.0, -0.2, 0.28), (1.3, 0.2, 0.33)]], ids=["low", "high"])
def test_the_camera_clears_what_has_gone_with_or_without_a_background(box):
    rig = Rig(CAMERA)
    rig.look([(3.5, -9, 0), (3.6, 9, 9)])  # a far wall has once shown the whole field of view
    assert len(rig.look(box).points)
    for _ in range(12):
        seen = rig.look()
    assert len(seen.points) == len(seen.remembered) == 0


def test_a_covered_camera_clears_nothing():
    rig = Rig(CAMERA)
    count = len(rig.look(BOX).points)
    for _ in range(20):
        rig.send("points", pack(np.full((48, 64, 3), np.nan)))
        assert len(rig.tick().points) == count


def test_what_one_sensor_sees_is_not_cleared_by_another():
    scan = {"topic": "high", "type": "scan", "mount": (0, 0, 0.08, 0, 0, 0), "optional": True}
    rig = Rig(CAMERA, CAMERA | {"topic": "other"}, scan)
    count = len(rig.look(BOX).points)
    for _ in range(20):
        rig.send("high", fan(2.9))
        assert len(rig.look(topic="other").points) == count


def test_what_the_lidar_sees_too_is_left_to_its_memory():
    face = 1.0 + 1j * np.linspace(-0.15, 0.15, 11)
    rig = Rig(CAMERA, points=face, safe_distances=np.ones(11))
    seen = rig.look([(1.0, -0.15, 0), (1.02, 0.15, 1.0)])
    assert len(seen.points) > 11 and len(seen.remembered) == 0


def test_something_new_and_near_does_not_wait_for_the_next_scan():
    rig = Rig(CAMERA)
    rig.look()
    rig.tick()
    image = pack(depth_image(rig.models["points"].transform, [[(0.7, -0.1, 0), (0.8, 0.1, 0.1)]]))
    assert rig.send("points", image).points.real.min() == pytest.approx(0.7, abs=0.01)
    rig.tick()
    assert rig.send("points", image) is None


def test_a_late_cloud_is_placed_with_the_pose_at_its_stamp():
    rig = Rig(CAMERA)
    image = pack(depth_image(rig.models["points"].transform, [BOX]), stamp=rig.now)
    for step in range(1, 6):
        rig.tick(x=0.03 * step)
    rig.extra.update("points", image, rig.now, rig.inputs)
    assert rig.tick().points.real.min() == pytest.approx(1.0, abs=0.01)


def test_a_speckle_in_a_dense_cloud_is_ignored():
    rig = Rig(CAMERA)
    image = depth_image(rig.models["points"].transform, [], size=(320, 240))
    for step in range(8):
        speckled = image.copy()
        speckled[100, 100 + step] = 0, 0, 0.4 + 0.06 * step
        rig.send("points", pack(speckled))
        assert len(rig.tick().points) == 0


def test_a_required_sensor_stops_the_robot_until_it_comes_and_when_it_goes():
    rig = Rig(CAMERA)
    assert rig.seen.fault is Reason.NO_SENSOR
    assert rig.look(BOX).fault is None and rig.extra.findings() == {}
    assert rig.tick(1.1).fault is Reason.STALE_SENSOR
    assert "silent for over 1 s" in rig.extra.findings()["points"]
    assert rig.look(BOX).fault is None


def test_an_optional_sensor_is_reported_and_its_memory_kept():
    rig = Rig(CAMERA | {"optional": True})
    rig.look(BOX)
    assert rig.tick(2).fault is None and len(rig.seen.points)
    assert "drives without it" in rig.extra.findings()["points"]


def test_malformed_and_frozen_messages_count_as_missing():
    good = cloud_of(100.1, [[0, 0, 1]])
    for spoil, cause in [
        (lambda now: good._replace(stamp=now, data=b"x"), "1 bytes"),
        (lambda now: good, "stamp is repeated"),
        (lambda now: switch(INF), "not of the type cloud"),
    ]:
        rig = Rig(CAMERA)
        rig.send("points", good)
        for _ in range(12):
            rig.extra.update("points", spoil(rig.now), rig.now, rig.inputs)
            rig.tick()
        assert rig.seen.fault is Reason.STALE_SENSOR and cause in rig.extra.findings()["points"]


def test_a_sensor_waits_for_its_mount():
    rig = Rig(SONAR | {"mount": None})
    echo = Range(0.0, 0.0, 0.02, 4.0, 1.0)
    rig.send("sonar", echo, "sonar_link")
    assert rig.tick().fault is Reason.NO_SENSOR and "`mount`" in rig.extra.findings()["sonar"]
    rig.extra.set_mount("sonar", SensorModel(**SONAR).transform, "sonar_link")
    rig.send("sonar", echo, "sonar_link")
    assert rig.tick().fault is None and rig.seen.points == pytest.approx([1.17])


def test_sensors_on_one_topic_are_told_apart_by_their_frames():
    rig = Rig(SONAR)
    rig.extra.set_mount("sonar", SensorModel(**SONAR).transform, "front")
    rig.extra.set_mount("sonar", SensorModel(**REAR).transform, "back")
    for frame in ("front", "back"):
        rig.send("sonar", Range(0.0, 0.0, 0.02, 4.0, 1.0), frame)
    assert sorted(rig.tick().points.real) == pytest.approx([-1.1, 1.17])
    rig.tick(1.0)
    rig.send("sonar", Range(0.0, 0.0, 0.02, 4.0, 1.0), "front")
    assert list(rig.extra.findings()) == ["sonar (back)"]


def test_a_sonar_marks_its_arc_and_clears_its_cone():
    rig = Rig(SONAR)
    rig.send("sonar", Range(0.0, 0.5, 0.02, 4.0, 1.0))
    points = rig.tick().points - 0.17
    assert np.abs(points) == pytest.approx(1.0, abs=0.01) and np.ptp(np.angle(points)) > 0.45
    rig.send("sonar", Range(0.0, 0.5, 0.02, 4.0, INF))
    assert len(rig.tick().points) == 0


@pytest.mark.parametrize("nothing", [INF, math.nan, 0.0, 5.0])
def test_a_further_scan_marks_and_clears(nothing):
    rig = Rig(REAR)
    post = np.where(np.abs(np.arange(180) - 90) < 5, 0.6, nothing)
    rig.send("rear", fan(3.0))
    rig.tick()
    rig.send("rear", fan(post))
    assert np.abs(rig.tick().points + 0.7).max() < 0.07
    for _ in range(12):
        rig.send("rear", fan(np.where(np.arange(180) < 5, 4.0, nothing)))
        rig.tick()
    assert len(rig.seen.points) == 0


def test_a_scan_of_error_values_clears_nothing_and_covers_nothing():
    rig = Rig(REAR, blind_heading=math.pi, blind_width=2.0)
    rig.send("rear", fan(1.0))
    count = len(rig.tick().points)
    for _ in range(12):
        rig.send("rear", fan(math.nan))
        assert len(rig.tick().points) == count and rig.seen.blind_width == pytest.approx(2.0)


def test_a_ranger_that_leaves_its_limits_unset_is_not_taken_for_an_open_switch():
    rig = Rig(SONAR)
    rig.send("sonar", Range(0.0, 0.5, 0.0, 0.0, 0.4))
    assert rig.tick().fault is Reason.NO_SENSOR and "limits" in rig.extra.findings()["sonar"]


def test_a_rear_scan_covers_the_lidars_blind_sector_while_it_lives():
    rig = Rig(REAR | {"optional": True}, blind_heading=math.pi, blind_width=2.0)
    rig.send("rear", fan(INF))
    assert rig.tick().blind_width == 0
    assert rig.tick(2).blind_width == pytest.approx(2.0)


def test_a_touch_stops_the_robot_at_once_and_its_mark_stays_where_the_switch_opens():
    rig = Rig(BUMPER)
    rig.send("bumper", switch(INF))
    assert rig.send("bumper", switch(-INF)).fault is Reason.BUMPED
    for x in (0.03, 0.06, 0.06, 0.06, 0.06, 0.06, 0.06, 0.03):  # runs on, stands, and backs off
        rig.send("bumper", switch(-INF))
        assert np.abs(rig.tick(x=x).points - x).min() == pytest.approx(0.18)
    assert rig.seen.fault is None
    rig.send("bumper", switch(INF))
    for x in np.arange(0, -0.3, -0.03):
        rig.send("bumper", switch(INF))
        assert np.abs(rig.tick(x=x).points - 0.21).min() < 0.001
    assert len(rig.tick(301).points) == 0


def test_a_switch_that_never_opens_stops_the_robot():
    rig = Rig(BUMPER)
    for x in np.arange(0, -0.6, -0.02):
        rig.send("bumper", switch(-INF))
        rig.tick(x=x)
    assert rig.seen.fault is Reason.STALE_SENSOR and "closed" in rig.extra.findings()["bumper"]
    assert rig.send("bumper", switch(INF)).fault is None


@pytest.mark.parametrize(
    ("sensor", "quiet", "alarm", "reason"),
    [
        (SONAR, switch(INF), switch(-INF), Reason.BUMPED),
        (SONAR | {"role": "cliff"}, switch(INF), switch(-INF), Reason.CLIFF),
        (CLIFF, switch(-INF), switch(INF), Reason.CLIFF),
        (CLIFF, Range(0, 0.1, 0.0, 0.5, 0.03), Range(0, 0.1, 0.0, 0.5, 0.2), Reason.CLIFF),
        (
            BUMPER | {"type": "cloud", "mount": (0,) * 6, "timeout": None},
            cloud_of(0, [[34, 94, 0.04], [100, 0, 0.04], [34, -94, 0.04]]),
            cloud_of(0, [[34, 94, 0.04], [0.25, 0, 0.04], [34, -94, 0.04]]),
            Reason.BUMPED,
        ),
    ],
    ids=["fixed limits", "cliff as a detection", "floor lost", "floor too far", "Kobuki's cloud"],
)
def test_each_kind_of_switch(sensor, quiet, alarm, reason):
    rig = Rig(sensor)
    rig.send(sensor["topic"], quiet)
    assert rig.tick().fault is None and len(rig.seen.points) == 0
    seen = rig.send(sensor["topic"], alarm)
    assert seen.fault is reason and seen.points.real.min() > 0.14


def test_a_sensor_that_reports_only_changes_is_not_waited_for():
    assert Rig(BUMPER | {"timeout": None}).tick(100).fault is None
