"""The four files of a run: summary.json, trace.csv, report.html and path.svg."""

import json
import math
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from stsafe_ros import __version__
from stsafe_ros.errors import InputError
from stsafe_ros.report import trace_csv
from stsafe_ros.report.decimate import ReturnCounts, RobotDrawing
from stsafe_ros.report.metrics import Metrics
from stsafe_ros.report.page import render_page
from stsafe_ros.report.picture import draw_picture, with_scenario
from stsafe_ros.report.rows import Rows
from stsafe_ros.report.snapshot import Snapshot
from stsafe_ros.report.verdicts import (
    QUESTIONS,
    SIMULATED,
    Data,
    Ending,
    Source,
    Verdict,
    for_all,
    judge_arrival,
    judge_completion,
    judge_contact,
    outcome,
)
from stsafe_ros.report.wording import summary_text
from stsafe_ros.scenario.schema import Robot, Scenario
from stsafe_ros.signals import Status
from stsafe_ros.sim.agent import Agent
from stsafe_ros.sim.trace import Trace

__all__ = ["FORMAT_VERSION", "Results", "Source", "Summary", "prepare_folder"]

FORMAT_VERSION = 1  # of summary.json; it rises when a key changes its meaning or goes
FAILURES = "contact", "failed", "incomplete"  # the outcomes that give exit status 1


class Summary(NamedTuple):
    data: dict[str, Any]  # as in summary.json
    text: str  # a few lines for the terminal
    exit_status: int  # 1 for contact, a mission given up or a finite one not completed, else 0


