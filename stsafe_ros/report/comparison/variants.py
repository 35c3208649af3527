"""Runs that differ only in their seed, and what is said of them together."""

from collections.abc import Iterable
from itertools import cycle
from typing import NamedTuple

from stsafe_ros.report.comparison.figures import FIGURES, Spread, spread
from stsafe_ros.report.comparison.runs import Run
from stsafe_ros.report.verdicts import BEST_LAST

# Okabe and Ito's, which readers with any common kind of colour blindness tell apart.
COLOURS = "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c"


class Variant(NamedTuple):
    label: str
    colour: str
    runs: list[Run]

    def spread(self, figure: str) -> Spread:
        return spread(FIGURES[figure], (run.figures[figure] for run in self.runs))

    def answers(self, question: str) -> list[str]:
        """One for each run, the worst first."""
        answers = [run.answers[question] for run in self.runs]
        return [answer for answer in BEST_LAST[question] for _ in range(answers.count(answer))]

    def tally(self, question: str) -> str:
        """Such as `yes in 2, no in 8`."""
        answers = self.answers(question)
        if len(set(answers)) == 1:
            return answers[0]
        return ", ".join(f"{each} in {answers.count(each)}" for each in dict.fromkeys(answers))


def group(runs: Iterable[Run]) -> list[Variant]:
    grouped: dict[str, list[Run]] = {}
    for run in runs:
        grouped.setdefault(run.variant, []).append(run)
    coloured = zip(grouped.items(), cycle(COLOURS))
    return [Variant(label, colour, each) for (label, each), colour in coloured]
