"""What a robot was told and what it did, on one clock."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Floats
from stsafe_ros.inputs.odometry import USUAL_AGE
from stsafe_ros.inputs.stamps import Arrival, Stamps
from stsafe_ros.signals import Odometry

LONGEST_INTERVAL = 0.5  # s between two poses that still give a speed


class Record(NamedTuple):
    """Finite rows, in order of time."""

    by_voltage: bool
    commands: Floats  # t, then left and right in volts, or v and ω; each holds until the next
    odometry: Floats  # t, x, y, θ, v, ω

    @classmethod
    def of(cls, by_voltage: bool, commands: Floats, odometry: Floats) -> "Record":
        """Leave out rows that are not finite. Of those with one time, the last counts."""
        return cls(by_voltage, _tidy(commands), _tidy(odometry))


def _tidy(rows: Floats) -> Floats:
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    tidy: Floats = rows[np.diff(rows[:, 0], append=np.inf) > 0]
    return tidy


class Log:
    """Collects a record as messages come. Odometry is dated as the controller dates it."""

    def __init__(self, by_voltage: bool) -> None:
        self._by_voltage = by_voltage
        self._commands: list[tuple[float, ...]] = []
        self._odometry: list[tuple[float, ...]] = []
        self._stamps = Stamps(USUAL_AGE)

    def on_command(self, first: float, second: float, now: float) -> None:
        self._commands.append((now, first, second))

    def on_odometry(self, odometry: Odometry, now: float) -> None:
        if self._stamps.admit(odometry.stamp, now) is not Arrival.USELESS:
            self._odometry.append((odometry.stamp + self._stamps.skew, *odometry[1:]))

    def record(self) -> Record:
        commands, odometry = (
            np.reshape(self._commands, (-1, 3)),
            np.reshape(self._odometry, (-1, 6)),
        )
        return Record.of(self._by_voltage, commands, odometry)


class Speeds(NamedTuple):
    """Measured v and ω, each the mean from `starts` to `ends`."""

    source: str
    starts: Floats
    ends: Floats
    values: Floats

    def where(self, chosen: NDArray[np.bool_]) -> "Speeds":
        return Speeds(self.source, self.starts[chosen], self.ends[chosen], self.values[chosen])


def speeds_from_poses(odometry: Floats) -> Speeds:
    """Most bases filter the speeds that they report, and not the pose."""
    t, x, y, theta = odometry[:, :4].T
    elapsed, turn = np.diff(t), (np.diff(theta) + np.pi) % (2 * np.pi) - np.pi
    chord = np.diff(x + 1j * y) * np.exp(-1j * (theta[:-1] + turn / 2))
    length = chord.real / np.sinc(turn / (2 * np.pi))
    speeds = Speeds("poses", t[:-1], t[1:], np.column_stack((length, turn)) / elapsed[:, None])
    return speeds.where(elapsed < LONGEST_INTERVAL)


def reported_speeds(odometry: Floats) -> Speeds:
    """Taken as holding for a millisecond round their stamp."""
    t = odometry[:, 0]
    return Speeds("speeds", t - 5e-4, t + 5e-4, odometry[:, 4:])
