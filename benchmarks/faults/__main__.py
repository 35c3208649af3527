"""Run seeded trials with one fault each, and list those that go wrong.

python -m benchmarks.faults [KIND ...] [--runs N] [--first SEED] [--workers N]
"""

import argparse
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack

from benchmarks.faults.kinds import KINDS
from benchmarks.faults.verdict import judge


def seeds_of(kinds, first):
    names = list(KINDS)
    return (seed for seed in itertools.count(first) if names[seed % len(names)] in kinds)


def row(name, verdicts):
    right = [verdict for verdict in verdicts if not verdict.problems]
    stopped = sum(verdict.stopped for verdict in right)
    clearances = [verdict.clearance for verdict in verdicts]
    contacts = sum(clearance < 0 for clearance in clearances)
    counts = len(verdicts), len(right) - stopped, stopped, len(verdicts) - len(right), contacts
    return f"{name:26}" + "".join(f"{count:10}" for count in counts) + f"{min(clearances):10.3f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"any of: {', '.join(KINDS)}")
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--workers", type=int, default=2, help="processes")
    args = parser.parse_args()
    if unknown := set(args.kinds) - set(KINDS):
        parser.error(f"no such kind: {', '.join(sorted(unknown))}")
    if min(args.runs, args.workers, args.first + 1) < 1:
        parser.error("--runs and --workers must be at least 1, and --first at least 0")
    seeds = itertools.islice(seeds_of(args.kinds or KINDS, args.first), args.runs)
    verdicts = []
    with ExitStack() as stack:
        pool = args.workers > 1 and stack.enter_context(ProcessPoolExecutor(args.workers))
        for verdict in (pool.map if pool else map)(judge, seeds):
            verdicts.append(verdict)
            if verdict.problems:
                print(f"{verdict.trial}: {'; '.join(verdict.problems)}", flush=True)
            if sys.stderr.isatty():
                print(f"{len(verdicts)}/{args.runs}", end="\r", file=sys.stderr)
    titles = "runs", "complete", "stopped", "wrong", "contact", "clearance"
    print(f"{'fault':26}" + "".join(f"{title:>10}" for title in titles))
    for kind in KINDS:
        if own := [verdict for verdict in verdicts if verdict.kind == kind]:
            print(row(kind, own))
    print(row("all", verdicts))
    return int(any(verdict.problems for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main())
