import csv
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

import stsafe_ros
from stsafe_ros.cli import COMMANDS, main
from stsafe_ros.scenario.load import shipped_names

ROOT = Path(__file__).parents[1]
COLUMNS = "t,robot,x,y,theta,v,omega,x_ref,y_ref,u_left,u_right,mode,distance"
ERRAND = {"type": "waypoints", "points": [[0, 0], [0.5, 0]], "speed": 0.3}


@pytest.fixture
def stsafe(capsys, monkeypatch, tmp_path):
    """Runs a command line in an empty folder. Gives its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as refusal:
            status = refusal.code
        return status, *capsys.readouterr()

    return run


def write_scenario(mission=ERRAND, **rest):
    Path("mine.yaml").write_text(yaml.safe_dump({"robots": [{"mission": mission}], **rest}))


def summary_in(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def rows_in(folder):
    with Path(folder, "trace.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def start(*arguments, **environment):
    return subprocess.Popen(
        [sys.executable, *arguments],
        env={**os.environ, "PYTHONPATH": str(ROOT), **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_version(stsafe):
    assert stsafe("--version")[:2] == (0, f"stsafe {stsafe_ros.__version__}\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_option_is_in_the_help_and_the_manual(stsafe, command):
    status, text, _ = stsafe(f"{command} --help")
    manual = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    options = {word for word in text.split() if word.startswith("--") and word[-1].isalpha()}
    assert status == 0
    assert command in stsafe("")[1]
    assert f"stsafe {command}" in manual
    assert not {option for option in options if f"`{option}" not in manual}


def test_sim_writes_its_results_and_ends_with_the_reports_path(stsafe):
    status, text, errors = stsafe(
        "sim robot_passing --out a/b --duration 1 --seed 7 --profile paper"
    )
    summary, rows = summary_in("a/b"), rows_in("a/b")
    assert status == 0, errors
    assert text.splitlines()[-1] == f"report: {Path('a/b/report.html').resolve()}"
    assert Path("a/b/report.html").is_file()
    assert (summary["seed"], summary["profile"], summary["duration"]) == (7, "paper", 1)
    assert set(COLUMNS.split(",")) <= set(rows[0])
    assert len(rows) == 2 * 51


def test_sim_without_a_scenario_lists_the_shipped_ones(stsafe):
    status, text, _ = stsafe("sim")
    assert status == 0
    assert all(f"\n  {name} " in text for name in shipped_names())
    assert os.listdir() == []


def test_the_same_command_gives_the_same_files(stsafe):
    for folder in ("first", "again"):
        stsafe(f"sim obstacle_avoidance --duration 2 --out {folder}")
    for name in ("trace.csv", "summary.json", "report.html"):
        assert Path("first", name).read_bytes() == Path("again", name).read_bytes()


def test_a_finite_mission_must_be_completed(stsafe):
    write_scenario()
    assert stsafe("sim mine.yaml")[0] == 0
    assert stsafe("sim mine.yaml --duration 0.5")[0] == 1


def test_contact_is_a_failure(stsafe):
    runs_over = {"radius": 0.3, "speed": 3, "path": [[2, 0], [-2, 0]]}
    write_scenario("teleop", duration=1, world={"movers": [runs_over]})
    assert stsafe("sim mine.yaml")[0] == 1
    assert summary_in("out")["contact"]


def test_a_shipped_scenario_says_how_it_was_fitted_to_the_robot(stsafe):
    status, _, errors = stsafe("sim obstacle_avoidance --robot turtlebot3_burger --duration 0.2")
    assert status == 0
    assert errors.startswith("note: ")
    assert "turtlebot3_burger" in errors


def test_check_refuses_the_papers_printed_speed_and_sim_warns_of_it(stsafe):
    write_scenario({"type": "circle", "speed": 1.5708}, duration=0.2)
    status, text, _ = stsafe("check mine.yaml")
    assert status == 2
    assert "0.7 m/s" in text
    status, _, errors = stsafe("sim mine.yaml")
    assert status == 0
    assert any(line.startswith("warning: ") and "0.7 m/s" in line for line in errors.splitlines())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sim obstacle_avoidence", "did you mean `obstacle_avoidance`"),
        ("sim mine.yaml", "duration"),
        ("run mine.yaml", "duration"),
        ("check mine.yaml", "duration"),
        ("sim geofence --duration nan", "--duration must be a finite number"),
        ("sim geofence --duration 0", "--duration must be above 0"),
        ("sim geofence --seed -1", "seed"),
        ("sim geofence --robot turtlebot", "turtlebot4"),
        ("sim geofence --out mine.yaml", "cannot write the results to mine.yaml"),
        ("sim geofence --out mine.yaml/out", "cannot write the results to mine.yaml/out"),
        ("compare geofence --set gains.cq=1,2", "did you mean `c_q`"),
        ("compare geofence --set safe_distance=0.3,-1", "with safe_distance=-1"),
        ("compare geofence --set safe_distance", "give a key and its values"),
        ("compare geofence --seeds 3-1", "--seeds takes"),
        ("compare geofence --seeds 0-5000 --profiles paper robust", "limit of 10,000"),
        ("compare .", "holds no results"),
        ("init mine.yaml", "exists already"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(stsafe, line, cause):
    write_scenario(duraton=5)
    before = Path("mine.yaml").read_bytes()
    status, _, errors = stsafe(line)
    [message] = errors.splitlines()
    assert status == 2
    assert message.startswith("stsafe: error: ")
    assert cause in message
    assert os.listdir() == ["mine.yaml"]
    assert Path("mine.yaml").read_bytes() == before


def test_the_starter_scenario_checks_and_runs(stsafe):
    assert stsafe("init --robot kobuki")[0] == 0
    assert stsafe("check scenario.yaml")[0] == 0
    assert stsafe("sim scenario.yaml")[0] == 0


def test_a_bag_replays_exactly_and_is_never_overwritten(stsafe):
    pytest.importorskip("rosbags", reason="bags need the `bags` extra")
    assert stsafe("sim obstacle_avoidance --duration 2 --bag bag")[0] == 0
    written = {path: path.read_bytes() for path in Path().rglob("*.*")}
    assert stsafe("sim geofence --bag bag")[0] == 2
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == written
    assert stsafe("analyze bag --out analysed")[0] == 0
    assert "match exactly" in stsafe("replay bag --out replayed")[1]


def test_without_ros_run_says_how_to_get_it(stsafe, monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    status, _, errors = stsafe("run geofence")
    assert status == 2
    assert "pip install '.[ros]'" in errors


def test_sim_imports_neither_ros_nor_an_extra(tmp_path):
    line = ["sim", "geofence", "--duration", "0.1", "--out", tmp_path]
    imported = start("-X", "importtime", "-m", "stsafe_ros", *line).communicate()[1].split()
    assert "stsafe_ros.sim.runner" in imported
    assert {"rclpy", "rosbags"}.isdisjoint(imported)


def test_a_terminal_without_unicode_is_no_error():
    process = start("-m", "stsafe_ros", "check", "geofence", PYTHONIOENCODING="ascii")
    assert process.communicate()[1] == ""
    assert process.returncode == 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_its_results(tmp_path, stop):
    with start("-m", "stsafe_ros", "sim", "geofence", "--duration=9000", "--out", tmp_path) as sim:
        while sim.poll() is None and not (tmp_path / "trace.csv").exists():
            time.sleep(0.02)
        sim.send_signal(stop)
        text, errors = sim.communicate()
    assert sim.returncode == 128 + stop, errors
    assert "Interrupted after" in text
    assert "ran to the end" not in text
    assert summary_in(tmp_path)["interrupted"]
    assert 0 < summary_in(tmp_path)["duration"] == float(rows_in(tmp_path)[-1]["t"]) < 9000
    assert (tmp_path / "report.html").is_file()
