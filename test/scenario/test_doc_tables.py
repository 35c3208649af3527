import re
from pathlib import Path

from stsafe_ros.scenario.doc_tables import fill_tables
from stsafe_ros.scenario.json_schema import schema_text
from stsafe_ros.scenario.load import shipped_names
from stsafe_ros.scenario.starter import SCHEMA_FILE

DOCS = Path(__file__).parents[2] / "docs"
REMEDY = "stale: run `python -m stsafe_ros.scenario.doc_tables docs`"


def test_the_tables_and_the_schema_are_current():
    page = (DOCS / "scenario.md").read_text("utf-8")
    assert page == fill_tables(page), REMEDY
    assert (DOCS / SCHEMA_FILE).read_text("utf-8") == schema_text(), REMEDY


def test_the_page_names_every_key_and_shipped_scenario():
    page = (DOCS / "scenario.md").read_text("utf-8")
    keys = set(re.findall(r'"(\w+)": \{\n +"description"', schema_text()))
    only_in_recordings = {"resolution", "rows", "columns", "cells"}
    wanted = (keys - only_in_recordings) | set(shipped_names())
    assert {name for name in wanted if f"`{name}`" not in page} == set()
