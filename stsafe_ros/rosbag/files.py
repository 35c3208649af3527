"""From the path that a user gives to the files that hold the messages."""

import re
from pathlib import Path, PureWindowsPath

import yaml

from stsafe_ros.errors import InputError
from stsafe_ros.rosbag.compression import ZSTD_MAGIC

_MAGIC = {
    b"\x89MCAP0\r\n": "mcap",
    b"SQLite format 3\0": "sqlite",
    b"#ROSBAG V2.0\n": "ros1",
    ZSTD_MAGIC: "zstd",
}
_STORAGE_NAME = re.compile(r"[^.].*\.(mcap|db3|bag)(\.active|\.zstd?)?", re.IGNORECASE)
_FORMS = "a rosbag2 folder, its metadata.yaml, or a .db3, .mcap or ROS 1 .bag file"


def file_format(path: Path) -> str | None:
    """mcap, sqlite, ros1 or zstd, going by the content and not by the name."""
    with path.open("rb") as file:
        head = file.read(16)
    return next((name for magic, name in _MAGIC.items() if head.startswith(magic)), None)


def storage_files(path: Path, notes: list[str]) -> list[Path]:
    """The bag's files in the order of recording. What is amiss is added to `notes`."""
    if not path.exists():
        raise InputError(f"{path} does not exist; give {_FORMS}")
    if path.is_dir():
        return _in_folder(path, notes)
    if path.name.lower() == "metadata.yaml":
        return _in_folder(path.parent, notes)
    if not path.is_file() or file_format(path) is None:
        raise InputError(f"{path} is no bag: it holds {_content(path)}; give {_FORMS}")
    return [path]


def _in_folder(folder: Path, notes: list[str]) -> list[Path]:
    present = sorted(entry.name for entry in folder.iterdir())
    listed = _listed(folder / "metadata.yaml")
    names = [name for name in listed if name in present]
    if names:
        notes += [f"{name} is missing from the bag." for name in listed if name not in present]
    else:
        names = sorted(filter(_STORAGE_NAME.fullmatch, present), key=_natural)
        names = [name for name in names if re.sub(r"\.zstd?$", "", name) not in set(names) - {name}]
        if len({re.sub(r"\d+|\..*", "", name) for name in names}) > 1:
            raise InputError(f"{folder} holds several bags; give one of: {_some(names)}")
        notes.append("metadata.yaml is missing or out of date: the files were read without it.")
    files = [folder / name for name in names if (folder / name).is_file()]
    if not files:
        raise InputError(f"{folder} is no bag: it holds {_some(present)}; give {_FORMS}")
    return files


def _listed(metadata: Path) -> list[str]:
    try:
        information = yaml.safe_load(metadata.read_bytes())["rosbag2_bagfile_information"]
        return [PureWindowsPath(name).name for name in information["relative_file_paths"]]
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError, RecursionError):
        return []


def _natural(name: str) -> str:
    """A key that puts part 2 before part 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - 20} more" if len(names) > 20 else ""
    return ", ".join(names[:20]) + more if names else "nothing"


def _content(path: Path) -> str:
    size = path.stat().st_size
    if not size:
        return "nothing"
    with path.open("rb") as file:
        return f"{size} bytes that start with {repr(file.read(24))[1:]}"
