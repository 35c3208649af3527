import json
import re

import pytest
from support.scenario_files import load

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.schema import MISSIONS
from stsafe_ros.scenario.starter import SCHEMA_FILE, json_schema, starter_text, write_starter


@pytest.mark.parametrize("preset", PRESETS)
def test_the_starter_passes_its_check_and_points_to_its_schema(tmp_path, preset):
    path = tmp_path / "new" / "mine.yaml"
    schema = write_starter(path, robot=preset)
    assert {finding.level for finding in check_scenario(load_scenario(path))} == {"ok"}
    assert path.read_text("utf-8").startswith(f"# yaml-language-server: $schema={schema.name}\n")
    assert json.loads(schema.read_text("utf-8")) == json_schema()


def test_the_commented_examples_work(tmp_path):
    text = re.sub(
        r"# (?=(polygons|movers|blocks|keep_out|output|lidar|sensors|gains):)", "", starter_text()
    )
    head = text.partition("    mission:\n")[0]
    examples = re.findall("# (mission: .*)", text)
    missions = {type(load(tmp_path, f"{head}    {e}").robots[0].mission) for e in examples}
    assert missions | {MISSIONS["waypoints"]} == set(MISSIONS.values())


@pytest.mark.parametrize("name", ["mine.yaml", SCHEMA_FILE])
def test_nothing_of_the_users_is_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        write_starter(tmp_path / "mine.yaml")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_two_starters_share_a_schema(tmp_path):
    assert write_starter(tmp_path / "a.yaml") == write_starter(tmp_path / "b.yaml")
