import pytest

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.load import load_scenario

TEXT = """
world: {circles: [[0, 1, 0.1]]}
robots:
  - {name: ann, model: kobuki, lidar: ideal, mission: circle, gains: &shared {c_q: 2}}
  - {name: bob, start: [2, 0, 0], mission: circle, gains: *shared}
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "two.yaml").write_text(TEXT)
    return lambda changes: load_scenario(tmp_path / "two.yaml", changes=changes)


@pytest.mark.parametrize(
    ("key", "gains"),
    [("gains.c_q", [3, 3]), ("robots[1].gains.c_q", [2, 3]), ("robots.ann.gains.c_q", [3, 2])],
)
def test_a_robots_key_changes_all_robots_or_the_one_named(load, key, gains):
    assert [robot.gains.c_q for robot in load({key: 3}).robots] == gains


def test_a_word_that_stands_for_a_block_keeps_its_meaning(load):
    changes = {
        "model.radius": 0.2,
        "mission.speed": 0.1,
        "lidar.range_max": 9,
        "world.circles[0][2]": 1,
    }
    scenario = load(changes)
    ann = scenario.robots[0]
    assert (ann.model.preset, ann.model.radius, ann.mission.speed) == ("kobuki", 0.2, 0.1)
    assert (ann.lidar.ideal, ann.lidar.range_max, scenario.world.circles) == (True, 9, ((0, 1, 1),))


@pytest.mark.parametrize(
    ("key", "said"),
    [("robots[2].start", "no item `2`"), ("gains.c_q.x", "nothing there"), ("a b", "is no key")],
)
def test_a_key_that_leads_nowhere_is_refused(load, key, said):
    with pytest.raises(InputError, match=said):
        load({key: 1})
