"""A sample of every published target. `python -m benchmarks.safety` runs them whole."""

import math

import pytest

from benchmarks.measures import posts
from benchmarks.rows import ROWS, misses

SAMPLE_SIZES = {
    "posts": 6,
    "patrol": 7,
    "traps": 11,
    "barn": 6,
    "movers": 6,
    "teleop": 4,
    "guard_alone": 19,
}


def sample(name):
    cases, size = ROWS[name].cases, SAMPLE_SIZES.get(name, 3)
    if not cases:
        return [pytest.param(name, (), marks=pytest.mark.skip("the public data is absent"))]
    chosen = cases[:: math.ceil(len(cases) / size)]
    return [pytest.param(name, case, id="-".join(map(str, (name, *case)))) for case in chosen]


@pytest.mark.parametrize(("name", "case"), [each for name in ROWS for each in sample(name)])
def test_robust_meets_the_target(name, case):
    figures = ROWS[name].measure("robust", *case)
    assert not misses(ROWS[name], figures)
    assert figures.get("arrived", True)


def test_the_published_law_passes_both_posts_slowly_but_cuts_in_at_speed():
    slow, fast = posts("paper", 0.05 * math.pi, "ideal", 0), posts("paper", 0.5, "ideal", 0)
    assert slow["entries"] == slow["exits"] == 2
    assert 0.8 < slow["share"] < 0.95
    assert fast["share"] < 0.3
