import json

import numpy as np
import pytest
from support.bags import rows

from stsafe_ros.geometry import Pose
from stsafe_ros.report.memory_history import CELL, TICK, MemoryHistory
from stsafe_ros.report.packing import pack
from stsafe_ros.report.playback import CHARACTERS, Playback
from stsafe_ros.report.snapshot import Snapshot


def unpack(text, width):
    steps, signless, shift = [], 0, 0
    for bits in (ord(character) - 63 for character in text):
        signless, shift = signless | (bits & 31) << shift, shift + 5
        if bits < 32:
            steps.append(~(signless >> 1) if signless & 1 else signless >> 1)
            signless = shift = 0
    return np.array(steps, np.int64).reshape(-1, width).cumsum(axis=0)


@pytest.mark.parametrize("size", [1, 20, 10**12])
def test_packed_numbers_come_back(size):
    table = np.random.default_rng(0).integers(-size, size, (300, 3))
    assert np.array_equal(unpack(pack(table), 3), table)


def test_a_long_run_stays_within_its_share_and_keeps_the_nearest_scan():
    playback, ring = Playback(robots=100), np.exp(1j * np.arange(200))
    for t in np.arange(1000) / 5:
        playback.add(Snapshot(t, Pose(), ring * (0.3 if t == 123.4 else 2)))
    playback.place(rows([0, 200]))
    data = playback.data()
    assert CHARACTERS / 300 < len(json.dumps(data)) < 1.05 * CHARACTERS / 100
    assert np.diff(data["t"]).max() <= 2 * data["span"]
    nearest = unpack(data["scan"][data["t"].index(123.4)], 2) * data["step"]
    assert np.hypot(*nearest.T) == pytest.approx(0.3, abs=0.01)


def remembered_at(history, t):
    column, row, since, ticks = unpack(history.data()["cells"], 4).T
    held = (since <= t / TICK) & ((ticks == 0) | (t / TICK < since + ticks))
    return set(zip(column[held].tolist(), row[held].tolist(), strict=True))


def test_the_memory_of_any_moment_can_be_told():
    rng, history, truth = np.random.default_rng(0), MemoryHistory(10**4), []
    for t in range(30):
        cells = rng.integers(-6, 6, (60, 2))
        truth.append(set(map(tuple, cells.tolist())))
        history.add(t, CELL * (cells @ [1, 1j]), 0j)
    assert [remembered_at(history, t + 0.5) for t in range(30)] == truth


def test_past_its_limit_the_history_drops_brief_memories_first():
    history = MemoryHistory(100)
    for t in range(500):
        history.add(t, CELL * np.array([1j * (t < 250), 5 + t]), 0j)
    assert len(unpack(history.data()["cells"], 4)) <= 100
    assert (0, 1) in remembered_at(history, 100)
    assert (0, 1) not in remembered_at(history, 300)
