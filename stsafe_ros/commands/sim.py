"""`stsafe sim`."""

import argparse
import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from stsafe_ros.arguments import add_run_arguments, load_for_run
from stsafe_ros.progress import Progress
from stsafe_ros.report.results import Results
from stsafe_ros.scenario.schema import Scenario
from stsafe_ros.sim.agent import Observer
from stsafe_ros.sim.runner import simulate

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_arguments(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out"),
        metavar="DIR",
        help="write the report there (default: %(default)s)",
    )


def main(args: argparse.Namespace) -> int:
    scenario = load_for_run(args)
    results = Results(scenario, args.out)
    with _catching_stop_signals() as caught:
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


@contextmanager
def _catching_stop_signals() -> Iterator[list[int]]:
    """Collect the signals to stop, so that the run can end between steps and write its results."""
    caught: list[int] = []

    def catch(number: int, _: object) -> None:
        caught.append(number)

    earlier = {number: signal.signal(number, catch) for number in STOP_SIGNALS}
    try:
        yield caught
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
