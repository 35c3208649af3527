import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from support.bags import drive, write_bag

from stsafe_ros.errors import InputError
from stsafe_ros.rosbag.reader import Bag

RECORDS = list(drive(seconds=12))


def read(path):
    with Bag(path) as bag:
        return [
            (t.name, t.type, time, data) for t, time, data in bag.messages(bag.topics)
        ], bag.notes


def listing(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


@pytest.mark.parametrize("compression", ["none", "file", "message"])
@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_every_way_to_name_a_bag_gives_its_messages_and_leaves_it_alone(
    tmp_path, storage, compression
):
    folder = write_bag(tmp_path / "bag", RECORDS, storage, compression).rename(
        tmp_path / "a?b#%20 é"
    )
    (file,) = folder.glob("bag.*")
    before = listing(tmp_path)
    for path in (folder, folder / "metadata.yaml", file):
        assert read(path) == (RECORDS, [])
    assert listing(tmp_path) == before


@pytest.mark.parametrize("compression", ["none", "bz2", "lz4"])
def test_ros1_messages_become_cdr(tmp_path, compression):
    records, notes = read(write_bag(tmp_path / "old.bag", RECORDS, "ros1", compression))
    assert (sorted(records), notes) == (sorted(RECORDS), [])


@pytest.mark.parametrize(
    "metadata", [None, b"", b"{]", b"\xff\xfe\0", b"rosbag2_bagfile_information: 1"]
)
def test_a_split_bag_is_read_in_order_without_its_metadata(tmp_path, metadata):
    folder = tmp_path / "split"
    folder.mkdir()
    for index in range(11):
        part = write_bag(tmp_path / str(index), RECORDS[30 * index : 30 * index + 30])
        (part / f"{index}.mcap").rename(folder / f"run_{index}.mcap")
    (folder / "._run_0.mcap").write_text("left by a Mac")
    if metadata is not None:
        (folder / "metadata.yaml").write_bytes(metadata)
    records, notes = read(folder)
    assert records == RECORDS
    assert "metadata.yaml" in notes[0]


def test_a_missing_part_is_named(tmp_path):
    folder = write_bag(tmp_path / "bag", RECORDS)
    listed = "rosbag2_bagfile_information: {relative_file_paths: [bag/bag.mcap, bag/bag_1.mcap]}"
    (folder / "metadata.yaml").write_text(listed)
    assert read(folder) == (RECORDS, ["bag_1.mcap is missing from the bag."])


@pytest.mark.parametrize("share", [0.5, 0.8])
@pytest.mark.parametrize(
    ("storage", "compression"),
    [("mcap", "none"), ("sqlite3", "none"), ("ros1", "none"), ("ros1", "lz4")],
)
def test_a_file_cut_short_is_read_up_to_the_cut(tmp_path, storage, compression, share):
    path = write_bag(tmp_path / "bag", RECORDS, storage, compression)
    file = path if storage == "ros1" else next(path.glob("bag.*"))
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    records, notes = read(path)
    assert records == RECORDS[: len(records)]
    assert len(records) > (share - 0.25) * len(RECORDS)
    assert "cut short" in notes[0]


@pytest.mark.parametrize("share", [0.3, 0.6, 0.95])
def test_a_database_cut_before_the_top_of_its_tree_gives_its_rows(tmp_path, share):
    """Past some 500 pages of rows, the pages that list them are no longer at the front."""
    topic, kind, start, _ = RECORDS[0]
    rng = np.random.default_rng(0)
    sizes = rng.choice([10, 700, 3000, 9000], 1200, p=[0.1, 0.2, 0.65, 0.05])
    records = [(topic, kind, start + i, rng.bytes(size)) for i, size in enumerate(sizes)]
    file = write_bag(tmp_path / "bag", records, "sqlite3") / "bag.db3"
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    salvaged, notes = read(file)
    assert salvaged == records[: len(salvaged)]
    assert len(salvaged) > (share - 0.05) * len(records)
    assert "cut short" in notes[0]


def test_messages_lost_to_a_zeroed_stretch_are_noted(tmp_path):
    file = write_bag(tmp_path / "bag", RECORDS) / "bag.mcap"
    data = file.read_bytes()
    middle = len(data) // 2
    file.write_bytes(data[:middle] + bytes(9000) + data[middle + 9000 :])
    records, notes = read(file)
    assert 0 < len(records) < len(RECORDS)
    assert "damaged" in notes[0]


@pytest.mark.parametrize("compression", ["file", "storage"])
def test_a_compressed_file_cut_short_gives_its_first_blocks(tmp_path, compression):
    records = list(drive(seconds=40))
    (file,) = write_bag(tmp_path / "bag", records, "mcap", compression).glob("bag.*")
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    salvaged, _ = read(file)
    assert salvaged
    assert salvaged == records[: len(salvaged)]


def test_messages_still_in_the_journal_of_a_killed_recorder_are_read(tmp_path):
    folder = write_bag(tmp_path / "bag", RECORDS[:2], "sqlite3")
    with closing(sqlite3.connect(folder / "bag.db3")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("INSERT INTO messages VALUES (3, 1, ?, ?)", RECORDS[2][2:])
        database.commit()
        killed = shutil.copytree(folder, tmp_path / "killed")
    before = listing(killed)
    assert read(killed)[0] == RECORDS[:3]
    assert listing(killed) == before


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "holds nothing"),
        (b"x,y\n1,2\n", "x,y"),
        (b"SQLite format 3\0" + bytes(99), "no table"),
    ],
)
def test_a_file_that_is_no_bag_is_refused_with_what_it_holds(tmp_path, content, words):
    (tmp_path / "file.mcap").write_bytes(content)
    with pytest.raises(InputError, match=words):
        Bag(tmp_path / "file.mcap")


def test_a_folder_that_is_not_one_bag_is_refused_with_what_it_holds(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        Bag(tmp_path / "absent")
    write_bag(tmp_path / "monday", RECORDS[:2])
    with pytest.raises(InputError, match="holds monday"):
        Bag(tmp_path)
    for name in ("hall.bag", "lab.bag"):
        write_bag(tmp_path / name, RECORDS[:2], "ros1")
    with pytest.raises(InputError, match=r"several bags.*hall.bag, lab.bag"):
        Bag(tmp_path)
