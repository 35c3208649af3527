"""Nav2's planner and navigator, without any of its nodes that publish cmd_vel."""

from stsafe_ros.ros.navigation_launch import nav2_planner_launch


def generate_launch_description():
    return nav2_planner_launch()
