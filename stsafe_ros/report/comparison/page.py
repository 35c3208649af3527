"""The three files of a comparison: compare.html, compare.csv and compare.svg."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template
from urllib.parse import quote

from stsafe_ros import __version__
from stsafe_ros.report import sections
from stsafe_ros.report.comparison import pictures
from stsafe_ros.report.comparison.figures import FIGURES, in_words
from stsafe_ros.report.comparison.runs import Run
from stsafe_ros.report.comparison.tables import csv_text
from stsafe_ros.report.comparison.variants import Variant
from stsafe_ros.report.page import asset
from stsafe_ros.report.svg import tag, text
from stsafe_ros.report.verdicts import BEST_LAST, QUESTIONS

MOST_NOTES = 12
_PER_RUN = "least_distance", "duration", "path_length", "tracking_rms", "voltage_variation"


def write_comparison(variants: Sequence[Variant], notes: Sequence[str], out: Path) -> None:
    runs = [run for variant in variants for run in variant.runs]
    title = ", ".join(list(dict.fromkeys(run.name for run in runs))[:3])
    panels = pictures.side_by_side(title, variants)
    page = Template(asset("compare.html")).substitute(
        style=asset("report.css"),
        script=asset("compare.js"),
        name=text(title),
        subtitle=f"{_counted(variants, 'variant')}, {_counted(runs, 'run')}",
        switches="".join(_switch(index, variant) for index, variant in enumerate(variants)),
        figures=_figures(variants),
        notes=sections.notes([*notes, *_notes(variants)][:MOST_NOTES]),
        paths=pictures.overlaid_paths(variants),
        distances=pictures.overlaid_distances(variants),
        panels=panels,
        runs=_runs(runs, out),
        version=__version__,
    )
    files = {"compare.html": page, "compare.csv": csv_text(variants), "compare.svg": panels}
    for name, content in files.items():
        (out / name).write_text(content, encoding="utf-8", errors="replace")


def _counted(things: Sequence[object], word: str) -> str:
    return f"{len(things)} {word}{'s' * (len(things) > 1)}"


def _notes(variants: Sequence[Variant]) -> Iterable[str]:
    """A note that not every variant has is given under the name of the first that has it."""
    holders: dict[str, list[str]] = {}
    for variant in variants:
        for note in dict.fromkeys(note for run in variant.runs for note in run.notes):
            holders.setdefault(note, []).append(variant.label)
    if not all(run.scenario for variant in variants for run in variant.runs):
        yield "Some of these results are too old to hold their obstacles and fences."
    if len(variants) > pictures.MOST_PANELS:
        yield f"Only the first {pictures.MOST_PANELS} variants have a panel of their own."
    for note, labels in holders.items():
        yield note if len(labels) == len(variants) else f"{'; '.join(labels[:3])}: {note}"


def _switch(index: int, variant: Variant) -> str:
    style = f"accent-color: {variant.colour}"
    box = f'<input type="checkbox" checked data-shows="{index}" style="{style}">'
    return tag("label", box + text(variant.label))


def _figures(variants: Sequence[Variant]) -> str:
    """A column for each variant; with several runs, one for the median and one for the worst."""
    span = 2 if any(len(variant.runs) > 1 for variant in variants) else 1
    names = (tag("th", text(v.label), colspan=span, style=f"color: {v.colour}") for v in variants)
    head = tag("tr", tag("th") + "".join(names))
    rows = [_answers(question, variants, span) for question in QUESTIONS]
    if span == 2:
        rows.append(
            tag("tr", tag("th") + (tag("th", "median") + tag("th", "worst")) * len(variants))
        )
    for name, figure in FIGURES.items():
        values = [value for variant in variants for value in variant.spread(name)[:span]]
        if any(value is not None for value in values):
            label = ", ".join(filter(None, (figure.label, figure.unit)))
            rows.append(sections.row([label, *(in_words(figure, value) for value in values)]))
    return tag("table", tag("thead", head) + tag("tbody", "".join(rows)))


def _answers(question: str, variants: Sequence[Variant], span: int) -> str:
    cells = tag("td", question.title())
    for variant in variants:
        bad = variant.answers(question)[0] == BEST_LAST[question][0]
        cells += tag("td", text(variant.tally(question)), colspan=span, class_="alarming" * bad)
    return tag("tr", cells)


def _runs(runs: Sequence[Run], out: Path) -> str:
    figures = [FIGURES[name] for name in _PER_RUN]
    head = ["Variant", "Seed", *map(str.title, QUESTIONS)]
    head += [f"{figure.label}, {figure.unit}" for figure in figures]
    rows = []
    for run in runs:
        cells = [run.variant, "–" if run.seed is None else run.seed]
        cells += [run.answers[question] for question in QUESTIONS]
        cells += [in_words(FIGURES[name], run.figures[name]) for name in _PER_RUN]
        link = quote(os.fsencode(os.path.relpath(run.folder / "report.html", out)))
        rows.append(tag("tr", sections.cells(cells) + tag("td", tag("a", "report", href=link))))
    return sections.table("Runs", [*head, ""], rows)
