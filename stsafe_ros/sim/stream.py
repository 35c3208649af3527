"""When a simulated sensor measures, and when each message arrives."""

import heapq
import itertools
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, TypeVar

SECOND = 1e9  # the simulator's clock counts whole nanoseconds, as a bag does
Message = TypeVar("Message")


class Ticker:
    """Ticks at a steady rate from zero, with no drift."""

    def __init__(self, rate: float) -> None:
        self.due = 0
        self._period = SECOND / rate
        self._count = 0

    def tick(self) -> None:
        self._count += 1
        self.due = round(self._count * self._period)


class Stream(Ticker, Generic[Message]):
    """One sensor's messages. Each takes `delay()` seconds to arrive, and none overtakes another."""

    def __init__(
        self, rate: float, read: Callable[[], Message], delay: Callable[[], float]
    ) -> None:
        super().__init__(rate)
        self._read, self._delay = read, delay
        self._last_arrival = 0
        self._under_way: deque[tuple[int, Message]] = deque()

    def measure(self, clock: int) -> tuple[int, Message]:
        """Take the measurement that is due, and say when it arrives. Missed ones are skipped."""
        while self.due <= clock:
            self.tick()
        self._last_arrival = max(self._last_arrival, clock + round(self._delay() * SECOND))
        return self._last_arrival, self._read()

    def poll(self, time: float) -> list[Message]:
        """For a loop of your own: measure if that is due, and return what has arrived by `time`."""
        clock = round(time * SECOND)
        if self.due <= clock:
            self._under_way.append(self.measure(clock))
        arrived = []
        while self._under_way and self._under_way[0][0] <= clock:
            arrived.append(self._under_way.popleft()[1])
        return arrived


class Post:
    """Every robot's messages that are under way, to be delivered in the order of their arrival."""

    def __init__(self) -> None:
        self._under_way: list[tuple[int, int, int, Any, Callable[[Any, float], None]]] = []
        self._numbers = itertools.count()

    def send(
        self, arrival: int, message: Message, receive: Callable[[Message, float], None], rank: int
    ) -> None:
        """Of messages that arrive together, the lowest rank goes first."""
        heapq.heappush(self._under_way, (arrival, rank, next(self._numbers), message, receive))

    def deliver(self, clock: int) -> None:
        """Hand over all that has arrived by `clock`, each with the time of its arrival."""
        under_way = self._under_way
        while under_way and under_way[0][0] <= clock:
            arrival, _, _, message, receive = heapq.heappop(under_way)
            receive(message, arrival / SECOND)

    def next_arrival(self, latest: int) -> int:
        return min(self._under_way[0][0], latest) if self._under_way else latest
