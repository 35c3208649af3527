"""Subscriptions and publishers that take more than one line."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import SubscriptionEventCallbacks
from std_msgs.msg import String

from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import LATCHED, RELIABLE

TWISTS = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}
GRAPH_PERIOD = 0.25  # s between looks at who is on a topic
PROBE_AFTER = 2.0  # s on an empty topic, which may only look empty, before joining it with a guess


def subscribe_quietly(
    node: BaseNode, kind: Any, topic: str, callback: Any, qos: Any, raw: bool = False
) -> Any:
    """A subscription that is not meant to suit every publisher, and so warns of none."""
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
    return node.create_subscription(kind, topic, callback, qos, event_callbacks=quiet, raw=raw)


def subscribe_to_orders(
    node: BaseNode, kind: Any, topic: str, callback: Callable[[Any], None]
) -> None:
    """Hear rare messages reliably, and also the one that was latched before this node started.

    No one quality of service does both, so a message may arrive twice.
    """
    for qos in (RELIABLE, LATCHED):
        subscribe_quietly(node, kind, topic, callback, qos)


class TwistTopic:
    """A topic of Twist or of TwistStamped, for all the nodes of one process, which cannot mix them.

    The type follows the publishers. A discovery server shows a topic only to those on it, so one
    that looks empty is joined with Twist.
    """

    def __init__(self, name: str) -> None:
        self.name, self.type_name = name, ""
        self._pinned = False
        self._listeners: list[tuple[BaseNode, Any, Any, bool]] = []
        self._subscriptions: list[tuple[BaseNode, Any]] = []
        self._probe_at = time.monotonic() + PROBE_AFTER

    def listen(
        self, node: BaseNode, callback: Callable[[Any], None], qos: Any, raw: bool = False
    ) -> None:
        if not self._listeners:
            node.every(GRAPH_PERIOD, lambda: self._look(node))
        self._listeners.append((node, callback, qos, raw))
        self._subscribe(self.type_name)

    def pin(self, type_name: str) -> None:
        """Call this before publishing that type from this process."""
        self._pinned = True
        self._subscribe(type_name)

    def _look(self, node: BaseNode) -> None:
        if self._pinned:
            return
        publishers = node.get_publishers_info_by_topic(self.name)
        published = {each.topic_type for each in publishers} & TWISTS.keys()
        if published and self.type_name not in published:
            self._subscribe(min(published))
        elif not self.type_name and time.monotonic() > self._probe_at:
            self._subscribe(min(TWISTS))

    def _subscribe(self, type_name: str) -> None:
        for node, subscription in self._subscriptions:
            node.destroy_subscription(subscription)
        self.type_name = type_name
        self._subscriptions = [
            (node, subscribe_quietly(node, TWISTS[type_name], self.name, *arguments))
            for node, *arguments in (self._listeners if type_name else ())
        ]


def speeds(message: Twist | TwistStamped) -> tuple[float, float]:
    twist = getattr(message, "twist", message)
    return twist.linear.x, twist.angular.z


class Notice:
    """A latched String that is published when it changes."""

    def __init__(self, node: BaseNode, topic: str) -> None:
        self.text = ""
        self._publisher = node.create_publisher(String, topic, LATCHED)

    def show(self, text: str) -> bool:
        """Returns whether the text is new."""
        if text == self.text:
            return False
        self.text = text
        self._publisher.publish(String(data=text))
        return True
