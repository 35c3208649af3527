"""The example in docs/api.md runs as printed, and the page names all that `Stack` offers."""

import math
import re
from importlib import import_module
from pathlib import Path

import numpy as np

from stsafe_ros.signals import Status
from stsafe_ros.stack import Stack

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
POST, RADIUS = 1.5 + 0j, 0.1


class Robot:
    """Somebody else's simulator, with one post in it."""

    def __init__(self):
        self.place, self.theta, self.v, self.omega = 0j, 0.0, 0.0, 0.0
        self.steps, self.least = 0, math.inf

    def ticks(self, rate):
        return np.arange(0, 30, 1 / rate).tolist()

    def pose(self):
        return self.place.real, self.place.imag, self.theta

    def speeds(self):
        return self.v, self.omega

    def new_ranges(self):
        if self.steps % 10:
            return []
        eye = self.place - 0.032 * np.exp(1j * self.theta)
        local = (POST - eye) * np.exp(-1j * (self.theta + np.radians(np.arange(360))))
        depth = RADIUS**2 - local.imag**2
        hit = (depth > 0) & (local.real > 0)
        return np.where(hit, local.real - np.sqrt(np.abs(depth)), np.inf).tolist()

    def drive(self, v, omega):
        self.v, self.omega, self.steps = v, omega, self.steps + 1
        self.place += 0.02 * v * np.exp(1j * self.theta)
        self.theta += 0.02 * omega
        self.least = min(self.least, abs(self.place - POST) - RADIUS)


def test_the_example_drives_round_a_post():
    names = {"robot": Robot()}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert names["stack"].status is Status.ARRIVED
    assert abs(names["robot"].place - 3) < 0.05
    assert names["robot"].least > 0.33


def test_every_public_method_is_documented():
    assert [name for name in vars(Stack) if name[0] != "_" and name not in PAGE] == []


def test_the_public_modules_hold_what_the_page_says():
    rows = re.findall(r"(?m)^\| `([\w.]+)` \| (`.*)$", PAGE.partition("## Public modules")[2])
    assert {"stack", "signals", "control.paper"} <= {module for module, _ in rows}
    for module, text in rows:
        assert set(re.findall(r"`(\w+)`", text)) <= set(dir(import_module(f"stsafe_ros.{module}")))
