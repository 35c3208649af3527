"""A bag in any of its forms, as one stream of ROS 2 messages."""

import os
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from stsafe_ros.errors import InputError
from stsafe_ros.rosbag.compression import ZSTD_MAGIC, inflate
from stsafe_ros.rosbag.files import storage_files
from stsafe_ros.rosbag.messages import TF, from_ros1
from stsafe_ros.rosbag.storage import Storage, open_storage


class Topic(NamedTuple):
    name: str  # with a leading slash
    type: str  # as ROS 2 spells it
    messages: int


class Bag:
    """A rosbag2 folder, its metadata.yaml, or a bare .db3, .mcap or ROS 1 .bag file.

    It may be split, compressed by file, chunk or message, or cut short. `notes` says what was
    amiss. The input is never written to. Use it as a context manager, or call `close`.
    """

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        whole = self.path.resolve()
        whole = whole.parent if whole.name.lower() == "metadata.yaml" else whole
        self.name = whole.name
        self.folder = whole if os.path.isdir(whole) else None
        self.notes: list[str] = []
        self._parts: list[tuple[Path, Storage]] = []
        with ExitStack() as cleanup:
            try:
                for file in storage_files(self.path, self.notes):
                    self._open(file, cleanup)
            except OSError as error:
                raise InputError(f"cannot read {self.path}: {error.strerror}") from None
            if not self._parts:
                raise InputError(f"{self.path} is no bag: it holds no table of topics")
            self._cleanup = cleanup.pop_all()
        counts: Counter[tuple[str, str]] = Counter()
        for _, storage in self._parts:
            for (name, kind), count in storage.counts.items():
                counts[_modern(name, kind)] += count
        self.topics = [Topic(name, kind, count) for (name, kind), count in sorted(counts.items())]

    def _open(self, file: Path, cleanup: ExitStack) -> None:
        storage = open_storage(file, cleanup)
        if storage is None:
            self.notes.append(f"{file.name} cannot be read and was left out.")
            return
        self._parts.append((file, storage))
        if not storage.whole:
            self._note_cut(file)

    def _note_cut(self, file: Path) -> None:
        note = f"{file.name} is cut short or damaged: only what is intact was read."
        if note not in self.notes:
            self.notes.append(note)

    def messages(
        self, topics: Collection[Topic], opened: Collection[Topic] | None = None
    ) -> Iterator[tuple[Topic, int, bytes]]:
        """Stream (topic, time of recording in nanoseconds, CDR). `RobotClock` mends the times.

        A ROS 1 message is converted; if that fails, its CDR is empty. To save time it is empty too
        on topics other than those `opened`, if any are given.
        """
        wanted = {(topic.name, topic.type): topic for topic in topics}
        for file, storage in self._parts:
            found = {
                key: wanted[_modern(*key)] for key in storage.counts if _modern(*key) in wanted
            }
            unread = sum(storage.counts[key] for key in found)
            try:
                for name, kind, time, data in storage.read({name for name, _ in found}):
                    if (topic := found.get((name, kind))) is None:
                        continue
                    unread -= 1
                    if opened is not None and topic not in opened:
                        data = b""
                    elif storage.ros1:
                        data = from_ros1(topic.type, data)
                    elif data.startswith(ZSTD_MAGIC):
                        data = inflate(data, "zstd")
                    yield topic, time, data
            except Exception:  # each format and each decompressor has errors of its own
                self._note_cut(file)
            if unread > 0:  # `rosbags` takes a zeroed stretch of a chunk for the chunk's end
                self._note_cut(file)

    def contents(self) -> str:
        """A line for each topic, for messages to the user."""
        lines = [
            f"  {topic.name}  {topic.type}  {topic.messages} messages" for topic in self.topics
        ]
        return "\n".join(lines) or "  no topics"

    def close(self) -> None:
        self._cleanup.close()

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def _modern(name: str, kind: str) -> tuple[str, str]:
    """A topic's name and type as ROS 2 spells them today."""
    kind = kind.replace("/", "/msg/") if kind.count("/") == 1 else kind
    return "/" + name.lstrip("/"), TF if kind == "tf/msg/tfMessage" else kind
