"""One pass over a bag, from its messages to the results."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stsafe_ros.bags.analysis.feed import Feed
from stsafe_ros.bags.analysis.notes import recording_notes
from stsafe_ros.bags.analysis.scan_placement import MatchingPainter
from stsafe_ros.bags.analysis.settings import choose_settings
from stsafe_ros.bags.analysis.timeline import Timeline
from stsafe_ros.bags.options import Options
from stsafe_ros.bags.survey import Overrides, RobotTopics, Survey, survey
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose
from stsafe_ros.progress import Progress
from stsafe_ros.report.results import Results, Source, Summary
from stsafe_ros.report.rows import Rows
from stsafe_ros.rosbag.messages import Framed
from stsafe_ros.rosbag.reader import Bag
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.signals import Mount, Status

ORDERS = "estop", "plan", "goal_pose", "cmd_vel_in"  # roles that only a mission has a use for
BATCH = 20.0  # s of the bag that are turned into rows at once
MATCHED = (
    "The picture, and no figure, is corrected for odometry drift by matching scans; "
    "--no-matching turns that off."
)


class Observer:
    """Follows one robot through the bag and makes its rows. Replay extends it."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    def advance(self, nanoseconds: int, origin: int) -> None:
        """Every message before this time has been taken. The bag starts at `origin`."""

    def take(self, role: str, message: Framed, nanoseconds: int, origin: int) -> None:
        if role == "map":
            self.timeline.anchor.set_map_frame(message.value)
        else:
            self.timeline.take(role, message.value, (nanoseconds - origin) / 1e9, nanoseconds / 1e9)

    def rows(self, now: float) -> Rows:
        """Those that are complete by `now`; at infinity, all that are left."""
        return self.timeline.rows(self.timeline.moments(now), self.timeline.outputs)

    def details(self) -> dict[str, Any]:
        """What to add to the robot's summary."""
        return {}


class Session:
    def __init__(self, bag: Bag, options: Options) -> None:
        self._bag, self._options = bag, options
        choices = Overrides(options.scan, options.odom, options.cmd_vel, options.namespace)
        self.found: Survey = survey(bag, choices)
        self.notes = self.found.notes
        self.scenario, self.known_robot = choose_settings(self.found, options, self.notes)

    def ignore(self, *roles: str) -> None:
        """Leave the topics with these roles unread."""
        for robot in self.found.robots:
            robot.topics = {
                role: topic for role, topic in robot.topics.items() if role not in roles
            }

    def run(self, out: Path, source: Source, observe: Callable[[Timeline], Observer]) -> Summary:
        if self._bag.folder and out.resolve().is_relative_to(self._bag.folder):
            raise InputError(f"--out {out} lies within the bag: give a folder outside it")
        named = replace(self.scenario, name=self._bag.name)
        results = Results(named, out, source, self.known_robot)
        with np.errstate(invalid="ignore", over="ignore"):  # a damaged message holds any number
            observers = [observe(timeline) for timeline in self._timelines(results)]
            end = self._stream(observers, results, source)
        results.notes += [*self.notes, *self._bag.notes]
        for observer in observers:
            timeline = observer.timeline
            sensors = {role: health.summary(end) for role, health in timeline.health.items()}
            details = {"mount": timeline.mount._asdict(), "sensors": sensors, **observer.details()}
            results.details[timeline.robot.name] = details
            results.notes += recording_notes(timeline, sensors, self._options, source == "analyze")
            if timeline.frame is None:
                results.cloud.add(timeline.clearance.closest_scan)
        if source == "analyze" and not self.found.settings:
            results.about["profile"] = None
        return results.finish(*_outcome([observer.timeline for observer in observers]))

    def _timelines(self, results: Results) -> Iterator[Timeline]:
        recorded = {r.name: r for r in (self.found.settings or self.scenario).robots}
        for robot, found in zip(self.scenario.robots, self.found.robots, strict=True):
            if self._options.mount is not None:
                x, y, yaw = self._options.mount
                found.mount = Mount(x, y, yaw)
            timeline = Timeline(
                self.scenario, robot, recorded[robot.name].model, found, results.cloud
            )
            frame = found.tree.pose(found.odom_frame, "map")
            timeline.anchor.set_map_frame(frame or Pose())
            if frame is None and self.scenario.frame == "map":
                self.notes.append(f"Until TF gives the map, {found.odom_frame} stands in for it.")
            if self._may_match(found):
                timeline.painter = MatchingPainter(results.cloud, timeline.mount)
                self.notes.append(MATCHED)
            yield timeline

    def _may_match(self, robot: RobotTopics) -> bool:
        """Not where the picture holds anything else that is fixed in the odometry's frame."""
        fence = self.scenario.fence
        fenced = (
            fence.keep_in is not None or fence.keep_out or fence.mask or "fence" in robot.topics
        )
        alone = len(self.found.robots) == 1 and not fenced and self.scenario.frame != "map"
        return alone and robot.complete and self._options.matching and not self.found.lockstep

    def _stream(self, observers: list[Observer], results: Results, label: str) -> float:
        """Returns the time of the last message."""
        asked = any(robot.topics.keys() & {"plan", "goal_pose"} for robot in self.found.robots)
        feed = Feed(self._bag, self.found, self.scenario.frame == "map" or asked)
        origin, t, due = None, 0.0, BATCH
        with Progress(label, feed.total) as progress:
            for nanoseconds, index, role, message in feed:
                origin = nanoseconds if origin is None else origin
                t = (nanoseconds - origin) / 1e9
                if t > due:
                    for observer in observers:
                        observer.advance(nanoseconds, origin)
                    results.add({each.timeline.robot.name: each.rows(t) for each in observers})
                    due = t + BATCH
                    progress.update(feed.done)
                observers[index].advance(nanoseconds, origin)
                if message is not None:
                    observers[index].take(role, message, nanoseconds, origin)
                elif health := observers[index].timeline.health.get(role):
                    health.add_undecodable()
        results.add({each.timeline.robot.name: each.rows(math.inf) for each in observers})
        results.about["bag"] = self._describe(origin or 0)
        return t

    def _describe(self, origin: int) -> dict[str, Any]:
        roles = {topic: role for robot in self.found.robots for role, topic in robot.topics.items()}
        roles |= dict.fromkeys(self.found.tf, "tf")
        topics = [topic._asdict() | {"used_as": roles.get(topic)} for topic in self._bag.topics]
        return {"path": str(self._bag.path), "start_ns": origin, "topics": topics}


def _outcome(timelines: list[Timeline]) -> tuple[dict[str, Status], list[str]]:
    """The recorded statuses, and the robots whose finite mission was not completed."""
    statuses = {each.robot.name: each.status for each in timelines if each.status}
    incomplete = [
        each.robot.name
        for each in timelines
        if each.status not in (None, Status.ARRIVED) and make_mission(each.robot).finite
    ]
    return statuses, incomplete
