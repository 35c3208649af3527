"""A comparison's paths from above: all in one picture, and each variant in a panel of its own."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import NO_POINTS
from stsafe_ros.report import picture
from stsafe_ros.report.comparison.chart import DistanceChart
from stsafe_ros.report.comparison.variants import Variant
from stsafe_ros.report.decimate import ReturnCounts
from stsafe_ros.report.picture import ALARM, FAINT, INK, MODE_COLOURS
from stsafe_ros.report.rows import positions
from stsafe_ros.report.scene import Scene
from stsafe_ros.report.svg import View, line, tag, text
from stsafe_ros.scenario.dump import load_text
from stsafe_ros.scenario.load import parse_scenario

OVERLAY_WIDTH, OVERLAY_HEIGHT = 720, 520  # pixels
PANEL_WIDTH, CHART_HEIGHT, TITLE_HEIGHT, GUTTER = 420, 110, 44, 12
MOST_PANELS, COLUMNS = 12, 3
_ROUND = {"stroke_linecap": "round", "stroke_linejoin": "round"}


def overlaid_paths(variants: Sequence[Variant]) -> str:
    """In the scene of the first variant that has one."""
    scene = _scene(next((run.scenario for v in variants for run in v.runs if run.scenario), ""))
    view, height = _fit(variants, [scene], OVERLAY_WIDTH)
    layers = [_ground(scene, view, OVERLAY_WIDTH, height)]
    for index, variant in enumerate(variants):
        paths = "".join(view.polyline(r.path.points) for run in variant.runs for r in run.lines)
        marks = line(paths, variant.colour, 2, stroke_opacity=0.8) + _nearest(
            view, variant, variant.colour
        )
        layers.append(tag("g", marks, data_variant=index))
    plan = tag("svg", tag("g", "".join(layers), **_ROUND), width=OVERLAY_WIDTH, height=height)
    legend, bottom = picture.draw_legend(scene.legend(), OVERLAY_WIDTH, height)
    return picture.document("Paths", plan + legend, OVERLAY_WIDTH, bottom)


def overlaid_distances(variants: Sequence[Variant]) -> str:
    chart = DistanceChart(variants, OVERLAY_WIDTH, OVERLAY_HEIGHT)
    curves = (
        tag("g", chart.curves(variant, variant.colour), data_variant=index)
        for index, variant in enumerate(variants)
    )
    return picture.document(
        "Distances", chart.draw("".join(curves), variants), OVERLAY_WIDTH, OVERLAY_HEIGHT
    )


def side_by_side(title: str, variants: Sequence[Variant]) -> str:
    """compare.svg. Each panel has a variant's paths, coloured by mode, above its distances."""
    variants = variants[:MOST_PANELS]
    scenes = [_scene(variant.runs[0].scenario) for variant in variants]
    view, height = _fit(variants, scenes, PANEL_WIDTH)
    chart = DistanceChart(variants, PANEL_WIDTH, CHART_HEIGHT)
    drawn = [_ground(scene, view, PANEL_WIDTH, height) for scene in scenes]
    grounds = {ground: f"ground{n}" for n, ground in enumerate(dict.fromkeys(drawn))}
    markup = tag("defs", "".join(tag("g", each, id=name) for each, name in grounds.items()))
    columns = 2 if len(variants) == 4 else min(len(variants), COLUMNS)
    across, down = PANEL_WIDTH + GUTTER, TITLE_HEIGHT + height + CHART_HEIGHT
    for index, (variant, ground) in enumerate(zip(variants, drawn, strict=True)):
        plan = tag("use", href=f"#{grounds[ground]}") + _paths_by_mode(view, variant)
        distances = chart.draw(chart.curves(variant, INK), [variant])
        panel = _caption(variant)
        panel += tag("svg", plan, y=TITLE_HEIGHT, width=PANEL_WIDTH, height=height, **_ROUND)
        panel += tag("g", distances, transform=f"translate(0 {TITLE_HEIGHT + height})")
        row, column = divmod(index, columns)
        markup += tag("g", panel, transform=f"translate({column * across} {row * down})")
    width, top = columns * across - GUTTER, math.ceil(len(variants) / columns) * down
    legend, bottom = picture.draw_legend(_legend(variants, scenes), width, top)
    return picture.document(title, markup + legend, width, bottom)


@lru_cache(maxsize=MOST_PANELS)
def _scene(scenario_text: str) -> Scene:
    """Empty, for results that do not hold their scenario."""
    scenario = parse_scenario({"robots": [{"mission": "circle"}]})
    with suppress(InputError):
        scenario = load_text(scenario_text)
    return Scene(scenario.world, scenario.fence, scenario.robots, ReturnCounts())


def _fit(variants: Sequence[Variant], scenes: Sequence[Scene], width: int) -> tuple[View, int]:
    robots = [lines for variant in variants for run in variant.runs for lines in run.lines]
    paths = [path.points for lines in robots for path in (lines.path, lines.reference)]
    extent = np.concatenate([scene.extent() for scene in scenes])
    return picture.fit_view(np.concatenate([NO_POINTS, *paths]), extent, width)


def _ground(scene: Scene, view: View, width: int, height: int) -> str:
    return scene.draw_zones(view) + picture.draw_grid(view, width, height) + scene.draw_things(view)


def _paths_by_mode(view: View, variant: Variant) -> str:
    references = "".join(view.polyline(lines.reference.points) for lines in variant.runs[0].lines)
    paths = (picture.draw_path(view, lines.path) for run in variant.runs for lines in run.lines)
    dashes = line(references, FAINT, 1.2, stroke_dasharray="5 5")
    return dashes + "".join(paths) + _nearest(view, variant, ALARM)


def _nearest(view: View, variant: Variant, colour: str) -> str:
    """A ring where any of the variant's runs came nearest to something."""
    robots = [lines.rows for run in variant.runs for lines in run.lines]
    places = np.concatenate([NO_POINTS, *map(positions, robots)])
    distances = np.concatenate([[], *(rows["distance"] for rows in robots)])
    if not (known := np.isfinite(distances) & np.isfinite(places)).any():
        return ""
    place = complex(places[known][distances[known].argmin()])
    return view.disc(place, 6 / view.scale, stroke=colour, stroke_width=2)


def _caption(variant: Variant) -> str:
    answers, least = variant.answers("contact"), variant.spread("least_distance").worst
    words = {"yes": "contact", "no": "no contact"}.get(answers[0], "contact not judged")
    if len(answers) > 1:
        words += f" in {answers.count(answers[0])} of {len(answers)} runs"
    if least is not None:
        words += f"; least distance {least:.2f} m"
    label = variant.label if len(variant.label) < 48 else variant.label[:46] + "…"
    title = tag("text", text(label), x=6, y=18, fill=INK, font_size=15, font_weight=600)
    return title + tag("text", words, x=6, y=35, fill=ALARM if answers[0] == "yes" else FAINT)


def _legend(variants: Sequence[Variant], scenes: Sequence[Scene]) -> dict[str, str]:
    robots = [lines for variant in variants for run in variant.runs for lines in run.lines]
    modes = {mode for lines in robots for mode in lines.path.modes} - {"stopped"}
    entries = {mode: colour for mode, colour in MODE_COLOURS.items() if mode in modes}
    if any(len(lines.reference.points) for lines in robots):
        entries["reference"] = FAINT
    for scene in scenes:
        entries |= scene.legend()
    return entries | {"safe distance": ALARM}
