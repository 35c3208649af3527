"""Where a run lives on the network, and in the graph. This module needs no ROS."""

import os
import re

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.schema import Robot, Scenario

SCENARIO_FRAME = "scenario"  # the name of the scenario's frame in markers, plans and goals
_TOKEN = "[A-Za-z_][A-Za-z0-9_]*"


def localhost_only() -> dict[str, str]:
    """The variables that stop ROS from searching the network. Other hosts can still reach it."""
    humble = os.environ.get("ROS_DISTRO") == "humble"
    return {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
        **({"ROS_LOCALHOST_ONLY": "1"} if humble else {}),
    }


def absolute(namespace: str) -> str:
    """A namespace as the user typed it, with one leading slash and none trailing."""
    bare = namespace.strip("/")
    if bare and not re.fullmatch(f"{_TOKEN}(/{_TOKEN})*", bare):
        raise InputError(
            f"namespace `{namespace}`: use letters, digits and `_`, and start with a letter"
        )
    return f"/{bare}"


def within(namespace: str, name: str) -> str:
    """The full name of a topic. An absolute name stays as it is."""
    return name if name.startswith("/") else f"{namespace.rstrip('/')}/{name}"


def robot_namespace(namespace: str, scenario: Scenario, robot: Robot) -> str:
    """One robot lives in the run's namespace; each of several lives below it."""
    return within(namespace, robot.name) if len(scenario.robots) > 1 else namespace