class Results:
    """A sink for a run's trace, whose memory does not grow with the run. End it with `finish`.

    `source` is `sim` for the lockstep simulation, `run` for live nodes on the simulated plant and
    `robot` for live nodes on anything else; only the first two show the scenario's world. Until
    `finish`, callers may add sentences to `notes`, scan returns to `cloud` and keys to the summary
    through `about`. By robot, they may add keys through `details`, and to `doubts` the ways that
    a contact could have been missed. Earlier results in `out` stay until the first rows come.
    """

    def __init__(
        self, scenario: Scenario, out: Path | str, source: Source = "sim", known_robot: bool = True
    ) -> None:
        self.out = Path(out)
        self.notes = list(scenario.notes)
        self.cloud = ReturnCounts()
        self.about: dict[str, Any] = {}
        self.details: dict[str, dict[str, Any]] = {robot.name: {} for robot in scenario.robots}
        self.doubts: dict[str, list[str]] = {robot.name: [] for robot in scenario.robots}
        self._scenario, self._source, self._known_robot = scenario, source, known_robot
        world = scenario.world if source in SIMULATED else None
        self._metrics = {
            robot.name: Metrics(robot.model if known_robot else None, world)
            for robot in scenario.robots
        }
        self._reported: set[str] = set()
        self._watched: dict[str, object] = {}  # the surroundings of each robot's last snapshot
        self._drawings = {
            robot.name: RobotDrawing(len(scenario.robots)) for robot in scenario.robots
        }
        self._trace: TextIO | None = None
        prepare_folder(self.out)

    def __call__(self, traces: Sequence[Trace]) -> None:
        """Take the next batch of the run."""
        names = Trace._fields[1:]
        self.add({trace.robot: dict(zip(names, trace[1:], strict=True)) for trace in traces})

    def add(self, batch: Mapping[str, Rows]) -> None:
        """Likewise, by robot, with the columns of a Trace and always the same further ones."""
        batch = {robot: rows for robot, rows in batch.items() if len(rows["t"])}
        if not batch:
            return
        with _writing(self.out):
            self._trace = self._trace or self._start(next(iter(batch.values())))
            trace_csv.write_rows(self._trace, batch)
            self._trace.flush()
        for robot, rows in batch.items():
            self._metrics[robot].add(rows)
            self._drawings[robot].add(rows)
        self._reported.update(batch)

    def show(self, robot: str, snapshot: Snapshot) -> None:
        """Add to the report's playback. It must come before the rows that follow its time."""
        self._drawings[robot].playback.add(snapshot)

    def watch(self, now: float, agent: Agent) -> None:
        """A `hook` for `simulate`, which shows in the playback what the robot knew at each scan."""
        name, inputs = agent.robot.name, agent.stack.inputs
        if inputs.surroundings is not self._watched.get(name):
            self._watched[name] = inputs.surroundings
            self.show(name, Snapshot.of(now, now, inputs, agent.stack.sensor.returns))

    def finish(
        self,
        statuses: Mapping[str, Status],
        incomplete: Collection[str] = (),
        interrupted: bool = False,
    ) -> Summary:
        """Write the rest. `incomplete` names the robots that did not end a finite mission."""
        planned = self._scenario.duration
        endings = {
            name: Ending(self._source, statuses.get(name), name in incomplete, interrupted, planned)
            for name in self._metrics
        }
        data = _strict(self._summary(endings, interrupted))
        picture = draw_picture(self._scenario, data, self._drawings, self.cloud)
        page = render_page(self._scenario, data, self._drawings, picture)
        text = json.dumps(data, indent=2, allow_nan=False) + "\n"
        svg = with_scenario(picture.svg, self._scenario, self._source in SIMULATED)
        files = {"summary.json": text, "path.svg": svg, "report.html": page}
        with _writing(self.out):
            (self._trace or self._start(Trace._fields[1:])).close()
            for name, content in files.items():
                (self.out / name).write_text(content, encoding="utf-8", errors="replace")
        text = summary_text(data, self.out / "report.html", self._scenario.notes)
        return Summary(data, text, data["exit_status"])

    def _start(self, columns: Collection[str]) -> TextIO:
        for stale in ("summary.json", "path.svg", "report.html"):
            (self.out / stale).unlink(missing_ok=True)
        file = (self.out / "trace.csv").open("w", encoding="utf-8", errors="replace", newline="")
        trace_csv.write_header(file, columns)
        return file

    def _summary(self, endings: Mapping[str, Ending], interrupted: bool) -> Data:
        scenario = self._scenario
        robots = {r.name: self._robot_summary(r, endings[r.name]) for r in scenario.robots}
        overall = {
            question: for_all(
                question, {name: Verdict(**r["verdicts"][question]) for name, r in robots.items()}
            )
            for question in QUESTIONS
        }
        failed = any(robot["outcome"] in FAILURES for robot in robots.values())
        return {
            "format_version": FORMAT_VERSION,
            "stsafe_ros": __version__,
            "source": self._source,
            "name": scenario.name,
            "profile": scenario.profile,
            "seed": scenario.seed,
            "duration": max(robot["duration"] for robot in robots.values()),
            "interrupted": interrupted,
            "verdicts": {question: verdict._asdict() for question, verdict in overall.items()},
            "contact": overall["contact"].truth,
            "exit_status": int(failed),
            "notes": list(dict.fromkeys(self.notes)),
            **self.about,
            "robots": robots,
        }

    def _robot_summary(self, robot: Robot, ending: Ending) -> Data:
        figures = self._metrics[robot.name].summary()
        if share := figures["unmapped_share"]:
            self.notes.append(
                f"{robot.name}: {share:.0%} of the path is through the map's unknown cells, which "
                "are simulated as free; `unknown: solid` under `world` makes them walls."
            )
        contact = judge_contact(robot, figures, self._source, self._doubts_about(robot.name))
        verdicts = contact, judge_arrival(robot, figures, ending), judge_completion(figures, ending)
        return {
            "outcome": outcome(figures, ending),
            "status": ending.status and ending.status.value,
            "verdicts": {q: each._asdict() for q, each in zip(QUESTIONS, verdicts, strict=True)},
            "radius": robot.model.radius if self._known_robot else None,
            "safe_distance": robot.safe_distance,
            "contact": contact.truth,
            **figures,
            **self.details[robot.name],
        }

    def _doubts_about(self, robot: str) -> list[str]:
        if not self._known_robot:
            return ["the robot's size is unknown"]
        if robot not in self._reported:
            return ["the robot never reported"]
        if (t := self._metrics[robot].unsampled) is not None:
            return [f"something may have touched between two control steps, after {t:.2f} s"]
        return self.doubts[robot]


def prepare_folder(out: Path) -> None:
    """Make it, and find out before a run whether its results can be written."""
    with _writing(out):
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()


@contextmanager
def _writing(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "it is a file" if out.is_file() else error.strerror
        raise InputError(f"cannot write the results to {out}: {cause}") from None


def _strict(value: Any) -> Any:
    """The same data with None for each number that JSON cannot hold."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return round(float(value), 9) if math.isfinite(value) else None
    return value
