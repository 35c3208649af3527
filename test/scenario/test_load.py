import contextlib
import math

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support.scenario_files import ONE_ROBOT, load, refusal

from stsafe_ros.errors import InputError
from stsafe_ros.gains import PAPER_BORDERS, PAPER_OBSTACLES, ROBUST
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import load_scenario, parse_fences, parse_scenario
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.schema import Circle, Lidar

EVERYTHING = """\
duration: 40
seed: 0
profile: robust
frame: start
world:
  circles: [[0, 1, 0.05]]
  walls: [[3, -3, 3, 3]]
  polygons: [[[2, 0], [2.5, 0], [2.5, 1]]]
  movers: [{radius: 0.2, speed: 0.15, path: [[2, 2], [-2, 2]]}]
fence:
  keep_in: [[-2, -2], [2, -2], [2, 2], [-2, 2]]
  keep_out: [[[0, 0], [1, 0], [1, 1]]]
robots:
  - name: robot
    model: {preset: paper, radius: 0.2}
    output: voltage
    start: [0, -0.5, 0]
    safe_distance: 0.35
    safe_distance_zones: [{center: [-1, 0], radius: 0.2, safe_distance: 0.25}]
    control_rate: 50
    odometry: {rate: 20}
    lidar: {beams: 360, rate: 5, noise: 0.01, latency: 0.1, range_max: 3.5, mount: [0, 0, 0]}
    plant: {a_scale: 1.0, b_scale: 1.0, disturbance: 1e-3}
    mission: {type: circle, center: [0, 0], radius: 1, speed: 0.314, direction: cw}
"""


def test_every_part_is_read(tmp_path):
    scenario = load(tmp_path, EVERYTHING)
    (robot,) = scenario.robots
    assert (scenario.name, scenario.duration) == ("room", 40)
    assert scenario.world.circles == ((0, 1, 0.05),)
    assert scenario.world.movers[0].path.tolist() == [2 + 2j, -2 + 2j]
    assert scenario.fence.keep_out[0].tolist() == [0, 1, 1 + 1j]
    assert robot.mission == Circle(speed=0.314, direction="cw")
    assert robot.safe_distance_zones[0].center == -1
    assert (robot.model.radius, robot.plant.disturbance) == (0.2, 0.001)
    assert robot.lidar == Lidar() == PRESETS["paper"].lidar


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("safe_distance: 0.35", "safe_distanse: 1", "line 18: robots[0].safe_distanse: unknown"),
        ("safe_distance: 0.35", "safe_distanse: 1", "did you mean `safe_distance`?"),
        ("    mission:", "    mision:", "did you mean `mission`?"),
        ("{type: circle,", "{typ: circle,", "did you mean `type`?"),
        ("seed: 0", "colour: 0", "the keys here are robots, duration"),
        ("duration: 40", "duration: -1", "line 1: duration: must be above 0 s, not -1"),
        ("duration: 40", "duration: 40 s", "leave the unit out"),
        ("duration: 40", "duration: '40'", "remove the quotes"),
        ("duration: 40", "duration: 40,5", "with a point"),
        ("duration: 40", "duration: true", "must be a number, not true"),
        ("duration: 40", "duration:", "must be a number, not empty"),
        ("duration: 40", "duration: 1e9", "at most 604800 s"),
        ("duration: 40", "duration: .nan", "finite number, not NaN"),
        ("duration: 40", "duration: 1e999", "finite"),
        ("duration: 40", "version: 2\nnew_key: 1", "format 2 is newer"),
        ("seed: 0", "seed: 1.5", "whole number"),
        ("speed: 0.314", "speed: 0,314", "with a point"),
        ("speed: 0.314", "speed:0.314", "space after the colon"),
        ("type: circle", "type: cirle", "did you mean `circle`?"),
        ("preset: paper", "preset: burger", "did you mean `turtlebot3_burger`?"),
        ("radius: 0.2}", "dead_band: 1}", "below max_voltage"),
        ("radius: 0.2}", "scan_topic: my scan}", "a ROS topic"),
        ("range_max: 3.5", "range_min: 4", "above range_min"),
        ("[0, -0.5, 0]", "[0, -0.5]", "must be [x, y, angle], not a list of 2"),
        ("[0, -0.5, 0]", "[0, 1e300, 0]", "start[1]: must be within the limit"),
        ("[0, 1, 0.05]", "[0, 1, -0.05]", "line 6: world.circles[0][2]: must be a radius above"),
        ("[1, 0], [1, 1]", "[1, NaN], [1, 1]", "line 12: fence.keep_out[0][1][1]"),
        ("[2, -2], [2, 2]", "[2, 2], [2, -2]", "line 11: fence.keep_in: the fence crosses itself"),
        ("{radius: 0.2, speed", "{speed", "`radius` is missing"),
        ("name: robot", "name: my-robot", "a ROS namespace"),
        ("name: robot", "name: 2b", "a ROS namespace"),
        ("  - name: robot", "    name: robot", "start each item with `- `"),
    ],
)
def test_a_fault_is_named_with_its_file_line_key_and_fix(tmp_path, old, new, said):
    message = refusal(tmp_path, EVERYTHING.replace(old, new))
    assert message.startswith(f"{tmp_path / 'room.yaml'}, line ")
    assert said in message


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("speed: 1", "either `points` or `file`"),
        ("points: []", "is empty"),
        ("points: [[0, 0], [1, 0]], times: [0]", "1 times for 2 points"),
        ("points: [[0, 0], [1, 0]], times: [1, 1]", "times[1]: times must increase"),
        ("file: rooom.yaml", "did you mean `room.yaml`?"),
    ],
)
def test_faulty_waypoints(tmp_path, keys, said):
    assert said in refusal(tmp_path, f"robots: [{{mission: {{type: waypoints, {keys}}}}}]")


