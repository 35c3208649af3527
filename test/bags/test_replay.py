import json
from dataclasses import replace

import numpy as np
import pytest
from support.bags import EPOCH, column, drive, only_robot, public_bag, read_trace, write_bag

from stsafe_ros.bags.options import Options
from stsafe_ros.bags.simulated import SimulationBag
from stsafe_ros.commands.replay import replay
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.reader import Bag
from stsafe_ros.scenario.dump import dump_scenario
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.sim.runner import simulate

ROUTE = {"type": "waypoints", "points": [[0, 0], [3, 0]], "speed": 0.2}
WORLD = {"circles": [[1.2, 0.05, 0.1]]}


def plain(scenario=None, **robot):
    return {"duration": 6, "world": WORLD, "robots": [{"mission": ROUTE} | robot]} | (
        scenario or {}
    )


def record(path, scenario, hook=None):
    with SimulationBag(path, scenario) as recorder:
        simulate(scenario, lambda traces: None, observer=recorder, hook=hook)
    return path


def give_orders(now, agent):
    if now == 0.5:
        agent.send_goal(2 + 0.3j)
    if now == 2:
        agent.send_plan(np.array([0.3, 1 + 0.7j, 2]))
    if now in (3, 4):
        agent.send_estop(now == 3)


def give_further_orders(now, agent):
    if now == 0.5:
        agent.send_goal(0.3 + 0.1j, 1.0)
    if now == 1:
        agent.send_speed_limit(0.1)
    if now == 2:
        agent.stack.set_gains(replace(agent.robot.gains, c_q=3.0))
    if now == 3:
        agent.send_plan(np.array([0, -0.5, -1]), 0.5, True)


def steer(now, agent):
    if round(now * 50) % 7 == 0:
        agent.send_teleop(0.3, 0.1 * np.sin(now))


ODD_WIRING = {"preset": "paper", "wheel_order": "right_left", "left_sign": -1, "voltage_scale": 0.3}
CASES = {
    "over several batches": (replace(load_scenario("obstacle_avoidance"), duration=23.0), None),
    "two robots": (replace(load_scenario("robot_passing"), duration=8.0), None),
    "patrol, paper": (replace(load_scenario("border_patrol", profile="paper"), duration=3.0), None),
    "ideal lidar": (parse_scenario(plain(lidar="ideal", start=[0.1, 0.2, 3.0])), None),
    "turtlebot4": (parse_scenario(plain(model="turtlebot4", odometry={"noise": 0.01})), None),
    "odd rates": (
        parse_scenario(plain(control_rate=33, lidar={"rate": 7}, model=ODD_WIRING)),
        None,
    ),
    "orders": (parse_scenario(plain({"frame": "map"}, mission="external")), give_orders),
    "orders, start frame": (
        parse_scenario(plain(mission="external", start=[0, 1, 1])),
        give_orders,
    ),
    "real sensing, further orders": (
        parse_scenario(plain({"frame": "map"}, mission="external", model="kobuki", sensing="real")),
        give_further_orders,
    ),
    "further sensors": (replace(load_scenario("low_box"), duration=5.0), None),
    "teleop": (parse_scenario(plain(mission="teleop", model="turtlebot3_burger")), steer),
}


@pytest.mark.parametrize("case", CASES)
def test_a_simulation_replays_to_the_last_bit(tmp_path, case):
    scenario, hook = CASES[case]
    summary = replay(record(tmp_path / "bag", scenario, hook), tmp_path / "out")
    for robot in scenario.robots:
        figures = summary.data["robots"][robot.name]
        steps = round(scenario.duration * robot.control_rate) + 1
        assert (figures["replay"]["steps_compared"], figures["replay"]["steps_differing"]) == (
            steps,
            0,
        )
        assert figures["modes"]["changes"] == figures["replay"]["recorded_modes"]["changes"]
        assert figures["path_length"] > 0.1
    assert "match exactly" in summary.text
    assert "open loop" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return record(tmp_path_factory.mktemp("replay") / "bag", parse_scenario(plain()))


def test_one_bit_of_one_command_is_noticed(tmp_path, bag):
    with Bag(bag) as opened:
        records = [[t.name, t.type, time, cdr] for t, time, cdr in opened.messages(opened.topics)]
    (changed,) = (r for r in records if r[0] == "/wheel_voltages" and r[2] == 3 * 10**9)
    left, right = m.decode(m.ARRAY, changed[3]).value
    changed[3] = m.encode_array([np.nextafter(left, 9), right])
    found = only_robot(replay(write_bag(tmp_path / "bag", records, "sqlite3"), tmp_path / "out"))
    assert (found["replay"]["steps_differing"], found["replay"]["spans"][0]["t"]) == (1, 3)


