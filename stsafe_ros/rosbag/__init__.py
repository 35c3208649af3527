"""Rosbags without ROS. Import this package only when a bag is needed: `rosbags` is an extra."""

from importlib.util import find_spec

from stsafe_ros.errors import InputError

if find_spec("rosbags") is None:
    raise InputError("bags need the rosbags library: pip install rosbags")
