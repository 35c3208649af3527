"""The robot follows a border at the safe distance."""

from stsafe_ros.ros.launching import stack_launch


def generate_launch_description():
    return stack_launch("border_patrol")
