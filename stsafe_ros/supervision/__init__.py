"""The supervisor's part: which mode the robot is in, and which way it goes."""
