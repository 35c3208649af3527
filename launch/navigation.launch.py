"""Serves Nav2's actions, for RViz's Nav2 tools and nav2_simple_commander."""

from stsafe_ros.ros.navigation_launch import navigation_launch


def generate_launch_description():
    return navigation_launch()
