"""The line that we give for installing a missing library suits the Python that lacks it."""

import sys
from pathlib import Path

import pytest

from stsafe_ros import extras
from stsafe_ros.errors import InputError

ROOT = Path(__file__).parents[1]
FOR_THE_USER = "PIP_BREAK_SYSTEM_PACKAGES=1 /usr/bin/python3 -m pip install --user 'a>=1'"


@pytest.mark.parametrize(
    ("prefix", "has_pip", "line"),
    [
        ("/my env", True, "'/my env/bin/python3' -m pip install 'a>=1'"),
        ("/usr", True, FOR_THE_USER),
        ("/usr", False, f"sudo apt install python3-pip && {FOR_THE_USER}"),
    ],
)
def test_the_line_suits_the_interpreter(prefix, has_pip, line, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", "/usr")
    monkeypatch.setattr(sys, "prefix", prefix)
    monkeypatch.setattr(sys, "executable", f"{prefix}/bin/python3")
    monkeypatch.setattr(extras, "find_spec", lambda name: has_pip)
    assert extras.install_command("a>=1") == line


def test_a_missing_rosbags_is_refused_with_the_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags", None)
    with pytest.raises(InputError, match=f"-m pip install .*'{extras.ROSBAGS}'$"):
        extras.require_rosbags()


def test_the_line_asks_for_the_version_that_the_extra_does():
    assert f'"{extras.ROSBAGS}"' in (ROOT / "setup.py").read_text(encoding="utf-8")
