"""What every node has: declared parameters, a clock, and a line in /diagnostics."""

import re
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter

from stsafe_ros.errors import InputError
from stsafe_ros.ros.messages import to_time
from stsafe_ros.ros.options import SourceOptions
from stsafe_ros.ros.overrides import SETTINGS, bounds, checked, override, value_of
from stsafe_ros.ros.qos import QUEUED
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.scenario.values import Key, keys_of

T = TypeVar("T")
OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
HEALTH_PERIOD = 1.0  # s
LEARNT = ("scan timing", "odometry drift")  # the findings that are no cause for concern
NOTABLE_SKEW = 0.5  # s
START_UP = 10.0  # s that a busy machine may need to start the nodes and let them find each other


class BaseNode(Node):
    """`namespace` and `given` take precedence over the command line's."""

    prompt = False  # its services and actions are served at once, at a cost on every message

    def __init__(
        self, name: str, namespace: str | None = None, given: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(
            name,
            cli_args=["--ros-args", "-r", f"__ns:={namespace}"] if namespace else None,
            parameter_overrides=[Parameter(key, value=v) for key, v in (given or {}).items()],
            automatically_declare_parameters_from_overrides=True,
        )
        self.given = {key: p.value for key, p in self.get_parameters_by_prefix("").items()}
        for key in self.given.keys() - {"use_sim_time", "start_type_description_service"}:
            self.undeclare_parameter(key)
        self.simulated_time = self.given.get("use_sim_time") is True
        self.now: Callable[[], float] = self._clock_now if self.simulated_time else time.time
        self._made = time.monotonic()
        self.done = False  # ends the process
        self.exit_status = 0
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._complaints: dict[str, tuple[bytes, str]] = {}
        self._logged: dict[str, str] = {}
        self._findings: dict[str, str] = {}
        self._live: dict[str, tuple[Key, Callable[[str, Any], None]]] = {}
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", QUEUED)
        self.add_on_set_parameters_callback(self._on_parameters)
        self.every(HEALTH_PERIOD, self.publish_health)

    @property
    def age(self) -> float:
        """Seconds since the node was made, on the steady clock."""
        return time.monotonic() - self._made

    def _clock_now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def count_publishers(self, topic_name: str) -> int:
        """Unlike rclpy's, this follows a remapping."""
        return int(super().count_publishers(self.resolve_topic_name(topic_name)))

    def every(self, period: float, callback: Callable[[], None]) -> Any:
        """A timer on the steady clock, which runs whatever simulated time does."""
        return self.create_timer(period, callback, clock=self._steady_clock)

    def close(self) -> None:
        """Called once when the process ends, for whatever cause, while DDS still works."""

    def options(self, kind: type[T], live: str = "") -> T:
        """Declare a dataclass's fields as parameters, except `live`, and return their values."""
        values = {}
        for name, key in keys_of(kind).items():
            values[name] = checked(name, key, self.given.get(name, key.default))
            if name != live:
                self._declare(name, key, values[name], read_only=True)
        return kind(**values)

    def read_scenario(self) -> tuple[Scenario, SourceOptions]:
        """The scenario that the parameters name, with the settings that they replace."""
        source = self.options(SourceOptions)
        scenario = load_scenario(
            source.scenario,
            profile=source.profile or None,
            robot=source.robot or None,
            seed=None if source.seed < 0 else source.seed,
        )
        return override(scenario, self.given), source

    def declare_settings(self, robot: Robot) -> None:
        """Show the robot's limits and rates, as they are in force."""
        for name, key in SETTINGS.items():
            if not name.startswith("gains."):
                self._declare(name, key, value_of(robot, name), read_only=True)

    def declare_live(
        self, name: str, key: Key, value: Any, on_change: Callable[[str, Any], None]
    ) -> None:
        """A parameter that can change at run time. `on_change` gets only values that are valid."""
        self._declare(name, key, value, read_only=False)
        self._live[name] = key, on_change

    def _declare(self, name: str, key: Key, value: Any, read_only: bool) -> None:
        """Typing is dynamic, so that `5` is taken for `5.0` and a refusal has our own words."""
        if self.has_parameter(name):
            return
        unit = key.declaration.unit
        descriptor = ParameterDescriptor(
            description=key.declaration.doc + (f" [{unit}]" if unit else ""),
            additional_constraints=bounds(key),
            read_only=read_only,
            dynamic_typing=True,
        )
        plain = list(value) if isinstance(value, tuple) else value
        self.declare_parameter(name, plain, descriptor, ignore_override=True)

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = []
        try:
            for parameter in parameters:
                name, value = parameter.name, parameter.value
                if name == "use_sim_time" and value is not self.simulated_time:
                    raise InputError("use_sim_time is read at start-up only")
                if name in self._live:
                    changes.append((name, checked(name, self._live[name][0], value)))
        except InputError as error:
            self.get_logger().warning(f"refused {error}")
            return SetParametersResult(successful=False, reason=str(error))
        for name, value in changes:
            self._live[name][1](name, value)
            self.get_logger().info(f"{name} is now {value}")
        return SetParametersResult(successful=True)

    def complain(
        self, subject: str, text: str | None, level: bytes = WARN, log: bool = True
    ) -> None:
        """Keep a trouble in /diagnostics until `text` is None, and `log` each new wording once."""
        if text is None:
            self._complaints.pop(subject, None)
            self._logged.pop(subject, None)
            return
        self._complaints[subject] = level, text
        if log and self._logged.get(subject) != text:
            self._logged[subject] = text
            if level == ERROR:
                self.get_logger().error(text)
            else:
                self.get_logger().warning(text)

    def show_findings(self, findings: Mapping[str, str]) -> None:
        """Put a part's findings in /diagnostics, and log each whose words, not numbers, are new."""
        for subject in self._findings.keys() - findings.keys():
            self.complain(subject, None)
        for subject, text in findings.items():
            new = _words(text) != _words(self._logged.get(subject, ""))
            if not subject.startswith(LEARNT):
                self.complain(subject, text, log=new and self.age > START_UP)
            elif new:
                self._logged[subject] = text
                self.get_logger().info(f"{subject}: {text}")
        self._findings = dict(findings)

    def check_skew(self, topic: str, skew: float) -> None:
        """Complain if a topic's stamps are far from this clock. `skew` is in seconds."""
        if abs(skew) < NOTABLE_SKEW:
            self.complain(f"{topic} skew", None)
        elif f"{topic} skew" not in self._complaints:
            amount = f"{abs(skew) / 86400:.1f} days" if abs(skew) > 86400 else f"{abs(skew):.1f} s"
            self.complain(
                f"{topic} skew",
                f"clock skew: the stamps of {topic} are {amount} from this clock, so arrival "
                "times are used; synchronise the clocks, or check use_sim_time",
            )

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        """This node's level, message and values. It is asked every `HEALTH_PERIOD`."""
        return OK, "running", {}

    def publish_health(self) -> None:
        level, message, values = self.health()
        if not self._diagnostics.get_subscription_count():
            return
        levels, texts = zip((level, message), *self._complaints.values(), strict=True)
        status = DiagnosticStatus(
            level=max(levels),
            name=self.get_fully_qualified_name(),
            message="; ".join(texts),
            hardware_id=self.get_namespace(),
            values=[KeyValue(key=k, value=str(v)) for k, v in (values | self._findings).items()],
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = to_time(self.now())
        self._diagnostics.publish(report)


def _words(text: str) -> list[str]:
    return re.findall("[a-z]+", text)
