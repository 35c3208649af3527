"""A sample of the published targets. `python -m benchmarks.safety` runs them whole."""

import math

import pytest

from benchmarks.measures import posts
from benchmarks.rows import ROWS, misses

SAMPLE_SIZES = {"posts": 3, "patrol": 4, "traps": 6, "barn": 3, "movers": 3, "guard_alone": 7}
SAMPLE_SIZES |= {"flats": 3, "tracking": 2, "shipped": 2, "geofence": 2, "teleop": 2, "maps": 3}
# Too long for a test; and, with no wall in sight, a final error that is the odometry's drift.
LEFT_TO_THE_BENCHMARK = {"ring", "ring_hall", "ring_field", "fence_patrol", "social_walkers"}
LEFT_TO_THE_BENCHMARK |= {"head_on_real"}


def sample(name):
    cases, size = ROWS[name].cases, SAMPLE_SIZES.get(name, 1)
    if not cases:
        return [pytest.param(name, (), marks=pytest.mark.skip("the public data is absent"))]
    chosen = cases[:: math.ceil(len(cases) / size)]
    return [pytest.param(name, case, id="-".join(map(str, (name, *case)))) for case in chosen]


@pytest.mark.parametrize(
    ("name", "case"),
    [each for name in ROWS if name not in LEFT_TO_THE_BENCHMARK for each in sample(name)],
)
def test_robust_meets_the_target(name, case):
    figures = ROWS[name].measure("robust", *case)
    assert not misses(ROWS[name], figures)
    assert figures.get("arrived", True)


def test_the_published_law_passes_both_posts_slowly_but_cuts_in_at_speed():
    slow, fast = posts("paper", 0.05 * math.pi, "ideal", 0), posts("paper", 0.5, "ideal", 0)
    assert slow["entries"] == slow["exits"] == 2
    assert 0.8 < slow["share"] < 0.95
    assert fast["share"] < 0.3
