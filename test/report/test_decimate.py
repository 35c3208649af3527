import numpy as np
import pytest
from support.bags import rows

from stsafe_ros.report.decimate import ReturnCounts, ThinnedPath, ThinnedRows
from stsafe_ros.report.rows import take


@pytest.mark.parametrize("seed", range(5))
def test_a_digest_stays_small_and_keeps_every_extreme(seed):
    rng = np.random.default_rng(seed)
    noisy = {name: rng.normal(size=9000) for name in ("distance", "u_left", "u_right", "y_ref")}
    whole = rows(rng.uniform(0.001, 0.1, 9000).cumsum(), **noisy)
    whole["mode"][rng.integers(9000)] = "avoiding"
    whole["distance"][rng.integers(9000, size=500)] = np.nan
    thinned = ThinnedRows(300)
    for chunk in np.array_split(np.arange(9000), rng.integers(1, 90)):
        thinned.add(take(whole, chunk))
        assert len(thinned.kept()["t"]) <= 300
    kept = thinned.kept()
    assert (kept["t"][[0, -1]] == whole["t"][[0, -1]]).all()
    assert np.nanmin(kept["distance"]) == np.nanmin(whole["distance"])
    assert np.ptp(kept["u_left"]) == np.ptp(whole["u_left"])
    assert np.abs(kept["y_ref"]).max() == np.abs(whole["y_ref"]).max()
    assert "avoiding" in kept["mode"]


def test_a_trail_stays_small_and_evenly_spaced():
    path = ThinnedPath(500)
    for angles in np.array_split(np.linspace(0, 60, 20_000), 20):
        path.add(np.exp(1j * angles), np.full(len(angles), "tracking", object))
    assert len(path.points) <= 500
    assert np.abs(np.diff(path.points)).max() < 4 * 60 / 500
    assert path.points[-1] == np.exp(60j)


def test_a_cloud_coarsens_and_loses_no_return():
    points = np.random.default_rng(0).uniform(0, 10, (5000, 2)) @ [1, 1j] + 4e6
    cloud = ReturnCounts(limit=300)
    cloud.add(np.append(points, np.nan))
    centres, hits = cloud.cells()
    assert len(centres) <= 300
    assert hits.sum() == 5000
    assert np.abs(points[:, None] - centres).min(axis=1).max() < cloud.cell
