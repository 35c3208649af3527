from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

from stsafe_ros.errors import InputError
from stsafe_ros.gains import PAPER_BORDERS
from stsafe_ros.geometry import Grid, Pose
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import load_scenario, parse_scenario, shipped_names


def bits(value):
    """Equal only for identical values: it tells 0.0 from −0.0."""
    if is_dataclass(value):
        return type(value), [bits(getattr(value, field.name)) for field in fields(value)]
    if isinstance(value, tuple):
        return type(value), [bits(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    return repr(value)


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_scenarios_read_back_exactly(name):
    scenario = load_scenario(name, robot="turtlebot3_waffle_pi", seed=2**63 + 1)
    assert bits(load_text(dump_scenario(scenario))) == bits(scenario)


@pytest.fixture
def awkward():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(500, 2)) * 10.0 ** rng.integers(-20, 6, (500, 2))
    points[0] = -0.0, 5e-324
    grid = Grid(rng.random((13, 7)) < 0.3, 0.05, Pose(0.1, -0.2, 0.3))
    route = {"type": "waypoints", "points": points, "times": rng.random(500).cumsum()}
    return parse_scenario(
        {
            "name": '1e3: "é" \N{ROBOT FACE} #\n' * 20,
            "notes": ["true", "a, b"],
            "world": {"map": grid, "movers": [{"radius": 1, "speed": 0, "path": [[0, 0]]}]},
            "fence": {"mask": grid, "keep_out": [[[0, 0], [1, 0], [0, 1], [0, 0]]]},
            "robots": [
                {"name": "null", "mission": route, "lidar": "ideal"},
                {"mission": "patrol", "model": {"preset": "kobuki", "command_timeout": None}},
            ],
        }
    )


def test_routes_grids_and_odd_text_read_back_exactly(awkward):
    assert bits(load_text(dump_scenario(awkward))) == bits(awkward)


def test_a_damaged_grid_is_refused(awkward):
    with pytest.raises(InputError, match="does not hold 14 × 7 cells"):
        load_text(dump_scenario(awkward).replace("rows: 13", "rows: 14"))


def test_another_profile_brings_its_gains_and_keeps_the_changed_ones():
    scenario = parse_scenario({"robots": [{"mission": "patrol", "gains": {"timeout": 1}}]})
    changed = load_text(dump_scenario(scenario), profile="paper")
    assert changed.profile == "paper"
    assert changed.robots[0].gains == replace(PAPER_BORDERS, timeout=1)
