"""Commands zero when commands cease. Run it on the robot, beside the base's driver."""

import os
from typing import Any

from std_msgs.msg import Bool

from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.node import ERROR, OK
from stsafe_ros.ros.options import WatchdogOptions
from stsafe_ros.ros.output import Output
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import NEWEST
from stsafe_ros.ros.topics import speeds, subscribe_to_orders

HEARTBEAT_PERIOD = 0.05  # s
ORPHAN_BEATS = 40  # of zeros, after the parent process has gone


class Watchdog(RobotNode):
    """Zero is repeated for as long as the silence lasts, so that a late command cannot undo it.

    The heartbeat starts once a zero could reach the base. It says whether `estop` is engaged,
    which a restarted controller has missed.
    """

    def __init__(self) -> None:
        super().__init__("watchdog", None)
        self._options = self.options(WatchdogOptions)
        self._moving = self._estop = False
        self._orphan_beats = 0
        self._output = Output(self, self._on_command)
        self._heartbeat = self.create_publisher(Bool, "stsafe/watchdog", NEWEST)
        self._silence = self.every(self._options.watchdog_timeout, self._on_silence)
        self.every(HEARTBEAT_PERIOD, self._beat)
        subscribe_to_orders(self, Bool, "estop", self._on_estop, lossy=True)

    def _on_command(self, message: Any) -> None:
        self._silence.reset()
        self._moving = any(message.data if hasattr(message, "data") else speeds(message))
        if self._moving:
            self.complain("silence", None)

    def _on_silence(self) -> None:
        self._output.stop()
        if self._moving:
            self.complain("silence", f"stopped: commands on {self._output.topic} ceased", ERROR)
            self.publish_health()

    def _on_estop(self, message: Bool) -> None:
        self._estop = message.data
        if self._estop:
            self._output.stop()

    def _beat(self) -> None:
        if self._options.parent_pid not in (0, os.getppid()):
            self._on_silence()
            self._orphan_beats += 1
            self.done = self._orphan_beats >= ORPHAN_BEATS
        if self._output.settled:
            self._heartbeat.publish(Bool(data=self._estop))

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        return OK, f"watching {self._output.topic}", {"output": self._output.form}

    def close(self) -> None:
        self._output.close()


def main() -> None:
    execute(lambda: [Watchdog()])


if __name__ == "__main__":
    main()
