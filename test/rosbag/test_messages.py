import itertools
import math

import numpy as np
import pytest

from stsafe_ros.rosbag import messages as m
from stsafe_ros.sensing.extra.readings import Range
from stsafe_ros.signals import Odometry, Scan


def test_odometry_comes_back_to_the_last_bit():
    rng = np.random.default_rng(0)
    headings = [*rng.uniform(-math.pi, math.pi, 1500), *rng.normal(0, 1e-5, 1500), math.pi, 0.0]
    for theta in headings:
        stamp = int(rng.integers(-(10**9), 10**14)) / 1e9
        odometry = Odometry(stamp, 0.1, -0.7, float(theta), 0.3, 1 / 3)
        assert m.decode(m.ODOMETRY, m.encode_odometry(odometry, "a", "b")) == (odometry, "a", "b")


@pytest.mark.parametrize("little_endian", [True, False])
def test_odometry_is_unpacked_whatever_its_padding_and_byte_order(little_endian):
    odometry = Odometry(12.5, 0.1, -0.7, 2.0, 0.3, -0.4)
    for frames in itertools.product(["x" * length for length in range(9)], repeat=2):
        message = m.TYPES.deserialize_cdr(m.encode_odometry(odometry, *frames), m.ODOMETRY)
        cdr = bytes(m.TYPES.serialize_cdr(message, m.ODOMETRY, little_endian=little_endian))
        assert m.decode(m.ODOMETRY, cdr) == (odometry, *frames)
        assert m.decode(m.ODOMETRY, cdr[:-1]) is None


def test_a_scan_keeps_its_timing():
    scan = Scan(1.5, -1.0, 0.25, 0.125, 8.0, np.ones(9, np.float32), 2**-10, 0.25)
    decoded = m.decode(m.SCAN, m.encode_scan(scan, "laser")).value
    assert decoded._replace(ranges=None) == scan._replace(ranges=None)


@pytest.mark.parametrize("frame", ["", "a", "ab", "abc"])
def test_a_range_is_read_with_or_without_the_variance_of_later_distributions(frame):
    reading = Range(2.5, 0.5, 0.25, 0.25, -math.inf)
    kind, cdr = m.encode_reading(reading, frame)
    assert m.decode(kind, cdr) == m.decode(kind, cdr + bytes(4)) == (reading, frame, "")


def test_the_heading_of_a_tilted_quaternion_of_any_length():
    yaw, pitch = 2.0, 0.3
    (cy, sy), (cp, sp) = ((math.cos(a / 2), math.sin(a / 2)) for a in (yaw, pitch))
    assert m.heading(*(-3 * np.array([-sy * sp, cy * sp, sy * cp, cy * cp]))) == pytest.approx(yaw)


@pytest.mark.parametrize("data", [b"", b"\0\1\0\0", b"\0\1\0\0" + b"\xff" * 60])
def test_a_malformed_message_decodes_to_nothing(data):
    assert m.decode(m.SCAN, data) is None
