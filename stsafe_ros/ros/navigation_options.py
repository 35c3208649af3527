"""The navigator's parameters and launch arguments. This module needs no ROS."""

import os
from dataclasses import dataclass
from importlib.util import find_spec

from stsafe_ros.declare import setting
from stsafe_ros.errors import InputError
from stsafe_ros.ros.options import LaunchArguments
from stsafe_ros.scenario.schema import External, Robot

FOLLOW_PATH_ONLY = "Serve `follow_path` alone, in place of Nav2's `controller_server`."


@dataclass(frozen=True)
class NavigatorOptions:
    """`navigator`."""

    follow_path_only: bool = setting(False, FOLLOW_PATH_ONLY)
    stop_timeout: float = setting(
        10.0, "A goal fails when `estop` or a fault has stopped the robot this long.", "s", above=0
    )


@dataclass(frozen=True)
class NavigationArguments(LaunchArguments):
    """`navigation.launch.py`."""

    scenario: str = setting("external", "A scenario file, or a shipped name.")
    follow_path_only: bool = setting(False, FOLLOW_PATH_ONLY)


@dataclass(frozen=True)
class PlannerArguments:
    """`nav2_planner.launch.py`."""

    namespace: str = setting("", "Of Nav2's nodes: the robot's.")
    use_sim_time: bool = setting(False, "Follow `/clock`.")
    nav2_params_file: str = setting("", "Nav2's parameters; by default our `nav2_params.yaml`.")


def apt_line(*packages: str) -> str:
    distribution = os.environ.get("ROS_DISTRO", "$ROS_DISTRO")
    names = (f"ros-{distribution}-{package.replace('_', '-')}" for package in packages)
    return f"sudo apt install {' '.join(names)}"


def require_nav2_msgs() -> None:
    if find_spec("nav2_msgs") is None:
        raise InputError(
            "Nav2's actions are defined in nav2_msgs, which is not installed: "
            f"{apt_line('nav2_msgs')}. Without it, send goals on `goal_pose` to "
            "composed.launch.py scenario:=external"
        )


def cruising_speed(robot: Robot) -> float:
    """That of the robot's mission, which must be one that takes goals."""
    if not isinstance(robot.mission, External):
        raise InputError(f"to serve Nav2's actions, `{robot.name}` needs `mission: external`")
    return min(robot.mission.speed, robot.model.top_speed)
