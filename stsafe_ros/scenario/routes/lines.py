"""The lines and cells of a table, as spreadsheets and people write them."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.document import NUMBER
from stsafe_ros.scenario.text import read_text

SEPARATORS = ";\t|, "  # before the comma come those that leave it free to mark decimals
LONGEST_LINE = 1_000_000  # characters
_COMMENT = re.compile(r"#(?![A-Z][A-Z/0]+[!?]|N/A|NV|##+[;,\t])")  # but no spreadsheet's #REF!
_QUOTED_CELL = re.compile(r'"[^"]*(?:""[^"]*){0,999}"(?![^\n;,\t|])')
_CELL_OPENS = re.compile(r'(?<![^\n;,\t|])"')
_CONTENT = re.compile(rf'[^\n"{SEPARATORS}]')


class Line(NamedTuple):
    path: Path
    number: int
    text: str

    def cells(self, separator: str) -> list[str]:
        """The cells, without empty ones at the end."""
        try:
            row = next(csv.reader([self.text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise self.error(f"not CSV: {error}") from None
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.text))

    def has_number(self, separator: str) -> bool:
        return any(map(is_number, self.cells(separator)))

    def numeric_separator(self) -> str | None:
        """The separator that makes this line a row of numbers."""
        for separator in SEPARATORS:
            cells = self.cells(separator)
            if len(cells) > 1 and all(map(is_number, cells)):
                return separator
        return None

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {problem}")


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell.replace(",", ".")))


def read_lines(path: Path) -> Iterator[Line]:
    """One by one, the lines that hold anything but separators."""
    text, number, counted, end = read_text(path), 1, 0, 0
    while content := _CONTENT.search(text, end):
        start = text.rfind("\n", 0, content.start()) + 1
        number, counted = number + text.count("\n", counted, start), start
        end = _line_end(text, start)
        if end - start > LONGEST_LINE:
            raise Line(path, number, "").error(f"past the limit of {LONGEST_LINE:,} characters")
        yield Line(path, number, text[start:end].replace("\n", " ").strip(" "))


def _line_end(text: str, start: int) -> int:
    """A line break within a quoted cell does not end the line."""
    position, end = start, _next_break(text, start)
    while end - start <= LONGEST_LINE and (opening := _CELL_OPENS.search(text, position, end)):
        cell = _QUOTED_CELL.match(text, opening.start())
        position = (cell or opening).end()
        if position > end:
            end = _next_break(text, position)
    return end


def _next_break(text: str, start: int) -> int:
    found = text.find("\n", start)
    return len(text) if found < 0 else found
