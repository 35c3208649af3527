"""The gains, which the controller shares with the supervisor."""

from stsafe_ros.gains import PAPER_BORDERS, PAPER_OBSTACLES, ROBUST, Gains

__all__ = ["PAPER_BORDERS", "PAPER_OBSTACLES", "ROBUST", "Gains"]
