import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from support.bags import (
    EPOCH,
    column,
    drive,
    only_robot,
    public_bag,
    read_trace,
    with_messages,
    write_bag,
)

from stsafe_ros import cli
from stsafe_ros.bags.options import Options
from stsafe_ros.bags.simulated import SimulationBag
from stsafe_ros.commands.analyze import analyze
from stsafe_ros.errors import InputError
from stsafe_ros.report.results import Results
from stsafe_ros.rosbag import messages as m
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.signals import Mount
from stsafe_ros.sim.runner import simulate

START = EPOCH * 10**9


def run(tmp_path, records, **options):
    return analyze(write_bag(tmp_path / "bag", records), tmp_path / "out", Options(**options))


def with_ranges(records, change):
    """The same records, after `change(seconds, ranges)` has had its way with each scan."""
    for topic, kind, time, cdr in records:
        if kind == m.SCAN:
            scan = m.decode(kind, cdr).value
            scan = scan._replace(ranges=scan.ranges.copy())
            change((time - START) / 1e9, scan.ranges)
            cdr = m.encode_scan(scan, "laser")
        yield topic, kind, time, cdr


@pytest.mark.parametrize(
    ("name", "x", "yaw"),
    [
        ("tb3_lds02", 0, 0),
        ("tb3_lds01_gazebo_mcap", -0.032, 0),
        ("tb4_rplidar_parked", -0.04, math.pi / 2),
        ("neato_avoider", -0.1016, math.pi),
        ("hokuyo_ros1.bag", 0, 0),
    ],
)
def test_least_clearance_of_a_public_bag_is_that_of_its_raw_scans(tmp_path, name, x, yaw):
    least, beams, valid_beams = math.inf, 0, 0
    with AnyReader([public_bag(name)], default_typestore=m.TYPES) as reader:
        for connection, _, data in reader.messages(reader.topics["/scan"].connections):
            scan = reader.deserialize(data, connection.msgtype)
            valid = np.flatnonzero((scan.ranges > scan.range_min) & (scan.ranges < scan.range_max))
            angles = yaw + scan.angle_min + valid * scan.angle_increment
            least = np.abs(x + scan.ranges[valid] * np.exp(1j * angles)).min(initial=least)
            beams, valid_beams = beams + len(scan.ranges), valid_beams + len(valid)
    summary = analyze(public_bag(name), tmp_path)
    robot = only_robot(summary)
    assert robot["least_distance"]["value"] == pytest.approx(least, abs=2e-4)
    assert robot["sensors"]["scan"]["invalid_share"] == pytest.approx(
        1 - valid_beams / beams, abs=0.01
    )
    assert np.nanmin(column(read_trace(tmp_path), "distance")) == pytest.approx(least, abs=2e-4)
    assert (summary.exit_status, robot["contact"]) == (0, None)


def test_the_public_bag_with_no_scans_is_refused_with_its_topics(tmp_path, capsys):
    bag = public_bag("nav2_mcap_zstd_no_scan")
    assert cli.main(["analyze", str(bag), "--out", str(tmp_path / "out")]) == 2
    assert "/local_costmap/costmap  nav2_msgs/msg/Costmap  231" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_bag_of_a_simulation_tells_what_the_simulation_did(tmp_path):
    scenario = replace(load_scenario("obstacle_avoidance"), duration=12.0)
    results = Results(scenario, tmp_path / "sim")
    with SimulationBag(tmp_path / "bag", scenario) as recorder:
        outcome = simulate(scenario, results, observer=recorder)
    true = only_robot(results.finish(outcome.statuses))
    summary = analyze(tmp_path / "bag", tmp_path / "out")
    seen = only_robot(summary)
    changes = [
        [(c["t"], c["mode"], c["reason"]) for c in r["modes"]["changes"]] for r in (true, seen)
    ]
    assert changes[0] == changes[1]
    assert seen["modes"]["entries"] == 1
    assert seen["voltage"] == pytest.approx(true["voltage"])
    assert seen["saturated_share"] == pytest.approx(true["saturated_share"])
    assert seen["tracking_error"]["rms"] == pytest.approx(true["tracking_error"]["rms"], abs=1e-3)
    assert seen["least_distance"]["value"] == pytest.approx(
        true["least_distance"]["value"], abs=0.04
    )
    assert (seen["contact"], summary.data["notes"]) == (False, [])
    used = {topic["name"] for topic in summary.data["bag"]["topics"]}
    assert {"/closest_point", "/reference", "/settings", "/tf_static"} <= used


