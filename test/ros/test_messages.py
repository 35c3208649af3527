import itertools
import math
import struct

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from rclpy.serialization import serialize_message

from stsafe_ros.ros.messages import odometry_message, read_odometry, to_time
from stsafe_ros.signals import State


def test_odometry_is_read_at_every_alignment():
    state = State(1.5 - 2j, -3.1, 0.2, -0.7)
    for a, b in itertools.product(range(10), repeat=2):
        message = odometry_message(1.7e9 + 0.25, state, "é" * (a > 8) + "f" * a, "c" * b)
        message.pose.covariance[:] = message.twist.covariance[:] = 9.0
        message.pose.pose.position.z = message.twist.twist.linear.y = 7.0
        odometry, *frames = read_odometry(serialize_message(message))
        assert odometry == pytest.approx((1.7e9 + 0.25, 1.5, -2, -3.1, 0.2, -0.7), abs=1e-6)
        assert frames == [message.header.frame_id, message.child_frame_id]


def test_big_endian_odometry_on_a_slope():
    pitch, yaw = 0.3, 2.0
    sp, cp, sy, cy = (f(angle / 2) for angle in (pitch, yaw) for f in (math.sin, math.cos))
    pose = 1, 2, 3, -sp * sy, sp * cy, cp * sy, cp * cy
    numbers = *pose, *[0] * 36, 0.5, 0, 0, 0, 0, 0.25, *[0] * 36
    cdr = bytes(4) + struct.pack(">iII4sI4s85d", 7, 500_000_000, 2, b"o", 2, b"b", *numbers)
    odometry, *frames = read_odometry(cdr)
    assert odometry == pytest.approx((7.5, 1, 2, yaw, 0.5, 0.25))
    assert frames == ["o", "b"]


def test_a_time_never_has_a_whole_second_of_nanoseconds():
    stamp = to_time(2.9999999999)
    assert (stamp.sec, stamp.nanosec) == (3, 0)
