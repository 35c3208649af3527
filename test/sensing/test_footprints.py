import cmath
import math

import numpy as np
import pytest
from support.sensing import legs

from stsafe_ros.sensing.footprints import Footprints

TIMES = np.arange(8) / 8


def error_beside_a_companion(seed, shown):
    rng = np.random.default_rng(seed)
    velocity = cmath.rect(rng.uniform(0.9, 1.8), rng.uniform(0, math.tau))
    pair = legs(0j, velocity), legs(0.65j * velocity / abs(velocity), velocity)
    footprints = Footprints()
    for t in TIMES:
        footprints.add(t, [leg for walker in pair for leg, _ in walker(t) if rng.random() < shown])
    return abs((footprints.walk_to(velocity * TIMES[-1]) or 0j) - velocity)


@pytest.mark.parametrize("shown", [1.0, 0.8])
def test_nine_walks_in_ten_are_found_among_the_legs_of_a_companion(shown):
    assert np.quantile([error_beside_a_companion(seed, shown) for seed in range(60)], 0.9) < 0.45


def test_stray_legs_and_a_glimpse_are_no_walk():
    rng, footprints = np.random.default_rng(0), Footprints()
    for t in TIMES:
        footprints.add(t, [complex(*rng.uniform(-2, 2, 2))])
    assert footprints.walk_to(0j) is None
    for t in 5 + TIMES[:3]:
        footprints.add(t, [complex(t)])
    assert footprints.walk_to(5.25 + 0j) is None
