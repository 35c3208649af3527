"""The launch descriptions that serve Nav2's actions, and that start Nav2's planner beside them."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch import LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterFile

from stsafe_ros.errors import InputError
from stsafe_ros.ros.discovery import absolute
from stsafe_ros.ros.launch_arguments import PACKAGE, description
from stsafe_ros.ros.launching import Starter, stack
from stsafe_ros.ros.navigation_options import (
    NavigationArguments,
    PlannerArguments,
    apt_line,
    cruising_speed,
    require_nav2_msgs,
)
from stsafe_ros.scenario.schema import Robot

NAV2_SERVERS = {  # by executable, which is also the node's name, in the order of activation
    "planner_server": "nav2_planner",
    "bt_navigator": "nav2_bt_navigator",
    "waypoint_follower": "nav2_waypoint_follower",
}
NAV2_PACKAGES = (*NAV2_SERVERS.values(), "nav2_navfn_planner", "nav2_lifecycle_manager")
HUMBLE_TREE_NODES = (  # Humble loads only those listed, and its own list lacks the last
    "recovery_node",
    "pipeline_sequence",
    "rate_controller",
    "compute_path_to_pose_action",
    "compute_path_through_poses_action",
    "follow_path_action",
    "clear_costmap_service",
    "goal_updated_controller",
)


def navigation_launch() -> LaunchDescription:
    return description(NavigationArguments(), _navigation)


def nav2_planner_launch() -> LaunchDescription:
    return description(PlannerArguments(), _planner)


def _navigation(given: NavigationArguments) -> Iterator[Any]:
    def navigator(start: Starter, robot: Robot, namespace: str) -> Iterator[Any]:
        cruising_speed(robot)  # refuses another mission before anything has started
        yield start("navigator", namespace, follow_path_only=given.follow_path_only)

    require_nav2_msgs()
    yield from stack(given, composed=False, extra=navigator, without=["trajectory_generator"])


def _planner(given: PlannerArguments) -> Iterator[Any]:
    installed = get_packages_with_prefixes()
    if missing := [package for package in NAV2_PACKAGES if package not in installed]:
        raise InputError(f"parts of Nav2 are not installed: {apt_line(*missing)}")
    shipped = Path(get_package_share_directory(PACKAGE), "config", "nav2_params.yaml")
    file = Path(given.nav2_params_file or shipped).expanduser()
    if not file.is_file():
        raise InputError(f"nav2_params_file: there is no file {file}")
    clock = {"use_sim_time": given.use_sim_time}
    shared = {"namespace": absolute(given.namespace), "output": "screen"}
    defaults: dict[str, Any] = dict(clock)
    if os.environ.get("ROS_DISTRO") == "humble":
        defaults["plugin_lib_names"] = [f"nav2_{name}_bt_node" for name in HUMBLE_TREE_NODES]
    for executable, package in NAV2_SERVERS.items():
        parameters = [defaults, ParameterFile(file, allow_substs=True)]
        yield Node(package=package, executable=executable, parameters=parameters, **shared)
    yield Node(
        package="nav2_lifecycle_manager",
        executable="lifecycle_manager",
        name="lifecycle_manager_navigation",
        parameters=[{**clock, "autostart": True, "node_names": list(NAV2_SERVERS)}],
        **shared,
    )
