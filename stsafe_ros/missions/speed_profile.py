"""The next few metres of a route, made smooth and given speeds that the robot can drive."""

import bisect
import math

import numpy as np

from stsafe_ros.geometry import Floats, Points
from stsafe_ros.missions.base import AHEAD
from stsafe_ros.missions.polyline import Polyline
from stsafe_ros.model import RobotModel

STEP = 0.02  # m between samples
SPAN = 12.0  # m of route in one stretch
CRAWL = 0.03  # m/s; rounding must not bring a turn on the spot to a halt
ROUNDING = 0.05, 0.5  # m: the least and the most by which a reversal is cut; a corner, by less
AHEAD_STRIDE = round(AHEAD[0] / STEP)


def route_acceleration(model: RobotModel) -> float:
    """Gentle enough to leave the controller room to correct."""
    return min(0.6, model.max_acceleration / 2)


def route_turn_rate(model: RobotModel) -> float:
    return min(1.8, 0.6 * model.top_turn_rate, math.sqrt(0.3 * model.max_turn_acceleration))


class SpeedProfile:
    """Progress along it is the outer wheel's travel, so a turn on the spot is progress too.

    `lengths` are along the polyline, `travels` are that progress, and a rate is its speed.
    """

    def __init__(
        self, line: Polyline, start: float, speed: float, model: RobotModel, tolerance: float
    ) -> None:
        half = int(2.8 * min(max(tolerance, ROUNDING[0]), ROUNDING[1]) / STEP + 1e-9)
        kernel = np.bartlett(2 * half + 1)[1:-1] / half
        end = min(start + SPAN, line.length)
        count = max(2, math.ceil((end - start) / STEP))
        step, margin = max(end - start, 1e-9) / count, len(kernel) // 2
        lengths = start + step * np.arange(-margin, count + margin + 1)
        self.is_last = end == line.length
        self.points: Points = np.convolve(line.at(lengths), kernel, "valid")

        chords = np.diff(self.points)
        directions = np.unwrap(np.angle(chords))
        headings = np.concatenate(
            (directions[:1], (directions[1:] + directions[:-1]) / 2, directions[-1:])
        )
        forward, turns = np.abs(chords), np.diff(headings)
        travels = forward + np.abs(turns) * model.wheel_separation / 2 + 1e-12
        slowness = np.maximum(forward / speed, np.abs(turns) / route_turn_rate(model)) / travels
        rates = 1 / np.maximum(slowness, 1 / model.top_wheel_speed)
        shares, acceleration = forward / travels + 1e-9, route_acceleration(model)
        speeds, distances = rates * shares, forward.cumsum()
        speeds = _brakeable(speeds, distances, acceleration)
        speeds = _brakeable(speeds[::-1], -distances[::-1], acceleration)[::-1]
        rates = np.clip(speeds / shares, np.minimum(rates, CRAWL), rates)
        rates = np.append(np.minimum(rates, np.append(rates[0], rates[:-1])), 0.0)
        progress = np.append(0.0, travels.cumsum())
        rates_squared = _brakeable(rates, progress, acceleration) ** 2

        self.lengths: list[float] = lengths[margin:-margin].tolist()
        self.travels: list[float] = progress.tolist()
        self._places: list[complex] = self.points.tolist()
        self._headings: list[float] = headings.tolist()
        self._rates_squared: list[float] = rates_squared.tolist()
        self._forward: list[float] = (forward / travels).tolist()
        self._turning: list[float] = (turns / travels).tolist()

    def travel_at(self, length: float) -> float:
        index, share = _locate(self.lengths, length)
        return self.travels[index] + share * (self.travels[index + 1] - self.travels[index])

    def pose(self, travel: float) -> tuple[float, complex, float, Points]:
        """Length along the polyline, position, heading, and the points ahead."""
        i, share = _locate(self.travels, travel)
        lengths, places, headings = self.lengths, self._places, self._headings
        return (
            lengths[i] + share * (lengths[i + 1] - lengths[i]),
            places[i] + share * (places[i + 1] - places[i]),
            headings[i] + share * (headings[i + 1] - headings[i]),
            self.points[i + AHEAD_STRIDE :: AHEAD_STRIDE][: len(AHEAD)],
        )

    def motion(self, travel: float) -> tuple[float, float, float]:
        """The highest rate, and the speed and turn rate that a unit rate gives."""
        i, share = _locate(self.travels, travel)
        squares = self._rates_squared
        highest = math.sqrt(max(0.0, squares[i] + share * (squares[i + 1] - squares[i])))
        return highest, self._forward[i], self._turning[i]


def _brakeable(speeds: Floats, distances: Floats, braking: float) -> Floats:
    """The highest speeds, up to those given, from which every later one can be braked to."""
    offsets = 2 * braking * distances
    least = np.minimum.accumulate((speeds**2 + offsets)[::-1])[::-1]
    lowered: Floats = np.sqrt(np.maximum(least - offsets, 0.0))
    return lowered


def _locate(table: list[float], value: float) -> tuple[int, float]:
    index = bisect.bisect(table, value, 1, len(table) - 1) - 1
    share = (value - table[index]) / (table[index + 1] - table[index])
    return index, 0.0 if share < 0 else 1.0 if share > 1 else share
