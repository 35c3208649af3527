import json
import math
from dataclasses import replace

import numpy as np
import pytest
from support.bags import column, only_robot, page_data, read_trace, rows

from stsafe_ros.errors import InputError
from stsafe_ros.report.results import Results
from stsafe_ros.report.rows import take
from stsafe_ros.report.trace_csv import cell
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.signals import Status
from stsafe_ros.sim.runner import simulate_in_memory

SCENARIO = parse_scenario({"robots": [{"mission": "teleop"}]})
T = np.arange(1001) / 100


def summarise(out, whole, chunk=97, statuses=None, incomplete=()):
    results = Results(SCENARIO, out)
    for start in range(0, len(whole["t"]), chunk):
        results.add({"robot": take(whole, slice(start, start + chunk))})
    return results.finish(statuses or {}, incomplete)


def test_figures_follow_their_definitions(tmp_path):
    distance = 0.3 + np.abs(T - 4) / 10
    voltage = np.where((T >= 2) & (T < 3), -0.7, 0.1)
    whole = rows(T, x=T / 2, x_ref=T / 2, y_ref=0.002, distance=distance, u_left=voltage)
    robot = only_robot(summarise(tmp_path, whole))
    assert robot["least_distance"] == {"value": 0.3, "t": 4, "x": 2, "y": 0, "safe_distance": 0.5}
    assert robot["least_ratio"]["value"] == 0.6
    assert robot["time_under_safe_distance"] == pytest.approx(4, abs=0.021)
    assert robot["tracking_error"]["rms"] == pytest.approx(0.002)
    assert robot["saturated_share"] == pytest.approx(0.1)
    assert robot["voltage"]["total_variation"] == pytest.approx(1.6)
    assert (robot["path_length"], robot["mean_speed"]) == (5, 0.5)


def test_the_least_ratio_need_not_be_at_the_least_distance(tmp_path):
    whole = rows([0, 1], distance=[0.3, 0.4], safe_distance=[0.25, 0.5])
    robot = only_robot(summarise(tmp_path, whole))
    assert (robot["least_distance"]["t"], robot["least_ratio"]["t"]) == (0, 1)


def test_settled_error_leaves_out_the_start_of_each_spell_of_tracking(tmp_path):
    whole = rows(T, y_ref=np.where(T < 6, 0.5, 0.001), mode=np.where(T < 1, "avoiding", "tracking"))
    error = only_robot(summarise(tmp_path, whole))["tracking_error"]
    assert error["settled_rms"] == pytest.approx(0.001)
    assert error["rms"] == pytest.approx(0.5 * math.sqrt(5 / 9), rel=1e-3)


def test_a_stop_is_neither_an_entry_nor_an_exit(tmp_path):
    modes = ["stopped", "tracking", "avoiding", "stopped", "avoiding", "rejoining", "avoiding"]
    found = only_robot(summarise(tmp_path, rows(range(7), mode=modes, reason=list("abcdefg")), 2))
    assert (found["modes"]["entries"], found["modes"]["exits"]) == (2, 1)
    listed = [(each["t"], each["mode"], each["reason"]) for each in found["modes"]["changes"]]
    assert listed == list(zip(range(7), modes, "abcdefg", strict=True))
    assert found["modes"]["time"] == {"stopped": 2, "tracking": 1, "avoiding": 2, "rejoining": 1}


@pytest.mark.parametrize("chunk", [1, 7])
def test_the_size_of_the_chunks_changes_nothing(tmp_path, chunk):
    rng = np.random.default_rng(0)
    noise = {name: rng.uniform(0.1, 0.7, 200) for name in ("x", "y_ref", "distance", "u_left")}
    whole = rows(T[:200], mode=rng.choice(["tracking", "avoiding"], 200), **noise)
    parts, once = summarise(tmp_path / "a", whole, chunk), summarise(tmp_path / "b", whole, 200)
    assert parts.data == once.data
    assert read_trace(tmp_path / "a") == read_trace(tmp_path / "b")


@pytest.mark.parametrize(
    ("columns", "status", "incomplete", "outcome", "exit_status"),
    [
        ({}, Status.RUNNING, (), "ended", 0),
        ({}, Status.ARRIVED, (), "arrived", 0),
        ({}, Status.RUNNING, ("robot",), "incomplete", 1),
        ({}, Status.FAILED, ("robot",), "failed", 1),
        ({"distance": [1, 0.169]}, Status.ARRIVED, (), "contact", 1),
        ({"distance": -0.1, "obstacle_distance": 1}, Status.RUNNING, (), "ended", 0),
    ],
)
def test_outcome_and_exit_status(tmp_path, columns, status, incomplete, outcome, exit_status):
    summary = summarise(tmp_path, rows([0, 1], **columns), 9, {"robot": status}, incomplete)
    assert (only_robot(summary)["outcome"], summary.exit_status) == (outcome, exit_status)
    assert str(tmp_path / "report.html") in summary.text


@pytest.mark.parametrize("count", [0, 1, 5])
def test_json_is_strict_whatever_is_unknown(tmp_path, count):
    unknown = dict.fromkeys(("x", "x_ref", "u_left"), math.nan)
    summary = summarise(tmp_path, rows(range(count), distance=math.inf, **unknown))
    written = json.loads((tmp_path / "summary.json").read_text(), parse_constant=pytest.fail)
    assert written == summary.data
    assert written["format_version"] == 1
    assert only_robot(summary)["least_distance"] is None
    assert len(read_trace(tmp_path)) == count


def test_a_simulation_is_written_whole_in_time_order_and_to_the_micrometre(tmp_path):
    scenario = replace(load_scenario("robot_passing"), duration=1.0)
    outcome, traces = simulate_in_memory(scenario)
    results = Results(scenario, tmp_path)
    results(traces)
    results.finish(outcome.statuses)
    written = read_trace(tmp_path)
    header = "t,robot,x,y,theta,v,omega,x_ref,y_ref,u_left,u_right,mode,distance,"
    assert ",".join(written[0]).startswith(header)
    assert (np.diff(column(written, "t")) >= 0).all()
    for trace in traces:
        own = [row for row in written if row["robot"] == trace.robot]
        np.testing.assert_allclose(column(own, "x"), trace.x, rtol=0, atol=5.1e-7)
        assert [row["mode"] for row in own] == list(trace.mode)


def test_a_long_run_keeps_its_worst_moments_in_a_small_report(tmp_path):
    t = np.arange(60_000) / 50
    whole = rows(t, x=np.cos(t), y=np.sin(t), distance=1 + np.sin(t) / 2)
    whole["distance"][41_237], whole["u_right"][333] = 0.2, -0.65
    summarise(tmp_path, whole, 1024)
    shown = page_data(tmp_path)["robots"][0]["columns"]
    assert len(shown["t"]) <= 24_000
    assert shown["t"][np.argmin(shown["distance"])] == t[41_237]
    assert min(shown["u_right"]) == -0.65


def test_earlier_results_stay_until_there_are_new_ones(tmp_path):
    summarise(tmp_path, rows([0, 1]))
    results = Results(SCENARIO, tmp_path)
    assert len(read_trace(tmp_path)) == 2
    results.add({"robot": rows([0])})
    assert [path.name for path in tmp_path.iterdir()] == ["trace.csv"]
    results.finish({})


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="it is a file"):
        Results(SCENARIO, tmp_path / "out")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1", '=A1,"x"'])
def test_no_cell_is_a_formula(text):
    assert cell(text).lstrip('"').startswith("'")
