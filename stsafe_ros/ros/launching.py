"""The launch descriptions. The files in launch/ only choose one."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node

from stsafe_ros.errors import InputError
from stsafe_ros.ros import options
from stsafe_ros.ros.discovery import absolute, localhost_only, robot_namespace, within
from stsafe_ros.ros.overrides import checked, holds_commands
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.choose import find_robot
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.scenario.values import keys_of

T = TypeVar("T")
PACKAGE = "stsafe_ros"
REPLAY = "/replay"
ON_REPLAY: dict[str, Any] = {  # relative topics, so that no command leaves the replay's namespace
    "model.scan_topic": "scan",
    "model.odom_topic": "odom",
    "model.cmd_vel_topic": "cmd_vel",
    "model.voltage_topic": "wheel_voltages",
}


def stack_launch(scenario: str, composed: bool = False) -> LaunchDescription:
    return _description(options.LaunchArguments(scenario), lambda given: _stack(given, composed))


def watchdog_launch() -> LaunchDescription:
    return _description(options.WatchdogArguments(), _watchdog)


def replay_launch() -> LaunchDescription:
    return _description(options.ReplayArguments(), _replay)


def _description(defaults: T, build: Callable[[T], Iterator[Any]]) -> LaunchDescription:
    """Declare a dataclass's fields as launch arguments, and build from their checked values."""
    kind, keys = type(defaults), keys_of(type(defaults))

    def actions(context: Any) -> list[Any]:
        texts = context.launch_configurations
        values = {
            name: checked(name, key, _typed(texts[name], key.hint)) for name, key in keys.items()
        }
        return list(build(kind(**values)))

    arguments = [
        DeclareLaunchArgument(
            name,
            default_value=str(getattr(defaults, name)).lower(),
            description=key.declaration.doc,
        )
        for name, key in keys.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=actions)])


def _typed(text: str, hint: Any) -> object:
    try:
        return float(text) if hint is float else text
    except ValueError:
        return text


class _Starter:
    """Makes nodes that share parameters, an environment and remappings."""

    def __init__(self, params_file: str, local: bool, **parameters: Any) -> None:
        file = Path(params_file or _config("params.yaml")).expanduser()
        if not file.is_file():
            raise InputError(f"params_file: there is no file {file}")
        self._file, self._parameters = str(file), parameters
        self._environment = localhost_only() if local else {}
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
            additional_env=self._environment,
            output="screen",
            on_exit=on_exit,
        )

    def rviz(self, namespace: str) -> Node:
        """RViz, which is to show every robot's markers: call it before starting the others."""
        self.remappings.append(("markers", within(namespace, "markers")))
        return Node(
            package="rviz2",
            executable="rviz2",
            namespace=namespace,
            arguments=["-d", _config("stsafe.rviz")],
            parameters=[{"use_sim_time": self._parameters["use_sim_time"]}],
            remappings=self.remappings,
            additional_env=self._environment,
        )


def _stack(given: options.LaunchArguments, composed: bool) -> Iterator[Any]:
    scenario = load_scenario(
        given.scenario, profile=given.profile or None, robot=given.robot or None
    )
    if given.sim and given.robot_name:
        raise InputError("robot_name needs sim:=false, since the plant simulates every robot")
    yield from _warnings(scenario)
    root = absolute(given.namespace)
    shared = _pick(given, "scenario", "profile", "robot", "robot_name", "use_sim_time")
    start = _Starter(given.params_file, given.sim and not given.network, **shared)
    report = _pick(given, "out", "duration")
    needs_watchdog = given.watchdog or (not given.sim and holds_commands(scenario))
    guarded = {"require_watchdog": True} if needs_watchdog else {}  # else params_file may ask
    recording = given.record or bool(given.bag)
    if given.rviz:
        yield start.rviz(root)
    for robot in _robots(scenario, given.robot_name):
        namespace = robot_namespace(root, scenario, robot)
        if given.watchdog:
            yield start("watchdog", namespace)
        for executable in () if composed else (*options.STACK, "visualiser"):
            yield start(executable, namespace, sim=given.sim, **guarded)
    if recording:
        yield start("recorder", root, bag=given.bag)
    if composed:
        yield start("composed", root, ends=bool(given.out), sim=given.sim, **report, **guarded)
    elif given.sim:
        awaited = [*options.STACK, *["watchdog"] * given.watchdog, *["recorder"] * recording]
        yield start("plant", root, ends=True, wait_for=",".join(awaited), **report)
    elif given.out:
        yield start("reporter", root, ends=True, **report)


def _watchdog(given: options.WatchdogArguments) -> Iterator[Any]:
    scenario = load_scenario(given.scenario, robot=given.robot or None)
    robot = find_robot(scenario, given.robot_name)
    start = _Starter(given.params_file, False, **_pick(given, "scenario", "robot", "use_sim_time"))
    yield start("watchdog", robot_namespace(absolute(given.namespace), scenario, robot), ends=True)


def _replay(given: options.ReplayArguments) -> Iterator[Any]:
    if not given.bag:
        raise InputError("give the recording as bag:=PATH")
    scenario = _replayed_scenario(given)
    with tempfile.NamedTemporaryFile("w", suffix=".yaml", encoding="utf-8", delete=False) as file:
        file.write(dump_scenario(scenario))
    yield RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: Path(file.name).unlink(True)))
    start = _Starter(given.params_file, not given.network, use_sim_time=True)
    start.remappings += [(name, REPLAY + name) for name in ("/tf", "/tf_static")]
    if given.rviz:
        yield start.rviz(REPLAY)
    yield start("composed", REPLAY, scenario=file.name, sim=False, **ON_REPLAY)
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
    robots = [replace(r, output="twist") if r.output == "auto" else r for r in scenario.robots]
    return replace(scenario, robots=tuple(robots))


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


def _config(name: str) -> str:
    return str(Path(get_package_share_directory(PACKAGE), "config", name))
