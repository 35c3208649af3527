"""Feed a bag to the live nodes on simulated time. Every output is under /replay."""

from stsafe_ros.ros.launching import replay_launch


def generate_launch_description():
    return replay_launch()
