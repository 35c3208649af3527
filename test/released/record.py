"""Has a release write the files that these tests read. They are never edited, or written again.

Copy test/released/ into the release's checkout, and there, in an empty test/released/0.1.0/:

    PYTHONPATH=../../..:../.. python -m released.record
"""

import json
import re
import shutil
import signal
import tempfile
from pathlib import Path

from released.describe import COMMANDS, PUBLIC, find, flags, plain, signature, table_after
from released.files import GIVEN, ROOT, WRITTEN
from released.operator_session import endpoints, operate, parameters, start_nodes, start_player
from support.live import live_graph

from stsafe_ros.cli import main
from stsafe_ros.scenario.dump import dump_scenario
from stsafe_ros.scenario.load import load_scenario

LAUNCH_TABLES = {"watchdog": "WatchdogArguments", "replay": "ReplayArguments"}


def write_json(name, value):
    """With each innermost list on one line."""
    text = json.dumps(value, indent=1, ensure_ascii=False)
    text = re.sub(r"\[[^][{}]*\]", lambda match: " ".join(match[0].split()), text)
    Path(name).write_text(text + "\n", encoding="utf-8")


def record_interface():
    page = (ROOT / "docs/ros.md").read_text(encoding="utf-8")
    launch_files = sorted(path.name.split(".")[0] for path in ROOT.glob("launch/*.launch.py"))
    nodes = sorted(ROOT.glob("stsafe_ros/nodes/*.py"))
    interface = {
        "python": {
            f"{module}:{name}": signature(find(module, name))
            for module, names in PUBLIC.items()
            for name in names.split()
        },
        "words": {
            name: {member.name: member.value for member in find("signals", name)}
            for name in ("Mode", "Reason", "Status", "Task")
        },
        "flags": {command: flags(command) for command in COMMANDS},
        "shipped": sorted(path.stem for path in ROOT.glob("stsafe_ros/scenario/shipped/*")),
        "executables": [path.stem for path in nodes if b"\ndef main(" in path.read_bytes()],
        "launch": {
            name: list(table_after(LAUNCH_TABLES.get(name, "LaunchArguments"), page))
            for name in launch_files
        },
    }
    write_json("interface.json", interface)


def record_scenarios():
    scenario = load_scenario(GIVEN / "every_key.yaml")
    Path("every_key.yaml").write_text(dump_scenario(scenario), encoding="utf-8")
    write_json("every_key.json", plain(scenario))
    assert main(["init", "starter.yaml", "--robot", "turtlebot3_burger"]) == 0
    Path("scenario.schema.json").unlink()
    write_json("starter.json", plain(load_scenario("starter.yaml")))
    shutil.copy(ROOT / "config/params.yaml", ".")


def record_runs():
    assert main(["sim", str(GIVEN / "post.yaml"), "--out", "sim", "--bag", "sim_bag"]) == 0
    for command in ("analyze", "replay"):
        assert main([command, "sim_bag", "--out", command]) == 0


def record_graph():
    with tempfile.TemporaryDirectory() as folder, live_graph(Path(folder)) as graph:
        composed = start_nodes(graph, WRITTEN / "live_bag")
        operate(graph)
        found = endpoints(graph)
        services = [name for name, _ in graph.node.get_service_names_and_types()]
        nodes = [name.rpartition("/")[0] for name in services if name.endswith("/list_parameters")]
        names = {node: parameters(graph, node) for node in nodes if "driven" not in node}
        composed.send_signal(signal.SIGINT)
        graph.ended(composed)
        start_player(graph)
        names["/replay/player"] = parameters(graph, "/replay/player")
        graph.wait(2)
        write_json(
            "graph.json", {"endpoints": sorted(found | endpoints(graph)), "parameters": names}
        )
    assert main(["analyze", "live_bag", "--out", "analyze_live"]) != 2


def trim_results():
    """Keep the summaries, the simulation's trace, and the other traces' headers."""
    for trace in set(Path().glob("*/trace.csv")) - {Path("sim/trace.csv")}:
        trace.write_bytes(trace.read_bytes().splitlines(keepends=True)[0])
    for path in (*Path().glob("*/report.html"), *Path().glob("*/path.svg")):
        path.unlink()


if __name__ == "__main__":
    record_interface()
    record_scenarios()
    record_runs()
    record_graph()
    trim_results()
