"""Commands zero when commands cease. Run it on the robot, beside the base's driver."""

import os
from typing import Any

from std_msgs.msg import Bool

from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.estop import EmergencyStop
from stsafe_ros.ros.node import ERROR, OK, WARN
from stsafe_ros.ros.options import WatchdogOptions
from stsafe_ros.ros.output import Output
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import NEWEST
from stsafe_ros.ros.topics import speeds

HEARTBEAT_PERIOD = 0.05  # s
ORPHAN_BEATS = 40  # of zeros, after the parent process has gone


class Watchdog(RobotNode):
    """Zero is repeated for as long as the silence lasts, so that a late command cannot undo it.

    It holds zero under `estop` too, whatever the controller does. The heartbeat is a promise: it
    beats only while a zero would reach the base, and says whether `estop` is held here.
    """

    def __init__(self) -> None:
        super().__init__("watchdog", None)
        self._options = self.options(WatchdogOptions)
        self._moving = False
        self._orphan_beats = 0
        self._output = Output(self, self._on_command)
        self._heartbeat = self.create_publisher(Bool, "stsafe/watchdog", NEWEST)
        self._silence = self.every(self._options.watchdog_timeout, self._on_silence)
        self.every(HEARTBEAT_PERIOD, self._on_period)
        self._estop = EmergencyStop(self, self._beat)

    def _on_command(self, message: Any) -> None:
        self._silence.reset()
        self._moving = any(message.data if hasattr(message, "data") else speeds(message))
        if self._moving:
            self.complain("silence", None)
            if self._estop.engaged:
                self._output.stop()

    def _on_silence(self) -> None:
        self._output.stop()
        if self._moving:
            self.complain("silence", f"stopped: commands on {self._output.topic} ceased", ERROR)
            self.publish_health()

    def _on_period(self) -> None:
        if self._options.parent_pid not in (0, os.getppid()):
            self._on_silence()
            self._orphan_beats += 1
            self.done = self._orphan_beats >= ORPHAN_BEATS
        self._beat()

    def _beat(self) -> None:
        if self._estop.engaged:
            self._output.stop()
        if self._output.delivers:
            self._heartbeat.publish(Bool(data=self._estop.engaged))

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        output = self._output
        values: dict[str, object] = {"output": output.form, "estop": self._estop.engaged}
        if not output.delivers:
            return WARN, f"no heartbeat until a base takes {output.topic}", values
        return OK, f"watching {output.topic}", values

    def close(self) -> None:
        self._output.close()


def main() -> None:
    execute(lambda: [Watchdog()])


if __name__ == "__main__":
    main()