def test_a_route_is_found_beside_the_scenario(tmp_path):
    (tmp_path / "routes").mkdir()
    (tmp_path / "routes/a.csv").write_text("x,y,t\n0,0,1700000000\n1,2,1700000008\n")
    mission = r"{type: waypoints, file: routes\a.csv, tolerance: 1.0}"
    scenario = load(tmp_path, f"robots: [{{mission: {mission}}}]")
    route = scenario.robots[0].mission
    assert (route.points.tolist(), route.times.tolist()) == ([0, 1 + 2j], [0, 8])
    assert "clock stamps" in scenario.notes[0]


def test_blocks_with_everything_commented_out_are_empty(tmp_path):
    scenario = load(tmp_path, "world:\n  circles:\nfence:\n  # keep_in: []\n" + ONE_ROBOT)
    assert scenario.world.circles == ()
    assert scenario.fence.keep_in is None


def test_robots_get_distinct_names(tmp_path):
    many = load(tmp_path, "duration: 28800\nrobots:\n" + "  - mission: teleop\n" * 32)
    assert [robot.name for robot in many.robots] == [f"robot{n}" for n in range(1, 33)]
    twins = "robots:\n" + "  - {name: a, mission: teleop}\n" * 2
    assert "line 3: robots[1].name: two robots are called `a`" in refusal(tmp_path, twins)
    assert "limit of 256" in refusal(tmp_path, "robots:\n" + "  - mission: teleop\n" * 257)


def test_ideal_sensing():
    ideal = Lidar(ideal=True, noise=0, latency=0)
    for lidar in ("ideal", {"ideal": True}):
        scenario = parse_scenario({"robots": [{"mission": "teleop", "lidar": lidar}]})
        assert scenario.robots[0].lidar == ideal


@pytest.mark.parametrize(
    ("name", "profile", "gains"),
    [
        ("geofence", None, ROBUST),
        ("obstacle_avoidance", "paper", PAPER_OBSTACLES),
        ("geofence", "paper", PAPER_BORDERS),
        ("border_patrol", "paper", PAPER_BORDERS),
    ],
)
def test_the_profile_gives_the_gains(name, profile, gains):
    assert load_scenario(name, profile=profile).robots[0].gains == gains


