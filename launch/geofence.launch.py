"""The reference leaves a keep-in fence, and the robot stays inside."""

from stsafe_ros.ros.launching import stack_launch


def generate_launch_description():
    return stack_launch("geofence")
