"""Subscriptions and publishers that take more than one line."""

from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import SubscriptionEventCallbacks
from std_msgs.msg import String

from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import LATCHED, NEWEST, RELIABLE

TWISTS = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}
GRAPH_PERIOD = 0.25  # s between looks at who is on a topic


def subscribe_to_orders(
    node: BaseNode, kind: Any, topic: str, callback: Callable[[Any], None], lossy: bool = False
) -> None:
    """Hear rare messages reliably, and also the one that was latched before this node started.

    `lossy` hears best-effort publishers too. No one quality of service does all that, so a
    message may arrive more than once.
    """
    for qos in (RELIABLE, LATCHED, NEWEST)[: 2 + lossy]:
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        node.create_subscription(kind, topic, callback, qos, event_callbacks=quiet)


class TwistListener:
    """Subscribes with whichever of Twist and TwistStamped is published.

    One process cannot have both types on one topic, so it cannot simply take both.
    """

    def __init__(
        self,
        node: BaseNode,
        topic: str,
        callback: Callable[[Any], None],
        qos: Any,
        raw: bool = False,
    ) -> None:
        self.type_name = ""
        self._node, self._topic = node, topic
        self._subscribe = partial(
            node.create_subscription, topic=topic, callback=callback, qos_profile=qos, raw=raw
        )
        self._subscription: Any = None
        node.every(GRAPH_PERIOD, self._look)

    def _look(self) -> None:
        published = {
            each.topic_type for each in self._node.get_publishers_info_by_topic(self._topic)
        }
        if self.type_name in published:
            return
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        self.type_name = min(published & TWISTS.keys(), default="")
        self._subscription = self._subscribe(TWISTS[self.type_name]) if self.type_name else None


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
