"""The frames that a robot's messages name, and TF between them, where tf2_msgs is installed."""

from collections.abc import Iterable
from typing import Any

from stsafe_ros.geometry import Pose
from stsafe_ros.ros.discovery import within
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import LATCHED_QUEUE, SENSOR
from stsafe_ros.sensing.transforms import TransformTree, same_frame

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

__all__ = ["NO_TF", "Frames", "TFMessage"]

NO_TF = "TF cannot be read, because tf2_msgs is not installed"


class Frames:
    def __init__(self, namespace: str) -> None:
        self.odom, self.base = "odom", "base_link"  # until odometry names them
        self.tree = TransformTree(namespace)
        self.available = TFMessage is not None
        self.fixed_revision = 0  # counts the messages of fixed transforms
        self._namespace = namespace
        self._topics: set[str] = set()

    def listen(self, node: BaseNode, moving: bool) -> None:
        """Follow the fixed transforms, and the costlier `moving` ones if asked.

        Some robots publish them globally and some in their namespace, so both are heard.
        """
        if TFMessage is None:
            return
        streams = [("tf_static", self._on_fixed, LATCHED_QUEUE), ("tf", self._on_moving, SENSOR)]
        for name, callback, qos in streams if moving else streams[:1]:
            for topic in {f"/{name}", within(self._namespace, name)} - self._topics:
                self._topics.add(topic)
                node.create_subscription(TFMessage, topic, callback, qos)

    def assume_map_at_odom(self) -> None:
        """As in a simulated world, until odometry drifts."""
        self.tree.set("map", self.odom, (0, 0, 0), (0, 0, 0, 1))
        self.available = True

    def in_odom(self, frame: str) -> Pose | None:
        """Where a frame lies in the odometry frame, if that is known."""
        return Pose() if same_frame(frame, self.odom) else self.tree.pose(self.odom, frame)

    def _on_fixed(self, message: Any) -> None:
        self.fixed_revision += 1
        self.store(message.transforms)

    def _on_moving(self, message: Any) -> None:
        self.store(message.transforms)

    def store(self, transforms: Iterable[Any]) -> None:
        for each in transforms:
            p, q = each.transform.translation, each.transform.rotation
            parent, child = each.header.frame_id, each.child_frame_id
            self.tree.set(parent, child, (p.x, p.y, p.z), (q.x, q.y, q.z, q.w))
