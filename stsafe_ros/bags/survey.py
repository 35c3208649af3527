"""A first look into a bag: its robots, their topics and frames, and the settings that it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from stsafe_ros.bags.topics import Overrides, choose_topics
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.frames import BASE_FRAMES, find_base, first_links, sample, tf_topics
from stsafe_ros.rosbag.reader import Bag, Topic
from stsafe_ros.scenario.dump import load_text
from stsafe_ros.scenario.schema import Model, Robot, Scenario
from stsafe_ros.sensing.transforms import TransformTree, same_frame
from stsafe_ros.signals import Mount, Scan

__all__ = ["LOCKSTEP", "Overrides", "RobotTopics", "Survey", "serves", "survey"]

LOCKSTEP = "# Recorded by stsafe sim.\n"  # heads the settings of a bag that replays exactly


@dataclass
class RobotTopics:
    name: str
    namespace: str  # empty, or with a leading slash
    topics: dict[str, Topic]  # by role, which is the topic's usual name
    tree: TransformTree  # the static transforms, and the first of each that moves
    odom_frame: str = "odom"
    base_frame: str = "base_link"
    scan_frame: str = ""  # of the first scan
    given_mount: Mount | None = None  # the user's, for that frame
    pose_from_tf: bool = False  # there is no odometry topic, but TF holds the same
    first_scans: dict[str, list[Scan]] = field(default_factory=dict)  # by their frame
    parents: dict[str, str] = field(default_factory=dict)  # of each frame in TF

    @property
    def mount(self) -> Mount | None:
        """Of the first lidar."""
        return self.mount_of(self.scan_frame) if self.first_scans else None

    def mount_of(self, frame: str) -> Mount | None:
        """Where the lidar with that frame sits, if the user or TF tells."""
        if self.given_mount and frame == self.scan_frame:
            return self.given_mount
        bases = self.base_frame, *BASE_FRAMES
        mount = next(filter(None, (self.tree.mount(base, frame) for base in bases)), None)
        return mount or (Mount() if any(same_frame(base, frame) for base in bases) else None)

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

    @property
    def pacer(self) -> Topic | None:
        """The topic whose stamps give the robot's time. A simulation's own bag needs none."""
        robot = self.robots[0]
        moving = [topic for topic in self.moving_tf if serves(topic, robot)]
        choices = robot.topics.get("odom"), robot.topics.get("scan"), *reversed(moving)
        return None if self.lockstep else next(filter(None, choices), None)

    @property
    def moving_tf(self) -> list[Topic]:
        return [topic for topic in self.tf if not topic.name.endswith("_static")]


def survey(bag: Bag, overrides: Overrides) -> Survey:
    """Raises InputError, with what the bag holds, if no robot in it has scans or odometry."""
    notes: list[str] = []
    only = None if overrides.namespace is None else f"/{overrides.namespace.strip('/')}".rstrip("/")
    settings, text, namespaces = _settings(bag, only, notes)
    if len(namespaces) > 1 and any(overrides[:3]):
        raise InputError(f"choose one robot first, with --namespace: {', '.join(namespaces)}")
    tf, robots = tf_topics(bag), []
    for namespace in namespaces or [only or ""]:
        known = namespaces.get(namespace)
        name, model, sensors = (
            (known.name, known.model, known.sensors) if known else ("", Model(), ())
        )
        topics = choose_topics(bag, namespace, model, overrides, notes, sensors)
        if not namespaces and topics:
            namespace = only or next(iter(topics.values())).name.rpartition("/")[0]
        robots.append(
            RobotTopics(
                name or namespace[1:] or "robot", namespace, topics, TransformTree(namespace)
            )
        )
    _learn_links(bag, tf, robots)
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


def _settings(
    bag: Bag, only: str | None, notes: list[str]
) -> tuple[Scenario | None, str, dict[str, Robot]]:
    """The recorded scenario, its text, and the robot in each namespace."""
    spaces = {t.name.removesuffix("/settings"): t for t in bag.topics if t.type == m.STRING}
    spaces = {ns: t for ns, t in spaces.items() if ns != t.name and only in (None, ns)}
    texts = (framed.value for topic in spaces.values() for framed in sample(bag, topic, 1))
    if (text := next(texts, None)) is None:
        return None, "", {}
    try:
        settings = load_text(text)
    except InputError as error:
        notes.append(f"The recorded settings cannot be read and were left out: {error}")
        return None, "", {}
    robots = {
        namespace: robot
        for robot in settings.robots
        for namespace in (list(spaces)[:1] if len(settings.robots) == 1 else spaces)
        if len(settings.robots) == 1 or namespace.endswith("/" + robot.name)
    }
    return (settings, text, robots) if robots else (None, "", {})


def serves(topic: Topic, robot: RobotTopics) -> bool:
    """Whether a TF topic is the common one or this robot's own, and not another robot's."""
    space = topic.name.rpartition("/")[0] + "/"
    names = [robot.namespace + "/", *(each.name for each in robot.topics.values())]
    return any(name.startswith(space) for name in names) or not (robot.topics or robot.namespace)


def _learn_links(bag: Bag, tf: Sequence[Topic], robots: Sequence[RobotTopics]) -> None:
    for topic in tf:
        links = first_links(bag, topic).values()
        for robot in (each for each in robots if serves(topic, each)):
            for link in links:
                robot.tree.set(*link[1:])
                robot.parents[link.child] = link.parent


def _find_frames(bag: Bag, robot: RobotTopics, notes: list[str]) -> None:
    """Fill in the frames from the first messages, and drop a topic that cannot be decoded."""
    samples = {}
    for role in sorted(robot.topics.keys() & {"scan", "odom"}):
        samples[role] = list(sample(bag, robot.topics[role]))
        if not samples[role]:
            notes.append(f"The messages on {robot.topics.pop(role).name} cannot be decoded.")
    for scan in samples.get("scan", []):
        robot.first_scans.setdefault(scan.frame, []).append(scan.value)
    robot.scan_frame = next(iter(robot.first_scans), "")
    if odometry := samples.get("odom"):
        robot.odom_frame = odometry[0].frame or robot.odom_frame
        robot.base_frame = odometry[0].child_frame or robot.base_frame
    elif frames := find_base(robot.parents, robot.namespace, robot.scan_frame):
        robot.odom_frame, robot.base_frame = frames
        robot.pose_from_tf = True
