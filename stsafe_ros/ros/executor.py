"""An executor whose cost per message does not grow with the number of services."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.service import Service
from rclpy.subscription import Subscription
from rclpy.timer import Timer
from rclpy.waitable import NumberOfEntities

SERVICE_PERIOD = 0.2  # s; the longest that a parameter request waits
EVENT_PERIOD = 5.0  # s; likewise for a warning of incompatible qualities of service


class Stamped:
    """Marks a callback that also takes the time at which the message was sent, by its sender.

    A service with such a callback is served at once. The callback then also takes the request's
    header, with which to `respond` when the answer is known. An event is served at once too.
    """

    def __init__(self, callback: Callable[..., None]) -> None:
        self.callback = callback

    def __call__(self, message: Any) -> None:
        """For an executor that does not know when it was sent."""
        self.callback(message, time.time())

    def deliver(self, message: Any, nanoseconds: int, *header: Any) -> None:
        self.callback(message, nanoseconds / 1e9 or time.time(), *header)


def respond(service: Any, response: Any, header: Any) -> None:
    """A client that has gone is no fault. Some releases of rclpy warn of it, and some raise."""
    with warnings.catch_warnings(), suppress(rclpy_implementation.RCLError):
        warnings.simplefilter("ignore")
        service.send_response(response, header)


def backlog(subscription: Subscription) -> Iterator[Any]:
    """Take the messages that wait behind the one in hand."""
    while taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
        yield taken[0]


class LeanExecutor(SingleThreadedExecutor):
    """Keeps subscriptions and timers in one lasting wait set, and polls everything else.

    rclpy's executor builds a wait set of every service and event of every node twice for each
    message, which costs many times as much as a control step. Here it only gets a turn when a
    poll finds a request, or at once for the services and actions of a node that is `prompt`.
    Callbacks are plain functions of the message alone, and waiting messages come before timers,
    so that a late process does not take its inputs for stale.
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
        own = isinstance(entity, Subscription | Timer) or _is_stamped_service(entity)
        return not own and bool(super().can_execute(entity))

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
        for service in self._prompt_services.values():
            wait_set.add_service(service.handle)
        for waitable in self._waitables:
            waitable.add_to_wait_set(wait_set)
        wait_set.wait(int(timeout_sec * 1e9))
        requested = any(waitable.is_ready(wait_set) for waitable in self._waitables)
        requested |= self._dispatch_requests()
        self._dispatch()
        if requested:
            self._serve()
        if (now := time.monotonic()) >= self._services_due:
            self._services_due = now + SERVICE_PERIOD
            if now >= self._events_due or self._has_request():
                self._events_due = now + EVENT_PERIOD
                self._serve()

    def _dispatch_requests(self) -> bool:
        """Hand over the `Stamped` requests, and say whether any other is waiting."""
        waiting = False
        for pointer in self._wait_set.get_ready_entities("service"):
            service = self._prompt_services.get(pointer)
            if service is None or not _is_stamped(service):
                waiting = True
                continue
            request, header = service.handle.service_take_request(service.srv_type.Request)
            if header is not None:
                service.callback.deliver(request, header.source_timestamp, header)
        return waiting

    def _dispatch(self) -> None:
        """After a change some handles may be gone; what is left is still ready on the next turn."""
        for pointer in self._wait_set.get_ready_entities("subscription"):
            if self._changed:
                return
            subscription = self._subscriptions.get(pointer)
            if subscription is None:
                continue
            if taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
                if isinstance(subscription.callback, Stamped):
                    subscription.callback.deliver(taken[0], taken[1]["source_timestamp"])
                else:
                    subscription.callback(taken[0])
        for pointer in self._wait_set.get_ready_entities("timer"):
            if self._changed:
                return
            timer = self._timers.get(pointer)  # or it is an action's
            if timer is not None and timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()

    def _gather(self) -> None:
        self._changed = False
        nodes = self.get_nodes()
        prompt = [node for node in nodes if getattr(node, "prompt", False)]
        self._subscriptions = {s.handle.pointer: s for node in nodes for s in node.subscriptions}
        self._timers = {t.handle.pointer: t for node in nodes for t in node.timers}
        self._subscription_handles = [each.handle for each in self._subscriptions.values()]
        self._timer_handles = [each.handle for each in self._timers.values()]
        self._prompt_services = {
            each.handle.pointer: each
            for node in nodes
            for each in node.services
            if node in prompt or _is_stamped(each)
        }
        self._waitables = [
            each
            for node in nodes
            for each in node.waitables
            if _is_stamped(each) or (node in prompt and not each.get_num_entities().num_events)
        ]
        size = NumberOfEntities(
            len(self._subscriptions), 0, len(self._timers), 0, len(self._prompt_services)
        )
        for waitable in self._waitables:
            size += waitable.get_num_entities()
        self._wait_set = rclpy_implementation.WaitSet(
            size.num_subscriptions,
            size.num_guard_conditions,
            size.num_timers,
            size.num_clients,
            size.num_services,
            size.num_events,
            self.context.handle,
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

    def create_task(self, callback: Any, *args: Any, **kwargs: Any) -> Any:
        """An action's goal is executed as a task, which gets its first turn without delay."""
        self.serve_soon()
        return super().create_task(callback, *args, **kwargs)

    def serve_soon(self) -> None:
        """Give the inherited machinery a turn, in which tasks that await a future go on."""
        self._services_due = self._events_due = 0.0

    def _serve(self) -> None:
        try:
            while True:
                handler, _, _ = self.wait_for_ready_callbacks(timeout_sec=0)
                handler()
                handler.result()
        except TimeoutException:
            pass


def _is_stamped_service(entity: Any) -> bool:
    return isinstance(entity, Service) and _is_stamped(entity)


def _is_stamped(entity: Any) -> bool:
    return isinstance(getattr(entity, "callback", None), Stamped)
