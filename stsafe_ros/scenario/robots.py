"""Read a scenario's robots: presets merged, routes read, names settled."""

import math
import re
from dataclasses import replace

from stsafe_ros.geometry import NO_POINTS, Pose
from stsafe_ros.scenario.entry import Entry
from stsafe_ros.scenario.limits import MAX_POINTS, MAX_ROBOTS
from stsafe_ros.scenario.presets import IDEAL_LIDAR, PRESETS, profile_gains, profile_objection
from stsafe_ros.scenario.route import read_route, time_fault
from stsafe_ros.scenario.schema import (
    MISSIONS,
    NAME_PATTERN,
    Fences,
    Lidar,
    Mission,
    Model,
    Robot,
    Sensing,
    Sensor,
    Waypoints,
)
from stsafe_ros.scenario.values import (
    keys_of,
    read_block,
    read_choice,
    read_value,
    refuse_unknown_keys,
)

_TOPIC = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_MODEL_TOPICS = "scan_topic", "odom_topic", "cmd_vel_topic", "voltage_topic"


def read_robots(
    entry: Entry, profile: str, fence: Fences, preset: str | None, notes: list[str]
) -> tuple[Robot, ...]:
    """The listed robots. `preset` replaces the one each names; `notes` learns what that drops."""
    if entry.value is None or not entry.length():
        raise entry.error("list at least one robot, such as `- mission: {type: circle}`")
    if entry.length() > MAX_ROBOTS:
        raise entry.error(f"{entry.length():,} robots are past the limit of {MAX_ROBOTS}")
    robots: dict[str, Robot] = {}
    points = 0
    for number, item in enumerate(entry.items(), 1):
        name = "robot" if entry.length() == 1 else f"robot{number}"
        robot = _read_robot(item, name, profile, fence, preset, notes)
        if robot.name in robots:
            raise item.child("name").error(f"two robots are called `{robot.name}`; rename one")
        robots[robot.name] = robot
        points += len(robot.mission.points) if isinstance(robot.mission, Waypoints) else 0
        if points > MAX_POINTS:
            raise item.error(f"the routes together are past the limit of {MAX_POINTS:,} points")
    return tuple(robots.values())


def _read_robot(
    entry: Entry, name: str, profile: str, fence: Fences, preset: str | None, notes: list[str]
) -> Robot:
    refuse_unknown_keys(entry, keys_of(Robot))
    mission, start = _read_mission(entry.child("mission"), notes)
    if start is not None and "start" not in entry.mapping():
        place = ", ".join(f"{value:.3f}" for value in start)
        notes.append(f"{entry.key}: starts where the recorded drive did, at [{place}].")
    if objection := profile_objection(profile, mission):
        raise entry.child("mission").error(objection)
    model = _read_model(entry.child("model"), preset, notes)
    defaults, sensing = PRESETS[model.preset], entry.child("sensing")
    if sensing.value is not None and read_value(Sensing, sensing) == "real":
        defaults = defaults.on_real_sensing()
    base = Robot(
        mission=mission,
        name=name,
        start=start or Pose(),
        output=defaults.output,
        odometry=defaults.odometry,
        plant=defaults.plant,
        gains=profile_gains(profile, mission, fence),
    )
    lidar = _read_lidar(entry.child("lidar"), defaults.lidar)
    sensors = _read_sensors(entry.child("sensors"), model)
    given = {"mission": mission, "model": model, "lidar": lidar, "sensors": sensors}
    robot = read_block(Robot, entry, base, given)
    if not re.fullmatch(NAME_PATTERN, robot.name):
        raise entry.child("name").wrong(
            "a ROS namespace", "start with a letter, and use up to 64 of A-Z, a-z, 0-9 and _"
        )
    return robot


def _read_model(entry: Entry, preset: str | None, notes: list[str]) -> Model:
    """A preset with the file's changes, unless those were written for another preset."""
    named = entry if isinstance(entry.value, str) else entry.child("preset")
    own = (preset or "paper") if named.value is None else read_choice(named, PRESETS)
    model = PRESETS[own].model
    if named is not entry:
        model = read_block(Model, entry, model, {"preset": own})
    if model.dead_band >= model.max_voltage:
        raise entry.child("dead_band").error(f"must be below max_voltage, {model.max_voltage:g} V")
    for key in _MODEL_TOPICS:
        _check_topic(getattr(model, key), entry.child(key))
    if preset in (None, own):
        return model
    if model != PRESETS[own].model:
        notes.append(f"{entry.key}: {preset} replaces {own}, and the file's changes to it.")
    return PRESETS[preset or own].model


