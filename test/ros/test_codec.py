from typing import NamedTuple

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Float64MultiArray

from stsafe_ros.errors import InputError
from stsafe_ros.ros.bus import SIGNALS, Fault
from stsafe_ros.ros.codec import Codec
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.signals import Reason
from stsafe_ros.sim.runner import simulate_in_memory


def round_trip(value):
    wire = serialize_message(Codec(type(value)).encode(value))
    return Codec(type(value)).decode(deserialize_message(wire, Float64MultiArray))


def test_the_signals_of_a_real_run_survive_to_the_last_bit():
    values = []

    def collect(now, agent):
        inputs = agent.stack.inputs
        if inputs.reference is not None and round(now * 50) % 50 == 0:
            values.extend([inputs.surroundings, inputs.reference, inputs.decision])

    simulate_in_memory(load_scenario("geofence"), hook=collect, until=lambda now, _: now > 12)
    assert len(values) > 20
    for value in values:
        for before, after in zip(value, round_trip(value), strict=True):
            assert np.array_equal(before, after)
            assert getattr(before, "dtype", 0) == getattr(after, "dtype", 0) or np.isscalar(before)


def test_gains_and_optional_members_survive():
    gains = load_scenario("geofence", profile="paper").robots[0].gains
    for value in (gains, Fault(None), Fault(Reason.CLEAR), Fault(Reason.ESTOP)):
        assert round_trip(value) == value


@pytest.mark.parametrize("name", SIGNALS)
def test_another_version_is_refused(name):
    class Other(NamedTuple):
        x: float

    with pytest.raises(InputError, match="same version"):
        Codec(SIGNALS[name][0]).decode(Codec(Other).encode(Other(1.0)))
