"""Read the messages of a damaged SQLite bag from its pages, without the tree that orders them.

As a table grows, SQLite moves the top of its tree towards the end of the file. A cut can therefore
leave thousands of whole rows that no query reaches.
"""

import mmap
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_TABLE_LEAF = 13
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # by serial type
_DAMAGE = (struct.error, IndexError, KeyError, ValueError)


def message_rows(path: Path) -> Iterator[tuple[int, int, bytes]]:
    """The topic's id, the time and the data of each whole message, in the order of writing."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        pages = _Pages(data)
        for leaf in pages.leaves():
            for offset in _cell_offsets(leaf):
                with suppress(*_DAMAGE):
                    yield _message(pages.payload(leaf, offset))


class _Pages:
    def __init__(self, data: mmap.mmap) -> None:
        self._data = data
        (size,) = struct.unpack_from(">H", data, 16)
        self._size: int = 65536 if size == 1 else size
        self._usable = self._size - data[20]

    def leaves(self) -> Iterator[bytes]:
        """The pages that hold the rows of any table, sorted by their first row's id."""
        found = []
        for number in range(2, len(self._data) // self._size + 1):
            if (page := self._page(number))[0] == _TABLE_LEAF:
                with suppress(*_DAMAGE):
                    _, offset = _varint(page, _cell_offsets(page)[0])
                    found.append((_varint(page, offset)[0], number))
        return (self._page(number) for _, number in sorted(found))

    def payload(self, leaf: bytes, offset: int) -> bytes:
        """A row's bytes. Those that do not fit in the leaf are in a chain of further pages."""
        size, offset = _varint(leaf, offset)
        _, offset = _varint(leaf, offset)
        end = offset + self._local_size(size)
        row, link = bytearray(leaf[offset:end]), leaf[end : end + 4]
        while len(row) < size:
            page = self._page(int.from_bytes(link, "big"))
            if not page or size > len(self._data):
                raise ValueError("the row is not whole")
            link = page[:4]
            row += page[4:]
        return bytes(row[:size])

    def _local_size(self, size: int) -> int:
        """How much of a row stays in its leaf, by the file format's rule."""
        most, least = self._usable - 35, (self._usable - 12) * 32 // 255 - 23
        if size <= most:
            return size
        rest = least + (size - least) % (self._usable - 4)
        return rest if rest <= most else least

    def _page(self, number: int) -> bytes:
        """Empty unless the file holds all of it. Pages count from 1."""
        start = (number - 1) * self._size
        whole = 0 <= start <= len(self._data) - self._size
        return self._data[start : start + self._usable] if whole else b""


def _cell_offsets(leaf: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f">{int.from_bytes(leaf[3:5], 'big')}H", leaf, 8)


def _message(row: bytes) -> tuple[int, int, bytes]:
    """Raises unless the row is an id, two integers and a blob, as only those of `messages` are."""
    start, offset = _varint(row, 0)
    types = []
    while offset < start:
        kind, offset = _varint(row, offset)
        types.append(kind)
    _, topic_type, time_type, data_type = types
    topic, offset = _integer(row, start, topic_type)
    time, offset = _integer(row, offset, time_type)
    if data_type != 12 + 2 * (len(row) - offset):
        raise ValueError("the row is no message")
    return topic, time, row[offset:]


def _integer(row: bytes, offset: int, kind: int) -> tuple[int, int]:
    """The value and the offset after it. The serial types 8 and 9 stand for 0 and 1."""
    end = offset + _INTEGER_SIZES[kind]
    return int.from_bytes(row[offset:end], "big", signed=True) if end > offset else kind - 8, end


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    """The value and the offset after it."""
    value = 0
    for index in range(offset, offset + 8):
        value = value << 7 | data[index] & 127
        if data[index] < 128:
            return value, index + 1
    return value << 8 | data[offset + 8], offset + 9
