"""One file of a bag, in any of the three formats, whole or cut short."""

import shutil
import sqlite3
import tempfile
from array import array
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rosbags import rosbag1, rosbag2

from stsafe_ros.rosbag.compression import inflate_file
from stsafe_ros.rosbag.files import file_format
from stsafe_ros.rosbag.ordering import goes_back, mcap_is_sortable, ros1_is_sortable
from stsafe_ros.rosbag.salvage import Record, mcap_records, ros1_records
from stsafe_ros.rosbag.sqlite_pages import message_rows


class Storage(NamedTuple):
    counts: Counter[tuple[str, str]]  # of messages, by topic and type
    read: Callable[[Collection[str]], Iterator[Record]]  # the messages on these topics, in order
    whole: bool
    ros1: bool = False


def open_storage(path: Path, cleanup: ExitStack) -> Storage | None:
    """Open a file until `cleanup` ends; None if it is no bag. Nothing is written beside it."""
    form = file_format(path)
    if form == "zstd":
        packed, path = path, _scratch(cleanup) / "inflated"
        inflate_file(packed, path)
        form = file_format(path)
    if form == "sqlite":
        return _database(path, cleanup)
    if form not in ("mcap", "ros1"):
        return None
    try:
        return _indexed(path, form == "ros1", cleanup)
    except Exception:  # rosbags raises many kinds of error on a damaged file
        return _unindexed(path, form == "ros1")


def _indexed(path: Path, ros1: bool, cleanup: ExitStack) -> Storage:
    reader = rosbag1.Reader(path) if ros1 else rosbag2.storage_mcap.McapReader(path)
    reader.open()
    cleanup.callback(reader.close)
    counts: Counter[tuple[str, str]] = Counter()
    for connection in reader.connections:
        counts[connection.topic, connection.msgtype] += connection.msgcount

    def read(topics: Collection[str]) -> Iterator[Record]:
        if wanted := [each for each in reader.connections if each.topic in topics]:
            for connection, time, data in reader.messages(wanted):
                yield connection.topic, connection.msgtype, time, data

    if isinstance(reader, rosbag1.Reader):
        sortable = ros1_is_sortable(reader)
    elif reader.chunks:
        sortable = mcap_is_sortable(reader, path)
    else:
        return _unindexed(path, ros1)._replace(whole=True)  # rosbags would insist on time order
    return Storage(counts, read if sortable else _as_written(path, ros1), whole=True, ros1=ros1)


def _unindexed(path: Path, ros1: bool) -> Storage:
    records = ros1_records if ros1 else mcap_records
    counts = Counter(record[:2] for record in records(path))
    return Storage(counts, _as_written(path, ros1), whole=False, ros1=ros1)


def _as_written(path: Path, ros1: bool) -> Callable[[Collection[str]], Iterator[Record]]:
    records = ros1_records if ros1 else mcap_records
    return lambda topics: (record for record in records(path) if record[0] in topics)


def _database(path: Path, cleanup: ExitStack) -> Storage | None:
    """Read with sqlite3 itself, because `rosbags` passes over a journal that a kill left."""
    database = cleanup.enter_context(closing(_connect(path, cleanup)))
    try:
        database.execute("PRAGMA writable_schema = ON")  # lets a file cut short be opened
        rows = database.execute("SELECT id, name, type FROM topics")
        names = {key: (str(topic), str(kind)) for key, topic, kind in rows}
    except sqlite3.Error:
        return None
    times = {key: array("q") for key in names}
    try:
        for key, time in database.execute("SELECT topic_id, timestamp FROM messages ORDER BY id"):
            if key in times:
                times[key].append(time)
        pages, size = (
            database.execute(f"PRAGMA page_{x}").fetchone()[0] for x in ("count", "size")
        )
    except (sqlite3.Error, TypeError):
        return _damaged_database(path, names)
    counts: Counter[tuple[str, str]] = Counter()
    for key, name in names.items():
        counts[name] += len(times[key])
    whole = pages * size <= path.stat().st_size
    sortable = whole and not any(goes_back(np.array(each)) for each in times.values())
    order = "timestamp, id" if sortable else "id"

    def read(topics: Collection[str]) -> Iterator[Record]:
        keys = ",".join(str(int(key)) for key, (topic, _) in names.items() if topic in topics)
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({keys})"
        for key, time, data in database.execute(f"{query} ORDER BY {order}"):
            yield *names[key], time, data

    return Storage(counts, read, whole)


def _damaged_database(path: Path, names: dict[int, tuple[str, str]]) -> Storage:
    def read(topics: Collection[str]) -> Iterator[Record]:
        for key, time, data in message_rows(path):
            if key in names and names[key][0] in topics:
                yield *names[key], time, data

    counts = Counter(dict.fromkeys(names.values(), 0))
    counts.update(names[key] for key, _, _ in message_rows(path) if key in names)
    return Storage(counts, read, whole=False)


def _connect(path: Path, cleanup: ExitStack) -> sqlite3.Connection:
    """Applying a journal writes to the database, so that is done on a copy."""
    journals = [Path(f"{path}-{kind}") for kind in ("wal", "journal")]
    journals = [journal for journal in journals if journal.is_file() and journal.stat().st_size]
    if not journals:
        return sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)
    folder = _scratch(cleanup)
    for file in (path, *journals):
        shutil.copyfile(file, folder / file.name)
    return sqlite3.connect(folder / path.name)


def _scratch(cleanup: ExitStack) -> Path:
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="stsafe-")))
