"""Decompression that gives what it can of data cut short."""

import bz2
import sys
from contextlib import suppress
from pathlib import Path

import lz4.frame  # type: ignore[import-untyped]

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_DECOMPRESSORS = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}


def inflate(data: bytes, method: str) -> bytes:
    """As much of `data` as can be decompressed, which may be nothing."""
    if method in ("", "none"):
        return data
    try:
        return bytes(_DECOMPRESSORS[method]().decompress(data))
    except (KeyError, OSError, RuntimeError, zstd.ZstdError):
        return b""


def inflate_file(source: Path, target: Path) -> None:
    """Decompress a zstd file, up to its end or to the first damage."""
    cut = suppress(EOFError, zstd.ZstdError)
    with zstd.open(source) as packed, target.open("wb") as plain, cut:
        while block := packed.read1(1 << 16):
            plain.write(block)
