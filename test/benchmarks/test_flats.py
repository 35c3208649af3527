"""The flats and their shortest ways."""

import math

import numpy as np
import pytest

from benchmarks.flats import ROBOTS, SPARE, flat, rectangle, shortest_way
from benchmarks.shortest import free_parts, shortest_length
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.sim.simulation import Simulation


def test_the_shortest_way_round_a_post_is_two_tangents_and_an_arc():
    [part] = free_parts(rectangle(-5 - 5j, 5 + 5j), [], [0j], 0.2, 0.8)
    exact = 2 * math.sqrt(3) + math.pi / 3
    assert shortest_length(part, -2 + 0j, 2 + 0j) == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize(("gap", "open_"), [(0.68, True), (0.64, False)])
def test_the_shortest_way_takes_a_gap_only_if_it_leaves_the_clearance(gap, open_):
    walls = [rectangle(-0.05 - 5j, 0.05 - 0.5j * gap), rectangle(-0.05 + 0.5j * gap, 0.05 + 3j)]
    [part] = free_parts(rectangle(-5 - 5j, 5 + 5j), walls, [], 0, 0.33)
    length = shortest_length(part, -2 + 0j, 2 + 0j)
    assert length == pytest.approx(4) if open_ else 7.2 < length < 8.2


@pytest.mark.parametrize("seed", range(6))
def test_an_errand_is_long_and_has_a_way(seed):
    preset = list(ROBOTS)[seed % 3]
    scenario = parse_scenario(flat(seed, preset))
    [robot] = scenario.robots
    ends = np.array([robot.start.position, robot.mission.points[-1]])
    assert 5 <= abs(ends[1] - ends[0]) <= shortest_way(seed, preset) < 30
    room = Simulation(scenario).solids.nearest(ends).distances
    assert room.min() > robot.safe_distance + SPARE - 0.002
