"""Chooses between tracking and safety, publishes `mode`, and logs each change."""

import math

from stsafe_ros.gains import Gains
from stsafe_ros.ros.bus import VERDICT_PERIOD, RobotNode, SignalBus
from stsafe_ros.ros.node import OK
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.topics import Notice
from stsafe_ros.scenario.build import make_supervisor
from stsafe_ros.signals import Mode
from stsafe_ros.stack import PLAN_PERIOD


class Supervisor(RobotNode):
    """Decides on each reference, or by the clock if none comes, with the controller's gains."""

    def __init__(self, bus: SignalBus | None = None) -> None:
        super().__init__("supervisor", bus)
        bus = self.bus
        self._machine = make_supervisor(bus.scenario, bus.robot)
        self._mode = Notice(self, "mode")
        self._send = bus.sender(self, "decision")
        self._decided = self._controller_heard = -math.inf
        bus.receive(self, "reference", self._decide)
        bus.receive(self, "verdict", self._on_verdict)
        bus.receive(self, "gains", self._on_gains)
        for name in ("odom", "surroundings", "memory", "controller_fault", "sensor_fault"):
            bus.receive(self, name)
        self.create_timer(PLAN_PERIOD, self._fill_in)

    def _on_gains(self, gains: Gains) -> None:
        self._machine.gains = gains

    def _fill_in(self) -> None:
        if not 0 <= self.now() - self._decided < 1.5 * PLAN_PERIOD:
            self._decide(None)

    def _decide(self, _: object) -> None:
        self._decided = self.now()
        self._send(self._machine.update(self._decided, self.inputs))
        self._show_mode()

    def _on_verdict(self, _: object) -> None:
        self._controller_heard = self.age
        self._show_mode()

    def _show_mode(self) -> None:
        """The mode says what the robot does: the controller may stop by itself, or have died."""
        verdict, decision = self.bus.verdict, self.inputs.decision
        if verdict is None or decision is None:
            self._mode.show(Mode.STOPPED.value)
            return
        shown = verdict if verdict.mode is Mode.STOPPED else decision
        mode, reason = shown.mode, shown.reason.value
        silence = self.age - self._controller_heard - VERDICT_PERIOD
        if not self.bus.composed and silence > self._machine.gains.timeout:
            mode, reason = Mode.STOPPED, "the controller is silent"
        if self._mode.show(mode.value):
            self.get_logger().info(f"mode: {mode.value} ({reason})")

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        return OK, self._mode.text or "starting", {}


def main() -> None:
    execute(lambda: [Supervisor()])


if __name__ == "__main__":
    main()
