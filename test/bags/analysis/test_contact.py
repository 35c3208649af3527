"""A recording never says "no contact" where there could have been one."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.bags import BEAMS, EPOCH, drive, only_robot, page_data, with_messages, write_bag

from stsafe_ros.bags.options import Options
from stsafe_ros.bags.simulated import SimulationBag
from stsafe_ros.commands.analyze import analyze
from stsafe_ros.report.results import Results
from stsafe_ros.rosbag import messages as m
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.signals import Mount
from stsafe_ros.sim.runner import simulate

START = EPOCH * 10**9


def simulated(folder, scenario):
    """The summaries of the truth, and of the analysis of its bag."""
    results = Results(scenario, folder / "sim")
    with SimulationBag(folder / "bag", scenario) as bag:
        outcome = simulate(scenario, results, observer=bag)
    return results.finish(outcome.statuses), analyze(folder / "bag", folder / "out")


@pytest.mark.parametrize("seed", range(12))
def test_a_collision_is_never_called_no_contact(tmp_path, seed):
    rng = np.random.default_rng(seed)
    speed, turn = rng.uniform(0.3, 2.5), np.exp(1j * rng.uniform(0, math.tau))
    radius = rng.uniform(0.05, 0.25)
    path = turn * (np.array([1, -1]) * (speed + 0.5) + 1j * rng.uniform(0, radius + 0.08))
    robot = {"model": ["turtlebot3_burger", "turtlebot4", "kobuki"][seed % 3], "mission": "teleop"}
    world = {"movers": [{"radius": radius, "speed": speed, "path": path}]}
    scenario = parse_scenario(
        {"duration": 3, "world": world, "robots": [robot | {"control_rate": 20}]}
    )
    truth, seen = simulated(tmp_path, scenario)
    assert truth.data["contact"] is True
    assert seen.data["contact"] is not False
    assert 'class="good"' not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def changed(beams, value, when=lambda t: True):
    def change(t, scan):
        ranges = scan.ranges.copy()
        ranges[beams] = value if when(t) else ranges[beams]
        return scan._replace(ranges=ranges)

    return lambda records: with_messages(records, m.SCAN, change)


def without_scans(start, end):
    return lambda records: (
        r for r in records if not (r[1] == m.SCAN and start <= (r[2] - START) / 1e9 < end)
    )


def front_half(records):
    return with_messages(records, m.SCAN, lambda t, s: s._replace(ranges=s.ranges[: BEAMS // 2]))


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (without_scans(0, 9), "holds no scans"),
        (without_scans(0, 2), "for the first 2.0 s"),
        (without_scans(1, 3.5), "no scans for 2.8 s from 0.8 s"),
        (without_scans(2, 9), "for the last 2.2 s"),
        (changed(slice(None), 0.0, lambda t: 0.9 < t < 3.5), "no scans for 2.8 s"),
        (front_half, "no lidar watched 1"),
        (changed(slice(60, 120), math.nan), "no lidar watched 1"),
        (changed(slice(5), 0.06, lambda t: t == 2), "as near as 0.060 m were dropped"),
        (changed(slice(5), -math.inf, lambda t: t == 2), "the lidar is blind"),
    ],
)
def test_contact_is_not_judged_where_it_could_have_been_missed(tmp_path, fault, reason):
    bag = write_bag(tmp_path / "bag", fault(drive()))
    summary = analyze(bag, tmp_path / "out", Options(robot="turtlebot3_burger"))
    assert (summary.data["contact"], summary.exit_status) == (None, 0)
    assert reason in only_robot(summary)["verdicts"]["contact"]["reason"]
    assert ("5 returns, the nearest at 0.060 m" in summary.text) == ("dropped" in reason)


def test_a_blind_ring_that_nothing_came_near_hides_nothing(tmp_path):
    bag = write_bag(tmp_path / "bag", drive())
    assert (
        analyze(bag, tmp_path / "out", Options(robot="turtlebot3_burger")).data["contact"] is False
    )


@pytest.mark.parametrize(("speed", "touched", "contact"), [(0.3, True, True), (0, False, None)])
def test_the_robots_own_post_hides_nothing_else(tmp_path, speed, touched, contact):
    post, other = (
        changed(slice(4), 0.16),
        changed(slice(90, 99), 0.16, lambda t: touched and t > 11),
    )
    bag = write_bag(tmp_path / "bag", other(post(drive(11.2, speed=speed / 3))))
    assert analyze(bag, tmp_path / "out", Options(robot="kobuki")).data["contact"] is contact


def test_two_lidars_on_one_topic_see_all_round_together(tmp_path):
    rear = Mount(-0.1, 0, math.pi)
    records = list(front_half(drive(mount=Mount(0.1))))
    for topic, kind, time, cdr in front_half(drive(mount=rear)):
        if kind == m.SCAN:
            records.append((topic, kind, time, m.encode_scan(m.decode(kind, cdr).value, "rear")))
    records.append(
        ("/tf_static", m.TF, START, m.encode_transforms(0, [("base_link", "rear", rear)]))
    )
    summary = analyze(
        write_bag(tmp_path / "bag", records), tmp_path / "out", Options(robot="kobuki")
    )
    robot = only_robot(summary)
    assert (robot["contact"], robot["sensors"]["scan"]["stamps_out_of_order"]) == (False, 0)
    assert robot["least_distance"]["value"] == pytest.approx(0.8, abs=1e-3)


def test_a_pressed_bumper_is_a_contact_though_the_lidar_saw_nothing(tmp_path):
    scenario = load_scenario("low_box", changes={"start": [1.3, 0, 0], "duration": 3})
    robot = replace(scenario.robots[0], sensors=scenario.robots[0].sensors[1:])
    truth, seen = map(only_robot, simulated(tmp_path, replace(scenario, robots=(robot,))))
    assert seen["first_contact"]["t"] == pytest.approx(truth["first_contact"]["t"], abs=0.1)
    assert [each["role"] for each in seen["triggers"]] == ["bumper"]
    assert seen["sensors"]["bumper"]["rate"] > 10
    assert page_data(tmp_path / "out")["robots"][0]["playback"]["memory"]
