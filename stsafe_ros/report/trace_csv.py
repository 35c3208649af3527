"""trace.csv."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from stsafe_ros.report.rows import Rows, take

BATCH = 5000  # rows read at once
_TEXTS = "mode", "reason", "recorded_mode", "recorded_reason"


def read_batches(path: Path) -> Iterator[tuple[str, Rows]]:
    """The next rows of one robot after another. Raises ValueError for a file of another form."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file)
        names = next(reader, [])
        while lines := list(islice(filter(None, reader), BATCH)):
            columns = dict(zip(names, zip(*lines, strict=True), strict=True))
            robots = np.array(columns.pop("robot"))
            rows = {n: np.array(c, object if n in _TEXTS else float) for n, c in columns.items()}
            for robot in dict.fromkeys(robots.tolist()):
                yield robot, take(rows, robots == robot)


def write_header(file: TextIO, columns: Iterable[str]) -> None:
    file.write(",".join(["t", "robot", *(name for name in columns if name != "t")]) + "\n")


def write_rows(file: TextIO, batch: Mapping[str, Rows]) -> None:
    """Append the rows of these robots, merged by time. Numbers get six decimals."""
    lines = [line for robot, rows in batch.items() for line in _lines(robot, rows)]
    if len(batch) > 1:
        order = np.argsort(np.concatenate([rows["t"] for rows in batch.values()]), kind="stable")
        lines = [lines[index] for index in order.tolist()]
    file.write("".join(lines))


def _lines(robot: str, rows: Rows) -> list[str]:
    formats, columns = ["%.6f", cell(robot).replace("%", "%%")], [rows["t"].tolist()]
    for name, column in rows.items():
        if name != "t":
            formats.append({"O": "%s", "b": "%d"}.get(column.dtype.kind, "%.6f"))
            columns.append(
                map(cell, column.tolist()) if column.dtype == object else column.tolist()
            )
    return list(map((",".join(formats) + "\n").__mod__, zip(*columns, strict=True)))


@lru_cache(maxsize=256)
def cell(text: str) -> str:
    """Text as a CSV field that no spreadsheet takes for a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        text = "'" + text
    if any(character in text for character in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
