"""`stsafe identify --drive`: the test drive on the robot's topics, under the watchdog."""

import time
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

from stsafe_ros.identification.manoeuvre import Manoeuvre
from stsafe_ros.live.run import watchdog_process
from stsafe_ros.nodes.distance_sensor import DistanceSensor
from stsafe_ros.nodes.recorder import Recorder
from stsafe_ros.ros.bus import FleetNode, RobotNode, SignalBus
from stsafe_ros.ros.interlock import Interlock
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.output import Output
from stsafe_ros.ros.process import spin
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.signals import Reason

PATIENCE = 20.0  # s to wait for the robot and a free floor
SETTLING = 2.0  # s for which all must be well before the start, so that a latched estop is heard


class Identification(RobotNode):
    """Ends the process with the manoeuvre, or when that cannot start."""

    def __init__(self, bus: SignalBus, manoeuvre: Manoeuvre) -> None:
        super().__init__("identification", bus)
        self._manoeuvre = manoeuvre
        self._output = Output(self)
        self._last_trouble = time.monotonic()
        self._waiting_said = False
        self._interlock = Interlock(self, self._output, self._step)
        bus.receive(self, "odom", lambda odometry: manoeuvre.log.on_odometry(odometry, self.now()))
        bus.receive(self, "sensor_fault")
        self.every(1 / bus.robot.control_rate, self._step)

    def _step(self) -> None:
        manoeuvre, clock = self._manoeuvre, time.monotonic()
        objection = self._interlock.objection(self.bus.robot.gains.timeout)
        self.inputs.estop = objection is Reason.ESTOP
        veto = objection.value if objection else None
        if manoeuvre.started is None:
            veto = self._unready() or veto
            if veto:
                self._last_trouble = clock
            elif clock - self._last_trouble < SETTLING:
                veto = "the robot has only just been heard"
        first, second = manoeuvre.step(self.now(), self.inputs, veto)
        if manoeuvre.started is None:
            self.done = self.age > PATIENCE
            if self.age > PATIENCE / 4 and not self._waiting_said:
                self._waiting_said = True
                self.get_logger().info(f"not yet started: {manoeuvre.hindrance}")
        else:
            self._output.send(first, second, first, second)  # it takes the pair that it needs
            self.done = manoeuvre.ended

    def _unready(self) -> str | None:
        """What is amiss with the command's topic. A running stack would fight the drive."""
        if not self._output.delivers:
            return self._output.trouble or f"nothing subscribes to {self._output.topic}"
        if self.count_publishers(self.bus.topic("reason")):
            return "the stack is running on this robot: stop it first"
        return None

    def close(self) -> None:
        self._output.close()


def drive(
    manoeuvre: Manoeuvre,
    scenario: Scenario,
    robot: Robot,
    source: dict[str, object],
    namespace: str,
    watchdog: bool,
    bag: Path | None,
) -> None:
    """Run the manoeuvre in the robot's `namespace`. `source` has the parameters that name it.

    `watchdog` starts one; either way the robot moves only while one is heard.
    """

    def nodes() -> Iterator[BaseNode]:
        fleet = namespace.rpartition("/")[0] or "/" if len(scenario.robots) > 1 else namespace
        given = {**source, "robot_name": robot.name, "bag": str(bag or "")}
        yield (host := FleetNode("identify", None, fleet, given))
        (bus,) = host.buses
        bus.composed = True
        yield Identification(bus, manoeuvre)
        yield DistanceSensor(bus)
        if bag:
            yield Recorder(host)

    with watchdog_process(namespace, source) if watchdog else nullcontext():
        spin(nodes, args=[])
