"""`stsafe run`: the composed stack without `launch`, and a watchdog beside it for a real robot."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from stsafe_ros.nodes.composed import compose
from stsafe_ros.ros.discovery import absolute, robot_namespace
from stsafe_ros.ros.overrides import holds_commands
from stsafe_ros.ros.process import confine, spin
from stsafe_ros.scenario.load import load_scenario


def run(
    source: str,
    *,
    profile: str | None = None,
    seed: int | None = None,
    robot: str | None = None,
    duration: float | None = None,
    plant: bool = True,
    out: Path | None = None,
    bag: Path | None = None,
    namespace: str = "",
    watchdog: bool = True,
    network: bool = False,
    use_sim_time: bool = False,
) -> int:
    """Run a scenario, a file or a shipped name, to its end. Returns the exit status."""
    scenario = load_scenario(source, profile=profile, seed=seed, robot=robot)
    namespace = absolute(namespace)
    if plant and not network:
        confine()
    shared = {"scenario": source, "robot": robot or "", "use_sim_time": use_sim_time}
    given = {
        **shared,
        "profile": profile or "",
        "seed": -1 if seed is None else seed,
        "duration": duration or 0.0,
        "sim": plant,
        "network": network,
        "out": str(out or ""),
        "bag": str(bag or ""),
        "require_watchdog": not plant and (watchdog or holds_commands(scenario)),
    }
    with ExitStack() as watchdogs:
        for each in scenario.robots if watchdog and not plant else ():
            watchdogs.enter_context(
                watchdog_process(robot_namespace(namespace, scenario, each), shared)
            )
        return spin(lambda: compose(namespace, given, report=True), args=[])


@contextmanager
def watchdog_process(namespace: str, parameters: Mapping[str, Any]) -> Iterator[None]:
    """In a session of its own, so that whatever kills this process or its group spares it."""
    command = [sys.executable, "-m", "stsafe_ros.nodes.watchdog", "--ros-args"]
    command += ["-r", f"__ns:={namespace}"]
    for name, value in {**parameters, "parent_pid": os.getpid()}.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            yield
        finally:
            process.terminate()
