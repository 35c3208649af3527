"""One pass over a bag, from its messages to the results."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stsafe_ros.bags.analysis.drawing import SensorDrawing
from stsafe_ros.bags.analysis.feed import UNDECODABLE, Event, Feed
from stsafe_ros.bags.analysis.notes import recording_notes
from stsafe_ros.bags.analysis.settings import choose_settings
from stsafe_ros.bags.analysis.timeline import Timeline
from stsafe_ros.bags.options import Options
from stsafe_ros.bags.survey import Overrides, RobotTopics, Survey, survey
from stsafe_ros.bags.topics import SENSOR, sensor_topics
from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose
from stsafe_ros.progress import Progress
from stsafe_ros.report.results import Results, Source, Summary
from stsafe_ros.report.rows import Rows
from stsafe_ros.rosbag.reader import Bag
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.signals import Mount, Status

# Roles that only a stack has a use for.
ORDERS = "estop", "plan", "goal_pose", "cmd_vel_in", "speed_cap", "map"
BATCH = 20.0  # s of the bag that are turned into rows at once
LEAP = "both clocks leap ahead in mid-recording, so a part of the run may be missing"
MATCHED = (
    "The picture is corrected for the odometry's drift by matching each scan to those before it; "
    "--no-matching turns that off. The figures and the trace stay as recorded."
)


class Observer:
    """Follows one robot through the bag and makes its rows. Replay extends it."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    def advance(self, event: Event) -> None:
        """Every message before this one has been taken."""

    def take(self, event: Event) -> None:
        self.timeline.take(event)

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
        if options.scenario:
            self.ignore("scenario_frame")
            for robot, found in zip(self.scenario.robots, self.found.robots, strict=True):
                found.topics |= sensor_topics(bag, found.namespace, robot.sensors)

    def ignore(self, *roles: str) -> None:
        """Leave the topics with these roles unread."""
        for robot in self.found.robots:
            robot.topics = {
                role: topic for role, topic in robot.topics.items() if role not in roles
            }

    def run(self, out: Path, source: Source, observe: Callable[[Timeline], Observer]) -> Summary:
        if self._bag.folder and out.resolve().is_relative_to(self._bag.folder):
            raise InputError(f"--out {out} lies within the bag: give a folder outside it")
        asked = any(robot.topics.keys() & {"plan", "goal_pose"} for robot in self.found.robots)
        follow_tf = (self.scenario.frame == "map" or asked) and not self.found.lockstep
        feed = Feed(self._bag, self.found, follow_tf)
        named = replace(self.scenario, name=self._bag.name)
        results = Results(named, out, source, self.known_robot)
        with np.errstate(invalid="ignore", over="ignore"):  # a damaged message holds any number
            observers = [observe(timeline) for timeline in self._timelines(results, feed.duration)]
            end = _stream(feed, observers, results, source)
        results.about["bag"] = self._describe(feed.timing.start)
        results.notes += [*self.notes, *self._bag.notes, *feed.timing.notes]
        for observer in observers:
            self._conclude(observer, results, end, source)
            if feed.timing.may_hide:
                results.doubts[observer.timeline.robot.name].append(LEAP)
        if source == "analyze" and not self.found.settings:
            results.about["profile"] = None
        return results.finish(*_outcome([observer.timeline for observer in observers]))

    def _conclude(self, observer: Observer, results: Results, end: float, source: Source) -> None:
        timeline, name = observer.timeline, observer.timeline.robot.name
        sensors = {
            role.removeprefix(SENSOR): health.summary(end)
            for role, health in timeline.health.items()
        }
        results.details[name] = {
            "mount": timeline.mount._asdict(),
            "sensors": sensors,
            "findings": timeline.drawing.placer.sensor.findings(),
            "triggers": timeline.extra.triggers,
            "gain_changes": timeline.gain_changes,
            **observer.details(),
        }
        results.doubts[name] += timeline.ranging.doubts(end, timeline.poses.set_off)
        results.doubts[name] += filter(None, [timeline.extra.doubt])
        results.notes += recording_notes(timeline, sensors, source == "analyze")
        if timeline.frame is None:
            results.cloud.add(timeline.clearance.closest_scan)

    def _timelines(self, results: Results, duration: float) -> Iterator[Timeline]:
        recorded = {r.name: r for r in (self.found.settings or self.scenario).robots}
        for robot, found in zip(self.scenario.robots, self.found.robots, strict=True):
            if self._options.mount is not None:
                x, y, yaw = self._options.mount
                found.given_mount = Mount(x, y, yaw)
            matching = self._may_match(found)
            self.notes += [MATCHED] * matching
            drawing = SensorDrawing(robot, found, results, duration, matching)
            timeline = Timeline(self.scenario, robot, recorded[robot.name].model, found, drawing)
            frame = found.tree.pose(found.odom_frame, "map")
            timeline.anchor.set_map_frame(frame or Pose())
            if frame is None and self.scenario.frame == "map":
                self.notes.append(f"Until TF gives the map, {found.odom_frame} stands in for it.")
            yield timeline

    def _may_match(self, robot: RobotTopics) -> bool:
        """Not where the picture holds anything else that is fixed in the odometry's frame."""
        fence = self.scenario.fence
        fenced = (
            fence.keep_in is not None or fence.keep_out or fence.mask or "fence" in robot.topics
        )
        alone = len(self.found.robots) == 1 and not fenced and self.scenario.frame != "map"
        alone = alone and "scenario_frame" not in robot.topics
        return alone and robot.complete and self._options.matching and not self.found.lockstep

    def _describe(self, origin: int) -> dict[str, Any]:
        roles = {topic: role for robot in self.found.robots for role, topic in robot.topics.items()}
        roles |= dict.fromkeys(self.found.tf, "tf")
        topics = [topic._asdict() | {"used_as": roles.get(topic)} for topic in self._bag.topics]
        return {"path": str(self._bag.path), "start_ns": origin, "topics": topics}


def _stream(feed: Feed, observers: list[Observer], results: Results, label: str) -> float:
    """Returns the time of the last message."""
    t, due = 0.0, BATCH
    with Progress(label, feed.total) as progress:
        for event in feed:
            t, observer = event.t, observers[event.robot]
            if t > due:
                for each in observers:
                    each.advance(event)
                results.add({each.timeline.robot.name: each.rows(t) for each in observers})
                due = t + BATCH
                progress.update(feed.done)
            observer.advance(event)
            if event.message is not UNDECODABLE:
                observer.take(event)
            elif health := observer.timeline.health.get(event.role):
                health.add_undecodable()
    results.add({each.timeline.robot.name: each.rows(math.inf) for each in observers})
    return t


def _outcome(timelines: list[Timeline]) -> tuple[dict[str, Status], list[str]]:
    """The recorded statuses, and the robots whose finite mission was not completed."""
    statuses = {each.robot.name: each.status for each in timelines if each.status}
    incomplete = [
        each.robot.name
        for each in timelines
        if each.status not in (None, Status.ARRIVED) and make_mission(each.robot).finite
    ]
    return statuses, incomplete
