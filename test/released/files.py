"""Where the release's files are, and how to read them."""

import csv
import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
GIVEN = Path(__file__).with_name("given")
WRITTEN = Path(__file__).with_name("0.1.0")


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def read_csv(path):
    """Each column's cells, by its name."""
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return {name: [row[index] for row in rows] for index, name in enumerate(header)}
