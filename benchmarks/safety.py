"""Run every case of the safety and tracking targets, in parallel.

python -m benchmarks.safety [ROW ...] [--profile paper] [--out DIR]
"""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.rows import ROWS, misses


def measure(job):
    name, profile, case = job
    return {key: float(value) for key, value in ROWS[name].measure(profile, *case).items()}


def sweep(pool, name, profile):
    jobs, results = [(name, profile, case) for case in ROWS[name].cases], []
    for figures in pool.map(measure, jobs):
        results.append(figures)
        if sys.stderr.isatty():
            print(f"\r{name}: {len(results)}/{len(jobs)}\033[K\r", end="", file=sys.stderr)
    return results


def report(name, results):
    """Print a row's figures and the cases that miss, and return whether it holds."""
    row = ROWS[name]
    cases = list(zip(row.cases, results, strict=True))
    missed = [(case, miss) for case, figures in cases if (miss := misses(row, figures))]
    lost = [case for case, figures in cases if not figures.get("arrived", True)]
    holds = not missed and len(lost) <= row.may_miss * len(cases)
    means = {figure: np.mean([each[figure] for each in results]) for figure in results[0]}
    holds &= all(low <= means[key] <= high for key, (low, high) in (row.means or {}).items())
    print(f"{name}: {len(cases)} cases, {'holds' if holds else 'MISSED'}")
    for figure in results[0]:
        values = [figures[figure] for figures in results]
        if figure in ("arrived", "touched", "driving_towards", "blind_touched", "within_0.10"):
            print(f"  {figure:16} {sum(values):.0f}")
        else:
            least, median, greatest = np.quantile(values, [0, 0.5, 1])
            print(f"  {figure:16} {least:.4g} to {greatest:.4g}, median {median:.4g}", end="")
            print(f", mean {means[figure]:.4g}")
    if missed:
        print(f"  {len(missed)} out of bounds:", *(f"{case} {miss}" for case, miss in missed[:8]))
    if lost:
        print("  did not arrive:", *lost[:20], flush=True)
    return holds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of: {', '.join(ROWS)}")
    parser.add_argument("--profile", choices=["robust", "paper"], default="robust")
    parser.add_argument("--out", type=Path, help="folder for every case's figures")
    args = parser.parse_args()
    if unknown := set(args.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    everything, holds = {}, True
    with ProcessPoolExecutor() as pool:
        for name in args.rows or ROWS:
            if not ROWS[name].cases or (
                args.profile == "paper" and name in ("teleop", "guard_alone")
            ):
                print(f"{name}: skipped, for want of its data or of a law for it")
                continue
            results = sweep(pool, name, args.profile)
            holds &= report(name, results)
            everything[name] = list(zip(ROWS[name].cases, results, strict=True))
    if args.out:
        args.out.mkdir(parents=True, exist_ok=True)
        (args.out / f"safety_{args.profile}.json").write_text(json.dumps(everything, indent=1))
    return 0 if holds or args.profile == "paper" else 1


if __name__ == "__main__":
    sys.exit(main())
