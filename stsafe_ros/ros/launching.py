"""The launch descriptions. The files in launch/ only choose one."""

import os
import tempfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import LogInfo, RegisterEventHandler, Shutdown
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node

from stsafe_ros.errors import InputError
from stsafe_ros.extras import require_rosbags
from stsafe_ros.ros import options, rviz
from stsafe_ros.ros.discovery import absolute, robot_namespace
from stsafe_ros.ros.launch_arguments import PACKAGE, description
from stsafe_ros.ros.middleware import confined, confinement_notice, with_room
from stsafe_ros.ros.navigation_options import apt_line
from stsafe_ros.ros.overrides import holds_commands
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.choose import find_robot
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.scenario.values import keys_of

REPLAY = "/replay"
ON_REPLAY: dict[str, Any] = {  # relative topics, so that no command leaves the replay's namespace
    "model.scan_topic": "scan",
    "model.odom_topic": "odom",
    "model.cmd_vel_topic": "cmd_vel",
    "model.voltage_topic": "wheel_voltages",
    "require_base": False,
}


def stack_launch(scenario: str, composed: bool = False) -> LaunchDescription:
    return description(options.LaunchArguments(scenario), lambda given: stack(given, composed))


def watchdog_launch() -> LaunchDescription:
    return description(options.WatchdogArguments(), _watchdog)


def replay_launch() -> LaunchDescription:
    return description(options.ReplayArguments(), _replay)


class Starter:
    """Makes nodes that share parameters, an environment and remappings."""

    def __init__(self, params_file: str, local: bool, **parameters: Any) -> None:
        file = Path(params_file or _config("params.yaml")).expanduser()
        if not file.is_file():
            raise InputError(f"params_file: there is no file {file}")
        self._file, self._parameters = str(file), parameters
        self._environment = confined(os.environ) if local else with_room(os.environ)
        notice = confinement_notice(os.environ) if local else None
        self.notices = [LogInfo(msg=notice)] if notice else []
        self.remappings: list[tuple[str, str]] = []

    def __call__(self, executable: str, namespace: str, ends: bool = False, **own: Any) -> Node:
        """If a node `ends` the launch, or refuses its input, the others are shut down."""

        def on_exit(event: Any, context: Any) -> list[Any]:
            if event.returncode == 2:
                raise InputError(f"{executable} refused its input; its message is above")
            return (
                [Shutdown(reason=f"{executable} has ended")]
                if ends and not context.is_shutdown
                else []
            )

        return Node(
            package=PACKAGE,
            executable=executable,
            namespace=namespace,
            parameters=[self._file, {**self._parameters, **own}],
            remappings=self.remappings,
            env=self._environment,
            output="screen",
            on_exit=on_exit,
        )

    def rviz(self, scenario: Scenario, namespace: str, simulated: bool) -> Iterator[Any]:
        """RViz, showing every robot. Call it before starting the nodes that draw."""
        if "rviz2" not in get_packages_with_prefixes():
            raise InputError(f"rviz:=true needs RViz: {apt_line('rviz2')}")
        frame = rviz.shared_frame(scenario, namespace, simulated)
        if frame != "odom":
            self._parameters["marker_frame"] = frame
        text = rviz.configuration(_config("stsafe.rviz"), scenario, namespace, frame)
        file, removal = _temporary(text, ".rviz")
        yield removal
        yield Node(
            package="rviz2",
            executable="rviz2",
            namespace=namespace,
            arguments=["-d", file],
            parameters=[{"use_sim_time": self._parameters["use_sim_time"]}],
            remappings=self.remappings,
            env=self._environment,
        )


