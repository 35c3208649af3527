"""A sample of `benchmarks.mujoco_plant`, in lockstep."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

pytest.importorskip("mujoco", reason="needs MuJoCo: install the `mujoco` extra")

from benchmarks.mujoco_plant import lockstep, scene
from benchmarks.mujoco_plant.burger import Burger, Odom
from benchmarks.mujoco_plant.cases import CASES, judge, with_model


@pytest.fixture(scope="module")
def model():
    return yaml.safe_load(lockstep.identified(duration=8))["model"]


def test_identify_finds_the_motors_constants(model):
    volts_per_torque = scene.SUPPLY / scene.STALL_TORQUE
    top_speed = model["b"] / model["a"] * (scene.SUPPLY - model["dead_band"])
    assert top_speed == pytest.approx(scene.FREE_SPEED * scene.WHEEL_RADIUS, rel=0.03)
    assert model["dead_band"] == pytest.approx(scene.GEAR_FRICTION * volts_per_torque, rel=0.2)


@pytest.mark.parametrize("by_voltage", [True, False])
@pytest.mark.parametrize(
    ("name", "duration"), [("obstacles", 26), ("room_patrol", 16), ("circle", 8)]
)
def test_the_targets_hold(model, name, duration, by_voltage):
    case = CASES[name]() | {"duration": duration}
    case = with_model(case, model) if by_voltage else case
    figures, holds = judge(lockstep.run(case), case)
    assert holds, figures
    assert figures.get("least_share", 0) < 1.2, "it never came near"


def test_a_fence_stays_put_on_the_floor_while_the_odometry_drifts():
    case = CASES["long_fence_patrol"]() | {"duration": 40}
    figures, holds = judge(lockstep.run(case), case)
    assert holds, figures
    assert figures["drift_mm"] > 70


def test_the_burger_truncates_and_holds_its_command_until_it_hits_a_wall():
    burger = Burger((0, 0, 0), walls=[(0.4, -1, 0.4, 1)], safe_distances=[0.2], real=False)
    assert burger.model.body_mass.sum() == pytest.approx(1.0)
    burger.set_velocity(0.109, 0.009, 0.0)
    odometry = [sent for sent in burger.advance(2.0) if isinstance(sent, Odom)]
    assert odometry[-1].x - odometry[-21].x == pytest.approx(0.1, abs=1e-3)
    assert burger.log[-1].share == pytest.approx((0.39 - burger.log[-1].x) / 0.2, abs=2e-3)
    assert not burger.log[-1].touching
    list(burger.advance(5.0))
    assert burger.log[-1].touching


def test_the_plant_imports_nothing_of_the_stack():
    script = "import sys, benchmarks.mujoco_plant.burger; sys.exit('stsafe_ros' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", script], cwd=Path(__file__).parents[2]) == 0
