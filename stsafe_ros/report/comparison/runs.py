"""One run of a comparison, read back from its folder of results."""

import csv
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from stsafe_ros.errors import InputError
from stsafe_ros.report.comparison.figures import read_figures
from stsafe_ros.report.decimate import ThinnedPath, ThinnedRows
from stsafe_ros.report.picture import drawn_scenario
from stsafe_ros.report.results import FORMAT_VERSION
from stsafe_ros.report.rows import Rows, as_drawn, positions
from stsafe_ros.report.trace_csv import read_batches
from stsafe_ros.report.verdicts import SIMULATED, Data

POINTS = 120_000  # of each kind of line, for all the runs together
_NOT_JUDGED = "not judged"
_DRAWN = "t", "x", "y", "x_ref", "y_ref", "mode", "distance", "safe_distance", "obstacle_distance"


class Lines(NamedTuple):
    """What is drawn of one robot."""

    path: ThinnedPath
    reference: ThinnedPath
    rows: Rows


class Run(NamedTuple):
    variant: str  # runs that differ only in their seed share it
    settings: dict[str, str]  # the values that make the variant
    folder: Path
    name: str  # of its scenario or bag
    seed: int | None  # None for a real robot
    answers: dict[str, str]  # to the questions of contact, arrival and completion
    figures: dict[str, float | None]
    exit_status: int
    notes: list[str]
    scenario: str  # as much of it as the picture shows; empty in the first release's results
    lines: list[Lines]


def find_runs(folders: Sequence[Path]) -> list[tuple[str, Path]]:
    """The name and folder of each run in these folders, or at any depth below them."""
    found: dict[Path, tuple[str, Path]] = {}
    names = [folder.resolve().name for folder in folders]
    for folder, name in zip(folders, names, strict=True):
        name = str(folder) if names.count(name) > 1 else name
        own = (folder / "summary.json").is_file()
        inside = [folder] if own else sorted(each.parent for each in folder.rglob("summary.json"))
        if not inside:
            raise InputError(f"{folder} holds no results: there is no summary.json in it")
        for run, variant in zip(inside, _variants(folder, inside), strict=True):
            label = f"{name}: {variant}" if variant and len(folders) > 1 else variant or name
            found.setdefault(run.resolve(), (label, run))
    return list(found.values())


def _variants(folder: Path, runs: Sequence[Path]) -> Iterator[str]:
    """Runs of one scenario and profile that each have a seed of their own are one variant."""
    summaries = [_read_summary(run) for run in runs]
    kinds = {(str(each.get("name")), str(each.get("profile"))) for each in summaries}
    alike = len(kinds) == 1 and len({str(each.get("seed")) for each in summaries}) == len(runs)
    for run, summary in zip(runs, summaries, strict=True):
        given = summary.get("variant") if run != folder else None
        yield str(given or ("" if alike else run.relative_to(folder)))


def read_run(variant: str, folder: Path, runs: int) -> Run:
    """Its lines are thinned to their share, as one of so many `runs`."""
    summary = _read_summary(folder)
    try:
        limit = min(max(POINTS // (runs * len(summary["robots"])), 60), 1500)
        return Run(
            variant,
            {str(key): str(value) for key, value in summary.get("varied", {}).items()},
            folder,
            str(summary["name"]),
            int(summary["seed"]) if summary["source"] in SIMULATED else None,
            _answers(summary),
            read_figures(summary),
            int(summary["exit_status"]),
            [str(note) for note in summary["notes"]],
            drawn_scenario(folder / "path.svg"),
            _read_lines(folder / "trace.csv", limit),
        )
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(f"{folder}/summary.json is no summary of a run: {error!r}") from None


def _read_summary(folder: Path) -> Data:
    path = folder / "summary.json"
    try:
        summary: Data = json.loads(path.read_bytes())
        newer = summary["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is no summary of a run: {error!r}") from None
    if newer:
        raise InputError(f"{path} is of a newer format than this release reads; upgrade stsafe_ros")
    return summary


def _answers(summary: Data) -> dict[str, str]:
    """The first release gave no verdicts, and said "no contact" of what a lidar could not see."""
    if "verdicts" in summary:
        return {question: str(each["answer"]) for question, each in summary["verdicts"].items()}
    outcomes = {robot["outcome"] for robot in summary["robots"].values()}
    statuses = {robot["status"] for robot in summary["robots"].values()}
    whole = summary["source"] == "sim" and not any("Interrupted" in n for n in summary["notes"])
    contact = "no" if summary["source"] in SIMULATED else _NOT_JUDGED
    arrival = "yes" if statuses == {"arrived"} else _NOT_JUDGED
    if "failed" in statuses or (whole and "incomplete" in outcomes):
        arrival = "no"
    ran = whole and arrival == _NOT_JUDGED and "contact" not in outcomes
    completion = "yes" if ran else arrival
    return {
        "contact": "yes" if summary["contact"] else contact,
        "arrival": arrival,
        "completion": completion,
    }


def _read_lines(trace: Path, limit: int) -> list[Lines]:
    robots: dict[str, tuple[ThinnedPath, ThinnedPath, ThinnedRows]] = {}
    try:
        for name, rows in read_batches(trace):
            new = ThinnedPath(limit), ThinnedPath(limit), ThinnedRows(limit)
            path, reference, thinned = robots.setdefault(name, new)
            rows = as_drawn(rows)
            path.add(positions(rows), rows["mode"])
            reference.add(positions(rows, "_ref"), rows["mode"])
            thinned.add({column: rows[column] for column in _DRAWN})
    except OSError as error:
        raise InputError(f"{trace}: cannot be read: {error.strerror}") from None
    except (KeyError, ValueError, csv.Error) as error:
        raise InputError(f"{trace} is not as stsafe wrote it: {error!r}") from None
    return [Lines(path, reference, rows.kept()) for path, reference, rows in robots.values()]
