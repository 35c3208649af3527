"""Simulate a scenario for every combination of some values, on all cores."""

import json
import multiprocessing
import os
import re
import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from stsafe_ros.errors import InputError
from stsafe_ros.progress import Progress
from stsafe_ros.report.comparison.runs import Run, read_run
from stsafe_ros.report.results import Results
from stsafe_ros.scenario.load import load_scenario
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.sim.runner import simulate

MOST_RUNS = 10_000
_shared: list[Any] = []  # in a worker: how far each run has got, and the flag that stops them all


class Job(NamedTuple):
    variant: str
    varied: dict[str, str]
    scenario: Scenario
    folder: Path


def plan_jobs(
    source: str,
    values: Mapping[str, Sequence[Any]],
    seeds: Sequence[int],
    duration: float | None,
    out: Path,
) -> list[Job]:
    """`values` has lists by scenario key; `robot` is the preset. Any bad one is refused at once."""
    if (count := prod(map(len, values.values())) * max(len(seeds), 1)) > MOST_RUNS:
        raise InputError(f"{count:,} runs are past the limit of {MOST_RUNS:,}")
    jobs = []
    for number, combination in enumerate(product(*values.values()), 1):
        changes = dict(zip(values, combination, strict=True))
        varied = {key: _in_words(value) for key, value in changes.items()}
        label = ", ".join(
            _labels({k: v for k, v in varied.items() if len(values[k]) > 1} or varied)
        )
        scenario = _load(source, changes, label)
        scenario = replace(scenario, duration=duration or scenario.duration)
        label = label or scenario.name
        folder = out / "runs" / f"{number}_{re.sub(r'[^A-Za-z0-9.-]+', '_', label)[:60]}"
        for seed in seeds or [scenario.seed]:
            jobs.append(Job(label, varied, replace(scenario, seed=seed), folder / f"seed_{seed}"))
    return jobs


def _in_words(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _labels(varied: Mapping[str, str]) -> Iterator[str]:
    for key, value in varied.items():
        yield value if key in ("profile", "robot") else f"{key}={value}"


def _load(source: str, changes: dict[str, Any], label: str) -> Scenario:
    try:
        return load_scenario(source, robot=changes.pop("robot", None), changes=changes)
    except InputError as error:
        raise InputError(f"with {label}: {error}" if label else str(error)) from None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    jobs: Sequence[Job], workers: int, all_runs: int, should_stop: Callable[[], bool]
) -> list[Run]:
    """Once `should_stop`, the runs under way end as interrupted, and the rest are left out."""
    done, stop = multiprocessing.RawArray("d", len(jobs)), multiprocessing.RawValue("b")
    pool = ProcessPoolExecutor(min(workers, len(jobs)), None, _start_worker, (done, stop))
    with pool, Progress(f"compare, {len(jobs)} runs", len(jobs)) as progress:
        futures = [pool.submit(_run, index, job, all_runs) for index, job in enumerate(jobs)]
        pending = set(futures)
        while pending:
            ended, pending = wait(pending, 0.1)
            stop.value |= should_stop() or any(future.exception() for future in ended)
            progress.update(sum(done))
    return [run for future in futures if (run := future.result())]


def _start_worker(*shared: Any) -> None:
    """Ctrl-C reaches every process, and only the first acts on it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _shared[:] = shared


def _run(index: int, job: Job, all_runs: int) -> Run | None:
    done, stop = _shared
    if stop.value:
        return None

    def should_stop(now: float, _: object) -> bool:
        done[index] = now / job.scenario.duration
        return bool(stop.value)

    results = Results(job.scenario, job.folder)
    results.about |= {"variant": job.variant, "varied": job.varied}
    outcome = simulate(job.scenario, results, hook=results.watch, until=should_stop)
    results.finish(outcome.statuses, outcome.incomplete, outcome.cut_short)
    done[index] = 1.0
    return read_run(job.variant, job.folder, all_runs)
