"""The robot's own time for each message of a bag.

A bag has two clocks: the recorder's, and that of the stamps inside the messages. The recorder's
serves where it is sound. But a recorder on simulated time starts at zero and may restart, any
clock may be set in mid-run, and a simulation may run slower than the wall clock that records it.
Then the stamps of one steady topic, the pacer, give the time, and other messages go between its.
"""

import struct
from array import array
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Floats
from stsafe_ros.rosbag.messages import TF, decode
from stsafe_ros.rosbag.reader import Bag, Topic

SECOND = 10**9
JUMP = SECOND // 2  # a clock that goes back by less is only out of order
LONGEST_SILENCE = 300 * SECOND  # on every topic at once; a longer one is a clock being set
LONGEST_PAUSE = 86_400 * SECOND  # of a recorder; a shorter step may hide what the robot did
LONGEST_LEAD_IN = 5 * SECOND  # between the body of a bag and a few messages at either end
FEW = 50  # messages in a row that may be strays
SLACK, DRIFT = 0.2 * SECOND, 2e-4  # by which sound clocks part: at once, and as a share of the time

Times = NDArray[np.int64]  # in nanoseconds
Flags = NDArray[np.bool_]


class Message(NamedTuple):
    topic: Topic
    time: int  # ns on the robot's clock; it never goes back
    recorded: int  # ns on the recorder's, as the bag has it
    cdr: bytes


class Timing(NamedTuple):
    times: Times  # one for each message
    kept: Flags  # false for the pacer's messages that neither clock can place
    start: int  # the recorder's clock at the first message
    notes: list[str]
    may_hide: bool  # both clocks leap, so that some of the run may be missing


class RobotClock:
    """Reads the bag once for its times.

    `pacer` is one of `topics`. It has a header, or is TF, of which the frame `base` then counts.
    """

    def __init__(
        self, bag: Bag, topics: Collection[Topic], pacer: Topic | None, base: str = ""
    ) -> None:
        self._bag, self._topics = bag, topics
        recorded, paced, stamps = array("q"), array("q"), array("q")
        for topic, time, cdr in bag.messages(topics, opened=[pacer] if pacer else []):
            if topic == pacer and (stamp := _stamp(topic.type, cdr, base)) is not None:
                paced.append(len(recorded))
                stamps.append(stamp)
            recorded.append(min(max(time, 0), 2**62))
        self.timing = robot_times(*(np.array(each, np.int64) for each in (recorded, paced, stamps)))
        if len(paced) > FEW // 5 and self.timing.times[0] == self.timing.times[-1]:
            raise InputError(
                f"{bag.path} has no clock: neither its times of recording nor its stamps advance. "
                "Was it recorded with --use-sim-time while nothing published /clock?"
            )

    def __iter__(self) -> Iterator[Message]:
        timed = zip(self._bag.messages(self._topics), *self.timing[:2], strict=False)
        for (topic, recorded, cdr), time, kept in timed:
            if kept:
                yield Message(topic, int(time), recorded, cdr)


def _stamp(kind: str, cdr: bytes, base: str) -> int | None:
    if kind == TF:
        links = framed.value if base.encode() in cdr and (framed := decode(TF, cdr)) else []
        return next((round(link.stamp * SECOND) for link in links if link.child == base), None)
    if len(cdr) < 12:
        return None
    seconds, nanoseconds = struct.unpack_from("<iI" if cdr[1] else ">iI", cdr, 4)
    return int(seconds * SECOND + nanoseconds)


def robot_times(recorded: Times, paced: Times, stamps: Times) -> Timing:
    """From each message's time of recording, and the index and stamp of each of the pacer's."""
    if not len(recorded):
        return Timing(recorded, np.ones(0, bool), 0, [], False)
    clock = _steadied(recorded, LONGEST_SILENCE)
    start, notes = int(recorded[clock.strays.argmin()]), list(_notes_on(clock))
    kept, paced, stamps = np.ones(len(recorded), bool), paced[stamps > 0], stamps[stamps > 0]
    runs = clock.times[-1] > clock.times[0]
    own = _steadied(stamps, 2**63 - 1 if runs else LONGEST_SILENCE)
    notes += ["The stamps go back in mid-recording; the times here run on."] * any(
        size < 0 for size in own.sizes
    )
    kept[paced[own.strays & clock.strays[paced]]] = False
    fresh = ~own.strays & (np.diff(own.times, prepend=-(2**62)) > 0)
    paced, stamps = paced[fresh], own.times[fresh]
    if len(stamps) < 3:
        return Timing(clock.times, kept, start, notes, _may_hide(clock, paced[:0], stamps[:0]))
    may_hide, arrivals = _may_hide(clock, paced, stamps), clock.times[paced]
    sound = ~clock.strays[paced]
    rate = _rate(arrivals[sound], stamps[sound])
    if rate:
        restarts = np.searchsorted(np.flatnonzero(fresh), own.leaps) - 1
        stamps = _without_steps(arrivals, stamps, rate, restarts)
    if runs and clock.strays.sum() <= FEW // 5 and not _clocks_part(arrivals, stamps):
        return Timing(clock.times, kept, start, notes, may_hide)
    notes.append(_note_on_stamps(rate))
    return Timing(_by_stamps(clock.times, paced, stamps, rate), kept, start, notes, may_hide)


class _Steadied(NamedTuple):
    times: Times  # never going back, and as read where the clock ran longest without a leap
    strays: Flags  # readings that belong to no stretch of the clock
    leaps: list[int]  # the first reading after each restart or setting of the clock
    sizes: list[int]  # of those leaps


