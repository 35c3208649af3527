"""The rooms and the walkers are what their rows take them for."""

from importlib.util import find_spec

import numpy as np
import pytest

from benchmarks import rooms, walkers
from benchmarks.social_walkers import SocialWalkers
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.sim.runner import simulate_in_memory


@pytest.mark.parametrize(
    "world",
    [
        rooms.fence_patrol,
        rooms.room_patrol,
        rooms.corridor,
        rooms.shared_door,
        rooms.ring,
        rooms.blocked_doorway,
        rooms.goal_by_wall,
        rooms.comb,
        rooms.sunlit,
        rooms.backwards_lidar,
        walkers.stream,
    ],
)
def test_a_world_is_on_real_sensing_and_passes_its_checks(world):
    scenario = parse_scenario(world(0))
    assert all(robot.lidar.sweep for robot in scenario.robots)
    findings = [each for each in check_scenario(scenario) if "Lemma 1" not in each.text]
    assert {each.level for each in findings} == {"ok"}


@pytest.mark.skipif(not find_spec("pysocialforce"), reason="needs the `bench` extra")
def test_a_social_walker_gives_way_where_a_plain_one_walks_into_the_robot():
    oncoming = walkers.walker([7 + 0.1j, -7 + 0.1j], 1.2)
    scenario = parse_scenario(walkers.stream(0) | {"duration": 6, "world": {"movers": [oncoming]}})
    crowd = SocialWalkers(scenario)
    _, [plain] = simulate_in_memory(scenario, make_pilot=walkers.BlindPilot)
    _, [social] = simulate_in_memory(
        scenario, make_pilot=walkers.BlindPilot, movers=crowd, hook=crowd.notice
    )
    assert plain.obstacle_distance.min() < 0.178 < social.obstacle_distance.min()
    first_second = np.diff(crowd.positions(np.array([[0.0], [1.0]])), axis=0)
    assert first_second.item() == pytest.approx(-1.2, abs=0.1)
