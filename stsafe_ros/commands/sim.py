"""`stsafe sim`."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from itertools import takewhile
from pathlib import Path
from textwrap import fill

from stsafe_ros.arguments import add_out_argument, add_run_arguments, load_for_run
from stsafe_ros.progress import Progress, catching_stop_signals
from stsafe_ros.report.results import Results
from stsafe_ros.scenario.load import SHIPPED, shipped_names
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.sim.agent import Observer
from stsafe_ros.sim.runner import simulate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_arguments(parser, optional=True)
    add_out_argument(parser)


def main(args: argparse.Namespace) -> int:
    if args.scenario is None:
        print(_shipped_list())
        return 0
    scenario = load_for_run(args)
    results = Results(scenario, args.out)
    with catching_stop_signals() as caught:
        with _recorder(args.bag, scenario) as observer, Progress("sim", scenario.duration) as shown:

            def should_stop(now: float, _: object) -> bool:
                shown.update(now)
                return bool(caught)

            outcome = simulate(
                scenario, results, hook=results.watch, observer=observer, until=should_stop
            )
        if outcome.cut_short:
            results.notes.append(
                f"Interrupted after {outcome.duration:.1f} of {scenario.duration:g} s."
            )
        summary = results.finish(outcome.statuses, outcome.incomplete, outcome.cut_short)
    if args.bag:
        print(f"bag: {args.bag.resolve()}")
    print(summary.text)
    return 128 + caught[0] if outcome.cut_short else summary.exit_status


def _recorder(bag: Path | None, scenario: Scenario) -> AbstractContextManager[Observer | None]:
    if bag is None:
        return nullcontext()
    from stsafe_ros.bags.simulated import SimulationBag

    return SimulationBag(bag, scenario)


def _shipped_list() -> str:
    """Each is described by the first sentence of the comment at its top."""
    lines = ["Shipped scenarios:"]
    for name in shipped_names():
        text = (SHIPPED / f"{name}.yaml").read_text(encoding="utf-8").splitlines()
        comment = " ".join(line.lstrip("# ") for line in takewhile(lambda x: x[:1] == "#", text))
        sentence = comment.partition(". ")[0].rstrip(".")
        lines.append(
            fill(sentence, 100, initial_indent=f"  {name:<20}", subsequent_indent=" " * 22)
        )
    return "\n".join(
        [*lines, "Run one with `stsafe sim NAME`, or start your own with `stsafe init`."]
    )
