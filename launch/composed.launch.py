"""The stack in one process, for a small computer, with the watchdog beside it."""

from stsafe_ros.ros.launching import stack_launch


def generate_launch_description():
    return stack_launch("obstacle_avoidance", composed=True)
