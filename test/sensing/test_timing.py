import math

import numpy as np
import pytest
from support.driving import scan_of
from support.sensing import ROOM, Rig, along, gaps

from stsafe_ros.sensing.timing import sweep_duration

ORDERS = {"first_to_last": 1, "last_to_first": -1}


def off_the_walls(rig):
    return np.percentile(gaps(rig.drive(0.6, 0.2, 1.5)[-1].points, along(ROOM)), 95)


@pytest.mark.parametrize("stamped", ["start", "end"])
@pytest.mark.parametrize("order", ORDERS)
def test_each_beam_is_placed_with_the_pose_at_its_own_moment(order, stamped):
    rig = Rig(beam_order=order, stamped_at=stamped)
    rig.order, rig.stamped = ORDERS[order], stamped
    assert off_the_walls(rig) < 0.04
    assert (
        rig.sensor.findings()["scan timing"] == f"as set: beam_order {order}, stamped_at {stamped}"
    )


def test_a_scan_with_no_timing_is_instant_whatever_the_preset_says():
    rig = Rig(beam_order="last_to_first", stamped_at="start")
    assert off_the_walls(rig) < 0.04
    assert rig.sensor.findings() == {}


@pytest.mark.parametrize(
    ("order", "stamped", "lag"),
    [*((o, s, 0.0) for o in ORDERS for s in ("start", "end")), ("first_to_last", "end", 0.15)],
)
def test_the_timing_is_learnt_as_the_robot_turns(order, stamped, lag):
    rig = Rig()
    rig.order, rig.stamped, rig.lag = ORDERS[order], stamped, lag
    rig.drive(1, 0.1)
    assert rig.sensor.findings()["scan timing"].startswith("not yet known")
    seen = [s for omega in (1.5, 0, -1.2, 0, 1) for s in rig.drive(0.8, 0.1, omega)]
    found = rig.sensor.findings()["scan timing"]
    assert found.startswith(f"learnt: beam_order {order}, stamped_at {stamped}")
    assert ("older" in found) == bool(lag)
    assert off_the_walls(rig) < 0.06
    assert not any(len(s.movers) or s.fault for s in seen)
    assert rig.error(seen[-1]) < 0.03


@pytest.mark.parametrize(
    ("time_increment", "scan_time", "duration"),
    [
        (0, 0, 0),
        (0.001, 0.1, 0.099),
        (-0.001, 0, 0.099),
        (0, 0.2, 0.198),
        (1e-9, 0.2, 0.198),  # in the wrong unit
        (0.2, 0.2, 0.198),
        (math.nan, math.inf, 0),
        (5.0, -1.0, 0),
    ],
)
def test_the_sweep_takes_as_long_as_the_credible_field_says(time_increment, scan_time, duration):
    scan = scan_of([1.0] * 100)._replace(time_increment=time_increment, scan_time=scan_time)
    assert sweep_duration(scan) == pytest.approx(duration)
