"""What a node must heed before it moves the base: `estop`, the base itself, and the watchdog."""

import math
import time
from collections.abc import Callable

from std_msgs.msg import Bool

from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.estop import EmergencyStop
from stsafe_ros.ros.node import START_UP
from stsafe_ros.ros.output import Output
from stsafe_ros.ros.qos import LATCHED, NEWEST
from stsafe_ros.signals import Reason

READING = 2.0  # s for which the start waits to hear an `estop` that is in sight


class Interlock:
    """Calls `on_change` at once when `estop` is pressed or released.

    The watchdog's heartbeat says whether it holds the emergency stop. The robot stands until both
    agree on a release, and `estop_state` shows the result.
    """

    def __init__(
        self,
        node: RobotNode,
        output: Output,
        on_change: Callable[[], None],
        requires_watchdog: bool = True,
    ) -> None:
        self._node, self._output, self._on_change = node, output, on_change
        self._requires_watchdog = requires_watchdog
        self._last_heartbeat = -math.inf
        self._watchdog_holds = False
        self._robot_found = math.inf  # when odometry first came
        self._started = False
        self._shown: bool | None = None
        self._state = node.create_publisher(Bool, "estop_state", LATCHED)
        self._estop = EmergencyStop(node, on_change)
        node.create_subscription(Bool, "stsafe/watchdog", self._on_heartbeat, NEWEST)

    @property
    def awaits_watchdog(self) -> bool:
        return self._requires_watchdog and self._last_heartbeat == -math.inf

    def objection(self, timeout: float) -> Reason | None:
        """Why the base may not move. The watchdog is silent after `timeout` seconds."""
        now = time.monotonic()
        silent = now - self._last_heartbeat > timeout
        pressed = self._estop.engaged or (self._watchdog_holds and not silent)
        if pressed != self._shown:
            self._shown = pressed
            self._state.publish(Bool(data=pressed))
        if pressed:
            return Reason.ESTOP
        if self._node.inputs.odometry.latest is None:
            return Reason.NO_ODOMETRY
        reason = None
        if not self._output.delivers:
            reason = Reason.NO_BASE
        elif silent and self._requires_watchdog:
            reason = Reason.NO_WATCHDOG
        return reason if self._started else self._while_starting(reason, now)

    def _while_starting(self, reason: Reason | None, now: float) -> Reason | None:
        """DDS finds the robot's parts one by one, so at first one that is missing is no fault."""
        self._robot_found = min(self._robot_found, now)
        waited = now - self._robot_found
        if reason is not None:
            return Reason.STARTING if waited < START_UP and not self._output.trouble else reason
        if waited < READING and any(switch.is_unread() for switch in self._estop.switches):
            return Reason.STARTING
        self._started = True
        return None

    def _on_heartbeat(self, message: Bool) -> None:
        self._requires_watchdog, self._last_heartbeat = True, time.monotonic()
        if message.data != self._watchdog_holds:
            self._watchdog_holds = message.data
            self._on_change()
