"""Replay: the stack's decisions on recorded inputs, beside what the recording holds."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from stsafe_ros.bags import snapshots
from stsafe_ros.bags.analysis.feed import Event
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.bags.analysis.session import ORDERS, Observer, Session
from stsafe_ros.bags.analysis.stack_runner import StackRunner
from stsafe_ros.bags.analysis.timeline import Outputs, Timeline
from stsafe_ros.bags.options import Options
from stsafe_ros.errors import InputError
from stsafe_ros.report.modes import MAX_LISTED, ModeLog
from stsafe_ros.report.results import Summary
from stsafe_ros.report.rows import Rows
from stsafe_ros.report.snapshot import Snapshot
from stsafe_ros.rosbag.reader import Bag
from stsafe_ros.scenario.schema import Scenario, Teleop
from stsafe_ros.signals import Command, Reason
from stsafe_ros.stack import PLAN_PERIOD

JITTER = 0.3  # s by which live nodes may change mode sooner or later than a replay
FRESH = 0.5  # s for which a recorded command is compared or passed on
PAUSE = 0.5  # s of agreement that end a span
STILL = 0.01  # m/s and rad/s under which a robot is not being driven
_UNREMARKABLE = {Reason.CLEAR, *(reason for reason in Reason if reason.name.startswith("NO_"))}

OPEN_LOOP = (
    "Replay is open loop: the robot moves as it was recorded, whatever the stack decides here. "
    "After a first difference, it shows decisions on that path, not the path that they would give."
)
LIVE = (
    "The bag comes from live nodes, whose timing replay cannot repeat. Without feedback the "
    "commands drift apart, so it is the modes that are compared."
)
OTHER_GAINS = (
    "The gains that were changed during the run are left out, since others were asked for."
)
FILTERED = (
    "The bag holds no mission to run again, so the teleop filter is run on the recorded commands, "
    "and on the measured motion where there is no fresh command."
)


def replay_bag(bag: Bag, out: Path, options: Options) -> Summary:
    session = Session(bag, options)
    found = session.found
    if not all(robot.complete for robot in found.robots):
        raise InputError(f"replay needs scans and odometry; {bag.path} holds:\n{bag.contents()}")
    session.notes.insert(0, OPEN_LOOP)
    session.ignore(*snapshots.ROLES)
    if (options.scenario or options.profile) and any("gains" in r.topics for r in found.robots):
        session.ignore("gains")
        session.notes.append(OTHER_GAINS)
    drives = not (options.scenario or options.profile or options.safe_distance or options.mount)
    if found.lockstep:
        return session.run(
            out, "replay", partial(CommandComparison, session.scenario, drives=drives)
        )
    if found.settings or (options.scenario and "mission_status" in found.robots[0].topics):
        session.notes.append(LIVE)
        return session.run(out, "replay", partial(ModeComparison, session.scenario, drives=drives))
    if session.scenario.profile == "paper":
        raise InputError(
            f"{bag.path} holds no mission, and the `paper` profile has no teleop filter to run "
            "in its place; use --profile robust"
        )
    robots = tuple(replace(robot, mission=Teleop()) for robot in session.scenario.robots)
    session.scenario = replace(session.scenario, robots=robots)
    session.ignore(*ORDERS, "wheel_voltages", "reference", "mission_status")
    session.notes.append(FILTERED)
    return session.run(out, "replay", partial(Filter, session.scenario))


class Replay(Observer, ABC):
    """Its rows hold the replayed outputs, the recorded ones, and whether they differ."""

    kind: str

    def __init__(self, scenario: Scenario, timeline: Timeline, drives: bool = False) -> None:
        """`drives` says that the same settings drove the recorded robot."""
        super().__init__(timeline)
        self._runner = StackRunner(scenario, timeline, self.kind == "commands", drives)
        self._outputs, self._differs = Outputs(), Series("differs", blank=0.0)
        self._recorded_modes = ModeLog("recorded_")
        self._recorded: tuple[str, tuple[float, ...], int] = ("", (), -(2**63))  # the last command
        self._origin = self._compared = self._differing = self._span_count = 0
        self._spans: list[dict[str, Any]] = []
        self._last_difference = -math.inf
        self._show, timeline.drawing.show = timeline.drawing.show, lambda as_recorded: None
        timeline.series += [*self._outputs.series, self._differs]

    @abstractmethod
    def step(self, nanoseconds: int) -> tuple[Command, bool | None]:
        """The stack's command, and whether it differs; None if there is nothing to compare with."""

    def take(self, event: Event) -> None:
        super().take(event)
        role, inputs = event.role, self._runner.stack.inputs
        if role == "wheel_voltages" or (role == "cmd_vel" and self._recorded[0] in ("", role)):
            self._recorded = role, event.message.value, event.nanoseconds
            return
        before = inputs.surroundings
        self._runner.take(role, event.message, event.now)
        if role == "scan" and inputs.surroundings is not before:
            self._show(Snapshot.of(event.t, event.now, inputs, self._runner.stack.sensor.returns))

    def advance(self, event: Event) -> None:
        self._origin = event.origin
        self._step_until(event.nanoseconds)

    def _step_until(self, nanoseconds: int) -> None:
        origin, roles = self._origin, self.timeline.found.topics
        for due in self._runner.steps_before(nanoseconds - origin):
            t, (command, differs) = due / 1e9, self.step(origin + due)
            if "wheel_voltages" in roles:
                self._outputs.voltages.add(t, command.left, command.right)
            else:
                self._outputs.twist.add(t, command.v, command.omega)
            self._outputs.mode.add(t, command.mode.value)
            self._outputs.reason.add(t, command.reason.value)
            self._differs.add(t, bool(differs))
            self._compared += differs is not None
            if differs:
                self._mark(t, command)

    def _mark(self, t: float, command: Command) -> None:
        self._differing += 1
        if t - self._last_difference > PAUSE:
            self._span_count += 1
            if self._span_count <= MAX_LISTED:
                self._spans.append(
                    {"t": t, "mode": command.mode.value, "reason": command.reason.value}
                )
        if self._span_count <= MAX_LISTED:
            self._spans[-1]["end"] = t
        self._last_difference = t

    def rows(self, now: float) -> Rows:
        if now == math.inf:
            self._step_until(self._recorded[2] + 1)
        times = self.timeline.moments(now)
        rows = self.timeline.rows(times, self._outputs)
        rows |= {f"recorded_{k}": v for k, v in self.timeline.outputs.columns(times).items()}
        rows["differs"] = self._differs.held(times)["differs"] > 0
        if len(times):
            self._recorded_modes.add(rows)
        return rows

    def details(self) -> dict[str, Any]:
        replay = {
            "kind": self.kind,
            "open_loop": True,
            "steps_compared": self._compared,
            "steps_differing": self._differing,
            "spans": self._spans,
            "spans_not_listed": self._span_count - len(self._spans),
            "recorded_modes": self._recorded_modes.summary(),
        }
        return {"replay": replay}

    def _fresh_command(self, nanoseconds: int) -> tuple[str, tuple[float, ...]]:
        role, values, arrived = self._recorded
        return (role, values) if nanoseconds - arrived <= FRESH * 1e9 else ("", ())