def _steadied(readings: Times, longest_silence: int) -> _Steadied:
    """A stray takes the time of its neighbour, and a leap that lasts is taken out."""
    strays = _find_strays(readings)
    if strays.all():
        return _Steadied(readings, strays, [], [])
    sound = np.maximum.accumulate(np.where(strays, strays.argmin(), np.arange(len(readings))))
    times = readings[sound]
    steps = np.diff(times)
    leaps = np.flatnonzero((steps < -JUMP) | (steps > longest_silence))
    sizes = steps[leaps]
    steps[leaps] = _usual_step(steps)
    joined = np.append(0, steps.cumsum())
    edges = np.concatenate([[0], leaps + 1, [len(times)]])
    longest = edges[np.diff(edges).argmax()]
    joined += times[longest] - joined[longest]
    return _Steadied(np.maximum.accumulate(joined), strays, (leaps + 1).tolist(), sizes.tolist())


def _find_strays(readings: Times) -> Flags:
    """A few readings after which the clock jumps back to where it was, or that lie at an end."""
    strays, steps = np.zeros(len(readings), bool), np.diff(readings)
    lead_in, few = max(LONGEST_LEAD_IN, 20 * _usual_step(steps)), min(FEW, len(readings) // 10)
    for after in (np.flatnonzero(np.abs(steps) > JUMP) + 1).tolist():
        if strays[after - 1]:
            continue
        before, step, ahead = readings[after - 1], steps[after - 1], readings[after : after + FEW]
        returned = (ahead >= before - JUMP) & ((ahead < ahead[0] - JUMP) | (step < 0))
        back = after + int(returned.argmax())
        if returned.any() and abs(steps[back - 1]) > JUMP:
            strays[after:back] = True
        elif step < 0 or step > (SECOND if before == 0 else lead_in):
            if after <= few or not readings[:after].any():
                strays[:after] = True
            elif len(readings) - after <= few or not readings[after:].any():
                strays[after:] = True
    return strays


def _usual_step(steps: Times) -> int:
    forward = steps[(steps > 0) & (steps < LONGEST_SILENCE)]
    return int(np.median(forward)) if len(forward) else 0


def _rate(arrivals: Times, stamps: Times) -> float:
    """The stamps' seconds in one of the recorder's, while both run; 0 if the recorder's stands."""
    taken, given = np.diff(arrivals), np.diff(stamps)
    ordinary = (taken < SECOND + 5 * _usual_step(taken)) & (given < 5 * _usual_step(given) + JUMP)
    return float(given[ordinary].sum() / taken[ordinary].sum()) if taken[ordinary].any() else 0.0


def _without_steps(arrivals: Times, stamps: Times, rate: float, restarts: Times) -> Times:
    """Where the stamps restart, or leap while the recorder's clock does not, that one counts."""
    steps, expected = np.diff(stamps), rate * np.diff(arrivals)
    wrong = [index for index in restarts.tolist() if 0 <= index < len(steps)]
    for index in np.flatnonzero(steps > expected + JUMP).tolist():
        around = slice(max(index - FEW // 5, 0), index + FEW // 5)  # messages may come in bursts
        if steps[around].sum() > 2 * expected[around].sum() + JUMP:
            wrong.append(index)
    steps[wrong] = np.maximum(expected[wrong], 1)
    return np.asarray(stamps[0] + np.append(0, steps.cumsum()))


def _clocks_part(arrivals: Times, stamps: Times) -> bool:
    """Going by the least delay in each tenth of the bag, which lateness does not change."""
    delays = (arrivals - arrivals[0]) - (stamps - stamps[0])
    least = [part.min() for part in np.array_split(delays, min(10, len(delays)))]
    return bool(max(least) - min(least) > SLACK + DRIFT * (stamps[-1] - stamps[0]))


def _by_stamps(clock: Times, paced: Times, stamps: Times, rate: float) -> Times:
    """Messages that were recorded at one time are spread out in their order."""
    place: Floats = (clock - clock[0] + np.arange(len(clock))).astype(float)
    outside = place - place.clip(place[paced[0]], place[paced[-1]])
    elapsed = np.interp(place, place[paced], stamps - stamps[0]) + rate * outside
    times = stamps[0] + elapsed.round().astype(np.int64)
    return np.asarray(times - min(times[0], 0))


def _may_hide(clock: _Steadied, paced: Times, stamps: Times) -> bool:
    """Whether the recorder's clock leaps by what a pause could be, and no stamps deny it."""
    for leap, size in zip(clock.leaps, clock.sizes, strict=True):
        after = int(np.searchsorted(paced, leap))
        run_on = 0 < after < len(paced) and stamps[after] - stamps[after - 1] < size / 2
        if 0 < size < LONGEST_PAUSE and not run_on:
            return True
    return False


def _notes_on(clock: _Steadied) -> Iterator[str]:
    if count := int(clock.strays.sum()):
        which = "1 message has" if count == 1 else f"{count} messages have"
        yield f"{which} a stray time of recording, such as zero, which is ignored."
    if clock.leaps:
        how = "goes back" if clock.sizes[0] < 0 else "leaps ahead"
        others = len(clock.leaps) - 1
        again = f", and jumps {others} more time{'s' * (others > 1)}" * bool(others)
        yield (
            f"The recorder's clock {how} by {span_in_words(abs(clock.sizes[0]) / SECOND)} in "
            f"mid-recording{again}; the times here run on without the jump."
        )


def _note_on_stamps(rate: float) -> str:
    cause = "The recorder's clock does not keep step with the stamps"
    if rate and abs(rate - 1) > 0.01:
        cause = f"The stamps run at {rate:.2f} times the pace of the recorder's clock"
    return f"{cause}, so times and speeds go by the stamps, which are the robot's own time."


def span_in_words(seconds: float) -> str:
    units = ("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)
    unit, size = next((each for each in units if seconds >= 2 * each[1]), ("s", 1))
    return f"{seconds / size:.1f} {unit}"
