"""Write a standard rosbag2 in MCAP."""

import time
from pathlib import Path
from typing import Final

from rosbags.interfaces import (
    Connection,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.rosbag2.storage_mcap import McapWriter

from stsafe_ros import __version__
from stsafe_ros.errors import InputError
from stsafe_ros.rosbag.messages import STRING, TYPES, encode_value

FLUSH_PERIOD = 0.5  # s of wall time: the most that a kill loses while messages keep coming
_FORMAT_VERSION: Final = 8  # the last that spells QoS as Humble does; later ones read it too
_UNLIMITED = QosTime(9223372036, 854775807)


class BagWriter:
    """A new bag folder. One that exists is refused with InputError, never overwritten."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        try:
            self._writer = Writer(path, version=_FORMAT_VERSION, storage_plugin=StoragePlugin.MCAP)
            self._writer.set_custom_data("stsafe_ros", __version__)
            self._writer.open()
        except WriterError:
            message = f"{path} exists, and a bag is never overwritten: give another name"
            raise InputError(message) from None
        except OSError as error:
            raise InputError(f"cannot create the bag {path}: {error.strerror}") from None
        self._connections: dict[tuple[str, str], Connection] = {}
        self._flushed = time.monotonic()

    def write(
        self, topic: str, kind: str, nanoseconds: int, cdr: bytes, latched: bool = False
    ) -> None:
        """Add a serialised message of the type `kind`, such as `sensor_msgs/msg/LaserScan`."""
        connection = self._connections.get((topic, kind))
        if connection is None:
            connection = self._connections[topic, kind] = self._writer.add_connection(
                "/" + topic.lstrip("/"), kind, typestore=TYPES, offered_qos_profiles=[_qos(latched)]
            )
        self._writer.write(connection, nanoseconds, cdr)
        if time.monotonic() - self._flushed > FLUSH_PERIOD:
            self.flush()

    def write_text(self, topic: str, nanoseconds: int, text: str) -> None:
        """Add a latched String."""
        self.write(topic, STRING, nanoseconds, encode_value(STRING, text), latched=True)

    def flush(self) -> None:
        """Hand everything so far to the operating system, where a kill cannot lose it."""
        storage = self._writer.storage
        if isinstance(storage, McapWriter) and storage.chunk.msgs:
            storage.close_chunk()
            storage.bio.flush()
        self._flushed = time.monotonic()

    def close(self) -> None:
        """Write the index and metadata.yaml. A second call does nothing."""
        if self._writer.storage is not None:
            self._writer.close()

    def __enter__(self) -> "BagWriter":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def _qos(latched: bool) -> Qos:
    """Reliable, which reaches subscribers of either reliability on playback."""
    durability = QosDurability.TRANSIENT_LOCAL if latched else QosDurability.VOLATILE
    return Qos(
        QosHistory.KEEP_LAST,
        10,
        QosReliability.RELIABLE,
        durability,
        _UNLIMITED,
        _UNLIMITED,
        QosLiveliness.AUTOMATIC,
        _UNLIMITED,
        False,
    )
