"""Read Nav2 maps and keep-out masks, and pack grids into text.

A cell is occupied where map_server would publish 100. Lesser costs are free, and unknown cells
are kept apart.
"""

import base64
import copy
import re
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from stsafe_ros.declare import required, setting
from stsafe_ros.geometry import Floats, Grid, Points, Pose
from stsafe_ros.scenario.document import NUMBER, read_document
from stsafe_ros.scenario.entry import Entry, nearest
from stsafe_ros.scenario.limits import MAX_CELLS
from stsafe_ros.scenario.values import keys_of, read_block

UNKNOWN_GREY = 205 / 255  # as map_saver draws it, whatever `free_thresh` it then writes


@dataclass(frozen=True, kw_only=True)
class MapFile:
    """A Nav2 map's YAML file."""

    image: Path = required("The picture: PGM, PNG or BMP.")
    resolution: float = required("Side of a cell.", "m", above=0)
    origin: Pose = required("x, y and yaw of the lower left corner.", "m, m, rad")
    occupied_thresh: float = required("Darkness of an occupied cell.", at_least=0, at_most=1)
    free_thresh: float = required("Darkness of a free cell.", at_least=0, at_most=1)
    negate: bool = required("Whether white is occupied: 0 or 1.")
    mode: Literal["trinary", "scale", "raw"] = setting("trinary", "How shades are read.")


@dataclass(frozen=True, kw_only=True)
class PackedGrid:
    """A grid written into the scenario, as recordings hold it."""

    resolution: float = required("Side of a cell.", "m", above=0)
    origin: Pose = required("x, y and yaw of the first cell's corner.", "m, m, rad")
    rows: int = required("Cells along y.", at_least=1)
    columns: int = required("Cells along x.", at_least=1)
    cells: str = required("A bit a cell, row by row, through zlib and base64.")
    unknown: str | None = setting(None, "The same for the unknown cells, if there are any.")


def read_grid(entry: Entry) -> Grid:
    """The grid that an entry names or holds."""
    if isinstance(entry.value, Grid):
        return entry.value
    if isinstance(entry.value, dict):
        return _unpack(entry)
    path = entry.path()
    if path.suffix.lower() in (".pgm", ".png", ".bmp"):
        raise entry.error("names the picture; name the map's YAML file instead")
    return read_map(path)


def read_map(path: Path) -> Grid:
    entry = read_document(path)
    keys = keys_of(MapFile)
    # map_server ignores keys that it does not know, and other tools add some.
    foreign = [key for key in entry.mapping() if not nearest(key, keys.keys() - entry.mapping())]
    described = read_block(MapFile, _unquoted(entry), also=foreign, image=Entry.path)
    if described.mode != "raw" and described.free_thresh > described.occupied_thresh:
        raise entry.child("free_thresh").error("is above `occupied_thresh`; are they swapped?")
    levels, full, opaque = _read_picture(described.image, entry.child("image"))
    shades = np.arange(full + 1) / full
    occupied, unknown = _occupied(shades, described)[levels], _unknown(shades, described)[levels]
    if described.mode != "raw":
        occupied &= opaque
        unknown |= ~opaque
    return Grid(
        np.ascontiguousarray(occupied[::-1]),
        described.resolution,
        described.origin,
        np.ascontiguousarray(unknown[::-1]) if unknown.any() else None,
    )


def _unquoted(entry: Entry) -> Entry:
    """map_server also takes numbers in quotes."""

    def number(value: Any) -> Any:
        return float(value) if isinstance(value, str) and NUMBER.fullmatch(value) else value

    mapping = copy.copy(cast(dict[str, Any], entry.mapping()))
    for key in mapping.keys() - {"image", "negate"}:
        value = mapping[key]
        mapping[key] = list(map(number, value)) if isinstance(value, list) else number(value)
    return entry._replace(value=mapping)


def _occupied(shade: Floats, described: MapFile) -> NDArray[np.bool_]:
    """Which shades, from 0 for black to 1 for white, map_server turns into 100."""
    if described.mode == "raw":
        return np.asarray(np.rint(shade * 255) == 100)
    threshold = described.occupied_thresh
    if described.mode == "scale":  # costs from 99.5 round up
        threshold -= 0.005 * (described.occupied_thresh - described.free_thresh)
    return (shade if described.negate else 1 - shade) >= threshold


