"""The safety and tracking targets: for each row its cases, its figures and what they must reach.

The tests run a sample of every row, and `benchmarks.safety` runs them all.
"""

import itertools
import math
from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

from benchmarks import flats, worlds
from benchmarks import measures as m
from benchmarks.data import data_folder

SPEEDS = (0.05 * math.pi, 0.1 * math.pi, 0.5)
DIRECTIONS = ("ccw", "cw")


class Row(NamedTuple):
    measure: Callable[..., dict]  # (profile, *case) -> figures
    cases: list[tuple]
    bounds: dict[str, tuple[float, float]]  # each figure's least and greatest allowed value
    may_miss: float = 0.0  # the share of cases that may fail to arrive
    means: dict[str, tuple[float, float]] | None = None  # bounds on the mean over all cases


def grid(*axes):
    return list(itertools.product(*axes))


def at_least(value):
    return value, math.inf


def at_most(value):
    return -math.inf, value


ONCE_EACH = {"entries": (2, 2), "exits": (2, 2)}
UNTOUCHED = {"clearance": at_least(0.0)}
BARN = worlds.barn_worlds() if (data_folder() / "barn").is_dir() else []
MAPS = list(worlds.MAPS) if (data_folder() / "maps").is_dir() else []
HAS_SOCIAL_FORCE = find_spec("pysocialforce") is not None
ROWS = {
    "posts_ideal": Row(
        m.posts, grid(SPEEDS, ["ideal"], [0]), {"share": at_least(0.95)} | ONCE_EACH
    ),
    "posts": Row(m.posts, grid(SPEEDS, [None], range(20)), {"share": at_least(0.9)} | ONCE_EACH),
    "rejoining": Row(
        m.rejoining, [("ideal", 0), *grid([None], range(20))], {"seconds": at_most(5)}
    ),
    "tracking": Row(m.tracking, grid([0.7, 1.3], [0.7, 1.3], range(3)), {"rms_mm": at_most(1)}),
    "chatter": Row(m.chatter, grid([0.0, 0.1]), {"share_of_paper": at_most(0.2)}),
    "patrol": Row(
        m.patrol,
        grid(worlds.BORDERS, [True, False], DIRECTIONS, range(3)),
        {
            "least": at_least(0.45),
            "mean": (0.49, 0.51),
            "speed_share": at_least(0.85),
            "laps": at_least(1),
        },
    ),
    "geofence": Row(
        m.geofence,
        grid(worlds.BORDERS, [0.2, 0.35, 0.5], DIRECTIONS),
        {"least": at_least(0.475), "final_error": at_most(0.01)},
    ),
    "head_on_ideal": Row(
        m.head_on, [("ideal", 0)], {"apart": at_least(0.475), "final_error": at_most(0.01)}
    ),
    "head_on": Row(
        m.head_on, grid([None], range(20)), {"apart": at_least(0.45), "final_error": at_most(0.01)}
    ),
    "swap": Row(m.swap, grid(range(20)), UNTOUCHED),
    "movers": Row(m.crossing, grid(range(100)), UNTOUCHED),
    "crowd": Row(m.crowd, grid(range(100)), UNTOUCHED),
    "fast_movers": Row(m.fast_crossing, grid(range(100)), {"speed_towards": at_most(0.005)}),
    "traps": Row(m.trap, grid(worlds.TRAPS, range(5)), {"share": at_least(0.85)}),
    "barn": Row(m.barn, grid(BARN, [False]), UNTOUCHED, may_miss=0.02),
    "barn_planned": Row(m.barn, grid(BARN, [True]), UNTOUCHED),
    "maps": Row(
        m.on_map,
        grid(MAPS, range(3)),
        UNTOUCHED | {"share": at_least(0.85), "mean_speed": at_least(0.12)},
    ),
    "guard_alone": Row(m.guard_alone, grid(range(200)), UNTOUCHED | {"share": at_least(0.0)}),
    "teleop": Row(m.teleop, grid(range(200)), UNTOUCHED | {"least": at_least(0.0)}),
}


def on_real_sensing(row):
    return row._replace(measure=lambda profile, *case: row.measure(f"{profile}+real", *case))


ROWS |= {
    f"{name}_real": on_real_sensing(ROWS[name])
    for name in ("posts", "head_on", "geofence", "patrol", "traps", "barn")
}
ROWS |= {
    "head_on_room": ROWS["head_on_real"]._replace(cases=grid([None], range(20), [True])),
    "shipped": Row(
        m.shipped,
        grid(["obstacle_avoidance", "robot_passing"], range(10)),
        {"volts_per_second": at_most(1.0), "entries": (2, 2)},
    ),
    "flats": Row(
        m.flat,
        grid(flats.ROBOTS, range(100)),
        UNTOUCHED | {"way": at_most(2)},
        may_miss=0.01,
        means={"within_0.10": at_least(0.95), "way": at_most(1.2), "time": at_most(1.4)},
    ),
    "fence_patrol": Row(m.fence_patrol, grid(flats.ROBOTS, range(2)), {"share": at_least(0.9)}),
    "room_patrol": Row(m.room_patrol, grid(range(20)), UNTOUCHED | {"span": at_least(0.6)}),
    "corridor": Row(m.corridor, grid(range(20)), UNTOUCHED | {"time": at_most(1.4)}),
    "door": Row(m.errand, grid(["shared_door"], range(20)), UNTOUCHED),
    "ring": Row(m.ring, grid(["real"], range(2)), UNTOUCHED),
    "ring_hall": Row(m.ring, grid(["real"], range(2), [True]), UNTOUCHED),
    "ring_field": Row(m.ring, grid(["field"], range(1)), UNTOUCHED),
    "walkers": Row(m.stream, grid(range(100)), {"speed_towards": at_most(0.005)}),
    "strollers": Row(m.square, grid(range(100)), {"speed_towards": at_most(0.005)}),
    "social_walkers": Row(m.social_stream, grid(range(100 * HAS_SOCIAL_FORCE)), UNTOUCHED),
    "doorway": Row(m.doorway, grid(range(10)), UNTOUCHED | {"from_door_at_40": at_most(1.5)}),
    "two_doors": Row(m.errand, grid(["two_blocked_doors"], range(10)), UNTOUCHED),
    "goal_by_wall": Row(m.goal_by_wall, grid(range(10)), {"from_wall": (0.315, 0.385)}),
    "comb": Row(m.errand, grid(["comb"], range(5)), UNTOUCHED),
    "sunlight": Row(m.sunlight, grid(range(10)), {"time": at_most(1.5)}),
}


def misses(row, figures):
    """The figures of one case that are out of bounds."""
    return {
        name: figures[name]
        for name, (least, greatest) in row.bounds.items()
        if not least <= figures[name] <= greatest
    }