def test_the_file_changes_the_profiles_gains(tmp_path):
    robot = load(tmp_path, ONE_ROBOT + "    gains: {c_q: 7}", profile="paper").robots[0]
    assert (robot.gains.c_q, robot.gains.k_q1) == (7, PAPER_OBSTACLES.k_q1)


def test_choosing_a_robot_replaces_defaults_but_not_what_the_file_asks(tmp_path):
    text = "robots:\n  - {mission: {type: circle, speed: 0.6}, lidar: {rate: 9}, model: {a: 5}}"
    scenario = load(tmp_path, text, robot="turtlebot4")
    (robot,) = scenario.robots
    assert (robot.model.radius, robot.output, robot.lidar.mount.theta) == (
        0.175,
        "auto",
        math.pi / 2,
    )
    assert (robot.mission.speed, robot.lidar.rate, robot.model.a, scenario.notes) == (0.6, 9, 5, ())


def test_changes_to_another_preset_are_dropped_with_a_note(tmp_path):
    scenario = load(tmp_path, EVERYTHING, robot="kobuki")
    assert scenario.robots[0].model == PRESETS["kobuki"].model
    assert "kobuki replaces paper" in scenario.notes[0]


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("geofense", {}, "did you mean `geofence`"),
        (".", {}, "neither a file nor a shipped scenario"),
        ("geofence", {"seed": -1}, "seed: must be at least 0"),
        ("geofence", {"profile": "robst"}, "did you mean `robust`"),
        ("geofence", {"robot": "roomba"}, "one of paper, turtlebot3_burger"),
        ("teleop", {"profile": "paper"}, "no law for `teleop`"),
    ],
)
def test_faulty_arguments(name, options, said):
    with pytest.raises(InputError, match=said):
        load_scenario(name, **options)


@pytest.mark.parametrize("points", [np.array([0, 1 + 2j]), np.array([[0, 0], [1, 2]])])
def test_a_mapping_may_hold_arrays(points):
    scenario = parse_scenario({"robots": [{"mission": {"type": "waypoints", "points": points}}]})
    assert scenario.robots[0].mission.points.tolist() == [0, 1 + 2j]


def test_fences_from_text():
    for text in ('{"keep_in": [[0,0],[1,0],[0,1]]}', "fence: {keep_in: [[0,0],[1,0],[0,1]]}"):
        assert parse_fences(text).keep_in.tolist() == [0, 1, 1j]
    assert parse_fences("{}").keep_in is None


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "send {}"),
        ("mask: mask.yaml", "no file can be read"),
        ("keep_in: [[0,0],[1,1],[1,0],[0,1]]", "crosses itself"),
        ("keepin: []", "did you mean `keep_in`"),
    ],
)
def test_faulty_fences_from_text(text, said):
    with pytest.raises(InputError, match=said):
        parse_fences(text)


def _places(value):
    for key, child in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(child, dict | list):
            yield from _places(child)


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda junk: (
        st.lists(junk, max_size=4) | st.dictionaries(st.text(max_size=3), junk, max_size=2)
    ),
    max_leaves=6,
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), JUNK)
def test_any_value_anywhere_is_refused_cleanly_or_survives_a_dump(place, junk):
    mapping = yaml.safe_load(EVERYTHING.replace("1e-3", "0.001"))
    places = list(_places(mapping))
    holder, key = places[place % len(places)]
    holder[key] = junk
    text = None
    with contextlib.suppress(InputError):
        text = dump_scenario(parse_scenario(mapping))
    assert text is None or dump_scenario(load_text(text)) == text


def test_a_route_whose_other_columns_go_unused_says_so(tmp_path):
    (tmp_path / "route.csv").write_text("x,y,Zeit\n0,0,0\n1,0,5\n")
    mission = {"type": "waypoints", "file": "route.csv"}
    scenario = parse_scenario({"robots": [{"mission": mission}]}, tmp_path)
    assert scenario.robots[0].mission.times is None
    assert "untimed" in scenario.notes[0]
