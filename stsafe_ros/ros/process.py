"""Run nodes until they are done or told to end, and let each have its last word."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import NoReturn

import rclpy
from rclpy.signals import SignalHandlerOptions

from stsafe_ros.errors import InputError
from stsafe_ros.ros.executor import LeanExecutor
from stsafe_ros.ros.middleware import confined, confinement_notice, with_room
from stsafe_ros.ros.node import BaseNode

ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class UnconfinedError(Exception):
    """The parameters, which need the middleware to be read, ask for a simulation on this host."""


def confine() -> None:
    """Keep this process's middleware, which must not have started, on this machine."""
    if notice := confinement_notice(os.environ):
        print(notice, file=sys.stderr, flush=True)
    inside = confined(os.environ)
    for name in os.environ.keys() - inside.keys():
        del os.environ[name]
    os.environ.update(inside)


def spin(
    make: Callable[[], Iterable[BaseNode]], args: Sequence[str] | None = None, final: bool = False
) -> int:
    """Spin the nodes that `make` yields. They are closed in that order, whatever goes wrong.

    Returns the exit status. rclpy's own signal handlers would end DDS before the last zero.
    If this is the process's `final` act, signals stay ignored, since launch repeats a Ctrl-C.
    """
    caught: list[int] = []
    nodes: list[BaseNode] = []
    os.environ.update(with_room(os.environ))
    with ExitStack() as cleanup:
        for ending in ENDINGS:
            before = signal.signal(ending, lambda number, _: caught.append(number))
            cleanup.callback(signal.signal, ending, signal.SIG_IGN if final else before)
        rclpy.init(args=args, signal_handler_options=SignalHandlerOptions.NO)
        cleanup.callback(rclpy.try_shutdown)
        cleanup.callback(_close, nodes)
        executor = LeanExecutor()
        for node in make():
            nodes.append(node)
            executor.add_node(node)
        gc.freeze()  # or a full collection walks every imported module, and stalls a control step
        while not caught and not any(node.done for node in nodes):
            executor.spin_once()
    return max(node.exit_status for node in nodes)


def _close(nodes: list[BaseNode]) -> None:
    with ExitStack() as cleanup:
        for node in nodes:
            cleanup.callback(node.destroy_node)
        for node in reversed(nodes):
            cleanup.callback(node.close)


def execute(make: Callable[[], Iterable[BaseNode]]) -> NoReturn:
    """The whole of an executable. Bad input ends it with one message and the status 2."""
    try:
        sys.exit(spin(make, final=True))
    except UnconfinedError:
        confine()
        for ending in ENDINGS:
            signal.signal(ending, signal.SIG_DFL)
        os.execv(sys.executable, sys.orig_argv)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
