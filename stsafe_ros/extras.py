"""Libraries that rosdep does not install, and the command that gets them for this Python."""

import shlex
import sys
from importlib.util import find_spec

from stsafe_ros.errors import InputError

ROSBAGS = "rosbags>=0.11.9,<0.12"


def install_command(requirement: str) -> str:
    """A shell line that installs `requirement` where this interpreter will find it.

    ROS uses the system's Python, for which Ubuntu 24.04's pip installs nothing without leave, even
    in the user's own folder. The variable gives that leave. The flag of the same name would too,
    but Ubuntu 22.04's pip rejects it.
    """
    pip = f"{shlex.quote(sys.executable)} -m pip install"
    if sys.prefix != sys.base_prefix:  # a virtual environment
        return f"{pip} {shlex.quote(requirement)}"
    command = f"PIP_BREAK_SYSTEM_PACKAGES=1 {pip} --user {shlex.quote(requirement)}"
    return command if find_spec("pip") else f"sudo apt install python3-pip && {command}"


def require_rosbags() -> None:
    if find_spec("rosbags") is None:
        raise InputError(f"bags need the rosbags library: {install_command(ROSBAGS)}")
