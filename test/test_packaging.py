"""The package's shape: which way its imports point, and what an installation holds."""

import ast
import configparser
import os
import shutil
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest

import stsafe_ros

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "stsafe_ros"
MANIFEST = ElementTree.parse(ROOT / "package.xml")
PAPERS_NODES = {"trajectory_generator", "distance_sensor", "supervisor", "controller", "plant"}

# From the inside out. A part imports only from itself and from those before it.
VOCABULARY = [
    "errors",
    "declare",
    "geometry",
    "rotations",
    "signals",
    "model",
    "gains",
    "reference",
]
CORE = [*VOCABULARY, "inputs", "sensing", "missions", "supervision", "control", "navigation"]
OFFLINE = ["extras", "rosbag", "scenario", "stack", "progress", "sim", "report", "bags"]
PROGRAMS = ["identification", "ros", "nodes", "live", "arguments", "commands", "cli", "__main__"]
LAYERS = ["moved", "__init__", *CORE, *OFFLINE, *PROGRAMS]
LAYER_OF = {part: depth for depth, part in enumerate(LAYERS)}
OUTSIDE_WORLD = {"datetime", "io", "os", "pathlib", "random", "socket", "subprocess", "sys", "time"}
ROSDEP_KEYS = {
    "numpy": "python3-numpy",
    "PIL": "python3-pil",
    "scipy": "python3-scipy",
    "shapely": "python3-shapely",
    "yaml": "python3-yaml",
    "transforms3d": "python3-transforms3d",
}
DEPENDENCIES = {element.text for element in MANIFEST.iter("exec_depend")}
ROS = DEPENDENCIES - set(ROSDEP_KEYS.values())


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    """The importing part, its file, and the dotted name imported, split at the dots."""
    return [
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), path.name, name.split("."))
        for path in PACKAGE.rglob("*.py")
        for name in imports_of(path)
    ]


def test_imports_point_inwards(imports):
    assert not [
        (part, file, name)
        for part, file, name in imports
        if name[0] == "stsafe_ros" and LAYER_OF.get(name[1], 0) > LAYER_OF[part]
    ]


def test_only_the_nodes_import_ros(imports):
    assert {part for part, _, name in imports if name[0] in ROS} == {"nodes", "ros"}


def test_the_core_reads_no_clock_and_no_file(imports):
    core = {*CORE, "stack"}
    assert not [each for each in imports if each[0] in core and each[2][0] in OUTSIDE_WORLD]


def test_all_that_the_nodes_import_resolves_through_rosdep(imports):
    parts = {*LAYERS[: LAYER_OF["bags"]], "ros", "nodes"} - {"rosbag"}
    needed = {name[0] for part, _, name in imports if part in parts}
    needed -= {"stsafe_ros", *sys.stdlib_module_names}
    assert {ROSDEP_KEYS.get(module, module) for module in needed} <= DEPENDENCIES


def test_the_manifest_and_the_package_give_one_version():
    assert MANIFEST.findtext("version") == stsafe_ros.__version__


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The unpacked wheel of a copy of the sources."""
    if not find_spec("wheel"):
        pytest.skip("building a wheel needs the wheel package")
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for name in ("stsafe_ros", "launch", "config", "resource"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.py", "setup.cfg", "package.xml", "MANIFEST.in", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "setup.py", "--quiet", "bdist_wheel"], cwd=source, check=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    return site


def files_in(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths if path.is_file()}


def test_the_wheel_holds_every_file(installed):
    [data] = installed.glob("*.data/data")
    assert files_in(installed / "stsafe_ros") == files_in(PACKAGE)
    for folder in ("launch", "config"):
        assert files_in(data / "share/stsafe_ros" / folder) == files_in(ROOT / folder)
    assert (data / "share/ament_index/resource_index/packages/stsafe_ros").is_file()
    assert not (data / "bin").exists()


def test_every_node_with_a_main_is_an_executable(installed):
    entry_points = configparser.ConfigParser()
    entry_points.read(installed.glob("*.dist-info/entry_points.txt"))
    nodes = {
        path.stem
        for path in PACKAGE.glob("nodes/*.py")
        if "\ndef main(" in path.read_text(encoding="utf-8")
    }
    assert nodes >= PAPERS_NODES
    assert nodes == {path.stem for path in PACKAGE.glob("nodes/[!_]*.py")}
    assert dict(entry_points["console_scripts"]) == {
        "stsafe": "stsafe_ros.cli:main",
        **{node: f"stsafe_ros.nodes.{node}:main" for node in nodes},
    }


def test_the_wheel_runs_from_any_folder(installed, tmp_path):
    program = "import sys, stsafe_ros.cli as cli; print(cli.__file__); sys.exit(cli.main())"
    result = subprocess.run(
        [sys.executable, "-c", program, "sim", "geofence", "--duration", "1", "--out", "here"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(installed)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith(str(installed))
    assert (tmp_path / "here/report.html").is_file()
