"""What has moved since a release still imports, and runs, under its old name."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

PREFIX = "stsafe_ros."
# A package's entry covers the modules in it.
MOVED = {
    "analysis": "report",
    "analysis.analyze": "commands.analyze",
    "analysis.bag": "rosbag",
    "analysis.bag.choice": "bags.topics",
    "analysis.bag.pages": "rosbag.sqlite_pages",
    "analysis.bag.survey": "bags.survey",
    "analysis.options": "bags.options",
    "analysis.recorder": "bags.simulated",
    "analysis.recording": "bags.analysis",
    "analysis.recording.driver": "bags.analysis.stack_runner",
    "analysis.recording.remarks": "bags.analysis.notes",
    "analysis.recording.rerun": "bags.analysis.replay",
    "analysis.recording.setting": "bags.analysis.settings",
    "analysis.recording.track": "bags.analysis.pose_history",
    "analysis.replay": "commands.replay",
    "analysis.report": "report",
    "analysis.table": "report.trace_csv",
    "commands.options": "arguments",
    "control.patrol": "supervision.patrol",
    "control.recovery": "supervision.recovery",
    "control.robust_supervisor": "supervision.robust",
    "control.supervisor": "supervision.supervisor",
    "control.teleop": "supervision.teleop",
    "identification.recordings": "identification.sources",
    "missions.extrapolate": "reference",
    "missions.runner": "missions.reference_point",
    "missions.stretch": "missions.speed_profile",
    "nodes.board": "ros.bus",
    "nodes.codec": "ros.codec",
    "nodes.discovery": "ros.discovery",
    "nodes.executor": "ros.executor",
    "nodes.frames": "ros.frames",
    "nodes.identification": "live.identify",
    "nodes.interlock": "ros.interlock",
    "nodes.launching": "ros.launching",
    "nodes.messages": "ros.messages",
    "nodes.node": "ros.node",
    "nodes.options": "ros.options",
    "nodes.output": "ros.output",
    "nodes.overrides": "ros.overrides",
    "nodes.process": "ros.process",
    "nodes.qos": "ros.qos",
    "nodes.reference": "ros.doc_tables",
    "nodes.run": "live.run",
    "nodes.simulated_base": "ros.simulated_base",
    "nodes.topics": "ros.topics",
    "scenario.reference": "scenario.doc_tables",
    "sensing.odometry": "inputs.odometry",
    "sensing.stamps": "inputs.stamps",
}
# For a module that has moved, the old and new names of what was only renamed in it.
RENAMED = {
    "analysis.decimate": {
        "Cloud": "ReturnCounts",
        "Digest": "ThinnedRows",
        "Trail": "ThinnedPath",
    },
    "analysis.recorder": {"Recorder": "SimulationBag"},
    "analysis.recording.rerun": {"rerun": "replay_bag"},
    "analysis.recording.setting": {"Setting": "Settings", "choose_setting": "choose_settings"},
    "analysis.recording.track": {"Track": "PoseHistory"},
    "missions.runner": {"Runner": "ReferencePoint"},
    "nodes.board": {"Board": "SignalBus"},
}


def new_name(name: str) -> str | None:
    """Where the module `name` is now, or None if it has not moved."""
    old, inner = name.removeprefix(PREFIX), ""
    while old and old not in MOVED:
        old, _, last = old.rpartition(".")
        inner = f".{last}{inner}"
    return f"{PREFIX}{MOVED[old]}{inner}" if old and name.startswith(PREFIX) else None


class Redirect:
    """A finder and loader, in importlib's sense, that hands out the module under its new name."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if new_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        moved = sys.modules[module.__name__] = import_module(str(new_name(module.__name__)))
        for old, new in RENAMED.get(module.__name__.removeprefix(PREFIX), {}).items():
            setattr(moved, old, getattr(moved, new))

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        program = f"import runpy; runpy.run_module({new_name(name)!r}, run_name='__main__')"
        return compile(program, name, "exec")


def install() -> None:
    sys.meta_path.insert(0, Redirect())
