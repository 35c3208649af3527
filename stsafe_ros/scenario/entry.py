"""A value together with where it was written, so that any complaint can point there."""

import difflib
import reprlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stsafe_ros.errors import InputError


class LinedDict(dict[str, Any]):
    """A mapping that knows the line of each key."""

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class LinedList(list[Any]):
    """A list that knows the line of each item."""

    __slots__ = ("lines",)

    def __init__(self) -> None:
        self.lines: list[int] = []


class Entry(NamedTuple):
    value: Any
    source: str
    folder: Path | None = None  # that paths start from; None forbids reading files
    line: int | None = None
    key: str = ""

    def child(self, key: str) -> "Entry":
        """What this mapping holds under a key. A missing key holds None."""
        mapping = self.value if isinstance(self.value, Mapping) else {}
        line = mapping.lines.get(key, self.line) if isinstance(mapping, LinedDict) else self.line
        path = f"{self.key}.{key}" if self.key else str(key)
        return Entry(mapping.get(key), self.source, self.folder, line, path)

    def item(self, index: int) -> "Entry":
        line = self.value.lines[index] if isinstance(self.value, LinedList) else self.line
        return Entry(self.value[index], self.source, self.folder, line, f"{self.key}[{index}]")

    def mapping(self) -> Mapping[str, Any]:
        """The value as a mapping. A key with nothing under it holds an empty one."""
        if self.value is not None and not isinstance(self.value, Mapping):
            raise self.wrong("`key: value` pairs")
        return self.value or {}

    def length(self, expected: str = "a list") -> int:
        """The length of the value, which must be a list."""
        is_array = isinstance(self.value, np.ndarray) and self.value.ndim > 0
        if not (is_array or isinstance(self.value, list | tuple)):
            dash = "start each item with `- `" if isinstance(self.value, Mapping) else ""
            raise self.wrong(expected, dash if expected == "a list" else "")
        return len(self.value)

    def items(self) -> list["Entry"]:
        """The items of a list. A key with nothing under it has none."""
        return [] if self.value is None else [self.item(i) for i in range(self.length())]

    def path(self, or_folder: bool = False) -> Path:
        """The existing file that the value names."""
        if not isinstance(self.value, str | Path) or not str(self.value):
            raise self.wrong("the name of a file")
        if self.folder is None:
            raise self.error("no file can be read from here; give the data itself")
        try:
            path = self.folder / Path(str(self.value).replace("\\", "/")).expanduser()
            if path.is_file() or (or_folder and path.is_dir()):
                return path
            names = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
        except (OSError, RuntimeError) as error:
            raise self.error(f"cannot be read: {error}") from None
        near = nearest(path.name, set(names) - {path.name})
        fix = f"did you mean `{near}`?" if near else "paths start from this file's folder"
        raise self.error(f"there is no file {path}; {fix}")

    def error(self, problem: str) -> InputError:
        where = self.source if self.line is None else f"{self.source}, line {self.line}"
        return InputError(": ".join(part for part in (where, self.key[:200], problem) if part))

    def wrong(self, expected: str, fix: str = "") -> InputError:
        found = _describe(self.value)
        return self.error(f"must be {expected}, not {found}" + (f"; {fix}" if fix else ""))


def nearest(word: object, options: Iterable[str]) -> str | None:
    """The option that the word is probably a slip for."""
    typed = str(word)[:100].lower()
    known = {option.lower(): option for option in options}
    close = difflib.get_close_matches(typed, known, n=1, cutoff=0.7)
    partial = [name for name in known if len(typed) > 2 and typed in name]
    return known[(close or partial)[0]] if close or partial else None


def _describe(value: Any) -> str:
    if value is None:
        return "empty"
    if isinstance(value, Mapping):
        return "`key: value` pairs"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return str(value).lower() if isinstance(value, bool) else reprlib.repr(value)
