"""What a long job needs: a progress line on standard error, and a way to be stopped."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM
QUIET_START = 1.0  # s; a job that ends sooner shows nothing
TERMINAL_PERIOD = 0.2  # s between updates of the line
LOG_PERIOD = 5.0  # s between lines, when standard error is a file or a pipe


class Progress:
    """Use it in a `with` block. `update` is cheap enough to call at every step."""

    def __init__(self, label: str, total: float) -> None:
        self._label = label
        self._total = total
        self._terminal = sys.stderr.isatty()
        self._start = time.monotonic()
        self._due = self._start + QUIET_START
        self._shown = False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal and self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def update(self, done: float) -> None:
        """Report how much of the total is done."""
        now = time.monotonic()
        if now < self._due or done <= 0:
            return
        share = done / max(self._total, done)
        left = (now - self._start) * (1 - share) / share
        line = f"{self._label}: {share:.0%}, about {left:.0f} s left"
        if self._terminal:
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)
        self._due = now + (TERMINAL_PERIOD if self._terminal else LOG_PERIOD)
        self._shown = True


@contextmanager
def catching_stop_signals() -> Iterator[list[int]]:
    """Collect the signals to stop, so that the run can end between steps and write its results."""
    caught: list[int] = []

    def catch(number: int, _: object) -> None:
        caught.append(number)

    earlier = {number: signal.signal(number, catch) for number in STOP_SIGNALS}
    try:
        yield caught
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
