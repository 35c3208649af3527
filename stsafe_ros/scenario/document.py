"""Parse YAML into plain values that remember their lines.

The values are built here from PyYAML's events, because its own loader keeps the last of two equal
keys, reads `1e-3` as text and `010` as eight, and bounds neither nesting nor aliases.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.entry import Entry, LinedDict, LinedList
from stsafe_ros.scenario.limits import MAX_FILE_BYTES, MAX_NESTING, MAX_POINTS, MAX_VALUES
from stsafe_ros.scenario.text import read_text

NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}")
_POINT = r"\[[-+.\deE\s]+,[-+.\deE\s]+\]"
_POINTS = re.compile(rf"{_POINT}(?:\s*[-,]\s*{_POINT}){{0,999}}")  # in pieces, to bound the memory
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "seq", "map")}
_TEXT_TAG = "tag:yaml.org,2002:str"
_TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING} levels"


def read_document(path: Path) -> Entry:
    return parse_document(read_text(path), str(path), path.parent)


def parse_document(text: str, source: str, folder: Path | None = None) -> Entry:
    """The one YAML or JSON document in the text. `source` names it in messages."""
    if len(text) > MAX_FILE_BYTES:
        raise InputError(f"{source}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    _refuse_long_list(text, source)
    try:
        return Entry(_Builder(yaml.parse(text, _LOADER), source).document(), source, folder)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    except (yaml.YAMLError, UnicodeError):
        odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        raise InputError(f"{source}, line {line}: holds a control character; delete it") from None


def _refuse_long_list(text: str, source: str) -> None:
    """Find too many `[x, y]` in a row without the seconds that parsing them would take.

    A list written in another way is refused once it is parsed.
    """
    start = end = count = 0
    for piece in _POINTS.finditer(text):
        if text[end : piece.start()].strip() not in (",", "-"):
            start, count = piece.start(), 0
        end, count = piece.end(), count + piece[0].count("[")
        if count > MAX_POINTS:
            line = text.count("\n", 0, start) + 1
            raise InputError(
                f"{source}, line {line}: this list is past the limit of {MAX_POINTS:,} points"
            )


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> InputError:
    line = error.problem_mark.line if error.problem_mark else 0
    if "nesting" in str(error.problem):  # libyaml reads ahead, and can reach its own limit first
        return InputError(f"{source}, line {line + 1}: {_TOO_DEEP}")
    problem = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line != line:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    row = "".join(text.split("\n")[line : line + 1])
    return InputError(f"{source}, line {line + 1}: {problem}; {_syntax_fix(row)}")


def _syntax_fix(row: str) -> str:
    if row.lstrip().startswith("```"):
        return "delete the ``` lines, which belong to Markdown"
    if "\t" in row:
        return "use spaces, not tabs"
    return "check the indentation, colons, brackets and quotes"


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.tag == _TEXT_TAG or (event.style and not event.tag):
        return text
    if NUMBER.fullmatch(text):
        return int(text) if _INTEGER.fullmatch(text) else float(text)
    return _WORDS.get(text.lower(), text)


class _Builder:
    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Any, int]] = {}  # each value, and how many values it holds
        self._count = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if found is not None and value is not None:
                    raise self._error(event, "a second document starts here; remove the `---`")
                found = found if value is None else value
        return found

    def _value(self, event: Any, depth: int) -> Any:
        before = self._count
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if event.tag and event.tag != _TEXT_TAG and event.tag not in _STANDARD_TAGS:
            raise self._error(event, f"the tag `{event.tag}` is not supported; remove it")
        self._add(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif depth >= MAX_NESTING:
            raise self._error(event, _TOO_DEEP)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(depth + 1)
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"`*{event.anchor}` needs a whole `&{event.anchor}` above it")
        value, size = self._anchors[event.anchor]
        self._add(event, size)
        return value

    def _list(self, depth: int) -> LinedList:
        items = LinedList()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(event.start_mark.line + 1)
            items.append(self._value(event, depth))
        return items

    def _mapping(self, depth: int) -> LinedDict:
        mapping = LinedDict()
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be a word")
            if (key := event.value) in mapping:
                first = mapping.lines[key]
                raise self._error(event, f"duplicate key `{key}`, first on line {first}; keep one")
            mapping.lines[key] = line
            mapping[key] = self._value(next(self._events), depth)
        self._merge(mapping)
        return mapping

    def _merge(self, mapping: LinedDict) -> None:
        """Resolve `<<: *anchor`. The mapping's own keys win, then the earlier anchor's."""
        merged = mapping.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, LinedDict):
                where = f"{self._source}, line {mapping.lines['<<']}"
                raise InputError(f"{where}: `<<` takes the alias of a mapping")
            for key in other:
                if key not in mapping:
                    mapping[key], mapping.lines[key] = other[key], other.lines[key]

    def _add(self, event: Any, count: int) -> None:
        self._count += count
        if self._count > MAX_VALUES:
            raise self._error(event, f"past the limit of {MAX_VALUES:,} values, aliases expanded")

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._source}, line {event.start_mark.line + 1}: {problem}")
