import math
import tracemalloc

import numpy as np
import pytest
from support.bags import EPOCH, drive, write_bag

from stsafe_ros.errors import InputError
from stsafe_ros.rosbag import messages as m
from stsafe_ros.scenario import route
from stsafe_ros.scenario.limits import MAX_FILE_BYTES
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.scenario.route import read_route


def read(folder, text):
    (folder / "route.csv").write_bytes(text.encode())
    return read_route(folder / "route.csv")


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0.5,0\n1.5,-2\n",
        "0.5,0\n1.5,-2",
        "0.5  0\n 15e-1   -2\n",
        "0,5;0\r\n1,5;-2\r\n",
        "0,5\t0\n1,5\t-2\n",
        'x,y\n"0,5",0\n"1,5",-2\n',
        "sep=;\nX (m);Y [m];\n0,5;0;\n;;\n1,5;-2;\n",
        "Floor 2, by x and y\n\nx, y\n\n0.5, 0\n# the door\n1.5, -2\n",
        "Night round\n0.5,0\n1.5,-2\n",
        "# x and y in metres\n0.5,0\n1.5,-2\n",
        "# y x\n0 0.5\n-2 1.5\n",
        "x,y\n-,m\n0.5,0\n1.5,-2\n",
        "x,y\n[m],[m]\n0.5,0\n1.5,-2\n",
        ',name,Y,X,yaw\n0,"a, ""b""\nc",0,0.5,3\n1,5" post,-2,1.5,3\n',
    ],
)
def test_the_same_route_however_it_was_saved(tmp_path, text):
    found = read(tmp_path, text)
    assert (found.points.tolist(), found.times) == ([0.5, 1.5 - 2j], None)


@pytest.mark.parametrize("text", ["Time (s);x;y\n0;1;2\n2,5;3;4", "1,2,0\n3,4,2.5"])
def test_a_time_column(tmp_path, text):
    found = read(tmp_path, text)
    assert (found.points.tolist(), found.times.tolist()) == ([1 + 2j, 3 + 4j], [0, 2.5])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "no route found"),
        ("x,y\n", "line 1: no points"),
        ("x,y\n0,0\n\nNaN,1", "line 4: x must be a finite number, not `NaN`"),
        ('n,x,y\n"a\nb",0,0\nc,1', "line 4: y must be a finite number, not empty"),
        ("x,y\n#DIV/0!,1\n0,0", "line 2: x must be"),
        ("#N/A,1\n0,0", "line 1: .* neither numbers nor a header"),
        ("1,\n0,0", "line 1: .* neither numbers nor a header"),
        ("lat,lon\n0,0", "line 1: .* neither numbers nor a header"),
        ("x,y\n0,0\nx,y\n1,1", "line 3: x must be"),
        ("x,y\n0,5,1,5", "line 2: 4 values in 2 columns"),
        ("0,5,1,5", "line 1: 4 columns and no header"),
        ("x;y\n1.234;0\n0,5;0", r"point \(line 2\) and a decimal comma \(line 3\)"),
        ("x (mm),y (mm)\n0,0", "must be in metres"),
        ("x,y\nmm,mm\n0,0", "line 2: x must be"),
        ("x,y,X\n0,0,0", "two columns for x"),
        ("n,x,y\na,1,1\nTotal,1,1", "line 3: this row sums up"),
        ("x,y,t\n0,0,2\n1,1,1", "line 3: times must increase"),
        ("x,y,t\n0,0,-1", "before the start"),
        ("x,y,t\n0,0,1.7e18", "too large"),
        ("0,0,0\n1,0,0", "times must increase.*add a header"),
        ("0,0,0\n5,1,0.2\n10,2,0.4", "at 25 m/s.*add a header"),
        ("1700000000,0,0\n1700000001,1,1", "x is too large.*add a header"),
        ("/a/position/x,/a/position/y,/b/position/x,/b/position/y\n0,0,1,1", "both positions"),
        ("5,0,map,5,0,map,0,0,0,0,0,0,1", "give the bag itself"),
    ],
)
def test_refusals(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text)


