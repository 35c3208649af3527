"""The tutorial's commands run as printed, and what it says of their results is so."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


def test_the_tutorial(tmp_path):
    """The checkout stands in for the first step's installation, which test_packaging covers."""
    pytest.importorskip("rosbags")
    install, *steps = re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
    assert "pip install" in install
    shutil.copytree(ROOT / "docs/tutorial", tmp_path / "docs/tutorial")
    stsafe = f'stsafe() {{ {shlex.quote(sys.executable)} -m stsafe_ros "$@"; }}\n'
    run = subprocess.run(
        ["sh", "-ec", stsafe + "".join(steps)],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "warning" not in run.stdout + run.stderr
    assert (tmp_path / "out/first/report.html").is_file()
    for results in ("results", "analysis"):
        summary = json.loads((tmp_path / "out/errand" / results / "summary.json").read_text())
        robot = summary["robots"]["robot"]
        assert robot["status"] == "arrived" and not robot["contact"]
        assert robot["modes"]["entries"] >= 1
