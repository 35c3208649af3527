"""A comparison's figures as compare.csv, and as a few lines for the terminal."""

from collections.abc import Iterator, Sequence

from stsafe_ros.report.comparison.figures import FIGURES, in_words
from stsafe_ros.report.comparison.variants import Variant
from stsafe_ros.report.trace_csv import cell
from stsafe_ros.report.verdicts import QUESTIONS
from stsafe_ros.report.wording import printable
from stsafe_ros.scenario.document import NUMBER

_ON_THE_TERMINAL = "least_distance", "duration", "path_length", "tracking_rms", "voltage_variation"


def csv_text(variants: Sequence[Variant]) -> str:
    """A row for each run, and after each variant's runs a row for its median and its worst."""
    keys = list(dict.fromkeys(key for each in variants for key in each.runs[0].settings))
    taken = {"variant", "row", "seed", "folder", *QUESTIONS, *FIGURES}
    titles = [f"set_{key}" if key in taken else key for key in keys]
    rows: list[list[object]] = [["variant", *titles, "row", "seed", *QUESTIONS, *FIGURES, "folder"]]
    for variant in variants:
        first = [variant.label, *(variant.runs[0].settings.get(key) for key in keys)]
        rows += ([*first, *rest] for rest in _rows(variant))
    return "".join(",".join(map(_field, row)) + "\n" for row in rows)


def _rows(variant: Variant) -> Iterator[list[object]]:
    for run in variant.runs:
        answers = (run.answers[question] for question in QUESTIONS)
        yield ["run", run.seed, *answers, *run.figures.values(), run.folder]
    medians, worsts = zip(*map(variant.spread, FIGURES), strict=True)
    ranked = [variant.answers(question) for question in QUESTIONS]
    yield ["median", None, *(each[(len(each) - 1) // 2] for each in ranked), *medians, None]
    yield ["worst", None, *(each[0] for each in ranked), *worsts, None]


def _field(value: object) -> str:
    if value is None:
        return ""
    text = f"{value:.9g}" if isinstance(value, float) else str(value)
    return text if NUMBER.fullmatch(text) else cell(text)


def terminal_text(variants: Sequence[Variant]) -> str:
    lines = []
    for variant in variants:
        count = len(variant.runs)
        lines.append(f"{variant.label}: {count} run{'s' * (count > 1)}")
        lines += [f"  {question:<23}{variant.tally(question)}" for question in QUESTIONS]
        for name in _ON_THE_TERMINAL:
            figure, (median, worst) = FIGURES[name], variant.spread(name)
            value = f"{in_words(figure, median)} {figure.unit}"
            value += f" median, {in_words(figure, worst)} worst" * (count > 1)
            lines += [f"  {figure.label.lower():<23}{value}"] * (median is not None)
    return printable("\n".join(lines))
