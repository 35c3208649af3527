"""What a reader should know about a recording: what it lacks, and what was assumed."""

import math
from collections.abc import Iterator
from typing import Any

from stsafe_ros.bags.analysis.pose_history import SAME_CLOCK
from stsafe_ros.bags.analysis.ranging import is_as_set
from stsafe_ros.bags.analysis.timeline import Timeline
from stsafe_ros.declare import degrees_warning
from stsafe_ros.rosbag.clock import span_in_words


def recording_notes(
    timeline: Timeline, sensors: dict[str, Any], outputs_matter: bool
) -> Iterator[str]:
    yield from _on_poses(timeline)
    yield from _on_lidars(timeline)
    yield from timeline.extra.notes()
    yield from _on_clocks(sensors)
    yield from _on_gains(timeline.gain_changes)
    if outputs_matter:
        yield from _on_outputs(timeline)
    for health in sensors.values():
        if count := health["undecodable"]:
            yield f"{count} messages on {health['topic']} cannot be decoded and were skipped."


def _on_poses(timeline: Timeline) -> Iterator[str]:
    found, jumps = timeline.found, timeline.poses.jumps
    if found.pose_from_tf:
        yield f"No odometry topic: the pose is TF's, from {found.odom_frame} to {found.base_frame}."
    elif timeline.frame is None:
        yield "No odometry, so no path: the picture is the closest scan, with the robot at 0, 0."
    if jumps:
        often = "" if len(jumps) == 1 else f" {len(jumps)} times, first"
        yield f"The pose jumps{often} at {jumps[0]:.1f} s; that does not count as driving."


def _on_lidars(timeline: Timeline) -> Iterator[str]:
    found, lidars = timeline.found, timeline.ranging.lidars
    if not lidars:
        yield "No laser scans, so no distances."
    for frame, lidar in lidars.items():
        mount, whose = lidar.mount, "The lidar's mount" if len(lidars) == 1 else f"{frame}'s mount"
        place = f"x {mount.x:.3f} m, y {mount.y:.3f} m, yaw {math.degrees(mount.theta):.0f}°"
        place += ", upside down" * mount.upside_down
        if mount is found.given_mount:
            warning = degrees_warning(mount.theta)
            yield f"{whose} is as given: {place}." + f" Its yaw of {warning}." * bool(warning)
        elif found.mount_of(frame) is None:
            yield (
                f"No TF joins {frame} to {found.base_frame}: the lidar is taken to be at "
                f"{place}; --mount sets it."
            )
        elif not is_as_set(mount, timeline.robot):
            yield f"{whose} comes from TF: {place}."
        yield from lidar.notes()


def _on_gains(changes: list[dict[str, Any]]) -> Iterator[str]:
    if changes:
        first = ", ".join(f"{name} to {value}" for name, value in changes[0]["gains"].items())
        later = f"; summary.json lists all {len(changes)} changes" * (len(changes) > 1)
        yield f"Gains were changed during the run: at {changes[0]['t']:.1f} s, {first}{later}."


def _on_clocks(sensors: dict[str, Any]) -> Iterator[str]:
    skews = {h["topic"]: h["clock_skew"] for h in sensors.values() if h["clock_skew"] is not None}
    if not skews:
        return
    least, most = min(skews.values()), max(skews.values())
    if most - least > SAME_CLOCK:
        yield (
            f"The stamps of {' and '.join(skews)} are {span_in_words(most - least)} apart: "
            "messages are placed by their arrival."
        )
    elif abs(most) > SAME_CLOCK:
        side = "behind" if most > 0 else "ahead of"
        yield f"The sensors' stamps are {span_in_words(abs(most))} {side} the recorder's clock."


def _on_outputs(timeline: Timeline) -> Iterator[str]:
    roles = timeline.found.topics.keys()
    if timeline.found.complete and not timeline.drawing.bag_holds_memory:
        yield (
            "The bag does not hold what the robot remembered or tracked, so the playback shows "
            "what this stack's sensing makes of the scans."
        )
    lacks = [
        ("mode", "mode changes", "mode" not in roles),
        ("reference", "tracking error", not roles & {"reference", "mission_status"}),
        ("commands", "saturation", not roles & {"wheel_voltages", "cmd_vel"}),
    ]
    if missing := [f"{topic} (so no {figure})" for topic, figure, lacking in lacks if lacking]:
        yield f"Missing from the bag: {', '.join(missing)}."
