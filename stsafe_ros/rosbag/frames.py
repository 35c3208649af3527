"""A bag's TF: the frames that it names, and a robot's pose where TF alone holds it."""

import cmath
import math
from collections.abc import Iterator
from itertools import islice

from stsafe_ros.geometry import Pose, wrap
from stsafe_ros.rosbag import messages as m
from stsafe_ros.rosbag.reader import Bag, Topic
from stsafe_ros.rotations import heading
from stsafe_ros.sensing.transforms import same_frame
from stsafe_ros.signals import Odometry

BASE_FRAMES = "base_footprint", "base_link"
FLOOR_WORDS = "odom", "map", "world"  # in the names of frames that do not ride on the robot
SAMPLE = 50  # messages of a topic that are looked at
TF_SAMPLE = 5000  # likewise of /tf, which is half a minute on most robots
DEEPEST = 100  # links from a frame to its root; more is a cycle


def tf_topics(bag: Bag) -> list[Topic]:
    """The common ones first."""
    found = [t for t in bag.topics if t.type == m.TF and t.name.endswith(("/tf", "/tf_static"))]
    return sorted(found, key=lambda topic: topic.name.count("/"))


def sample(bag: Bag, topic: Topic, count: int | None = SAMPLE) -> Iterator[m.Framed]:
    """Of a topic's first messages, those that can be decoded."""
    for _, _, cdr in islice(bag.messages([topic]), count):
        if (framed := m.decode(topic.type, cdr)) is not None:
            yield framed


def first_links(bag: Bag, topic: Topic) -> dict[str, m.Link]:
    """The first transform of each frame on a TF topic, by the frame's name."""
    links: dict[str, m.Link] = {}
    for framed in sample(bag, topic, None if topic.name.endswith("_static") else TF_SAMPLE):
        for link in framed.value:
            links.setdefault(link.child, link)
    return links


def find_base(parents: dict[str, str], namespace: str, lidar: str) -> tuple[str, str] | None:
    """The robot's base frame, after the frame in which it moves: its parent, whatever its name.

    `parents` gives each frame's parent. Of several robots, the one that carries `lidar` counts.
    """
    own = namespace.strip("/") + "/"
    for name in filter(None, (lidar, *reversed(BASE_FRAMES))):
        frames = [frame for frame in parents if same_frame(frame, name)]
        for frame in sorted(frames, key=lambda each: (not each.startswith(own), len(each), each)):
            if found := _moving_link(_chain(parents, frame)):
                return found
    return None


def _chain(parents: dict[str, str], frame: str) -> list[str]:
    chain = [frame]
    while chain[-1] in parents and len(chain) < DEEPEST:
        chain.append(parents[chain[-1]])
    return chain


def _moving_link(chain: list[str]) -> tuple[str, str] | None:
    """In a chain of frames from the robot up to the root: the link that joins it to the floor."""
    bases = [i for i, frame in enumerate(chain) if any(same_frame(frame, b) for b in BASE_FRAMES)]
    floors = [i for i, frame in enumerate(chain) if any(word in frame for word in FLOOR_WORDS)]
    above = bases[-1] + 1 if bases else floors[0] if floors else 0
    return (chain[above], chain[above - 1]) if 0 < above < len(chain) else None


class TfOdometry:
    """Odometry from the transforms of a base, with speeds from each pose and the one before."""

    def __init__(self, parent: str, base: str) -> None:
        self._frames = parent, base
        self._last: Odometry | None = None

    def take(self, link: m.Link, now: float) -> Odometry | None:
        """The odometry, if the link is a new one of the base. `now` stands in for a zero stamp."""
        stamp, last = link.stamp or now, self._last
        if (link.parent, link.child) != self._frames or (last and last.stamp == stamp):
            return None
        if not (math.isfinite(sum(link.translation + link.rotation)) and any(link.rotation)):
            return None
        pose = Pose(*link.translation[:2], heading(*link.rotation))
        v = omega = 0.0
        if last and (elapsed := stamp - last.stamp) > 0:
            moved = (pose.position - complex(last.x, last.y)) * cmath.rect(1.0, -last.theta)
            v, omega = moved.real / elapsed, wrap(pose.theta - last.theta) / elapsed
        self._last = Odometry(stamp, *pose, v, omega)
        return self._last
