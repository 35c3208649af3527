"""RViz's configuration, fitted to a run's namespace and robots. This module needs no ROS."""

from pathlib import Path

import yaml

from stsafe_ros.ros.discovery import SCENARIO_FRAME, robot_namespace, within
from stsafe_ros.scenario.schema import External, Scenario

GOAL_TOOL = "rviz_default_plugins/SetGoal"


def shared_frame(scenario: Scenario, namespace: str, simulated: bool) -> str:
    """A frame in which every robot can be drawn, whatever it calls its own and wherever its TF is.

    Under a namespace some robots prefix their frames, and others move `/tf`.
    """
    if scenario.frame == "map":
        return "map"
    plain = simulated or (namespace == "/" and len(scenario.robots) == 1)
    return "odom" if plain else SCENARIO_FRAME


def configuration(template: Path, scenario: Scenario, namespace: str, frame: str) -> str:
    """The template, with its displays for each robot, and a goal tool for each that takes goals."""
    config = yaml.safe_load(template.read_text(encoding="utf-8"))
    manager = config["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame
    displays = [each for each in manager["Displays"] if "Topic" in each]
    (goal,) = [each for each in manager["Tools"] if each["Class"] == GOAL_TOOL]
    manager["Displays"] = [each for each in manager["Displays"] if each not in displays]
    manager["Tools"].remove(goal)
    for robot in scenario.robots:
        home = robot_namespace(namespace, scenario, robot)
        for each in (*displays, *[goal] * isinstance(robot.mission, External)):
            name = each["Topic"]["Value"]
            topic = within(home, robot.model.scan_topic if name == "scan" else name)
            own = {**each, "Topic": {**each["Topic"], "Value": topic}}
            if len(scenario.robots) > 1:
                own["Name"] = f"{each['Name']} ({robot.name})"
            manager["Tools" if each is goal else "Displays"].append(own)
    return yaml.safe_dump(config, sort_keys=False)
