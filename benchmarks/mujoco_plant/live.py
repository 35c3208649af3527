"""The `stsafe` command and the Burger as separate processes, joined only by DDS."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import yaml

from benchmarks.mujoco_plant.burger import Truth
from benchmarks.mujoco_plant.cases import CASES, PRESET, Run, setup, with_model
from stsafe_ros.ros.discovery import localhost_only

ROOT = Path(__file__).parents[2]


class Bench:
    """The files and the environment of one run."""

    def __init__(self, folder, case, environment, **sensing):
        self.folder = Path(folder)
        self.scenario = self.folder / "scenario.yaml"
        self.scenario.write_text(yaml.safe_dump(case))
        by_voltage = case["robots"][0].get("output") == "voltage"
        arguments = self.folder / "burger.json"
        arguments.write_text(json.dumps({**setup(case), **sensing, "by_voltage": by_voltage}))
        self._log = self.folder / "truth.jsonl"
        self._log.touch()
        self.burger = ["benchmarks.mujoco_plant.node", arguments, self._log]
        self._environment = {**os.environ, **environment, "ROS_LOG_DIR": str(self.folder / "log")}

    @contextmanager
    def python(self, *module, host=(), **options):
        """A module, running until the block ends. `host` is a command that it runs under."""
        command = [*host, sys.executable, "-m", *map(str, module)]
        with (self.folder / "output.txt").open("a") as output:
            options = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output, **options}
            with subprocess.Popen(command, cwd=ROOT, env=self._environment, **options) as process:
                try:
                    yield process
                finally:
                    process.terminate()
                    try:
                        process.wait(15)
                    except subprocess.TimeoutExpired:
                        process.kill()

    def output(self):
        """All that the processes have said."""
        return (self.folder / "output.txt").read_text(errors="replace")

    def rows(self):
        """The truth and the references so far."""
        rows = [json.loads(line) for line in self._log.read_text().split("\n")[:-1]]
        return [Truth(*row) for row in rows if len(row) > 3], [row for row in rows if len(row) == 3]


def _stsafe(case, domain, arguments, **sensing):
    """What the command prints, and what the Burger did. Complaints go to standard error."""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder, case, {**localhost_only(), "ROS_DOMAIN_ID": str(domain)}, **sensing)
        command = "stsafe_ros", *arguments, bench.scenario
        with bench.python(*bench.burger), bench.python(*command, stdout=subprocess.PIPE) as stsafe:
            printed = stsafe.communicate()[0].decode()
        if not printed or not bench.rows()[0]:
            raise RuntimeError(f"the run failed:\n{bench.output()}")
        for line in bench.output().splitlines():
            if line.startswith(("[WARN", "[ERROR", "Traceback")):
                print(f"  {line}", file=sys.stderr)
        return printed, Run.of(*bench.rows())


def identified(domain):
    """What `stsafe identify --drive` prints for the Burger, driven by voltages."""
    case = with_model(CASES["circle"](), PRESET)
    return _stsafe(case, domain, ["identify", "--drive", "--yes", "--scenario"])[0]


def run(case, domain, **sensing):
    return _stsafe(case, domain, ["run", "--no-plant"], **sensing)[1]
