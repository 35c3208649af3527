"""Keep the tables of docs/ros.md in step with the declarations.

`python -m stsafe_ros.ros.doc_tables docs/ros.md` rewrites them. It needs no ROS.
"""

import re
import sys
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from stsafe_ros.ros import options
from stsafe_ros.ros.overrides import SETTINGS, bounds
from stsafe_ros.scenario.values import Key, keys_of

_SLOT = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def fill_tables(page: str) -> str:
    """The page with a current table between each `<!-- generated: NAME -->` and `<!-- end -->`."""
    return _SLOT.sub(lambda slot: slot[1] + "".join(_table(slot[2])) + slot[3], page)


def _table(name: str) -> list[str]:
    if name == "settings":
        blocks = groupby(SETTINGS, lambda setting: setting.rpartition(".")[0])
        rows = [
            (f"`{block}.`" if block else "", ", ".join(f"`{n.rpartition('.')[2]}`" for n in names))
            for block, names in blocks
        ]
        return _lines(("prefix", "names"), rows)
    if name == "parameters":
        kinds = [kind for title, kind in vars(options).items() if title.endswith("Options")]
        return _lines(
            ("nodes", "parameter", "default", "meaning"),
            [
                (str(kind.__doc__).rstrip(".") * (index == 0), *_cells(*item))
                for kind in kinds
                for index, item in enumerate(keys_of(kind).items())
            ],
        )
    keys = keys_of(getattr(options, name))
    return _lines(("argument", "default", "meaning"), [_cells(*item) for item in keys.items()])


def _cells(name: str, key: Key) -> tuple[str, ...]:
    default = "" if key.default == "" else f"`{str(key.default).lower()}`"
    limits = " ".join(filter(None, (bounds(key), key.declaration.unit)))
    return f"`{name}`", default, key.declaration.doc + (f" ({limits})" if limits else "")


def _lines(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    return [f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows)]


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(fill_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