@pytest.mark.parametrize(("profile", "agree"), [(None, True), ("paper", False)])
def test_a_live_recording_is_compared_by_its_modes(tmp_path, bag, profile, agree):
    rng = np.random.default_rng(0)
    settings = m.encode_value(m.STRING, dump_scenario(parse_scenario(plain())))
    with Bag(bag) as opened:
        records = [
            (
                t.name,
                t.type,
                time + int(rng.integers(3e6)),
                settings if t.name == "/settings" else cdr,
            )
            for t, time, cdr in opened.messages(opened.topics)
        ]
    live = write_bag(tmp_path / "bag", records)
    found = only_robot(replay(live, tmp_path / "out", Options(profile=profile)))["replay"]
    assert (found["kind"], found["spans"] == []) == ("modes", agree)
    assert found["steps_compared"] > 290


def test_changed_gains_are_listed_and_left_out_when_others_are_asked_for(tmp_path):
    scenario = parse_scenario(plain({"duration": 2.5}, mission="external"))
    summary = replay(record(tmp_path / "bag", scenario, give_further_orders), tmp_path / "out")
    assert only_robot(summary)["gain_changes"] == [{"t": 2, "gains": {"c_q": 3}}]
    summary = replay(tmp_path / "bag", tmp_path / "out", Options(profile="robust"))
    assert only_robot(summary)["replay"]["spans"][0]["t"] == 2
    assert "are left out" in summary.text


def test_a_cut_bag_still_matches(tmp_path, bag):
    data = (bag / "bag.mcap").read_bytes()
    (tmp_path / "cut.mcap").write_bytes(data[: len(data) // 2])
    found = only_robot(replay(tmp_path / "cut.mcap", tmp_path / "out"))["replay"]
    assert found["steps_compared"] > 100
    assert found["steps_differing"] == 0


def test_another_scenario_is_marked_where_it_parts(tmp_path, bag):
    (tmp_path / "wide.yaml").write_text(json.dumps(plain(safe_distance=0.45)))
    summary = replay(bag, tmp_path / "out", Options(scenario=str(tmp_path / "wide.yaml")))
    parting = only_robot(summary)["replay"]["spans"][0]["t"]
    trace = read_trace(tmp_path / "out")
    before = column(trace, "t") < parting
    assert parting > 0.2
    assert (column(trace, "u_left") == column(trace, "recorded_u_left"))[before].all()
    assert column(trace, "differs").argmax() == before.sum()
    assert 'class="differs"' in (tmp_path / "out" / "path.svg").read_text(encoding="utf-8")


def test_another_profile_parts(tmp_path, bag):
    summary = replay(bag, tmp_path, Options(profile="paper"))
    assert summary.data["profile"] == "paper"
    assert "part at" in summary.text


@pytest.mark.parametrize("commanded", [False, True])
def test_on_a_foreign_bag_it_steps_in_before_the_wall_and_not_earlier(tmp_path, commanded):
    records = list(drive(5.8))
    twist = m.encode_twist(m.TWIST, 0.3, 0.0)
    records += [("/cmd_vel", m.TWIST, r[2], twist) for r in records if commanded]
    found = only_robot(replay(write_bag(tmp_path / "bag", records), tmp_path / "out"))["replay"]
    (span,) = found["spans"]
    assert (found["kind"], span["mode"]) == ("filter", "avoiding")
    assert 0.35 < 2 - 0.3 * span["t"] < 0.9


def test_a_hole_of_years_in_a_bag_is_not_stepped_through(tmp_path):
    late = [(*r[:2], r[2] + 10**17 * (r[2] > (EPOCH + 2) * 10**9), r[3]) for r in drive()]
    found = only_robot(replay(write_bag(tmp_path / "bag", late), tmp_path / "out"))["replay"]
    assert found["steps_compared"] == 200


def test_on_a_real_robot_it_steps_in_near_obstacles_and_in_a_gap_of_the_scans(tmp_path):
    summary = replay(public_bag("neato_avoider"), tmp_path)
    trace = read_trace(tmp_path)
    t, distance, robot = column(trace, "t"), column(trace, "distance"), only_robot(summary)
    assert {span["mode"] for span in robot["replay"]["spans"]} == {"avoiding", "stopped"}
    for span in robot["replay"]["spans"]:
        if span["mode"] == "avoiding":
            assert distance[np.abs(t - span["t"]) < 1].min() < 0.7
        else:
            assert 0.4 < span["t"] - robot["sensors"]["scan"]["longest_gap_at"] < 0.5


def test_replay_needs_both_sensors(tmp_path):
    path = write_bag(tmp_path / "bag", [record for record in drive(1) if record[0] == "/scan"])
    with pytest.raises(InputError, match="needs scans and odometry"):
        replay(path, tmp_path / "out")


def test_settings_that_do_not_fit_the_bag_are_refused(tmp_path, bag):
    with pytest.raises(InputError, match="named 'robot', but robot_passing has only"):
        replay(bag, tmp_path / "out", Options(scenario="robot_passing"))
    with pytest.raises(InputError, match="use --profile robust"):
        replay(write_bag(tmp_path / "bag", drive(1)), tmp_path / "out", Options(profile="paper"))