@pytest.mark.parametrize("mount", [Mount(0.2, 0.1, 2.0), Mount(-0.1, 0.2, 1.0, upside_down=True)])
def test_the_mount_comes_from_tf(tmp_path, mount):
    robot = only_robot(run(tmp_path, drive(mount=mount)))
    assert robot["least_distance"]["value"] == pytest.approx(0.8, abs=1e-3)
    assert robot["least_distance"]["x"] == pytest.approx(1.2)


def test_a_given_mount_overrides_tf(tmp_path):
    robot = only_robot(run(tmp_path, drive(mount=Mount(0.2)), mount=(0.1, 0, 0)))
    assert robot["least_distance"]["value"] == pytest.approx(0.7, abs=1e-3)


def test_clocks_that_disagree_are_reported_and_do_no_harm(tmp_path):
    summary = run(tmp_path, drive(scan_skew=96 * 86_400))
    robot = only_robot(summary)
    assert robot["sensors"]["scan"]["clock_skew"] == pytest.approx(96 * 86_400)
    assert robot["least_distance"]["x"] == pytest.approx(1.2)
    assert "96.0 days apart" in summary.text


def test_sensor_health(tmp_path):
    records = with_ranges(drive(6), lambda _, ranges: ranges[::4].fill(math.nan))
    records = [r for r in records if not (r[1] == m.SCAN and 1e9 < r[2] - START < 4e9)]
    summary = run(tmp_path, [*records, ("/odom", m.ODOMETRY, START + 1, b"\0\1\0\0")])
    scan, odom = only_robot(summary)["sensors"].values()
    assert (scan["gaps"], scan["longest_gap"], scan["longest_gap_at"]) == (1, 3, 1)
    assert scan["invalid_share"] == 0.25
    assert (odom["rate"], odom["gaps"], odom["undecodable"]) == (20, 0, 1)
    trace = read_trace(tmp_path / "out")
    assert np.isnan(column(trace, "distance")[np.abs(column(trace, "t") - 3.5) < 0.4]).all()


def test_without_odometry_the_pose_comes_from_tf(tmp_path):
    summary = run(tmp_path, [record for record in drive(tf=True) if record[0] != "/odom"])
    assert only_robot(summary)["path_length"] == pytest.approx(1.2)
    assert column(read_trace(tmp_path / "out"), "v")[-1] == pytest.approx(0.3, abs=1e-4)
    assert "the pose is TF's" in summary.text


@pytest.mark.parametrize(
    ("kept", "known", "unknown", "words"),
    [
        ("/scan", "least_distance", "path_length", "No odometry"),
        ("/odom", "path_length", "least_distance", "No laser scans"),
    ],
)
def test_one_sensor_alone_gives_what_it_can(tmp_path, kept, known, unknown, words):
    summary = run(tmp_path, [record for record in drive() if record[0] == kept])
    assert only_robot(summary)[known]
    assert only_robot(summary)[unknown] is None
    assert words in summary.text


@pytest.mark.parametrize(
    ("change", "contact"),
    [
        (lambda t, ranges: t == 2 and ranges[:9].fill(0.16), True),
        (lambda t, ranges: t == 2 and ranges[:1].fill(0.16), False),
        (lambda t, ranges: ranges[:9].fill(0.16), False),
    ],
    ids=["an obstacle", "a speckle", "its own post"],
)
def test_contact_is_judged_for_a_known_robot(tmp_path, change, contact):
    summary = run(tmp_path, with_ranges(drive(), change), robot="kobuki")
    assert (only_robot(summary)["contact"], summary.exit_status) == (contact, int(contact))


