"""Two robots pass each other on one circle, each with its own stack."""

from stsafe_ros.ros.launching import stack_launch


def generate_launch_description():
    return stack_launch("robot_passing")
