import re
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.entry import Entry
from stsafe_ros.scenario.outline import read_fence_outline


def read(points):
    return read_fence_outline(Entry(np.array(points, complex), "f"))


def named_edges(corners):
    """The corners at which the two edges start that a refusal names, or None if there is none."""
    try:
        read(corners)
    except InputError as error:
        starts = re.findall(r"from \((\S+), (\S+)\)", str(error))
        return tuple(np.abs(corners - complex(float(x), float(y))).argmin() for x, y in starts)
    return None


def test_repeated_corners_are_dropped():
    assert read([0, 1, 1, 1j, 0]).tolist() == [0, 1, 1j]


def test_edges_on_one_line_do_not_cross():
    notched = np.array([0, 1, 1 + 1j, 2 + 1j, 2, 3, 4, 4 + 2j, 2j])
    for angle in np.linspace(0, np.pi, 25):
        assert named_edges(notched * np.exp(1j * angle)) is None


@pytest.mark.parametrize(
    ("points", "said"),
    [
        ([0, 1 + 1j, 1, 1j], r"\(0, 0\) to \(1, 1\) meets the edge from \(1, 0\) to \(0, 1\)"),
        ([0, 1 + 1j, 1 - 1j, 0, -1 + 1j, -1 - 1j], "crosses itself"),
        ([0, 2, 1, 1 + 1j], "crosses itself"),
        ([0, 1, 2], "encloses nothing"),
        ([0, 1, 0], "at least 3"),
    ],
)
def test_refusals(points, said):
    with pytest.raises(InputError, match=said):
        read(points)


def test_one_swap_among_thousands_of_corners_is_found():
    angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    corners = np.exp(1j * angles)
    assert named_edges(corners) is None
    corners[[3000, 3001]] = corners[[3001, 3000]]
    assert named_edges(corners) == (2999, 3001)


def test_one_bent_spike_among_thousands_is_found():
    corners = np.exp(2j * np.pi * np.arange(4000) / 4000) * np.tile([100, 50], 2000)
    assert named_edges(corners) is None
    corners[1000] = 1.8 * corners[1003]
    assert {999, 1000} & set(named_edges(corners))


def _meet_exactly(a, b, c, d):
    def cross(u, v):
        return int((u.conjugate() * v).imag)

    if slant := cross(b - a, d - c):
        return all(0 <= Fraction(cross(c - a, w), slant) <= 1 for w in (d - c, b - a))
    along = [((p - a) * (b - a).conjugate()).real for p in (b, c, d)]
    return cross(b - a, c - a) == 0 and min(along[1:]) <= along[0] and max(along[1:]) >= 0


def test_agrees_with_trying_every_pair():
    rng = np.random.default_rng(0)
    for _ in range(500):
        count = int(rng.integers(4, 7))
        cells = rng.choice(25, count, replace=False)
        corners = cells % 5 + 1j * (cells // 5)
        edges = list(zip(corners, np.roll(corners, -1), strict=True))
        pairs = [(i, j) for i, j in combinations(range(count), 2) if 1 < j - i < count - 1]
        crossings = [(i, j) for i, j in pairs if _meet_exactly(*edges[i], *edges[j])]
        named = named_edges(corners)
        assert (named is not None) == bool(crossings)
        assert not named or _meet_exactly(*edges[named[0]], *edges[named[1]])
