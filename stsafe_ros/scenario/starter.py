"""The commented scenario that `stsafe init` writes."""

import os
from pathlib import Path

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.entry import Entry
from stsafe_ros.scenario.fit import SPEED_SHARE
from stsafe_ros.scenario.json_schema import json_schema, schema_text
from stsafe_ros.scenario.presets import PRESETS
from stsafe_ros.scenario.schema import VERSION
from stsafe_ros.scenario.values import read_choice

__all__ = ["SCHEMA_FILE", "json_schema", "starter_text", "write_starter"]

SCHEMA_FILE = "scenario.schema.json"

_STARTER = """\
# yaml-language-server: $schema={schema}
#
# Units are SI. Distances run from the robot's centre to a surface or a fence line.
# Only `robots`, each with a `mission`, is required. Paths start from this file's folder.
#
#   stsafe check FILE             find what cannot work
#   stsafe sim FILE --out out     simulate it, and write out/report.html
#   stsafe run FILE --no-plant    drive a robot that publishes odom and scan
version: {version}
duration: 120  # a finite mission ends earlier
profile: robust  # or paper: the published controller
frame: start  # the robot's first pose is `start`; or odom, or map

world:  # solid, simulated, and seen only through the robot's sensors
  circles: [[1.5, 0.05, 0.1]]  # x, y, radius
  # x1, y1, x2, y2. The robot corrects its odometry's drift by the walls that it sees.
  walls: [[-1.5, -2, 4.5, -2], [4.5, -2, 4.5, 3.5], [4.5, 3.5, -1.5, 3.5], [-1.5, 3.5, -1.5, -2]]
  # polygons: [[[1, 0.8], [1.5, 0.8], [1.5, 1.2]]]
  # movers: [{{radius: 0.2, speed: 0.1, path: [[2, 3], [2, -1]]}}]
  # blocks: [{{outline: [[2.4, 1], [2.6, 1], [2.6, 1.2]], top: 0.1}}]  # under the lidar's plane
  # map: my_map.yaml  # a Nav2 map

fence:  # virtual: known to the robot, invisible to the lidar
  keep_in: [[-1, -1.5], [4, -1.5], [4, 3], [-1, 3]]
  # keep_out: [[[1, 1], [2, 1], [2, 1.4]]]
  # mask: my_keepout.yaml  # a Nav2 keep-out mask

robots:
  # Presets: {presets}.
  # To change one: {{preset: {robot}, radius: 0.25}}
  - model: {robot}
    start: [0, 0, 0]  # x, y, heading
    safe_distance: 0.35  # the robot's radius is {radius:g}
    sensing: real  # simulate a lidar that sweeps and odometry that drifts; or: field
    # output: twist  # voltage, twist, twist_stamped or auto; the preset gives the default
    # lidar: {{range_max: 3.5, mount: [0, 0, 0]}}  # changes to the preset's; or: ideal
    # sensors: [{{topic: camera/points, type: cloud, mount: [0.1, 0, 0.25, 0, 0.2, 0]}}]
    # gains: {{look_ahead: 0.6}}  # changes to the profile's
    mission:
      type: waypoints
      points: [[0, 0], [3, 0], [3, 2], [0, 2]]  # or `file: route.csv`, with x, y and perhaps time
      speed: {speed:g}  # the robot's top speed is {top_speed:.3g}
    # Other missions:
    # mission: {{type: circle, center: [0, 0.5], radius: 0.5, speed: 0.15, start_angle: -1.571}}
    # mission: {{type: figure_eight, center: [1.5, 1], size: 1.5, speed: 0.15}}
    # mission: {{type: patrol, speed: 0.15, direction: ccw}}  # along keep_in, or else a wall
    # mission: {{type: external, speed: 0.15}}  # follows `plan` and `goal_pose`
    # mission: {{type: teleop}}  # filters `cmd_vel_in`
"""


def starter_text(robot: str = "paper") -> str:
    """A scenario that runs as it stands on the named preset."""
    model = PRESETS[read_choice(Entry(robot, "robot"), PRESETS)].model
    return _STARTER.format(
        schema=SCHEMA_FILE,
        version=VERSION,
        presets=", ".join(PRESETS),
        robot=model.preset,
        radius=model.radius,
        speed=round(min(0.3, SPEED_SHARE * model.top_speed), 2),
        top_speed=model.top_speed,
    )


def write_starter(path: str | os.PathLike[str], *, robot: str = "paper") -> Path:
    """Write the starter to a new file, and its schema beside it. Returns the schema's path."""
    text, target = starter_text(robot), Path(path)
    schema = target.parent / SCHEMA_FILE
    if os.path.lexists(target) or target == schema:
        raise InputError(f"{target} exists already; choose another name")
    if os.path.lexists(schema) and not _is_our_schema(schema):
        raise InputError(f"{schema} holds something else; move it, or choose another folder")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        schema.write_text(schema_text(), encoding="utf-8")
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    return schema


def _is_our_schema(path: Path) -> bool:
    try:
        return f'"{json_schema()["title"]}"'.encode() in path.read_bytes()
    except OSError:
        return False
