"""The `paper` profile against the paper's equations, written out with its matrices."""

import math

import numpy as np
import pytest
from support.driving import surroundings_of, view_of

from stsafe_ros.control.drive import Drive
from stsafe_ros.control.linearisation import inputs_for, lead_acceleration, lead_point
from stsafe_ros.control.paper import PaperController, PaperSupervisor, safety_bound, tracking_bound
from stsafe_ros.gains import PAPER_BORDERS, PAPER_OBSTACLES
from stsafe_ros.inputs import Inputs
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Decision, Mode, Odometry, Reason, Reference, State, Status, Task

A = B = 3.85
D, U, L = 0.235, 0.7, 0.1175


def rotation(theta):
    return np.array([[math.cos(theta), -math.sin(theta)], [math.sin(theta), math.cos(theta)]])


def lead(x, y, theta, v, omega):
    return np.array([x, y]) + rotation(theta) @ [L, 0], rotation(theta) @ [v, L * omega]


def controller():
    return PaperController(PAPER_OBSTACLES, Drive(RobotModel(), takes_voltages=True), 0.02)


def test_the_published_gains_and_bounds():
    gains = PAPER_OBSTACLES
    assert (gains.k_q1, gains.k_q2, gains.c_q) == (2, 0.5, 10)
    assert (gains.k_zeta1, gains.k_zeta2, gains.c_zeta, gains.c_v) == (0.8, 0.04, 1, 5)
    assert (PAPER_BORDERS.c_zeta, PAPER_BORDERS.c_v, PAPER_BORDERS.c_omega) == (10, 3, 3)
    assert tracking_bound(A, B, U, D) == pytest.approx(1.2198, abs=1e-4)
    assert safety_bound(A, B, U, D, 0.35) == pytest.approx(0.49 * (2 / D - 1 / 0.35))


@pytest.mark.parametrize("seed", range(10))
def test_feedback_linearisation_gives_the_lead_point_the_wanted_acceleration(seed):
    x, y, theta, v, omega, ax, ay = np.random.default_rng(seed).uniform(-2, 2, 7)
    state, dt = State(complex(x, y), theta, v, omega), 1e-7
    u_v, u_omega = inputs_for(complex(ax, ay), state, L, A, B)
    v_dot, omega_dot = -A * v + B * u_v, -A * omega + B * u_omega
    later = State(state.position, theta + omega * dt, v + v_dot * dt, omega + omega_dot * dt)
    measured = (lead_point(later, L)[1] - lead_point(state, L)[1]) / dt
    assert measured == pytest.approx(complex(ax, ay), abs=1e-4)
    assert lead_acceleration(state, v_dot, omega_dot, L) == pytest.approx(complex(ax, ay))


@pytest.mark.parametrize("seed", range(20))
def test_the_tracking_law(seed):
    rng = np.random.default_rng(seed)
    wanted = np.array([*rng.uniform(-3, 3, 3), 0.3, 0.4])
    actual = wanted + rng.normal(0, 10.0 ** -rng.integers(1, 4), 5)
    (q1, q2), (r1, r2) = lead(*actual), lead(*wanted)
    r3 = rotation(wanted[2]) @ [-L * 0.4**2, 0.3 * 0.4]
    s = (q2 - r2) + 10 * (q1 - r1)
    u_q = np.clip(r3 - 10 * (q2 - r2) - 2 * np.sqrt(np.abs(s)) * np.sign(s), -1.21979, 1.21979)
    x, y, theta, v, omega = actual
    known = np.array([A * v + L * omega**2, A * L * omega - v * omega])
    expected = (known + rotation(theta).T @ u_q) / B / [1, L]

    reference = Reference(0, Task.TIMED, Status.RUNNING, complex(*wanted[:2]), *wanted[2:])
    found = controller().track(State(complex(x, y), theta, v, omega), reference, 0, 0.02)
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("seed", range(10))
def test_the_safety_law_on_either_side(seed, side):
    low, high = [0.25, -3, 1.0, 0.1, -1], [0.45, 3, 2.0, 0.5, 1]
    distance, beta, delta, v, omega = np.random.default_rng(seed).uniform(low, high)
    zeta_1, zeta_2 = distance - 0.35, v * math.cos(delta)
    s = zeta_2 + zeta_1
    u_zeta = -zeta_2 - 0.8 * math.sqrt(abs(s)) * np.sign(s)
    wanted_omega = side * (v / 0.35 - u_zeta / v)
    expected = (A * v - 5 * (v - 0.3)) / B, (A * omega - 5 * (omega - wanted_omega)) / B

    state = State(distance * np.exp(1j * beta), beta + side * delta, v, omega)
    decision = Decision(0, Mode.AVOIDING, Reason.BLOCKED, side, speed=0.3)
    found = controller().keep_distance(state, view_of(0j, position=state.position), decision, 0.02)
    assert found == pytest.approx(expected)


def test_the_safety_law_is_defined_at_rest():
    decision = Decision(0, Mode.AVOIDING, Reason.BLOCKED, 1, speed=0.3)
    found = controller().keep_distance(State(0j, 0, 0, 0), view_of(0.3j), decision, 0.02)
    assert np.isfinite(found).all()


def decisions(*steps, fence=False):
    """For a robot at each (place, reference), heading along +x past a point at the origin."""
    supervisor, found = PaperSupervisor(PAPER_OBSTACLES), []
    for place, target in steps:
        inputs = Inputs(RobotModel())
        inputs.odometry.push(Odometry(0, place.real, place.imag, 0, 0.3, 0), 0)
        inputs.surroundings = surroundings_of(0j)._replace(fence_count=int(fence))
        inputs.reference = Reference(0, Task.TIMED, Status.RUNNING, target, 0.5, 0.3)
        found.append(supervisor.update(0, inputs))
    return found


def test_every_transition_of_the_published_state_machine():
    steps, modes = zip(
        ((-1 + 0j, 0.1 + 0j), "tracking"),  # only the reference is in the zone
        ((-0.39j, 1 + 0j), "tracking"),  # only the robot
        ((-0.39j, 0.1 + 0j), "avoiding"),
        ((-0.35j, 0.39 + 0j), "avoiding"),
        ((-0.35j, 0.5 + 0j), "rejoining"),
        ((-0.35j, 0.6 + 0j), "rejoining"),  # e_y > 0
        ((-0.35j, 0.3 + 0j), "avoiding"),
        ((-0.35j, 0.6 + 0j), "rejoining"),
        ((-0.35j, 0.6 - 0.36j), "tracking"),  # e_y ≤ 0
        strict=True,
    )
    assert tuple(decision.mode for decision in decisions(*steps)) == modes


def test_at_a_fence_on_the_right_the_exit_is_mirrored_and_the_speed_shadows():
    steps = [(0.39j, 0.1 + 0j), (0.35j, 0.6 + 0j), (0.35j, 0.6 + 0j), (0.35j, 0.6 + 0.36j)]
    found = decisions(*steps, fence=True)
    assert [d.mode for d in found] == ["avoiding", "rejoining", "rejoining", "tracking"]
    assert (found[0].side, found[0].speed) == (-1, pytest.approx(0.3 * math.cos(0.5)))
