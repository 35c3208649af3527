import math
from array import array

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import deserialize_message, serialize_message

from benchmarks.depth_images import LAYOUTS, pack
from stsafe_ros.errors import InputError
from stsafe_ros.ros.extra_sensors import read_reading, reading_message
from stsafe_ros.ros.prior_map import read_grid
from stsafe_ros.sensing.extra.clouds import decode
from stsafe_ros.sensing.extra.readings import Range


def over_the_wire(reading):
    message = reading_message(reading, "sensor")
    return read_reading(deserialize_message(serialize_message(message), type(message)))


def grid(cells=(0, 100, -1, 64, 65, 0), frame="map", resolution=0.5):
    message = OccupancyGrid(data=array("b", cells))
    message.header.frame_id = frame
    message.info.width, message.info.height, message.info.resolution = 3, 2, resolution
    origin = message.info.origin
    origin.position.x, origin.orientation.z, origin.orientation.w = 2.0, 1.0, 0.0
    return message


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_cloud_survives_the_wire(layout):
    points = np.arange(36.0).reshape(3, 4, 3)
    cloud = over_the_wire(pack(points, layout, stamp=12.5, padding=5))
    assert cloud.stamp == 12.5 and np.array_equal(decode(cloud), points.reshape(-1, 3).T)


def test_a_closed_switch_survives_the_wire():
    switch = Range(12.5, 1.0, 0.25, 0.25, -math.inf)
    assert over_the_wire(switch) == switch


def test_only_cells_that_are_known_to_be_occupied_count():
    read = read_grid(grid())
    assert read.occupied.tolist() == [[False, True, False], [False, True, False]]
    assert read.origin == pytest.approx((2, 0, math.pi)) and read.resolution == 0.5


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cells": [0]}, "1 cells for 3 × 2"),
        ({"frame": "odom"}, "`odom`"),
        ({"resolution": 0.0}, "resolution"),
    ],
)
def test_a_bad_map_is_refused_with_the_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        read_grid(grid(**change))