def test_a_long_route_is_read_exactly(tmp_path):
    table = np.random.default_rng(0).uniform(-50, 50, (100_000, 2))
    np.savetxt(tmp_path / "route.csv", table, delimiter=",", header="x,y")
    assert np.array_equal(read_route(tmp_path / "route.csv").points, table @ [1, 1j])


def test_too_many_points(tmp_path, monkeypatch):
    monkeypatch.setattr(route, "MAX_POINTS", 200)
    with pytest.raises(InputError, match="line 201: past the limit of 200 points"):
        read(tmp_path, "0,0\n" * 300)


def test_a_huge_file_is_refused_without_being_taken_apart(tmp_path, monkeypatch):
    monkeypatch.setattr(route, "MAX_POINTS", 200)
    text = '"0",0\n' * 10**6
    tracemalloc.start()
    with pytest.raises(InputError, match="past the limit"):
        read(tmp_path, text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < MAX_FILE_BYTES + 3 * len(text)


TURNED = "0,0,0.7071068,0.7071068"  # a quarter of a turn
EXPORTS = {
    "PlotJuggler": (
        "__time,/cmd_vel/linear/x,/odom/pose/pose/position/x,/odom/pose/pose/position/y,"
        "/odom/pose/pose/orientation/yaw\n900,,1,2,0\n901,0.3,,,\n902.5,,3,4,1.5708"
    ),
    "rostopic on simulated time": (
        "%time,field.pose.position.x,field.pose.position.y,field.pose.orientation.z,"
        "field.pose.orientation.w\n40000000000,1,2,0,1\n42500000000,3,4,0.7071068,0.7071068"
    ),
    "echo of odometry": f"50,0,odom,b,1,2,0,0,0,0,1,9,9\n52,500000000,odom,b,3,4,0,{TURNED},9,9",
    "echo saved again": f'"50","0","é ",1,2,0,0,0,0,1\n52,500000000,é,3,4,0,{TURNED}',
    "bare TUM": f"1e9 1 2 0 0 0 0 1\n1000000002.5 3 4 0 {TURNED.replace(',', ' ')}",
    "savetxt with commas in its header": "# t,x,y,yaw\n0 1 2 0\n2.5 3 4 1.5708",
    "savetxt with spaces in its header": "# t x y yaw speed\n0,1,2,0,1\n2.5,3,4,1.5708,1",
    "milliseconds and degrees": "time,x,y,heading\n1700000000000,1,2,0\n1700000002500,3,4,90",
    "a row of units": "t;x;y;yaw\nms;m;m;°\n0;1;2;0\n2500;3;4;90",
    "a repeated stamp": "stamp,x,y,yaw_deg\n30,1,2,0\n30,1,2,0\n32.5,3,4,450",
}


@pytest.mark.parametrize("tool", EXPORTS)
def test_the_same_timed_route_from_any_tool(tmp_path, tool):
    found = read(tmp_path, EXPORTS[tool])
    assert (found.points.tolist(), found.times.tolist()) == ([1 + 2j, 3 + 4j], [0, 2.5])
    assert found.heading == pytest.approx(math.pi / 2, abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "waypoints:\n  waypoint0: {pose: [1, 2, 0], orientation: [1, 0, 0, 0]}\n"
        "  waypoint1: {pose: [3, 4, 0], orientation: [0.7071068, 0, 0, 0.7071068]}",
        "poses: [{pose: {position: {x: 9, y: 9}}}]\n---\nposes:\n- pose: {position: {x: 1, y: 2}}\n"
        "- pose: {position: {x: 3, y: 4}, orientation: {z: 1, w: 1}}\n---\n",
        "pose: {pose: {position: {x: 1, y: 2}}}\n---\n"
        "pose: {pose: {position: {x: 3, y: 4}, orientation: {x: 0, y: 0, z: 1, w: 1}}}\n---\n",
        '[{"x": 1, "y": 2}, {"x": 3, "y": 4, "yaw": 90}]',
    ],
)
def test_poses_in_yaml(tmp_path, text):
    (tmp_path / "route.yaml").write_text(text)
    found = read_route(tmp_path / "route.yaml")
    assert found.points.tolist() == [1 + 2j, 3 + 4j]
    assert found.heading == pytest.approx(math.pi / 2)


