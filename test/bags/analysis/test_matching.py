import numpy as np
import pytest
from support.bags import HALF_ROOM, column, drive, public_bag, read_trace, write_bag

from stsafe_ros.bags.options import Options
from stsafe_ros.commands.analyze import analyze
from stsafe_ros.report.decimate import ReturnCounts


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Analyses a bag, and gives the returns that went into the picture."""
    added, add = [], ReturnCounts.add
    monkeypatch.setattr(
        ReturnCounts, "add", lambda self, points: (added.append(points), add(self, points))
    )

    def run(bag, matching):
        added.clear()
        analyze(bag, tmp_path / str(matching), Options(matching=matching))
        return np.concatenate(added)

    return run


def off_the_walls(points):
    return np.percentile(np.abs(np.maximum(abs(points.real), abs(points.imag)) - HALF_ROOM), 95)


def test_walls_are_drawn_once_although_odometry_drifts(tmp_path, drawn):
    bag = write_bag(tmp_path / "bag", drive(20, turn=0.4, drift=0.02))
    assert off_the_walls(drawn(bag, False)) > 0.2
    assert off_the_walls(drawn(bag, True)) < 0.03
    for name in ("x", "y", "distance"):
        plain, matched = (column(read_trace(tmp_path / out), name) for out in ("False", "True"))
        np.testing.assert_array_equal(plain, matched)


@pytest.mark.parametrize("name", ["hokuyo_ros1.bag", "neato_avoider", "tb3_lds02"])
def test_matching_sharpens_the_pictures_of_real_robots(drawn, name):
    plain, matched = (drawn(public_bag(name), matching) for matching in (False, True))
    plain = np.random.default_rng(0).choice(plain, len(matched), replace=False)
    cells = [len(np.unique(np.round(points / 0.05))) for points in (plain, matched)]
    assert cells[1] < 0.85 * cells[0]
