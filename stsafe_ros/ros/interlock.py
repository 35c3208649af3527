"""What every node that commands the base must heed: `estop`, and the watchdog's heartbeat."""

import math
import time
from collections.abc import Callable

from std_msgs.msg import Bool

from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.qos import NEWEST
from stsafe_ros.ros.topics import subscribe_to_orders


class Interlock:
    """Calls `on_stop` at once when `estop` is pressed.

    The heartbeat carries the last `estop`, for a node that started after it was sent.
    """

    def __init__(self, node: RobotNode, on_stop: Callable[[], None]) -> None:
        self.estop: bool | None = None  # until a message says
        self.watchdog_heard = False
        self._last_heartbeat = -math.inf
        self._on_stop = on_stop
        subscribe_to_orders(node, Bool, "estop", self._on_estop, lossy=True)
        node.create_subscription(Bool, "stsafe/watchdog", self._on_heartbeat, NEWEST)

    def watchdog_is_silent(self, timeout: float) -> bool:
        """Also true if it has never been heard."""
        return time.monotonic() - self._last_heartbeat > timeout

    def _on_estop(self, message: Bool) -> None:
        self.estop = message.data
        if self.estop:
            self._on_stop()

    def _on_heartbeat(self, message: Bool) -> None:
        self.watchdog_heard, self._last_heartbeat = True, time.monotonic()
        if self.estop is None and message.data:
            self.estop = True
