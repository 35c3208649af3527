import re
from pathlib import Path

from stsafe_ros.ros.doc_tables import fill_tables

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "ros.md").read_text(encoding="utf-8")


def test_the_tables_are_current():
    assert fill_tables(PAGE) == PAGE, "run `python -m stsafe_ros.ros.doc_tables docs/ros.md`"


def test_every_executable_and_launch_file_is_named():
    sources = (ROOT / "stsafe_ros" / "nodes").glob("*.py")
    names = {path.stem for path in sources if "def main(" in path.read_text(encoding="utf-8")}
    names |= {path.name for path in (ROOT / "launch").glob("*.launch.py")}
    assert len(names) > 10
    assert names <= set(re.findall(r"`([\w.]+)`", PAGE))