class CommandComparison(Replay):
    """For a bag from the lockstep simulation: is every command the same, to the last bit?"""

    kind = "commands"

    def step(self, nanoseconds: int) -> tuple[Command, bool | None]:
        command = self._runner.stack.step(nanoseconds / 1e9)
        role, recorded = self._fresh_command(nanoseconds)
        replayed: tuple[float, ...] = command.v, command.omega
        if role == "wheel_voltages":
            replayed = self.timeline.model.to_wire(command.left, command.right)
        return command, replayed != recorded if recorded else None


class ModeComparison(Replay):
    """For a bag from live nodes: does the mode stay different for longer than timing explains?"""

    kind = "modes"
    _agreed_at = 0

    def step(self, nanoseconds: int) -> tuple[Command, bool | None]:
        command = self._runner.stack.step(nanoseconds / 1e9)
        recorded = self.timeline.outputs.mode.values
        if not recorded or recorded[-1] == (command.mode.value,):
            self._agreed_at = nanoseconds
        return command, nanoseconds - self._agreed_at > JITTER * 1e9 if recorded else None


class Filter(Replay):
    """For any other bag: where would the stack have overruled the driver?"""

    kind = "filter"
    _driven = False
    _asked_at = -math.inf

    def step(self, nanoseconds: int) -> tuple[Command, bool | None]:
        stack, now = self._runner.stack, nanoseconds / 1e9
        state = stack.inputs.odometry.latest
        if state and now - self._asked_at > PLAN_PERIOD - 1e-3:
            v, omega = self._fresh_command(nanoseconds)[1] or (state.v, state.omega)
            v, omega = (speed if abs(speed) > STILL else 0.0 for speed in (v, omega))
            self._driven, self._asked_at = bool(v or omega), now
            stack.on_teleop(v, omega, now)
        command = stack.step(now)
        return command, self._driven and command.reason not in _UNREMARKABLE
