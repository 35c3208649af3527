"""Bag files, without ROS. Import this package only when a bag is needed: `rosbags` is an extra."""

from stsafe_ros.extras import require_rosbags

require_rosbags()
