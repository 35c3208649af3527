"""A lap of the unit circle, past two posts. Each node is a process."""

from stsafe_ros.ros.launching import stack_launch


def generate_launch_description():
    return stack_launch("obstacle_avoidance")
