import cmath
import math

import numpy as np
import pytest

from stsafe_ros.geometry import along_arc, wrap
from stsafe_ros.inputs.odometry import OdometryTracker
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Odometry


def speeds(t):
    return 0.45 + 0.2 * math.sin(t), 1.2 * math.cos(0.7 * t)


def run(alter, rate=20, seconds=6.0):
    """Returns the tracker, and the worst error in each speed over the last half of the time."""
    tracker, position, theta, errors = OdometryTracker(RobotModel()), 0j, 0.0, []
    for t in np.arange(0, seconds, 1 / rate).tolist():
        v, omega = speeds(t - 0.5 / rate)
        position, theta = along_arc(position, theta, v / rate, omega / rate), theta + omega / rate
        tracker.push(alter(Odometry(t, position.real, position.imag, wrap(theta), *speeds(t))), t)
        errors.append(np.subtract(tracker.latest[2:], speeds(t)))
    return tracker, np.abs(errors[len(errors) // 2 :]).max(axis=0)


@pytest.mark.parametrize("rate", [20, 100])
@pytest.mark.parametrize(
    ("alter", "named"),
    [
        (lambda m: m._replace(v=m.v * math.cos(m.theta)), "linear.x"),
        (lambda m: m._replace(v=0.0, omega=0.0), "linear.x and angular.z"),
        (lambda m: m._replace(v=m.omega, omega=m.v), "linear.x and angular.z"),
        (lambda m: m._replace(v=m.v * (1 if m.stamp < 2 else -1)), "linear.x"),
        (lambda m: m._replace(v=m.v / 2), "linear.x"),
        (lambda m: m._replace(v=m.v / 0.033), "linear.x"),
        (lambda m: m._replace(omega=math.nan), "angular.z"),
        (lambda m: m._replace(omega=-m.omega), "angular.z"),
        (lambda m: m._replace(omega=math.degrees(m.omega)), "angular.z"),
        (lambda m: m._replace(omega=speeds(m.stamp - 0.8)[1]), "angular.z"),
    ],
)
def test_a_twist_that_the_poses_contradict_is_not_trusted(alter, named, rate):
    tracker, errors = run(alter, rate)
    assert errors.max() < 0.03
    assert tracker.findings() == {"twist": f"the poses contradict {named}: going by the poses"}
    assert tracker.jumped == -math.inf


@pytest.mark.parametrize("rate", [5, 20, 100])
def test_noise_jitter_a_little_lag_and_a_small_jump_contradict_nothing(rate):
    rng = np.random.default_rng(0)

    def rough(m):
        place = complex(m.x, m.y) + cmath.rect(0.03 * (m.stamp > 3), 1) + 0.0005 * rng.normal()
        v, omega = speeds(m.stamp - 0.04) + rng.normal(0, [0.004, 0.03])
        return Odometry(m.stamp - rng.uniform(0, 0.004), place.real, place.imag, m.theta, v, omega)

    assert run(rough, rate)[0].findings() == {}


def test_a_twist_that_has_agreed_for_long_is_trusted_again():
    assert run(lambda m: m._replace(v=m.v * (m.stamp > 2)), seconds=14)[0].findings() == {}
