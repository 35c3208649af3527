"""The robot's model, which every part shares."""

from stsafe_ros.model import RobotModel

__all__ = ["RobotModel"]
