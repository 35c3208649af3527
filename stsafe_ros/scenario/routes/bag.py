"""A route from a bag: where a robot was driven, or a plan that it was given."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Pose
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.clock import RobotClock
from stsafe_ros.rosbag.frames import TfOdometry, find_base, first_links, tf_topics
from stsafe_ros.rosbag.reader import Bag, Topic
from stsafe_ros.scenario.limits import MAX_MAGNITUDE
from stsafe_ros.scenario.routes.values import Route
from stsafe_ros.signals import Odometry

SPACING = 0.05  # m between the points taken from a drive
PERIOD = 0.5  # s; a timed route also gets a point this often while the robot stands
_KINDS = m.ODOMETRY, m.PATH, m.POSE_ESTIMATE, m.POSE, m.TF  # the likeliest first
_NO_ROUTES = "reference", "way", "scenario_frame", "memory_frame", "map_frame", "tf_static"


def read_bag(path: Path, name: str | None, timed: bool, most_points: int) -> Route:
    """From the topic `name`, or else from the likeliest one that holds a route."""
    with Bag(path) as bag:
        topics = _candidates(bag, name)
        for topic in topics:
            if topic.type == m.PATH:
                route = _longest_plan(bag, topic, most_points)
            else:
                route = _drive(bag, topic, timed, most_points)
            if route is not None:
                others = ", ".join(each.name for each in topics if each != topic)
                choice = [f"`topic` chooses another of the bag's topics: {others}."] * bool(others)
                return route._replace(notes=(*route.notes, *choice, *bag.notes))
        raise InputError(
            f"{path} holds no route{f' on {name}' if name else ''}: it needs a Path, or the "
            f"odometry or poses of a robot that moves. It holds:\n{bag.contents()}"
        )


def _candidates(bag: Bag, name: str | None) -> list[Topic]:
    topics = [topic for topic in bag.topics if topic.type in _KINDS and topic.messages]
    if name is not None:
        return [topic for topic in topics if topic.name == "/" + name.lstrip("/")]

    def unlikeliness(topic: Topic) -> tuple[int, bool, int]:
        usual = topic.name.endswith(("/odom", "/plan"))
        return _KINDS.index(topic.type), not usual, len(topic.name)

    topics = [topic for topic in topics if topic.name.rpartition("/")[2] not in _NO_ROUTES]
    return sorted(topics, key=unlikeliness)


def _longest_plan(bag: Bag, topic: Topic, most_points: int) -> Route | None:
    """A planner plans again as the robot drives, so its last plan is only the last bit."""
    best, longest = None, -1.0
    for _, _, cdr in bag.messages([topic]):
        if m.path_length(cdr) > most_points:
            raise _too_long(bag, topic, most_points)
        if (plan := m.decode(m.PATH, cdr)) is None:
            continue
        points = plan.value.points
        length = float(np.abs(np.diff(points)).sum())
        if len(points) and np.abs(points).max() < MAX_MAGNITUDE and length > longest:
            best, longest = plan, length
    if best is None:
        return None
    which = "the plan" if topic.messages == 1 else f"the longest of the {topic.messages} plans"
    note = f"the route is {which} on {topic.name}, in the frame `{best.frame}`."
    return _ending_at(best.value.last, Route(best.value.points, notes=(note,)))


def _ending_at(last: Pose, route: Route) -> Route:
    heading = None if math.isnan(last.theta) else last.theta
    return route._replace(heading=heading, heading_source="its last pose")


def _drive(bag: Bag, topic: Topic, timed: bool, most_points: int) -> Route | None:
    """A point for every 5 cm driven, and the last. None if the robot never moved."""
    kept: list[tuple[float, Pose]] = []
    last = None
    for last in _poses(bag, topic):
        t, pose = last
        if kept:
            elapsed, moved = t - kept[-1][0], abs(pose.position - kept[-1][1].position)
            if not (elapsed and (moved >= SPACING or (timed and elapsed >= PERIOD))):
                continue
        if len(kept) == most_points:
            raise _too_long(bag, topic, most_points)
        kept.append(last)
    start = kept[0][1] if kept else Pose()
    if last is None or all(abs(pose.position - start.position) < SPACING for _, pose in kept):
        return None
    kept[-1] = last
    points = np.array([pose.position for _, pose in kept])
    times = np.array([t - kept[0][0] for t, _ in kept]) if timed else None
    pace = "with its times" if timed else "to be driven at `speed`; `timed: true` keeps its times"
    note = f"the route is the {np.abs(np.diff(points)).sum():.1f} m on {topic.name}, {pace}."
    driven = topic.type != m.POSE and not math.isnan(start.theta)  # goals are poses too
    return _ending_at(last[1], Route(points, times, start=start if driven else None, notes=(note,)))


def _too_long(bag: Bag, topic: Topic, most_points: int) -> InputError:
    return InputError(f"{bag.path}: {topic.name} is past the limit of {most_points:,} points")


def _poses(bag: Bag, topic: Topic) -> Iterator[tuple[float, Pose]]:
    """Each sound pose on a topic, after the robot's time."""
    for t, value in _odometry_in_tf(bag, topic) if topic.type == m.TF else _values(bag, topic):
        pose = value.last if isinstance(value, m.Poses) else Pose(*value[1:4])
        if abs(pose.position) < MAX_MAGNITUDE:
            yield t, pose


def _values(bag: Bag, topic: Topic, base: str = "") -> Iterator[tuple[float, Any]]:
    for message in RobotClock(bag, [topic], topic, base):
        if framed := m.decode(topic.type, message.cdr):
            yield message.time / 1e9, framed.value


def _odometry_in_tf(bag: Bag, topic: Topic) -> Iterator[tuple[float, Odometry]]:
    links = [link for each in tf_topics(bag) for link in first_links(bag, each).values()]
    if frames := find_base({link.child: link.parent for link in links}, "", ""):
        odometry = TfOdometry(*frames)
        for t, links in _values(bag, topic, frames[1]):
            yield from ((t, each) for link in links if (each := odometry.take(link, t)))
