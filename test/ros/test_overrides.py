import re
from pathlib import Path

import pytest
import yaml

from stsafe_ros.errors import InputError
from stsafe_ros.ros.discovery import absolute, robot_namespace
from stsafe_ros.ros.overrides import override, value_of
from stsafe_ros.scenario.choose import find_robot
from stsafe_ros.scenario.load import load_scenario

PARAMS = (Path(__file__).parents[2] / "config" / "params.yaml").read_text(encoding="utf-8")
TWO = load_scenario("robot_passing")


def parameters(text):
    return yaml.safe_load(text)["/**"]["ros__parameters"]


def test_the_shipped_file_overrides_nothing():
    assert override(TWO, parameters(PARAMS)) is TWO


def test_its_examples_are_real_parameters():
    examples = parameters(re.sub(r"(?m)^    # ([a-z][\w.]+: )", r"    \1", PARAMS))
    examples = {k: v for k, v in examples.items() if k not in parameters(PARAMS)}
    assert len(examples) > 10
    robot = override(TWO, examples).robots[0]
    assert examples == {name: value_of(robot, name) for name in examples}


def test_a_parameter_reaches_every_robot_and_is_noted():
    changed = override(TWO, {"gains.c_q": 4, "lidar.mount": [0.1, 0.0, 1.0], "out": "ignored"})
    assert [(r.gains.c_q, r.lidar.mount.theta) for r in changed.robots] == [(4.0, 1.0)] * 2
    assert "gains.c_q is 4.0" in changed.notes[0]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("gains.c_q", -1.0, "gains.c_q: must be above 0"),
        ("gains.c_q", float("nan"), "finite"),
        ("gains.c_qq", 1.0, "did you mean `gains.c_q`"),
        ("safe_distanse", 1.0, "did you mean `safe_distance`"),
        ("control_rate", "fast", "must be a number"),
        ("output", "stamped", "twist_stamped"),
        ("model.dead_band", 5.0, "dead_band"),
    ],
)
def test_a_bad_parameter_is_refused_with_the_reason(name, value, message):
    with pytest.raises(InputError, match=message):
        override(TWO, {name: value})


def test_several_robots_live_below_the_namespace():
    green = find_robot(TWO, "", "/lab/green")
    assert robot_namespace(absolute("lab/"), TWO, green) == "/lab/green"
    with pytest.raises(InputError, match="blue, green"):
        find_robot(TWO, "", "/")
    with pytest.raises(InputError, match="start with a letter"):
        absolute("2nd-robot")