def _unknown(shade: Floats, described: MapFile) -> NDArray[np.bool_]:
    """Which shades map_server turns into −1, and the grey in which SLAM saves what it never saw."""
    if described.mode == "raw":
        return np.asarray(np.rint(shade * 255) > 100)
    if described.mode == "scale":
        return np.zeros(len(shade), bool)
    unsure = (shade if described.negate else 1 - shade) > described.free_thresh
    return np.asarray((unsure | np.isclose(shade, UNKNOWN_GREY)) & ~_occupied(shade, described))


def _read_picture(path: Path, entry: Entry) -> tuple[NDArray[np.uint16], int, NDArray[np.bool_]]:
    """Each pixel's brightness, the brightness of white, and which pixels are opaque."""
    too_large = entry.error(f"{path} is past the limit of {MAX_CELLS:,} cells")
    try:
        with path.open("rb") as file:
            if file.read(2) == b"P2":
                return _read_text_pgm(file.read())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            picture = Image.open(path, formats=("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF"))
        with picture:
            if picture.width * picture.height > MAX_CELLS:
                raise Image.DecompressionBombError
            if picture.mode.startswith("I"):
                levels = np.asarray(picture).astype(np.uint16)
                return levels, 65535, np.ones(levels.shape, bool)
            pixels = np.asarray(picture.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError) as error:
        raise entry.error(f"{path} is damaged, or is no PGM or PNG picture ({error})") from None
    return pixels[..., :3].sum(axis=2, dtype=np.uint16), 3 * 255, pixels[..., 3] == 255


def _read_text_pgm(body: bytes) -> tuple[NDArray[np.uint16], int, NDArray[np.bool_]]:
    """A PGM saved as ASCII, after its first two bytes. Ubuntu 22.04's Pillow cannot read one."""
    width, height, white, pixels = re.sub(rb"#[^\r\n]*", b"", body).split(maxsplit=3)
    if int(width) * int(height) > MAX_CELLS:
        raise Image.DecompressionBombError
    if re.search(rb"[^\d\s]", pixels):
        raise ValueError("a pixel is not a number")
    levels = np.fromstring(pixels, np.int64, sep=" ").reshape(int(height), int(width))
    if not max(levels.max(), 1) <= int(white) < 2**16:
        raise ValueError("a pixel is brighter than white")
    return levels.astype(np.uint16), int(white), np.ones(levels.shape, bool)


def pack(grid: Grid) -> PackedGrid:
    rows, columns = grid.occupied.shape
    return PackedGrid(
        resolution=grid.resolution,
        origin=grid.origin,
        rows=rows,
        columns=columns,
        cells=_pack_bits(grid.occupied),
        unknown=None if grid.unknown is None else _pack_bits(grid.unknown),
    )


def _pack_bits(cells: NDArray[np.bool_]) -> str:
    return base64.b64encode(zlib.compress(np.packbits(cells).tobytes())).decode()


def _unpack(entry: Entry) -> Grid:
    packed = read_block(PackedGrid, entry)
    count = packed.rows * packed.columns
    if count > MAX_CELLS:
        raise entry.error(f"{count:,} cells are past the limit of {MAX_CELLS:,}")
    occupied = _unpack_bits(entry.child("cells"), packed)
    unknown = None if packed.unknown is None else _unpack_bits(entry.child("unknown"), packed)
    return Grid(occupied, packed.resolution, packed.origin, unknown)


def _unpack_bits(entry: Entry, packed: PackedGrid) -> NDArray[np.bool_]:
    count = packed.rows * packed.columns
    size = (count + 7) // 8
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(entry.value), size + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) != size:
        raise entry.error(f"does not hold {packed.rows} × {packed.columns} cells")
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=count)
    return bits.astype(bool).reshape(packed.rows, -1)


def in_cells(grid: Grid, cells: NDArray[np.bool_], places: Points) -> NDArray[np.bool_]:
    """Which places lie in one of these cells of the grid."""
    scaled = grid.origin.to_child(places) / grid.resolution
    x, y, (height, width) = scaled.real, scaled.imag, cells.shape
    inside: NDArray[np.bool_] = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    inside[inside] = cells[y[inside].astype(int), x[inside].astype(int)]
    return inside
