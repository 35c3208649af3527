"""Read MCAP and ROS 1 files from the front, without their index.

Both formats write the index last, so a recording that was killed has none, and `rosbags` refuses
it. These readers give every whole message before the cut, those of a half-written chunk included.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

from stsafe_ros.rosbag.compression import inflate

Record = tuple[str, str, int, bytes]  # topic, type, time in nanoseconds, serialised message

_DAMAGE = (struct.error, KeyError, ValueError)
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 3, 4, 5, 6
_ROS1_MESSAGE, _ROS1_CHUNK, _ROS1_CONNECTION = b"\2", b"\5", b"\7"


def mcap_records(path: Path) -> Iterator[Record]:
    types: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    with path.open("rb") as file, suppress(*_DAMAGE):
        for opcode, body in _mcap_parts(file, start=8):
            (key,) = struct.unpack_from("<H", body)
            if opcode == _SCHEMA:
                types[key] = _sized(body, 2).decode()
            elif opcode == _CHANNEL:
                (schema,) = struct.unpack_from("<H", body, 2)
                channels[key] = _sized(body, 4).decode(), types.get(schema, "unknown")
            elif opcode == _MESSAGE and key in channels:
                yield *channels[key], struct.unpack_from("<Q", body, 6)[0], body[22:]


def _mcap_parts(file: BinaryIO, start: int = 0) -> Iterator[tuple[int, bytes]]:
    """The opcode and body of each whole record, with chunks unpacked."""
    end = file.seek(0, SEEK_END)
    file.seek(start)
    while len(head := file.read(9)) == 9 and head[0]:
        opcode, size = struct.unpack("<BQ", head)
        body = file.read(min(size, end - file.tell()))
        if opcode == _CHUNK:
            method = _sized(body, 28)
            yield from _mcap_parts(BytesIO(inflate(body[40 + len(method) :], method.decode())))
        elif len(body) == size:
            yield opcode, body


def ros1_records(path: Path) -> Iterator[Record]:
    connections: dict[bytes, tuple[str, str]] = {}
    with path.open("rb") as file, suppress(*_DAMAGE):
        for header, body in _ros1_parts(file, start=13):
            if header[b"op"] == _ROS1_CONNECTION:
                kind = _fields(body)[b"type"].decode().replace("/", "/msg/")
                connections[header[b"conn"]] = header[b"topic"].decode(), kind
            elif header[b"op"] == _ROS1_MESSAGE and header[b"conn"] in connections:
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                yield *connections[header[b"conn"]], seconds * 10**9 + nanoseconds, body


def _ros1_parts(file: BinaryIO, start: int = 0) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    """The header and body of each whole record, with chunks unpacked."""
    end = file.seek(0, SEEK_END)
    file.seek(start)
    while file.tell() < end:
        header = _fields(file.read(min(struct.unpack("<I", file.read(4))[0], end - file.tell())))
        (size,) = struct.unpack("<I", file.read(4))
        if header[b"op"] == _ROS1_CHUNK:  # one still being written gives its size as 0
            body = file.read(min(size or end, end - file.tell()))
            yield from _ros1_parts(BytesIO(inflate(body, header[b"compression"].decode())))
        elif len(body := file.read(min(size, end - file.tell()))) == size:
            yield header, body


def _fields(data: bytes) -> dict[bytes, bytes]:
    fields, offset = {}, 0
    while offset < len(data):
        field = _sized(data, offset)
        name, value = field.split(b"=", 1)
        fields[name] = value
        offset += 4 + len(field)
    return fields


def _sized(data: bytes, offset: int) -> bytes:
    """The bytes that follow a 32-bit length."""
    (size,) = struct.unpack_from("<I", data, offset)
    return data[offset + 4 : offset + 4 + size]
