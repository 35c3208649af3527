from xml.etree import ElementTree

import numpy as np
import pytest
from support.bags import rows

from stsafe_ros.geometry import Grid, Pose
from stsafe_ros.report import svg
from stsafe_ros.report.results import Results
from stsafe_ros.scenario.load import parse_scenario


def test_a_map_becomes_its_runs_of_cells():
    grid = Grid(np.array([[0, 1, 1], [1, 0, 0]], bool), 0.5, Pose(1, 2, np.pi / 2))
    expected = [[1 + 2.5j, 1 + 3.5j, 0.5 + 3.5j, 0.5 + 2.5j], [0.5 + 2j, 0.5 + 2.5j, 2.5j, 2j]]
    np.testing.assert_allclose(svg.rectangles(grid), expected, atol=1e-12)


def test_a_speckled_map_is_coarsened_to_a_bounded_drawing():
    occupied = np.random.default_rng(0).random((1001, 999)) < 0.2
    assert 0 < len(svg.rectangles(Grid(occupied, 0.05, Pose()))) <= svg.MAX_RUNS


@pytest.mark.parametrize(("source", "count"), [("sim", 2), ("robot", 0)])
def test_each_simulated_post_has_its_own_zone(tmp_path, source, count):
    zone = {"center": [2, 0], "radius": 0.2, "safe_distance": 0.25}
    robot = {"mission": "teleop", "safe_distance": 0.4, "safe_distance_zones": [zone]}
    scenario = parse_scenario({"world": {"circles": [[1, 1, 0.1], [2, 0, 0.1]]}, "robots": [robot]})
    results = Results(scenario, tmp_path, source)
    results.add({"robot": rows([0, 1], x=[0, 1])})
    results.finish({})
    zones = ElementTree.parse(tmp_path / "path.svg").findall(".//*[@class='zones']/{*}circle")
    assert len(zones) == count
    if zones:
        first, second = ({key: float(zone.get(key)) for key in ("cx", "cy", "r")} for zone in zones)
        metre = second["cx"] - first["cx"]
        assert second["cy"] - first["cy"] == pytest.approx(metre, abs=0.01)
        assert [first["r"] / metre, second["r"] / metre] == pytest.approx([0.5, 0.35], abs=1e-4)
