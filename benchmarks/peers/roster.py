"""Who competes, and the values among which each one's tuning may choose."""

import json
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from stsafe_ros.gains import PAPER_OBSTACLES
from stsafe_ros.sim.runner import make_stack

TUNING = Path(__file__).with_name("tuning.json")
INSTALL_HINT = "install the peers with: pip install '.[bench]'"


class Entrant(NamedTuple):
    label: str
    prepare: Callable  # (**setting) -> the `make_pilot` of one run
    choices: dict[str, tuple]  # the search starts from the first value of each
    needs: str | None = None  # a module of the `bench` extra
    slow: bool = False  # runs on a subset of the worlds
    robots_only: bool = False
    tuned_as: str | None = None  # another entrant with the same law, whose settings it takes


def _imported(module, name):
    def prepare(**setting):
        pilot = getattr(import_module(f"benchmarks.peers.{module}"), name)
        return lambda scenario, robot: pilot(robot, **setting)

    return prepare


def _orca(**setting):
    return import_module("benchmarks.peers.orca").Fleet(**setting)


def _paper(**gains):
    def make_pilot(scenario, robot):
        robot = replace(robot, gains=replace(PAPER_OBSTACLES, **gains))
        return make_stack(replace(scenario, profile="paper"), robot)

    return make_pilot


ENTRANTS = {
    "stsafe": Entrant("stsafe, `robust`", lambda: make_stack, {}),
    "paper": Entrant(
        "stsafe, `paper` with searched gains",
        _paper,
        {"epsilon": (0.05, 0.15, 0.3), "c_zeta": (1.0, 3.0, 10.0), "k_zeta1": (0.8, 2.0, 4.0)},
    ),
    "cbfpy": Entrant(
        "barrier filter on cbfpy (our baseline)",
        _imported("barrier_cbfpy", "CbfpyPilot"),
        {},
        needs="cbfpy",
        tuned_as="osqp_cbf",
    ),
    "osqp_cbf": Entrant(
        "barrier filter on OSQP (our baseline)",
        _imported("barrier_osqp", "OsqpPilot"),
        {
            "margin": (0.0, -0.04, -0.02, 0.05, 0.15),
            "offset": (0.1, 0.03, 0.06, 0.2),
            "lead": (10.0, 3.0, 1.0, 0.5),
            "alpha": (4.0, 2.0, 8.0),
            "veer": (0.0, 0.2, 0.5),
        },
        needs="osqp",
    ),
    "casadi_mpc": Entrant(
        "MPC on CasADi (our baseline)",
        _imported("mpc", "MpcPilot"),
        {
            "margin": (0.0, -0.03, 0.15),
            "lead": (1.0, 4.0, 0.3),
            "veer": (0.0, 0.4),
            "horizon": (2.4, 1.5, 3.6),
            "effort": (0.05, 0.3),
            "brake": (False, True),
        },
        needs="casadi",
        slow=True,
    ),
    "orca": Entrant(
        "ORCA from pyrvo, told the others' true states",
        _orca,
        {
            "offset": (0.1, 0.05, 0.2),
            "margin": (0.03, 0.01, 0.1),
            "horizon": (2.0, 1.0, 4.0),
            "veer": (0.1, 0.0, 0.3),
        },
        needs="pyrvo",
        robots_only=True,
    ),
}


def missing(names):
    """The modules that those entrants need and that are not installed."""
    needed = (ENTRANTS[name].needs for name in names)
    return [module for module in needed if module and find_spec(module) is None]


def chosen(name, scene):
    """The setting that `benchmarks.peers.tune` found. `stsafe` keeps its defaults everywhere."""
    name = ENTRANTS[name].tuned_as or name
    if not ENTRANTS[name].choices:
        return {}
    return json.loads(TUNING.read_text())[name][scene]["chosen"]
