"""Super-twisting trajectory tracking and distance-based safety for differential-drive robots."""

from stsafe_ros import moved

__version__ = "0.1.0"

moved.install()
