import cmath
import math

import numpy as np
import pytest
from support.bags import public_bag
from support.sensing import Rig, gaps, legs, outline

from benchmarks import real_movers

HALL = outline(-5 - 4j, 5 - 4j, 5 + 4j, -5 + 4j)


@pytest.mark.parametrize("seed", range(6))
def test_two_legs_are_one_person_who_leaves_no_trail(seed):
    rng = np.random.default_rng(seed)
    velocity = cmath.rect(rng.uniform(0.8, 1.6), rng.uniform(0, math.tau))
    start = velocity / abs(velocity) * (-2.5 + 1.2j * rng.choice([-1, 1]))
    rig = Rig(HALL if seed % 2 else [], seed=seed, beam_order="last_to_first", stamped_at="end")
    rig.order, rig.movers = -1, [legs(start, velocity)]
    seen = rig.drive(3, 0.1, 0.5)[9:]  # a walker that straddles the first beam takes the longest
    assert all(len(each.movers) == 1 for each in seen)
    assert np.median([abs(each.mover_velocities[0] - velocity) for each in seen]) < 0.25
    assert abs(seen[-1].movers[0] - start - velocity * rig.t) < 0.2
    assert list(seen[-1].mover_radii) == [0.2]
    assert gaps(start + velocity * np.arange(0, 3, 0.1), seen[-1].remembered).min() > 0.3


@pytest.mark.parametrize("seed", range(4))
def test_a_person_who_stops_keeps_their_body_for_a_while_and_moves_from_the_first_step(seed):
    def stroller(pause):
        walker = legs(1.4 - 1.9j, 1j)
        return lambda t: walker(np.minimum(t, 1.885) + np.maximum(t - 1.885 - pause, 0.0))

    rig = Rig(HALL, seed=seed)
    rig.beams, rig.movers = 1080, [stroller(pause=6.1)]
    for seen in rig.drive(8)[-20:]:
        assert misses(seen, 1.4, 0) < 0.12
        assert list(seen.mover_radii) == [0.2]
        assert gaps(1.4, seen.remembered) < 0.2
    assert rig.drive(0.6)[-1].mover_velocities[0].imag > 0.4

    rig = Rig(HALL, seed=seed)
    rig.beams, rig.movers = 1080, [stroller(pause=math.inf)]
    assert len(rig.drive(14)[-1].movers) == 0


def test_two_people_abreast_are_two():
    rig = Rig(HALL)
    rig.movers = [legs(3 + y, -1.0) for y in (0.8j, 1.5j)]
    assert sorted(rig.drive(1.6)[-1].movers.imag) == pytest.approx([0.8, 1.5], abs=0.2)


@pytest.mark.parametrize("velocity", [0.1, -0.1, 0.1j, 0.4 + 0.3j])
def test_a_slow_disc_is_a_mover_until_it_stops(velocity):
    rig = Rig(HALL)
    rig.movers = [lambda t: [(1.3 + velocity * np.minimum(t, 3.0), 0.25)]]
    seen = rig.drive(3)[-1]
    assert seen.mover_velocities == pytest.approx([velocity], abs=0.04)
    assert seen.mover_radii == pytest.approx([0.25], abs=0.04)
    assert gaps(seen.movers, seen.remembered) > 0.5
    seen = rig.drive(2.4)[-1]
    assert len(seen.movers) == len(seen.velocities) == 0
    assert gaps(1.3 + 3 * velocity, seen.remembered) == pytest.approx(0.25, abs=0.05)


def misses(seen, centre, velocity):
    """How far the best of the movers is from that one, in m and m/s added."""
    errors = np.abs(seen.movers - centre) + np.abs(seen.mover_velocities - velocity)
    return errors.min(initial=np.inf)


@pytest.mark.parametrize("velocity", [0.15, -0.15, 0.15j, 0.3j])
@pytest.mark.parametrize("pause", [0.0, 4.0])
def test_a_disc_that_turns_round_or_pauses_is_a_mover_from_its_first_steps(velocity, pause):
    def place(t):
        return 1.2 + velocity * (np.minimum(t, 3.0) - np.maximum(t - 3 - pause, 0.0))

    rig = Rig(HALL)
    rig.movers = [lambda t: [(place(t), 0.2)]]
    rig.drive(3.6 + pause)
    for _ in range(10):
        assert misses(rig.drive(0.2)[0], place(rig.t), -velocity) < abs(velocity) / 2


def test_a_fast_disc_that_turns_round_is_not_lost():
    def place(t):
        return 1.5 + 1j * (1.2 - 1.1 * np.abs(t - 2))

    rig = Rig(HALL)
    rig.movers = [lambda t: [(place(t), 0.2)]]
    rig.drive(1.8)
    for _ in range(6):
        assert np.abs(rig.drive(0.2)[0].movers - place(rig.t)).min(initial=np.inf) < 0.4


def test_discs_that_touch_each_other_or_a_wall_are_told_apart():
    rig = Rig([(-3 + 1.2j, 3 + 1.2j)])
    courses = [(1.3 - 0.7j, 0.15j), (1.05 + 0.6j, -0.15j), (-1.5 + 0.55j, 0.15 + 0.06j)]
    rig.movers = [lambda t: [(start + velocity * t, 0.2) for start, velocity in courses]]
    rig.drive(2)
    for _ in range(27):
        [seen] = rig.drive(0.2)
        assert max(misses(seen, start + v * rig.t, v) for start, v in courses) < 0.12
        assert len(seen.movers) == 3


def test_a_disc_close_by_has_its_whole_radius():
    rig = Rig(HALL)
    rig.movers = [lambda t: [(1 + 0.38j - 0.2 * t, 0.2)]]
    assert rig.drive(5.4)[-1].mover_radii == pytest.approx([0.2], abs=0.012)


def test_things_that_come_and_go_in_place_do_not_move():
    rig, rng = Rig(HALL), np.random.default_rng(0)
    things = [(1 + 0.35j * n, 0.06) for n in range(-2, 3)]
    moving = 0
    for _ in range(100):
        rig.discs = [thing for thing in things if rng.random() < 0.7]
        moving += len(rig.drive(0.2)[-1].velocities) > 0
    assert moving <= 2


@pytest.mark.parametrize("name", real_movers.BAGS)
def test_on_real_bags_standing_things_stand_and_nothing_is_contradicted(name):
    frames, stack = real_movers.play(public_bag(name))
    shares = real_movers.figures(frames)
    assert shares["standing"] <= 0.02
    assert shares["moving"] > 0.25 or name != "tb3_lds02"  # where people walk about
    assert stack.inputs.surroundings.fault is None
    assert stack.inputs.odometry.findings() == {}
