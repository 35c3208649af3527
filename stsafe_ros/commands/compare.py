"""`stsafe compare`."""

import argparse
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from stsafe_ros.arguments import add_out_argument, checked_duration, remarks_on
from stsafe_ros.errors import InputError
from stsafe_ros.progress import catching_stop_signals
from stsafe_ros.report.comparison.page import write_comparison
from stsafe_ros.report.comparison.runs import find_runs, read_run
from stsafe_ros.report.comparison.sweep import MOST_RUNS, Job, cores, plan_jobs, run_jobs
from stsafe_ros.report.comparison.tables import terminal_text
from stsafe_ros.report.comparison.variants import group
from stsafe_ros.report.results import prepare_folder
from stsafe_ros.scenario.document import parse_document
from stsafe_ros.scenario.load import shipped_names

_SEEDS = re.compile(r"(\d{1,18})(?:(?:-|\.\.)(\d{1,18}))?")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("sources", nargs="+", metavar="SOURCE", help="a scenario, and any folders of results")
    add("--profiles", "--profile", **several, metavar="P", help="robust, paper, or both")
    add("--robots", "--robot", **several, metavar="PRESET", help="kinds of robot")
    add("--seeds", "--seed", **several, metavar="N", help="such as 0 1 2, or 0-9")
    add("--set", **several, metavar="KEY=A,B", help="values of any key, such as gains.c_q=1,2,4")
    add("--duration", type=float, metavar="S", help="run each for at most S seconds")
    add("--jobs", type=int, default=cores(), metavar="N", help="runs at once (default: all cores)")
    add_out_argument(parser)


def main(args: argparse.Namespace) -> int:
    folders = [Path(each) for each in args.sources if _is_results(each)]
    jobs = _jobs(args, [each for each in args.sources if not _is_results(each)])
    earlier = find_runs(folders)
    if clash := {job.folder.resolve() for job in jobs} & {each.resolve() for _, each in earlier}:
        raise InputError(f"a new run would replace the results in {min(clash)}; give another --out")
    count, labels = len(jobs) + len(earlier), {job.variant for job in jobs}
    runs = [read_run(name + " (earlier)" * (name in labels), each, count) for name, each in earlier]
    prepare_folder(args.out)
    with catching_stop_signals() as caught:
        runs += run_jobs(jobs, args.jobs, count, lambda: bool(caught)) if jobs else []
    notes = [f"Interrupted: {count - len(runs)} of {count} runs were not started."] * bool(caught)
    variants = group(runs)
    if variants:
        write_comparison(variants, notes, args.out)
        print(*notes, terminal_text(variants), sep="\n")
        print(f"report: {(args.out / 'compare.html').resolve()}")
    return 128 + caught[0] if caught else max(run.exit_status for run in runs)


def _is_results(source: str) -> bool:
    """A folder with a shipped scenario's name counts only if it holds a run."""
    if source in shipped_names():
        return Path(source, "summary.json").is_file()
    return Path(source).is_dir()


def _jobs(args: argparse.Namespace, scenarios: Sequence[str]) -> list[Job]:
    values = _values(args)
    seeds = list(dict.fromkeys(_seeds([*args.seeds, *map(str, values.pop("seed", []))])))
    if len(scenarios) > 1:
        raise InputError(
            f"give one scenario; of {', '.join(scenarios)}, none is a folder of results"
        )
    if args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {args.jobs}")
    if not scenarios:
        if values or seeds or args.duration is not None:
            raise InputError(
                "earlier results cannot be run again with other values; give a scenario"
            )
        return []
    if not (values or seeds) and len(args.sources) == 1:
        values["profile"] = ["paper", "robust"]
    jobs = plan_jobs(scenarios[0], values, seeds, checked_duration(args.duration), args.out)
    variants = {job.variant: job.scenario for job in jobs}.values()
    for remark in dict.fromkeys(remark for each in variants for remark in remarks_on(each)):
        print(remark, file=sys.stderr)
    return jobs


def _values(args: argparse.Namespace) -> dict[str, list[Any]]:
    """The values to try, by key. They are written as in a YAML list."""
    values: dict[str, list[Any]] = {}
    named = [f"profile={each}" for each in args.profiles] + [
        f"robot={each}" for each in args.robots
    ]
    for setting in [*named, *args.set]:
        key, _, listed = setting.partition("=")
        if not listed.strip(" ,"):
            raise InputError(f"--set {setting}: give a key and its values, as in gains.c_q=1,2,4")
        known = values.setdefault(key.strip(), [])
        for value in parse_document(f"[{listed}]", f"--set {setting}").value:
            known += [value] * (value not in known)
    return values


def _seeds(words: Sequence[str]) -> Iterator[int]:
    for word in ",".join(words).replace(",", " ").split():
        match = _SEEDS.fullmatch(word)
        seeds = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not 0 < len(seeds) <= MOST_RUNS:
            raise InputError(
                f"--seeds takes whole numbers from 0, or ranges like 0-9, not `{word}`"
            )
        yield from seeds
