"""The `gains` topic of a bag: a JSON object of the gains that were changed during a run."""

import json
from typing import Any

from stsafe_ros.gains import ROBUST, Gains
from stsafe_ros.scenario.document import parse_document
from stsafe_ros.scenario.values import read_block


def gain_changes_text(before: Gains, after: Gains) -> str:
    return json.dumps({name: new for name, new in vars(after).items() if new != vars(before)[name]})


def read_gain_changes(text: str) -> dict[str, Any]:
    """The new values by name, for `dataclasses.replace`. Raises InputError for a bad one."""
    entry = parse_document(text, "recorded gains")
    gains = read_block(Gains, entry, ROBUST)
    return {name: getattr(gains, name) for name in entry.mapping()}
