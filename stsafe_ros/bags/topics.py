"""Which topic of a bag plays which role for a robot."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from stsafe_ros.errors import InputError
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.reader import Bag, Topic
from stsafe_ros.scenario.schema import Model, Sensor

SENSOR = "sensor "  # with a topic's name after it, the role of a further sensor
_TWISTS = m.TWIST, m.TWIST_STAMPED
_BY_TYPE = {"scan": (m.SCAN,), "odom": (m.ODOMETRY,), "cmd_vel": _TWISTS}
_BY_NAME = {
    "wheel_voltages": (m.ARRAY,),
    "reference": (m.ODOMETRY,),
    "mode": (m.STRING,),
    "reason": (m.STRING,),
    "mission_status": (m.STRING,),
    "estop": (m.BOOL,),
    "plan": (m.PATH,),
    "goal_pose": (m.POSE,),
    "cmd_vel_in": _TWISTS,
    "fence": (m.STRING,),
    "gains": (m.STRING,),
    "speed_cap": (m.FLOAT,),
    "map": (m.GRID,),
    "map_frame": (m.POSE,),
    "scenario_frame": (m.POSE,),
    "memory_frame": (m.POSE,),
    "remembered": (m.CLOUD,),
    "movers": (m.CLOUD,),
    "way": (m.PATH,),
}
_SENSOR_TYPES = {"scan": m.SCAN, "cloud": m.CLOUD, "range": m.RANGE}
_HINTS = {"scan": ("scan",), "odom": ("odom",), "cmd_vel": ("cmd", "command")}


class Overrides(NamedTuple):
    """The user's choices, where several topics or robots fit."""

    scan: str | None = None
    odom: str | None = None
    cmd_vel: str | None = None
    namespace: str | None = None


def choose_topics(
    bag: Bag,
    namespace: str,
    model: Model,
    overrides: Overrides,
    notes: list[str],
    sensors: Sequence[Sensor] = (),
) -> dict[str, Topic]:
    """The topic for each role that has one. Each choice between several is added to `notes`.

    Only topics under `namespace` count, and those that `model` names in full. Of several, the one
    that shares most of its namespace with the first choice wins; then the one with the usual name.
    The robot's further `sensors` keep their topics.
    """
    usual = {role: role for role in _BY_NAME} | {
        "scan": model.scan_topic,
        "odom": model.odom_topic,
        "cmd_vel": model.cmd_vel_topic,
        "wheel_voltages": model.voltage_topic,
    }
    chosen = {
        role: _named(bag, name, role)
        for role, name in overrides._asdict().items()
        if name is not None and role in _BY_TYPE
    }
    further = sensor_topics(bag, namespace, sensors)
    for role, kinds in (_BY_TYPE | _BY_NAME).items():
        near = next(iter(chosen.values())).name if chosen else namespace + "/*"
        fitting = [
            topic
            for topic in bag.topics
            if topic.type in kinds
            and topic.messages
            and topic not in further.values()
            and (topic.name.startswith(namespace + "/") or topic.name == usual[role])
            and _may_play(topic, role, usual[role], near)
        ]
        if role in chosen or not fitting:
            continue
        chosen[role] = max(fitting, key=lambda topic: _merit(topic, role, usual[role], near))
        if role in _BY_TYPE and len(fitting) > 1:
            others = ", ".join(topic.name for topic in fitting if topic != chosen[role])
            flag = "--" + role.replace("_", "-")
            notes.append(f"Using {chosen[role].name}, not {others}; {flag} chooses another.")
    return chosen | further


def sensor_role(sensor: Sensor) -> str:
    return SENSOR + sensor.topic


def sensor_topics(bag: Bag, namespace: str, sensors: Sequence[Sensor]) -> dict[str, Topic]:
    """The topics of a robot's further sensors, by their roles."""
    held = {(topic.name, topic.type): topic for topic in bag.topics if topic.messages}
    found = {
        sensor_role(each): held.get(
            (str(PurePosixPath("/", namespace, each.topic)), _SENSOR_TYPES[each.type])
        )
        for each in sensors
    }
    return {role: topic for role, topic in found.items() if topic}


def _named(bag: Bag, name: str, role: str) -> Topic:
    for topic in bag.topics:
        if topic.name == "/" + name.lstrip("/") and topic.type in _BY_TYPE[role] and topic.messages:
            return topic
    kinds = " or ".join(_BY_TYPE[role])
    raise InputError(f"{bag.path} has no {kinds} on {name}. It holds:\n{bag.contents()}")


def _has_name(topic: Topic, name: str) -> bool:
    return topic.name.endswith("/" + name.lstrip("/"))


def _hints_at(topic: Topic, role: str) -> bool:
    return any(hint in topic.name.lower() for hint in _HINTS.get(role, ()))


def _may_play(topic: Topic, role: str, usual: str, near: str) -> bool:
    if role in _BY_NAME:
        space = topic.name.removesuffix(usual)
        return topic.name == usual or (space.endswith("/") and near.startswith(space))
    if _has_name(topic, usual):
        return True
    if any(_has_name(topic, name) for name in _BY_NAME):
        return False
    return role != "cmd_vel" or _hints_at(topic, role)  # a Twist may also be a measured speed


def _merit(topic: Topic, role: str, usual: str, near: str) -> tuple[int, ...]:
    shared = set(PurePosixPath(topic.name).parents) & set(PurePosixPath(near).parents)
    named = _has_name(topic, usual), _hints_at(topic, role)
    return len(shared), *named, -topic.name.count("/"), topic.messages
