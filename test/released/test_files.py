"""The release's scenarios, bags and results open whole, and today's results keep their form."""

import re

import pytest
import yaml
from released.describe import leaves, plain
from released.files import GIVEN, WRITTEN, read_csv, read_json

from stsafe_ros.cli import main
from stsafe_ros.scenario.dump import load_text
from stsafe_ros.scenario.load import load_scenario


def stsafe(*arguments):
    return main([str(argument) for argument in arguments])


def changes(then, now, free="$^"):
    """The values that are gone or differ, but for those whose path matches `free`."""
    then, now = leaves(then), leaves(now)
    return {
        path: (value, now.get(path, "gone"))
        for path, value in then.items()
        if not re.search(free, path) and now.get(path, "gone") != pytest.approx(value, abs=1e-6)
    }


def keys(summary):
    """A list's length may change, and so may the modes that a run passes through."""
    paths = (re.sub(r"\.\d+", "", path) for path in leaves(summary))
    return {path for path in paths if ".time." not in path and not path.startswith(".notes")}


def test_a_scenario_with_every_key_keeps_its_meaning():
    """What it leaves to a preset or a profile may be corrected."""
    now = plain(load_scenario(GIVEN / "every_key.yaml"))
    left_out = r"robots\.[1-9]\.(model\.(?!preset)|lidar\.(?!ideal)|odometry|gains)"
    assert not changes(read_json(WRITTEN / "every_key.json"), now, left_out)


def test_dumped_settings_keep_every_value():
    path, then = WRITTEN / "every_key.yaml", read_json(WRITTEN / "every_key.json")
    assert not changes(then, plain(load_text(path.read_text(encoding="utf-8"))))
    assert not changes(then, plain(load_scenario(path)))


def test_a_scenario_with_every_key_is_checked_and_simulated(tmp_path):
    assert stsafe("check", GIVEN / "every_key.yaml") == 0
    stsafe("sim", GIVEN / "every_key.yaml", "--duration", 1, "--out", tmp_path)
    summary = read_json(tmp_path / "summary.json")
    assert len(summary["robots"]) == 7 and summary["contact"] is False


def test_the_starter_keeps_its_meaning_and_its_robot_arrives(tmp_path):
    now = plain(load_scenario(WRITTEN / "starter.yaml"))
    assert not changes(read_json(WRITTEN / "starter.json"), now, r"\.gains\.")
    assert stsafe("check", WRITTEN / "starter.yaml") == 0
    assert stsafe("sim", WRITTEN / "starter.yaml", "--out", tmp_path) == 0
    assert read_json(tmp_path / "summary.json")["robots"]["robot"]["outcome"] == "arrived"


@pytest.mark.parametrize("command", ["sim", "analyze", "replay"])
def test_results_keep_their_files_keys_and_columns(command, tmp_path):
    if command != "sim":
        pytest.importorskip("rosbags")
    source = GIVEN / "post.yaml" if command == "sim" else WRITTEN / "sim_bag"
    assert stsafe(command, source, "--out", tmp_path) == 0
    names = {path.name for path in tmp_path.iterdir()}
    assert names >= {"summary.json", "trace.csv", "report.html", "path.svg"}
    then, now = (read_json(folder / "summary.json") for folder in (WRITTEN / command, tmp_path))
    assert not [key for key in keys(then) if not any(new.startswith(key) for new in keys(now))]
    assert (
        read_csv(WRITTEN / command / "trace.csv").keys() <= read_csv(tmp_path / "trace.csv").keys()
    )


@pytest.mark.parametrize(
    ("bag", "analysis"),
    [
        ("sim_bag", "analyze"),
        ("sim_bag/metadata.yaml", "analyze"),
        ("sim_bag/sim_bag.mcap", "analyze"),
        ("live_bag", "analyze_live"),
    ],
)
def test_a_bag_tells_the_same_story(bag, analysis, tmp_path):
    pytest.importorskip("rosbags")
    assert stsafe("analyze", WRITTEN / bag, "--out", tmp_path) == 0
    then, now = (read_json(folder / "summary.json") for folder in (WRITTEN / analysis, tmp_path))
    counts = [{t["name"]: t["messages"] for t in each["bag"]["topics"]} for each in (then, now)]
    assert counts[0] == counts[1]
    for name, old in then["robots"].items():
        new = now["robots"][name]
        told = ("status", "radius", "safe_distance", "modes", "mount")
        assert not changes({key: old[key] for key in told}, new, r"\.(t|x|y)$|\.time\.")
        moments = [[change["t"] for change in each["modes"]["changes"]] for each in (old, new)]
        assert moments[1] == pytest.approx(moments[0], abs=0.1)
        assert new["path_length"] == pytest.approx(old["path_length"], abs=0.01)
        least = new["least_distance"]["value"]
        assert least == pytest.approx(old["least_distance"]["value"], abs=0.02)
        assert not new["contact"]


def test_a_live_bag_is_replayed_with_its_operators_inputs(tmp_path):
    pytest.importorskip("rosbags")
    assert stsafe("replay", WRITTEN / "live_bag", "--out", tmp_path) == 0
    robots = read_json(tmp_path / "summary.json")["robots"]
    reasons = {
        name: [c["reason"] for c in each["modes"]["changes"]] for name, each in robots.items()
    }
    assert "the way is clear" in reasons["sent"] and reasons["sent"][-1] == "emergency stop"
    assert "the way is clear" in reasons["driven"]


@pytest.mark.parametrize("recording", ["sim/trace.csv", "sim_bag"])
def test_a_recording_still_gives_its_robots_model(recording, capsys):
    if recording == "sim_bag":
        pytest.importorskip("rosbags")
    assert stsafe("identify", WRITTEN / recording) == 0
    model = yaml.safe_load(capsys.readouterr().out)["model"]
    assert (model["a"], model["b"]) == pytest.approx((3.85, 3.85), abs=0.03)


def test_the_exit_statuses(tmp_path):
    assert stsafe("init", tmp_path / "new.yaml") == 0
    assert stsafe("sim", GIVEN / "post.yaml", "--duration", 1, "--out", tmp_path) == 1
    assert stsafe("sim", tmp_path / "absent.yaml") == 2