def test_a_near_miss_at_the_edge_of_the_blind_ring_is_doubted(tmp_path):
    summary = run(tmp_path, drive(6.6), robot="turtlebot3_burger")
    assert only_robot(summary)["contact"] is None
    assert "within which the lidar is blind" in summary.text


def test_a_clock_set_in_mid_recording_does_not_count_as_time_in_a_zone(tmp_path):
    late = [(*r[:2], r[2] + 10**17 * (r[2] > START + 2e9), r[3]) for r in drive()]
    robot = only_robot(run(tmp_path, late, safe_distance=3))
    assert robot["time_under_safe_distance"] == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(
    "chain",
    [
        "odom_combined base_footprint",
        "map base_link",
        "robot_0/odom robot_0/base_footprint robot_0/base_link",
        "world map odom chassis",
    ],
)
def test_the_bases_parent_frame_serves_whatever_its_name(tmp_path, chain):
    frames = [*chain.split(), "laser"]
    moving = next(i for i, frame in enumerate(frames) if "base" in frame or frame == "chassis")
    records = [record for record in drive(2) if record[0] == "/scan"]
    for step in range(21):
        places = [Mount(0.03 * step * (i == moving)) for i in range(1, len(frames))]
        links = zip(frames, frames[1:], places, strict=False)
        time = START + step * 10**8
        records.append(("/tf", m.TF, time, m.encode_transforms(time / 1e9, links)))
    summary = run(tmp_path, records)
    assert only_robot(summary)["path_length"] == pytest.approx(0.6)
    assert f"from {frames[moving - 1]} to {frames[moving]}" in summary.text


def test_a_reset_of_the_odometry_is_not_driving(tmp_path):
    records = with_messages(drive(), m.ODOMETRY, lambda t, o: o._replace(x=o.x - 0.6 * (t > 2.01)))
    summary = run(tmp_path, records)
    assert only_robot(summary)["path_length"] == pytest.approx(1.2, abs=0.02)
    assert "The pose jumps at 2.0 s" in summary.text


def test_a_mount_in_degrees_is_warned_of(tmp_path):
    assert "if you meant degrees, write 3.142" in run(tmp_path, drive(1), mount=(0, 0, 180)).text


def test_names_stay_plain_text(tmp_path):
    space = '/=1+1,"<img src=x>"</script>$a%s\x1b'
    mode = (f"{space}/mode", m.STRING, START, m.encode_value(m.STRING, "@SUM(<b>)"))
    bag = write_bag(tmp_path / "bag", [*drive(1, space), mode]).rename(tmp_path / "<i>&")
    summary = analyze(bag, tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert not any(markup in page for markup in ("<img", "<i>", "<b>", "\x1b"))
    assert page.count("</script>") == 2
    assert ElementTree.parse(tmp_path / "out" / "path.svg").find("{*}title").text == "<i>&"
    row = read_trace(tmp_path / "out")[0]
    assert (row["robot"], row["mode"]) == ("'" + space[1:], "'@SUM(<b>)")
    assert "\x1b" not in summary.text


def test_results_are_not_written_into_the_bag(tmp_path):
    bag = write_bag(tmp_path / "bag", drive(1))
    with pytest.raises(InputError, match="within the bag"):
        analyze(bag / "metadata.yaml", bag / "out")
    assert len(list(bag.iterdir())) == 2


@pytest.mark.parametrize(
    "bad", [{"safe_distance": 0}, {"safe_distance": math.nan}, {"mount": [0, math.inf, 0]}]
)
def test_impossible_options_are_refused(bad):
    with pytest.raises(InputError, match="--"):
        Options(**bad)
