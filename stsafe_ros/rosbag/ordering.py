"""Whether a file's messages may be sorted by their times of recording.

They may not if some topic's times go back, as when a simulation is reset: sorting would shuffle
the two runs together. Such a file is read in the order in which it was written.
"""

import struct
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from rosbags import rosbag1
from rosbags.rosbag2.storage_mcap import McapReader

RESTART = 5 * 10**8  # ns; times that go back by less are only out of order


def goes_back(times: NDArray[np.int64]) -> bool:
    """Of one topic's times as they were written. A clock that never moves sorts no better."""
    steps = np.diff(times)
    return bool((steps < -RESTART).any() or (len(steps) > 100 and not steps.any()))


def ros1_is_sortable(reader: rosbag1.Reader) -> bool:
    in_order = (sorted(index, key=lambda entry: entry[1:]) for index in reader.indexes.values())
    return not any(goes_back(np.array([entry.time for entry in each])) for each in in_order)


def mcap_is_sortable(reader: McapReader, path: Path) -> bool:
    """Going by the index after each chunk, which lists each message's time and offset."""
    entries: defaultdict[int, list[bytes]] = defaultdict(list)
    with path.open("rb") as file:
        for chunk in sorted(reader.chunks, key=lambda chunk: chunk.chunk_start_offset):
            for channel, offset in chunk.message_index_offsets.items():
                file.seek(offset + 11)  # past the opcode, the length and the channel
                entries[channel].append(file.read(struct.unpack("<I", file.read(4))[0]))
    for parts in entries.values():
        times, offsets = np.frombuffer(b"".join(parts), "<i8").reshape(-1, 2).T
        chunks = np.repeat(np.arange(len(parts)), [len(part) // 16 for part in parts])
        if goes_back(times[np.lexsort((offsets, chunks))]):
            return False
    return bool(entries)
