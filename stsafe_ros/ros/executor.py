"""An executor whose cost per message does not grow with the number of services."""

import time
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.subscription import Subscription
from rclpy.timer import Timer

SERVICE_PERIOD = 0.2  # s; the longest that a parameter request waits
EVENT_PERIOD = 5.0  # s; likewise for a warning of incompatible qualities of service


class LeanExecutor(SingleThreadedExecutor):
    """Keeps subscriptions and timers in one lasting wait set, and polls everything else.

    rclpy's executor builds a wait set of every service and event of every node twice for each
    message, which costs many times as much as a control step. Here it only gets a turn when a
    poll finds a request. Callbacks are plain functions of the message alone, and waiting messages
    come before timers, so that a late process does not take its inputs for stale.
    """

    def __init__(self) -> None:
        self._changed = True
        self._services_due = self._events_due = 0.0
        super().__init__()

    def wake(self) -> None:
        """A node calls this when it gains or loses an entity."""
        self._changed = True

    def can_execute(self, entity: Any) -> bool:
        """Which entities the inherited machinery waits for."""
        return not isinstance(entity, Subscription | Timer) and bool(super().can_execute(entity))

    def spin_once(self, timeout_sec: float = SERVICE_PERIOD) -> None:
        """Wait for work, and do all that is ready."""
        if self._changed:
            self._gather()
        wait_set = self._wait_set
        wait_set.clear_entities()
        for handle in self._subscription_handles:
            wait_set.add_subscription(handle)
        for handle in self._timer_handles:
            wait_set.add_timer(handle)
        wait_set.wait(int(timeout_sec * 1e9))
        self._dispatch()
        if (now := time.monotonic()) >= self._services_due:
            self._services_due = now + SERVICE_PERIOD
            if now >= self._events_due or self._has_request():
                self._events_due = now + EVENT_PERIOD
                self._serve()

    def _dispatch(self) -> None:
        """After a change some handles may be gone; what is left is still ready on the next turn."""
        for pointer in self._wait_set.get_ready_entities("subscription"):
            if self._changed:
                return
            subscription = self._subscriptions[pointer]
            if taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
                subscription.callback(taken[0])
        for pointer in self._wait_set.get_ready_entities("timer"):
            if self._changed:
                return
            timer = self._timers[pointer]
            if timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()

    def _gather(self) -> None:
        self._changed = False
        nodes = self.get_nodes()
        self._subscriptions = {s.handle.pointer: s for node in nodes for s in node.subscriptions}
        self._timers = {t.handle.pointer: t for node in nodes for t in node.timers}
        self._subscription_handles = [each.handle for each in self._subscriptions.values()]
        self._timer_handles = [each.handle for each in self._timers.values()]
        self._wait_set = rclpy_implementation.WaitSet(
            len(self._subscriptions), 0, len(self._timers), 0, 0, 0, self.context.handle
        )
        self._service_handles = [each.handle for node in nodes for each in node.services]
        self._service_set = rclpy_implementation.WaitSet(
            0, 0, 0, 0, len(self._service_handles), 0, self.context.handle
        )

    def _has_request(self) -> bool:
        self._service_set.clear_entities()
        for handle in self._service_handles:
            self._service_set.add_service(handle)
        self._service_set.wait(0)
        return bool(self._service_set.get_ready_entities("service"))

    def _serve(self) -> None:
        try:
            while True:
                handler, _, _ = self.wait_for_ready_callbacks(timeout_sec=0)
                handler()
                handler.result()
        except TimeoutException:
            pass
