import re
from pathlib import Path

import yaml

from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.scenario.schema import Robot
from stsafe_ros.signals import Reason

GUIDE = (Path(__file__).parents[2] / "docs/deployment.md").read_text(encoding="utf-8")
DRIVING = {Reason.CLEAR, Reason.BLOCKED, Reason.REFERENCE_CLEAR, Reason.PATROL}


def test_every_reason_to_stop_has_its_advice():
    section = GUIDE.partition("## Why it stopped")[2].partition("\n## ")[0]
    advised = re.findall(r"^\| `(.+?)` \| \S.* \|$", section, re.MULTILINE)
    assert sorted(advised) == sorted(reason.value for reason in set(Reason) - DRIVING)


def test_the_settings_that_it_names_exist():
    robot = Robot(mission=None)
    named = re.findall(r"`(gains|model|lidar)\.(\w+)`", GUIDE)
    assert named and not [pair for pair in named if not hasattr(getattr(robot, pair[0]), pair[1])]


def test_its_teleop_timeout_outlasts_a_held_keys_pause():
    block = yaml.safe_load(re.search(r"```yaml\n(mission:.*?)```", GUIDE, re.DOTALL)[1])
    assert parse_scenario({"robots": [block]}).robots[0].mission.timeout > 0.5


def test_its_model_block_loads():
    block = yaml.safe_load(re.search(r"```yaml\n(# Fitted.*?)```", GUIDE, re.DOTALL)[1])
    model = parse_scenario({"robots": [{"mission": "teleop", **block}]}).robots[0].model
    assert model.a == block["model"]["a"]
