"""The `robust` laws, and the prediction that they act on."""

import cmath
import math

import numpy as np
import pytest
from support.driving import surroundings_of

from stsafe_ros.control.drive import Drive, Predictor
from stsafe_ros.control.governor import Ramp, aligned_share, approach_limit, passing_limit
from stsafe_ros.control.linearisation import lead_point
from stsafe_ros.control.safety import SafetyLaw
from stsafe_ros.control.tracking import Tracker
from stsafe_ros.gains import ROBUST
from stsafe_ros.inputs.odometry import OdometryTracker
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Decision, Mode, Odometry, Reason, State


@pytest.mark.parametrize("seed", range(10))
def test_near_the_reference_the_speeds_lie_on_the_papers_sliding_surface(seed):
    rng = np.random.default_rng(seed)
    reference = State(1 + 2j, rng.uniform(-3, 3), 0.2, 0.5)
    state = State(
        1 + 2j + complex(*rng.normal(0, 0.01, 2)), reference.theta + rng.normal(0, 0.1), 0, 0
    )
    v, omega = Tracker(0.15, 20).speeds(state, reference, 0.7, 4.0)
    (q1, q2), (r1, r2) = (
        lead_point(state._replace(v=v, omega=omega), 0.15),
        lead_point(reference, 0.15),
    )
    assert (q2 - r2) + 4.0 * (q1 - r1) == pytest.approx(0, abs=1e-12)


def test_from_afar_it_turns_first_and_never_reverses():
    tracker, reference = Tracker(0.12, 20), State(-2 + 0.1j, 0, 0, 0)
    v, omega = tracker.speeds(State(0j, 0, 0, 0), reference, 0.3, 4.0)
    assert v == 0 and omega > 1
    assert tracker.speeds(State(0j, cmath.phase(-2 + 0.1j), 0, 0), reference, 0.3, 4.0) == (0.3, 0)


def test_the_two_tracking_laws_meet_without_a_step():
    tracker, reference = Tracker(0.12, 20), State(0j, 0, 0.3, 0.2)
    speeds = [
        tracker.speeds(State(y * 1j, -0.2, 0, 0), reference, 0.5, 4)
        for y in np.arange(0, 0.3, 1e-3)
    ]
    assert np.abs(np.diff(speeds, axis=0)).max() < 0.05


def follow_post(side, distance, delta, v=0.4, **more):
    """The safety law's first step, for a robot on the x axis and a post at the origin."""
    fields = {"curvature": 1 / distance, "safe_distance": 0.35, "speed": 0.4} | more
    sector = {"free_heading": side * 2.8, "free_width": math.pi}
    decision = Decision(0, Mode.AVOIDING, Reason.BLOCKED, side, 0j, 1 + 0j, **sector | fields)
    state = State(complex(distance), side * delta, v, 0)
    return SafetyLaw(0.05, 20).step(state, decision, 0, ROBUST, 0.02)


@pytest.mark.parametrize("side", [1, -1])
def test_on_the_safe_circle_the_safety_law_is_the_papers_feed_forward(side):
    assert follow_post(side, 0.35, math.pi / 2) == pytest.approx((0.4, side * 0.4 / 0.35))
    assert follow_post(side, 0.35, math.pi / 2, curvature=0) == pytest.approx((0.4, 0))


@pytest.mark.parametrize("distance", [0.32, 0.4, 0.45])
def test_on_its_sliding_surface_the_safety_law_is_the_equivalent_control(distance):
    """s = v·cos δ + c·ζ₁ = 0, and ṡ = 0 takes ω = v·sin δ/d + c·cos δ/sin δ."""
    delta = math.acos(-ROBUST.c_zeta * (distance - 0.35) / 0.4)
    expected = 0.4 * math.sin(delta) / distance + ROBUST.c_zeta / math.tan(delta)
    assert follow_post(1, distance, delta)[1] == pytest.approx(expected)


@pytest.mark.parametrize("side", [1, -1])
def test_head_on_and_at_rest_it_turns_away_before_it_drives(side):
    v, omega = follow_post(side, 0.36, math.pi, v=0)
    assert v == 0 and side * omega < -2


def test_it_keeps_within_the_free_sector():
    assert follow_post(1, 0.35, math.pi / 2, free_heading=1.0)[1] < -1


def test_the_speed_rules():
    assert [aligned_share(angle) for angle in (0, -0.3, 0.8, 2)] == pytest.approx([1, 1, 0.5, 0])
    assert approach_limit(0.09, math.pi, 0) == pytest.approx(0.4)
    assert approach_limit(0.0, 1.0, 0) == math.inf
    assert approach_limit(0.0, math.pi, 0.2) == 0


def test_it_slows_before_someone_who_loiters_but_not_for_one_behind_or_one_who_walks():
    def limit(place, velocity=0j):
        mover = {"movers": place, "mover_velocities": velocity, "mover_radii": 0.2}
        seen = surroundings_of()._replace(**{key: np.array([x]) for key, x in mover.items()})
        return passing_limit(0j, 0.0, seen, RobotModel(max_acceleration=0.5))

    assert 0 < limit(0.3 + 0j) < limit(0.5 + 0.5j) < 0.25 < 0.6 < limit(2 + 0j)
    assert limit(-0.5 + 0j) == limit(0.5 + 0.5j, 1j) == math.inf


def test_speed_grows_gently_after_a_stop_and_drops_at_once():
    ramp = Ramp(RobotModel(), started=0)
    speeds = np.array([ramp.step(5, 0, step * 0.02, 0.02)[0] for step in range(75)])
    assert speeds[0] < 0.001
    assert np.diff(speeds).max() == pytest.approx(0.04)
    assert ramp.step(0, 0, 1.5, 0.02) == (0, 0)


@pytest.mark.parametrize("seed", range(10))
def test_limits_never_bend_the_path(seed):
    v, omega = np.random.default_rng(seed).normal(0, [1, 6])
    limited = Drive(RobotModel(max_speed=0.5, max_turn_rate=2), False).within_limits(v, omega)
    assert limited[0] * omega == pytest.approx(limited[1] * v)
    assert abs(limited[0]) <= 0.5 and abs(limited[1]) <= 2
    assert abs(limited[0]) + abs(limited[1]) * 0.1175 <= 0.7 + 1e-12


def test_the_prediction_is_the_delayed_step_response():
    model = RobotModel(delay=0.1)
    odometry, predictor = OdometryTracker(model), Predictor(Drive(model, True))
    odometry.push(Odometry(0, 0, 0, 0, 0, 0), 0)
    for step in range(11):
        state = predictor.predict(step * 0.02, odometry)
        predictor.record(step * 0.02, 0.5, 0.0)
    risen = 1 - math.exp(-3.85 * 0.2)
    assert (state.position, state.v) == pytest.approx((0.5 * (0.2 - risen / 3.85), 0.5 * risen))