def stack(
    given: options.LaunchArguments,
    composed: bool,
    extra: Callable[[Starter, Robot, str], Iterator[Any]] | None = None,
    without: Collection[str] = (),
) -> Iterator[Any]:
    """The actions that start the stack.

    `extra` adds processes for a robot, in its namespace. They run the nodes named in `without`.
    """
    scenario = load_scenario(
        given.scenario, profile=given.profile or None, robot=given.robot or None
    )
    if given.sim and given.robot_name:
        raise InputError("robot_name needs sim:=false, since the plant simulates every robot")
    recording = given.record or bool(given.bag)
    if recording:
        require_rosbags()
    root = absolute(given.namespace)
    shared = _pick(given, "scenario", "profile", "robot", "robot_name", "use_sim_time", "sim")
    start = Starter(given.params_file, given.sim and not given.network, **shared)
    yield from (*start.notices, *_warnings(scenario))
    # launch takes any exit status but 0 for a crash
    report = {**_pick(given, "out", "duration"), "exit_with_result": False}
    needs_watchdog = given.watchdog or (not given.sim and holds_commands(scenario))
    guarded = {"require_watchdog": True} if needs_watchdog else {}  # else params_file may ask
    if given.rviz:
        yield from start.rviz(scenario, root, given.sim)
    for robot in _robots(scenario, given.robot_name):
        namespace = robot_namespace(root, scenario, robot)
        if given.watchdog:
            yield start("watchdog", namespace)
        for executable in () if composed else (*options.STACK, "visualiser"):
            if executable not in without:
                yield start(executable, namespace, **guarded)
        if extra:
            yield from extra(start, robot, namespace)
    if recording:
        yield start("recorder", root, bag=given.bag)
    awaited = [*options.STACK, *["watchdog"] * given.watchdog, *["recorder"] * recording]
    report["wait_for"] = ",".join(awaited)
    if composed:
        ends = bool(given.out)
        yield start("composed", root, ends=ends, network=given.network, **report, **guarded)
    elif given.sim:
        yield start("plant", root, ends=True, **report)
    elif given.out:
        yield start("reporter", root, ends=True, **report)


def _watchdog(given: options.WatchdogArguments) -> Iterator[Any]:
    scenario = load_scenario(given.scenario, robot=given.robot or None)
    robot = find_robot(scenario, given.robot_name)
    start = Starter(given.params_file, False, **_pick(given, "scenario", "robot", "use_sim_time"))
    yield start("watchdog", robot_namespace(absolute(given.namespace), scenario, robot), ends=True)


def _replay(given: options.ReplayArguments) -> Iterator[Any]:
    if not given.bag:
        raise InputError("give the recording as bag:=PATH")
    require_rosbags()
    scenario = _replayed_scenario(given)
    start = Starter(given.params_file, not given.network, use_sim_time=True)
    start.remappings += [(name, REPLAY + name) for name in ("/tf", "/tf_static")]
    yield from start.notices
    if given.rviz:
        yield from start.rviz(scenario, REPLAY, simulated=False)
    file, removal = _temporary(dump_scenario(scenario), ".yaml")
    yield removal
    yield start("composed", REPLAY, scenario=file, sim=False, **ON_REPLAY)
    yield start("player", REPLAY, ends=True, **_pick(given, *keys_of(options.PlayerOptions)))


def _replayed_scenario(given: options.ReplayArguments) -> Scenario:
    """The one asked for, else the recorded one, else a filter on the recorded commands."""
    from stsafe_ros.bags.survey import Overrides, survey
    from stsafe_ros.rosbag.reader import Bag

    with Bag(given.bag) as bag:
        found = survey(bag, Overrides(scan=given.scan or None, odom=given.odom or None))
    profile = given.profile or None
    if found.settings is not None and not given.scenario:
        scenario = load_text(dump_scenario(found.settings), profile=profile)
    else:
        scenario = load_scenario(
            given.scenario or "teleop", profile=profile, robot=given.robot or None
        )
    return replace(scenario, robots=tuple(map(_on_replay, scenario.robots)))


def _on_replay(robot: Robot) -> Robot:
    """With no base to show a type, and with its sensors' topics inside the replay's namespace."""
    sensors = tuple(replace(each, topic=each.topic.lstrip("/")) for each in robot.sensors)
    output = "twist" if robot.output == "auto" else robot.output
    return replace(robot, output=output, sensors=sensors)


def _warnings(scenario: Scenario) -> Iterator[Any]:
    for note in scenario.notes:
        yield LogInfo(msg=f"note: {note}")
    for finding in check_scenario(scenario):
        if finding.level != "ok":
            yield LogInfo(msg=f"warning: {finding.robot}: {finding.text}")


def _robots(scenario: Scenario, name: str) -> tuple[Robot, ...]:
    return (find_robot(scenario, name),) if name else scenario.robots


def _pick(given: object, *names: str) -> dict[str, Any]:
    return {name: getattr(given, name) for name in names}


def _config(name: str) -> Path:
    return Path(get_package_share_directory(PACKAGE), "config", name)


def _temporary(text: str, suffix: str) -> tuple[str, Any]:
    """The name of a file with this text, and the action that removes it when the launch ends."""
    with tempfile.NamedTemporaryFile("w", suffix=suffix, encoding="utf-8", delete=False) as file:
        file.write(text)
    path = Path(file.name)
    return file.name, RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: path.unlink(True)))