def mission_in(folder, file, robot=None, **keys):
    robot = {"mission": {"type": "waypoints", "file": file, **keys}} | (robot or {})
    scenario = parse_scenario({"robots": [robot]}, folder)
    return scenario.robots[0].mission, scenario


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0,0,0\n1,0,90", "taken as x, y and time"),
        ("x,y,yaw\n0,0,0\n1,0,90", "taken as degrees"),
        ("x,y,yaw\n0,0,0\n1,0,3", "taken as radians"),
        ("x,y,yaw (rad)\n0,0,0\n1,0,90", "look like degrees"),
        ("t,x,y\n1.7e18,0,0\n1.700000001e18,1,0", "taken as nanoseconds"),
        ("t,x,y\n5231,0,0\n5234,1,0", "clock stamps"),
        ("t,x,y\n30,0,0\n34,1,0", "due at 30 s"),
    ],
)
def test_every_guess_is_stated(tmp_path, text, said):
    (tmp_path / "route.csv").write_text(text)
    assert said in " ".join(mission_in(tmp_path, "route.csv")[1].notes)


def test_a_heading_that_was_never_wrapped_is_not_taken_for_degrees(tmp_path):
    turns = np.arange(0, 8, 0.1)
    rows = np.column_stack([np.sin(turns), -np.cos(turns), turns])
    np.savetxt(tmp_path / "route.csv", rows, header="x y yaw")
    assert read_route(tmp_path / "route.csv").heading == pytest.approx(turns[-1] - math.tau)


def test_the_mission_overrules_the_file(tmp_path):
    (tmp_path / "route.csv").write_text("t,x,y,yaw\n0,0,0,0\n4,1,0,1")
    mission, scenario = mission_in(tmp_path, "route.csv", timed=False, heading=None)
    assert (mission.times, mission.heading, scenario.notes) == (None, None, ())


@pytest.mark.parametrize("source", ["/odom", "/tf"])
def test_a_route_is_taught_by_driving_it(tmp_path, source):
    write_bag(tmp_path / "drive", [r for r in drive(4, turn=0.25, tf=True) if r[0] == source])
    mission, _ = mission_in(tmp_path, "drive")
    assert np.abs(mission.points - 1.2j) == pytest.approx(1.2, abs=1e-3)
    assert np.abs(np.diff(mission.points)).max() < 0.11
    assert (mission.times, mission.heading) == (None, pytest.approx(1))
    assert mission_in(tmp_path, "drive", timed=True)[0].times[-1] == pytest.approx(4)


def test_a_taught_route_starts_where_the_drive_did_unless_the_scenario_says(tmp_path):
    write_bag(tmp_path / "drive", [r for r in drive(4) if r[2] >= (EPOCH + 2) * 10**9])
    assert mission_in(tmp_path, "drive")[1].robots[0].start == pytest.approx((0.6, 0, 0))
    assert mission_in(tmp_path, "drive", {"start": [1, 2, 3]})[1].robots[0].start == (1, 2, 3)


def test_of_a_bags_plans_the_whole_one_counts(tmp_path, monkeypatch):
    whole = np.array([0, 1, 1 + 1j])
    plans = [
        ("/plan", m.PATH, EPOCH * 10**9 + n, m.encode_path(whole[n:], 0, "map")) for n in (0, 1)
    ]
    write_bag(tmp_path / "bag", [*drive(1), *plans])
    assert mission_in(tmp_path, "bag", topic="plan")[0].points.tolist() == whole.tolist()
    with pytest.raises(InputError, match=r"(?s)no route on /scan.*LaserScan"):
        mission_in(tmp_path, "bag", topic="/scan")
    monkeypatch.setattr(route, "MAX_POINTS", 2)
    with pytest.raises(InputError, match="limit of 2 points"):
        mission_in(tmp_path, "bag", topic="plan")
