"""The scenario by which a bag is judged: its own, the user's, or else a plain one."""

from dataclasses import replace
from typing import NamedTuple

from stsafe_ros.bags.options import Options
from stsafe_ros.bags.survey import Survey
from stsafe_ros.errors import InputError
from stsafe_ros.scenario.dump import load_text
from stsafe_ros.scenario.load import load_scenario, parse_scenario
from stsafe_ros.scenario.schema import Robot, Scenario


class Settings(NamedTuple):
    scenario: Scenario  # with the bag's robots, in the survey's order
    known_robot: bool


def choose_settings(found: Survey, options: Options, notes: list[str]) -> Settings:
    if options.scenario is not None:
        scenario = load_scenario(options.scenario, profile=options.profile, robot=options.robot)
        notes += [f"The settings are those of the scenario {scenario.name}.", *scenario.notes]
    elif found.settings:
        if options.robot:
            raise InputError("the bag holds its robot's settings; use --robot with --scenario")
        scenario = load_text(found.settings_text, profile=options.profile)
    else:
        plain = {"frame": "odom", "robots": [{"mission": "circle"}]}
        scenario = parse_scenario(plain, profile=options.profile, robot=options.robot)
    robots = [_robot_called(robot.name, scenario) for robot in found.robots]
    if options.safe_distance is not None:
        safe = options.safe_distance
        robots = [replace(robot, safe_distance=safe, safe_distance_zones=()) for robot in robots]
    known = bool(options.scenario or options.robot or found.settings)
    if not known:
        robots = [replace(r, lidar=replace(r.lidar, range_max=1000.0)) for r in robots]
        notes.append(
            "The bag holds no settings, so the robot's size is unknown and contact is not judged; "
            "--robot PRESET or --scenario gives it."
        )
    if not (options.scenario or found.settings or options.safe_distance):
        safe = robots[0].safe_distance
        notes.append(f"The safe distance is taken as {safe:g} m; --safe-distance sets it.")
    return Settings(replace(scenario, robots=tuple(robots), notes=()), known)


def _robot_called(name: str, scenario: Scenario) -> Robot:
    """The only robot of a scenario stands for any."""
    for robot in scenario.robots:
        if robot.name == name or len(scenario.robots) == 1:
            return replace(robot, name=name)
    names = ", ".join(robot.name for robot in scenario.robots)
    raise InputError(f"the bag holds a robot named '{name}', but {scenario.name} has only {names}")
