"""Turns the reference and the supervisor's decision into the command for the base."""

from dataclasses import replace

from stsafe_ros.gains import Gains
from stsafe_ros.ros.bus import INPUTS, VERDICT_PERIOD, Fault, RobotNode, SignalBus
from stsafe_ros.ros.interlock import Interlock
from stsafe_ros.ros.node import ERROR, OK, START_UP, WARN
from stsafe_ros.ros.options import ControllerOptions, SimOptions
from stsafe_ros.ros.output import Output
from stsafe_ros.ros.overrides import SETTINGS, dubious
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.topics import Notice
from stsafe_ros.scenario.build import make_controller
from stsafe_ros.scenario.values import keys_of
from stsafe_ros.signals import Command, Mode, Reason

LONGEST_GAP = 0.1  # s between commands that stepping on odometry may leave
HARMLESS = (
    Reason.ARRIVED,
    Reason.NO_GOAL,
    Reason.NO_TELEOP,
    Reason.WAITING_FOR_WAY,
    Reason.GIVING_WAY,
    Reason.HELD_BACK,
    Reason.ENDED,
)
STARTING = (
    Reason.STARTING,
    Reason.NO_ODOMETRY,
    Reason.NO_SCAN,
    Reason.NO_REFERENCE,
    Reason.NO_MODE,
    Reason.NO_MAP_FRAME,
)
# What follows when a bag loops, or a simulator is reset.
REWOUND = (
    Reason.STALE_ODOMETRY,
    Reason.STALE_SCAN,
    Reason.STALE_REFERENCE,
    Reason.STALE_MODE,
    Reason.POSE_JUMPED,
)


class Controller(RobotNode):
    """Steps as odometry arrives, and at the end of each control period in which none did."""

    def __init__(self, bus: SignalBus | None = None) -> None:
        super().__init__("controller", bus)
        bus, robot = self.bus, self.bus.robot
        self._law = make_controller(bus.scenario, robot)
        options = self.options(ControllerOptions)
        self._output = Output(self, needs_base=options.require_base)
        self._law.checks_progress = options.require_base
        self._reason = Notice(self, "reason")
        self._send_command = bus.sender(self, "command")
        self._send_verdict = bus.sender(self, "verdict")
        self._send_fault = bus.sender(self, "controller_fault")
        self._send_gains = bus.sender(self, "gains")
        self._stepped = False
        self._time = 0.0
        self._rewound = False  # the clock has started again, and the robot has not
        self._may_skip = 2 / robot.control_rate <= LONGEST_GAP
        self._fault: Reason | None = None

        for name, key in keys_of(Gains).items():
            self.declare_live(f"gains.{name}", key, getattr(robot.gains, name), self._on_gain)
        self._send_gains(robot.gains)
        self._send_fault(Fault(None))
        self._interlock = Interlock(self, self._output, self._step, options.require_watchdog)
        bus.receive(self, "odom", self._on_odometry)
        for name in (*INPUTS, "sensor_fault"):
            bus.receive(self, name)
        if self.options(SimOptions).sim:
            bus.receive(self, "plant_fault")
        self.create_timer(1 / robot.control_rate, self._on_period)
        if not bus.composed:
            self.every(VERDICT_PERIOD, self._repeat_verdict)
        for name in sorted(self.given.keys() & SETTINGS.keys()):
            self.get_logger().info(
                f"the parameter {name} = {self.given[name]} overrides the scenario"
            )
        for warning in dubious(robot, self.given):
            self.get_logger().warning(warning)

    def _on_odometry(self, _: object) -> None:
        if not self._stepped:
            self._stepped = self._may_skip
            self._step()

    def _on_period(self) -> None:
        if not self._stepped:
            self._step()
        self._stepped = False

    def _on_gain(self, name: str, value: float) -> None:
        self._law.gains = replace(self._law.gains, **{name.removeprefix("gains."): value})
        self._send_gains(self._law.gains)

    def _step(self) -> None:
        if self._output.is_first_acknowledged():
            self._law.on_base_listening()
        fault = self._interlock.objection(self._law.gains.timeout)
        if fault is None and self.inputs.stalled:
            fault = Reason.STALLED  # which halts the mission's clock in another process
        if fault is not self._fault:
            self._fault = fault
            self._send_fault(Fault(fault))
        before, self._time = self._time, self.now()
        command = self._law.update(self._time, self.inputs)
        rewound = self.simulated_time and self._time < before
        self._rewound = command.mode is Mode.STOPPED and (rewound or self._rewound)
        self._output.send(command.left, command.right, command.v, command.omega)
        last = self.bus.verdict
        if last is None or command.reason is not last.reason or command.mode is not last.mode:
            self._announce(command)
        self._send_command(command)

    def _repeat_verdict(self) -> None:
        if self.bus.verdict is not None:
            self._send_verdict(self.bus.verdict)

    def _announce(self, command: Command) -> None:
        self._send_verdict(command)
        if self._reason.show(command.reason.value) and command.mode is Mode.STOPPED:
            if command.reason in (*HARMLESS, *STARTING, *REWOUND * self._rewound):
                self.get_logger().info(f"stopped: {command.reason.value}")
            else:
                self.get_logger().warning(f"stopped: {command.reason.value}")
        self.publish_health()

    def _missing(self) -> list[str]:
        """The inputs that have never come, and that do not merely wait for an earlier one."""
        bus, inputs = self.bus, self.inputs
        scan = bus.topic(bus.robot.model.scan_topic)
        missing = []
        if self.simulated_time and not self.now():
            missing.append("/clock, which use_sim_time needs")
        if self._interlock.awaits_watchdog:
            missing.append("the watchdog's heartbeat")
        if inputs.odometry.latest is None:
            missing.append(bus.topic(bus.robot.model.odom_topic))
            if not self.count_publishers(scan):
                missing.append(scan)
        elif inputs.fault is Reason.NO_MAP_FRAME:
            missing.append("the transform from map to odom")
        elif inputs.surroundings is None:
            missing.append(f"a usable {scan} by way of distance_sensor")
        elif inputs.reference is None and inputs.fault is None:
            missing.append("the reference from trajectory_generator")
        if inputs.decision is None and not (self.simulated_time and not self.now()):
            missing.append("the mode from supervisor")
        return missing

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        skew = self.inputs.odometry.skew
        self.check_skew("odom", skew)
        self.show_findings(self.inputs.odometry.findings())
        missing = self._missing()
        self.complain(
            "missing",
            f"missing: {', '.join(missing)}" if missing else None,
            log=self.age > START_UP,
        )
        verdict = self.bus.verdict
        if verdict is None:
            return WARN, "starting", {}
        mode, reason = verdict.mode.value, verdict.reason.value
        values = {"mode": mode, "reason": reason, "output": self._output.form, "odom_skew": skew}
        level = OK
        if verdict.mode is Mode.STOPPED and verdict.reason not in HARMLESS:
            early = verdict.reason in STARTING and self.age < START_UP
            level = WARN if early else ERROR
        return level, f"{mode}: {reason}", dict(values)

    def close(self) -> None:
        self._output.close()


def main() -> None:
    execute(lambda: [Controller()])


if __name__ == "__main__":
    main()
