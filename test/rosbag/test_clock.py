import numpy as np
import pytest
from support.bags import EPOCH, drive, only_robot, with_messages, write_bag

from stsafe_ros.commands.analyze import analyze
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.clock import robot_times

T = np.arange(2000) / 50  # the truth, for messages of which every other one is the pacer's
PACED = np.arange(0, len(T), 2)


def strays(rng, clock):
    clock = clock.copy()
    clock[rng.integers(0, len(T), 5)] = rng.choice([0, 1, 2 * EPOCH, clock[0] + 100], 5)
    return clock


FAULTS = {
    "sound": lambda rng, clock: clock,
    "strays": strays,
    "zero": lambda rng, clock: 0 * clock,
    "zero at first": lambda rng, clock: clock * (rng.uniform(0.1, 5) < T),
    "restarted": lambda rng, clock: clock - (at := rng.uniform(5, 35)) * (at < T),
    "set ahead": lambda rng, clock: clock + rng.choice([20, 5000, 1e8]) * (rng.uniform(5, 35) < T),
}
RECORDER_FAULTS = FAULTS | {
    "slow simulation": lambda rng, clock: EPOCH + T / rng.uniform(0.1, 0.9),
    "uneven simulation": lambda rng, clock: EPOCH + 2 * T + np.sin(T / 2),
}


def timed(recorded, stamps):
    return robot_times(
        (recorded * 1e9).astype(np.int64), PACED, (stamps[PACED] * 1e9).astype(np.int64)
    )


@pytest.mark.parametrize(
    ("recorder", "stamper"),
    [(fault, "sound") for fault in RECORDER_FAULTS] + [("sound", fault) for fault in FAULTS],
)
def test_one_sound_clock_is_enough(recorder, stamper):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        recorded = RECORDER_FAULTS[recorder](rng, EPOCH + T + np.sort(rng.uniform(0, 0.01, len(T))))
        timing = timed(recorded, FAULTS[stamper](rng, 500 + T))
        assert (np.diff(timing.times) >= 0).all()
        assert (timing.times - timing.times[0]) / 1e9 == pytest.approx(T, abs=0.07), seed
        assert bool(timing.notes) == (recorder != "sound" or stamper == "restarted")
        assert not timing.may_hide


def test_sound_times_are_left_as_they_are_with_their_holes():
    recorded = EPOCH + T + 30 * (T > 10)
    assert timed(recorded, recorded - 0.02).times.tolist() == (recorded * 1e9).astype(int).tolist()


@pytest.mark.parametrize(("leap", "may_hide"), [(-15, False), (900, True), (1e8, False)])
def test_a_leap_of_both_clocks_is_taken_out_and_may_be_a_pause(leap, may_hide):
    clock = 100 + T + leap * (T > 20)
    timing = timed(clock, clock)
    assert (timing.times - timing.times[0]) / 1e9 == pytest.approx(T, abs=0.05)
    assert timing.may_hide == may_hide


def recorded_at(change, records):
    return [(*r[:2], round(change(r[2] / 1e9 - EPOCH) * 1e9), r[3]) for r in records]


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
@pytest.mark.parametrize(
    "change",
    [lambda t: 100 + t % 2.01, lambda t: 0, lambda t: EPOCH + 4 * t, lambda t: t + 99 * (t != 1)],
    ids=["restarted", "zero", "slow simulation", "stray"],
)
def test_speeds_are_per_second_of_the_robots_own_time(tmp_path, storage, change):
    records = recorded_at(change, drive(5.5))
    bag = write_bag(tmp_path / "drive.bag", records, storage, sort=False)
    robot = only_robot(analyze(bag, tmp_path / "out"))
    assert (robot["duration"], robot["mean_speed"]) == pytest.approx((5.5, 0.3), rel=0.02)
    assert robot["sensors"]["scan"]["rate"] == pytest.approx(5, rel=0.02)


def test_tf_alone_tells_the_pace_of_a_slow_simulation(tmp_path):
    records = recorded_at(lambda t: EPOCH + 3 * t, [r for r in drive(tf=True) if r[0] == "/tf"])
    robot = only_robot(analyze(write_bag(tmp_path / "bag", records), tmp_path / "out"))
    assert robot["mean_speed"] == pytest.approx(0.3)


def test_a_bag_written_topic_by_topic_is_read_in_time_order(tmp_path):
    bag = write_bag(tmp_path / "bag", sorted(drive(2)), sort=False)
    assert only_robot(analyze(bag, tmp_path / "out"))["duration"] == 2


def test_a_bag_with_no_clock_at_all_is_refused(tmp_path):
    records = with_messages(drive(1), m.ODOMETRY, lambda t, value: value._replace(stamp=0))
    with pytest.raises(InputError, match="has no clock"):
        analyze(write_bag(tmp_path / "bag", recorded_at(lambda t: 0, records)), tmp_path / "out")
