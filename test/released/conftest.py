"""Two promises to users of a release: their programs keep working, and their files open whole.

`0.1.0/` was written by that release, through `record.py`, from the inputs in `given/`. These tests
use only public names, and pass on the release itself. They hold interfaces and the meaning of
files, and leave the robot free to drive better.
"""

import pytest


@pytest.fixture
def graph(tmp_path):
    from support.live import live_graph

    with live_graph(tmp_path) as graph:
        yield graph
