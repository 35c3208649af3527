"""What a reader should know about a recording: what it lacks, and what was assumed."""

import math
from collections.abc import Iterator
from typing import Any

from stsafe_ros.bags.analysis.pose_history import SAME_CLOCK
from stsafe_ros.bags.analysis.timeline import Timeline
from stsafe_ros.bags.options import Options


def recording_notes(
    timeline: Timeline, sensors: dict[str, Any], options: Options, outputs_matter: bool
) -> Iterator[str]:
    yield from _on_sensors(timeline, options)
    yield from _on_clocks(sensors)
    if outputs_matter:
        yield from _on_outputs(timeline)
    for health in sensors.values():
        if count := health["undecodable"]:
            yield f"{count} messages on {health['topic']} cannot be decoded and were skipped."


def _on_sensors(timeline: Timeline, options: Options) -> Iterator[str]:
    found, mount = timeline.found, timeline.mount
    if found.pose_from_tf:
        yield f"No odometry topic: the pose is TF's, from {found.odom_frame} to {found.base_frame}."
    elif timeline.frame is None:
        yield "No odometry, so no path: the picture is the closest scan, with the robot at 0, 0."
    if "scan" not in found.topics:
        yield "No laser scans, so no distances."
        return
    place = f"x {mount.x:.3f} m, y {mount.y:.3f} m, yaw {math.degrees(mount.theta):.0f}°"
    place += ", upside down" * mount.upside_down
    if options.mount is not None:
        yield f"The lidar's mount is as given: {place}."
    elif found.mount is None:
        yield (
            f"No TF joins {found.scan_frame} to {found.base_frame}: the lidar is taken to be at "
            f"{place}; --mount sets it."
        )
    elif not timeline.mount_as_set:
        yield f"The lidar's mount comes from TF: {place}."
    if timeline.clearance.may_have_missed_contact:
        blind = timeline.clearance.blind_range
        yield f"The lidar is blind within {blind:.2f} m, so things may have come nearer."
    if timeline.clearance.sees_itself:
        radius = timeline.robot.model.radius
        yield f"The lidar sees the robot itself: returns within {radius:g} m are left out."


def _on_clocks(sensors: dict[str, Any]) -> Iterator[str]:
    skews = {h["topic"]: h["clock_skew"] for h in sensors.values() if h["clock_skew"] is not None}
    if not skews:
        return
    least, most = min(skews.values()), max(skews.values())
    if most - least > SAME_CLOCK:
        yield (
            f"The stamps of {' and '.join(skews)} are {_span(most - least)} apart: "
            "scans are placed by their arrival."
        )
    elif abs(most) > SAME_CLOCK:
        side = "behind" if most > 0 else "ahead of"
        yield f"The sensors' stamps are {_span(abs(most))} {side} the recorder's clock."


def _span(seconds: float) -> str:
    units = ("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)
    unit, size = next((each for each in units if seconds >= 2 * each[1]), ("s", 1))
    return f"{seconds / size:.1f} {unit}"


def _on_outputs(timeline: Timeline) -> Iterator[str]:
    roles = timeline.found.topics.keys()
    lacks = [
        ("mode", "mode changes", "mode" not in roles),
        ("reference", "tracking error", not roles & {"reference", "mission_status"}),
        ("commands", "saturation", not roles & {"wheel_voltages", "cmd_vel"}),
    ]
    if missing := [f"{topic} (so no {figure})" for topic, figure, lacking in lacks if lacking]:
        yield f"Missing from the bag: {', '.join(missing)}."
