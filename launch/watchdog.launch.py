"""The command watchdog alone, to run on the robot when the stack runs elsewhere."""

from stsafe_ros.ros.launching import watchdog_launch


def generate_launch_description():
    return watchdog_launch()
