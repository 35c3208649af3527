"""A first look into a bag: its robots, their topics and frames, and the settings that it holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from stsafe_ros.bags.topics import Overrides, choose_topics
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.reader import Bag, Topic
from stsafe_ros.scenario.dump import load_text
from stsafe_ros.scenario.schema import Model, Scenario
from stsafe_ros.sensing.transforms import TransformTree, same_frame
from stsafe_ros.signals import Mount, Scan

__all__ = ["LOCKSTEP", "Overrides", "RobotTopics", "Survey", "serves", "survey"]

LOCKSTEP = "# Recorded by stsafe sim.\n"  # heads the settings of a bag that replays exactly
SAMPLE = 50  # messages of a topic that are looked at
TF_SPAN = 30.0  # s of /tf that are looked at
BASE_FRAMES = "base_footprint", "base_link"


@dataclass
class RobotTopics:
    name: str
    namespace: str  # empty, or with a leading slash
    topics: dict[str, Topic]  # by role, which is the topic's usual name
    tree: TransformTree  # the static transforms, and the first of each that moves
    odom_frame: str = "odom"
    base_frame: str = "base_link"
    scan_frame: str = ""
    mount: Mount | None = None  # of the lidar, if TF tells
    pose_from_tf: bool = False  # there is no odometry topic, but TF holds the same
    first_scans: list[Scan] = field(default_factory=list)

    @property
    def complete(self) -> bool:
        """Whether there are both scans and poses."""
        return "scan" in self.topics and ("odom" in self.topics or self.pose_from_tf)


@dataclass
class Survey:
    robots: list[RobotTopics]
    tf: list[Topic]
    settings: Scenario | None  # as recorded
    settings_text: str
    notes: list[str]

    @property
    def lockstep(self) -> bool:
        """Whether `stsafe sim` made the bag, so that it holds each input at its exact time."""
        return self.settings_text.startswith(LOCKSTEP)


def survey(bag: Bag, overrides: Overrides) -> Survey:
    """Raises InputError, with what the bag holds, if no robot in it has scans or odometry."""
    notes: list[str] = []
    only = None if overrides.namespace is None else f"/{overrides.namespace.strip('/')}".rstrip("/")
    settings, text, namespaces = _settings(bag, only, notes)
    if len(namespaces) > 1 and any(overrides[:3]):
        raise InputError(f"choose one robot first, with --namespace: {', '.join(namespaces)}")
    tf = [topic for topic in bag.topics if topic.type == m.TF]
    tf = [topic for topic in tf if topic.name.endswith(("/tf", "/tf_static"))]
    robots = []
    for namespace, (name, model) in (namespaces or {only or "": ("", Model())}).items():
        topics = choose_topics(bag, namespace, model, overrides, notes)
        if not namespaces and topics:
            namespace = only or next(iter(topics.values())).name.rpartition("/")[0]
        robots.append(
            RobotTopics(
                name or namespace[1:] or "robot", namespace, topics, TransformTree(namespace)
            )
        )
    for topic in sorted(tf, key=lambda topic: topic.name.count("/")):
        _learn_links(bag, topic, robots)
    for robot in robots:
        _find_frames(bag, robot, notes)
    robots = [r for r in robots if r.pose_from_tf or r.topics.keys() & {"scan", "odom"}]
    if not robots:
        under = f" under {only}" if only else ""
        raise InputError(
            f"{bag.path} has nothing usable{under}: no {m.SCAN} and no {m.ODOMETRY}. "
            + "".join(f"{note} " for note in [*bag.notes, *notes])
            + f"It holds:\n{bag.contents()}"
        )
    return Survey(robots, tf, settings, text, notes)


def _sample(bag: Bag, topic: Topic, count: int | None = SAMPLE) -> Iterator[tuple[int, m.Framed]]:
    for _, time, cdr in islice(bag.messages([topic]), count):
        if (framed := m.decode(topic.type, cdr)) is not None:
            yield time, framed


def _settings(
    bag: Bag, only: str | None, notes: list[str]
) -> tuple[Scenario | None, str, dict[str, tuple[str, Model]]]:
    """The recorded scenario, its text, and the name and model of the robot in each namespace."""
    spaces = {t.name.removesuffix("/settings"): t for t in bag.topics if t.type == m.STRING}
    spaces = {ns: t for ns, t in spaces.items() if ns != t.name and only in (None, ns)}
    texts = (framed.value for topic in spaces.values() for _, framed in _sample(bag, topic, 1))
    if (text := next(texts, None)) is None:
        return None, "", {}
    try:
        settings = load_text(text)
    except InputError as error:
        notes.append(f"The recorded settings cannot be read and were left out: {error}")
        return None, "", {}
    robots = {
        namespace: (robot.name, robot.model)
        for robot in settings.robots
        for namespace in (list(spaces)[:1] if len(settings.robots) == 1 else spaces)
        if len(settings.robots) == 1 or namespace.endswith("/" + robot.name)
    }
    return (settings, text, robots) if robots else (None, "", {})


def serves(topic: Topic, robot: RobotTopics) -> bool:
    """Whether a TF topic is the common one or this robot's own, and not another robot's."""
    space = topic.name.rpartition("/")[0] + "/"
    return any(each.name.startswith(space) for each in robot.topics.values()) or space == "/"


def _learn_links(bag: Bag, topic: Topic, robots: Sequence[RobotTopics]) -> None:
    seen: set[str] = set()
    static, first = topic.name.endswith("_static"), None
    trees = [robot.tree for robot in robots if serves(topic, robot)]
    for time, framed in _sample(bag, topic, None):
        first = time if first is None else first
        if not static and time - first > TF_SPAN * 1e9:
            break
        for link in framed.value:
            if link.child not in seen:
                seen.add(link.child)
                for tree in trees:
                    tree.set(*link[1:])


def _find_frames(bag: Bag, robot: RobotTopics, notes: list[str]) -> None:
    """Fill in the frames from the first messages, and drop a topic that cannot be decoded."""
    samples = {}
    for role in sorted(robot.topics.keys() & {"scan", "odom"}):
        samples[role] = [framed for _, framed in _sample(bag, robot.topics[role])]
        if not samples[role]:
            notes.append(f"The messages on {robot.topics.pop(role).name} cannot be decoded.")
    bases = list(BASE_FRAMES)
    if odometry := samples.get("odom"):
        robot.odom_frame = odometry[0].frame or robot.odom_frame
        bases.insert(0, odometry[0].child_frame or bases[1])
    joined = [base for base in bases if robot.tree.pose(robot.odom_frame, base)]
    robot.base_frame = (bases if odometry else joined or bases)[0]
    robot.pose_from_tf = not odometry and bool(joined)
    if scans := samples.get("scan"):
        robot.first_scans = [framed.value for framed in scans]
        robot.scan_frame = scans[0].frame
        mounts = (robot.tree.mount(base, robot.scan_frame) for base in [robot.base_frame, *bases])
        robot.mount = next(filter(None, mounts), None)
        if robot.mount is None and any(same_frame(base, robot.scan_frame) for base in bases):
            robot.mount = Mount()
