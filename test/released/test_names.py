"""Every released name is still there: in Python, on the command line and in the launch files."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest
from released.describe import find, flags, signature, table_after
from released.files import ROOT, WRITTEN, read_json

from stsafe_ros.scenario.load import load_scenario

INTERFACE = read_json(WRITTEN / "interface.json")
ENUMS = {f"signals:{name}" for name in INTERFACE["words"]}


@pytest.mark.parametrize("path", sorted(INTERFACE["python"].keys() - ENUMS))
def test_a_released_call_still_binds(path):
    then, now = INTERFACE["python"][path], signature(find(*path.split(":")))
    positional = [name.rstrip("=") for name in then if name[0] != "*"]
    assert [name.rstrip("=") for name in now[: len(positional)]] == positional
    assert {name.strip("*=") for name in then} <= {name.strip("*=") for name in now}
    required_then, required_now = (
        {name.lstrip("*") for name in names if name[-1] != "="} for names in (then, now)
    )
    assert required_now <= required_then


@pytest.mark.parametrize(
    "path",
    [
        "analysis.decimate:Digest",
        "analysis.recorder:Recorder",
        "analysis.recording.rerun:rerun",
        "analysis.recording.setting:choose_setting",
        "analysis.recording.track:Track",
        "missions.runner:Runner",
        "sim.agent:Ticker",
        "sim.world:Movers",
    ],
)
def test_what_was_only_moved_or_renamed_still_imports(path):
    if "analysis.record" in path:
        pytest.importorskip("rosbags")
    assert callable(find(*path.split(":")))


@pytest.mark.parametrize("name", INTERFACE["words"])
def test_an_enum_keeps_its_members_their_order_and_their_words(name):
    """Bags hold the words, and the nodes send the index."""
    then = list(INTERFACE["words"][name].items())
    assert [(member.name, member.value) for member in find("signals", name)][: len(then)] == then


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_a_command_keeps_its_flags(command):
    assert set(INTERFACE["flags"][command]) <= set(flags(command))


@pytest.mark.parametrize("name", INTERFACE["shipped"])
def test_a_shipped_scenario_keeps_its_name(name):
    assert load_scenario(name).name == name


def test_every_executable_is_still_installed(monkeypatch):
    setuptools = pytest.importorskip("setuptools")
    declared = {}
    monkeypatch.setattr(setuptools, "setup", declared.update)
    runpy.run_path(str(ROOT / "setup.py"))
    scripts = {line.split(" = ")[0] for line in declared["entry_points"]["console_scripts"]}
    assert scripts >= {"stsafe", *INTERFACE["executables"]}
    assert declared["extras_require"].keys() >= {"ros", "ros-kilted", "bags", "test", "mujoco"}


@pytest.mark.parametrize("name", INTERFACE["launch"])
def test_a_launch_file_keeps_its_documented_arguments(name):
    """Another test holds the page to the declarations, so this one needs no ROS."""
    table = f"{name.title()}Arguments" if name in ("watchdog", "replay") else "LaunchArguments"
    page = (ROOT / "docs/ros.md").read_text(encoding="utf-8")
    assert (ROOT / "launch" / f"{name}.launch.py").is_file()
    assert set(INTERFACE["launch"][name]) <= table_after(table, page).keys()


@pytest.mark.parametrize("name", INTERFACE["launch"])
def test_a_launch_file_declares_its_arguments(name):
    pytest.importorskip("launch_ros", reason="needs ROS 2's launch system")
    names = runpy.run_path(str(ROOT / "launch" / f"{name}.launch.py"))
    declared = names["generate_launch_description"]().get_launch_arguments()
    assert set(INTERFACE["launch"][name]) <= {argument.name for argument in declared}


def run_module(name, *arguments):
    paths = os.pathsep.join([str(ROOT), *sys.path])
    command = [sys.executable, "-m", name, *arguments]
    return subprocess.check_output(command, env={**os.environ, "PYTHONPATH": paths}, text=True)


def test_the_package_runs_as_a_module():
    assert run_module("stsafe_ros", "--version").startswith("stsafe ")


@pytest.mark.parametrize(
    ("module", "page", "target", "row"),
    [
        ("stsafe_ros.scenario.reference", "scenario.md", "", "| `left_sign` |"),
        ("stsafe_ros.nodes.reference", "ros.md", "ros.md", "| `parent_pid` |"),
    ],
)
def test_the_commands_that_refresh_the_tables_still_run(module, page, target, row, tmp_path):
    shutil.copytree(ROOT / "docs", tmp_path, dirs_exist_ok=True)
    page = tmp_path / page
    page.write_bytes(page.read_bytes().replace(row.encode(), b"| `stale` |"))
    run_module(module, tmp_path / target)
    assert row.encode() in page.read_bytes()
