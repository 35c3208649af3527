"""Listens to an `estop` topic so that a publisher which sends once and exits is not missed.

`ros2 topic pub --once` sends when it has found a subscriber, and is gone 0.1 s later. DDS drops the
message if the subscriber has not found the publisher too, which on a busy machine takes longer.

- While the stop is in force, subscriptions are made only once a publisher has been found.
- While it is not, they must stand ready for a publisher that sends without waiting. A publisher
  that then comes and goes unheard is taken to have pressed.
"""

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.duration import Duration
from rclpy.node import SubscriptionEventCallbacks
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

from stsafe_ros.ros.executor import Stamped
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import LATCHED_QUEUE, LOSSY_QUEUE, QUEUED
from stsafe_ros.ros.topics import subscribe_quietly

# No publisher promises this deadline. So each is reported as unsuitable, and none counts us.
LOOKOUT = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, deadline=Duration(nanoseconds=1000)
)
LOOK_PERIOD = 0.1  # s
GRACE = 0.3  # s for the last message of a publisher, or another keeper's word of it, to be taken
BRIEF = 3.0  # s; a publisher that stays longer had the time to be heard
LATE = 0.7  # s by which a publisher may be found after another keeper has heard it
RECENT = 2.0  # s; a latched message that is older was sent before this node could hear it


class EstopTopic:
    """`on_order` gets true or false and its stamp; `on_withdrawal` gets the stamp of a press."""

    def __init__(
        self,
        node: BaseNode,
        name: str,
        on_order: Callable[[bool, float], None],
        on_withdrawal: Callable[[float], None],
    ) -> None:
        self._node, self._name = node, name
        self._on_order, self._on_withdrawal = on_order, on_withdrawal
        self._engaged = False
        self._subscriptions: list[Any] = []
        self._latched_press: float | None = None
        self._heard = False
        # The last time, by the node's age, that a new publisher was found, that any was in sight,
        # and that an order accounted for them.
        self._sighted = self._in_sight = self._accounted = -math.inf
        events = SubscriptionEventCallbacks(
            incompatible_qos=Stamped(self._on_publisher), use_default_callbacks=False
        )
        node.create_subscription(
            Bool, name, Stamped(self._on_live), LOOKOUT, event_callbacks=events
        )
        self._timer = node.every(LOOK_PERIOD, self._look)
        self._subscribe()

    def is_unread(self) -> bool:
        """Whether a latched publisher is in sight, and nothing has been heard."""
        return not self._heard and any(
            each.qos_profile.durability == LATCHED_QUEUE.durability
            for each in self._node.get_publishers_info_by_topic(self._name)
        )

    def set_engaged(self, engaged: bool) -> None:
        if engaged != self._engaged:
            self._engaged = engaged
            self._timer.reset()
            self._subscribe()

    def account(self) -> None:
        """An order has been heard, here or elsewhere: the publishers just seen were not missed."""
        self._sighted, self._accounted = -math.inf, self._node.age

    def _subscribe(self) -> None:
        """No one quality of service hears every publisher."""
        self._in_sight = self._node.age
        ways = (
            (self._on_live, QUEUED),
            (self._on_live, LOSSY_QUEUE),
            (self._on_latched, LATCHED_QUEUE),
        )
        self._subscriptions = self._subscriptions or [
            subscribe_quietly(self._node, Bool, self._name, Stamped(callback), qos)
            for callback, qos in ways
        ]

    def _on_publisher(self, *_: object) -> None:
        if self._node.age > self._accounted + LATE and not self._engaged:
            self._sighted = self._node.age
            self._timer.reset()
        self._subscribe()

    def _look(self) -> None:
        node = self._node
        if node.count_publishers(self._name):
            self._subscribe()
        gone = node.age > self._in_sight + GRACE
        if self._engaged:
            while gone and self._subscriptions:
                node.destroy_subscription(self._subscriptions.pop())
        elif gone and self._in_sight < self._sighted + BRIEF:
            node.get_logger().warning(f"a publisher of {self._name} left unheard: taken as a press")
            self._hear(True, time.time())
        elif node.age > self._sighted + BRIEF:
            self._timer.cancel()

    def _hear(self, pressed: bool, stamp: float) -> None:
        self._heard = True
        self.account()
        self._on_order(pressed, stamp)

    def _on_live(self, message: Bool, stamp: float) -> None:
        self._hear(message.data, stamp)

    def _on_latched(self, message: Bool, stamp: float) -> None:
        """An old release is handed to every new subscriber. It undoes only the press before it."""
        if message.data:
            self._latched_press = stamp
        if message.data or abs(time.time() - stamp) < RECENT:
            self._hear(message.data, stamp)
            return
        self._heard = True
        self.account()
        if self._latched_press is not None and self._latched_press < stamp:
            self._on_withdrawal(self._latched_press)