def _check_topic(topic: str, entry: Entry) -> None:
    if not _TOPIC.fullmatch(topic):
        raise entry.wrong("a ROS topic", "join words of A-Z, a-z, 0-9 and _ by /")


def _read_sensors(entry: Entry, model: Model) -> tuple[Sensor, ...]:
    sensors = []
    taken = {getattr(model, key).lstrip("/"): f"model.{key}" for key in _MODEL_TOPICS}
    for number, item in enumerate(entry.items()):
        sensor, topic = read_block(Sensor, item), item.child("topic")
        _check_topic(sensor.topic, topic)
        if objection := sensor.objection():
            raise item.error(objection)
        if user := taken.get(sensor.topic.lstrip("/")):
            raise topic.error(f"`{sensor.topic}` is already that of {user}; list each topic once")
        taken[sensor.topic.lstrip("/")] = f"sensors[{number}]"
        sensors.append(sensor)
    return tuple(sensors)


def _read_lidar(entry: Entry, base: Lidar) -> Lidar:
    if isinstance(entry.value, str):
        read_choice(entry, ["ideal"])
        return replace(IDEAL_LIDAR, height=base.height)
    lidar = read_block(Lidar, entry, base)
    if lidar.ideal:
        lidar = read_block(Lidar, entry, replace(IDEAL_LIDAR, height=base.height))
    if lidar.range_min >= lidar.range_max:
        raise entry.child("range_max").error(f"must be above range_min, {lidar.range_min:g} m")
    return lidar


def _read_mission(entry: Entry, notes: list[str]) -> tuple[Mission, Pose | None]:
    """The mission, and where its robot started if it is a recorded drive."""
    if isinstance(entry.value, str):
        entry = entry._replace(value={"type": entry.value})
    if "type" not in entry.mapping():
        every_key = {key: None for block in MISSIONS.values() for key in keys_of(block)}
        refuse_unknown_keys(entry, ["type", "file", *every_key])
        raise entry.error(f"needs a `type`: one of {', '.join(MISSIONS)}")
    block = MISSIONS[read_choice(entry.child("type"), MISSIONS)]
    if block is Waypoints:
        return _read_waypoints(entry, notes)
    return read_block(block, entry, also=["type"]), None


def _read_waypoints(entry: Entry, notes: list[str]) -> tuple[Waypoints, Pose | None]:
    keys, also = entry.mapping(), ["type", "file"]
    refuse_unknown_keys(entry, [*keys_of(Waypoints), *also])
    if ("file" in keys) == ("points" in keys):
        raise entry.error("give either `points` or `file`")
    if "file" in keys:
        if "times" in keys:
            raise entry.child("times").error("goes with `points`; give the file a time column")
        return _read_route_file(entry, also, notes)
    mission = read_block(Waypoints, entry, also=also)
    if mission.topic is not None or mission.timed is not None:
        raise entry.error("`topic` and `timed` go with `file`")
    if mission.times is not None:
        times = entry.child("times")
        if len(mission.times) != len(mission.points):
            raise times.error(f"{len(mission.times)} times for {len(mission.points)} points")
        if fault := time_fault(mission.times):
            raise times.item(fault[0]).error(fault[1])
    return mission, None


def _read_route_file(
    entry: Entry, also: list[str], notes: list[str]
) -> tuple[Waypoints, Pose | None]:
    """The file gives the points and times, and the heading unless the scenario does."""
    file = entry.child("file")
    mission = read_block(Waypoints, entry, given={"points": NO_POINTS}, also=also)
    route = read_route(file.path(or_folder=True), mission.topic, mission.timed)
    notes += [f"{file.value}: {note}" for note in route.notes]
    if route.heading is not None and "heading" not in entry.mapping():
        mission = replace(mission, heading=route.heading)
        notes.append(
            f"{file.value}: {route.heading_source} gives the last waypoint's heading, "
            f"{math.degrees(route.heading):.0f}°; `heading: null` leaves it free."
        )
    mission = replace(mission, points=route.points, times=route.times, topic=None, timed=None)
    return mission, route.start
