"""path.svg: the robots' paths in their surroundings, seen from above."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from html import unescape
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import Points
from stsafe_ros.report.decimate import ReturnCounts, RobotDrawing, ThinnedPath
from stsafe_ros.report.rows import positions
from stsafe_ros.report.scene import Scene
from stsafe_ros.report.svg import View, line, tag, text
from stsafe_ros.report.verdicts import SIMULATED, Data
from stsafe_ros.scenario.dump import dump_scenario
from stsafe_ros.scenario.schema import Circle, Scenario, World

WIDTH, LEGEND_ROW = 720, 20  # pixels
INK, FAINT, ALARM = "#0f172a", "#64748b", "#dc2626"
MODE_COLOURS = {
    "tracking": "#2563eb",
    "avoiding": "#ea580c",
    "rejoining": "#9333ea",
    "patrolling": "#0d9488",
    "stopped": "#64748b",
}
_DASHED = "reference", "fence", "safe distance"
_HALO = {"stroke": "white", "stroke_width": 3, "paint_order": "stroke"}


class Picture(NamedTuple):
    svg: str
    view: View


def draw_picture(
    scenario: Scenario, summary: Data, drawings: Mapping[str, RobotDrawing], cloud: ReturnCounts
) -> Picture:
    world = scenario.world if summary["source"] in SIMULATED else World()
    scene = Scene(world, scenario.fence, scenario.robots, cloud)
    paths = [path for drawing in drawings.values() for path in (drawing.path, drawing.reference)]
    view, height = fit_view(np.concatenate([path.points for path in paths]), scene.extent(), WIDTH)
    layers = [scene.draw_zones(view), draw_grid(view, WIDTH, height), scene.draw_things(view)]
    for drawing in drawings.values():
        dashes = view.polyline(drawing.reference.points)
        layers.append(line(dashes, FAINT, 1.2, stroke_dasharray="5 5", class_="reference"))
    layers += [
        _differences(view, drawing) + draw_path(view, drawing.path) for drawing in drawings.values()
    ]
    layers.append(tag("g", class_="robots"))  # the report's playback fills this in
    layers += [_start(view, name, drawing, len(drawings) > 1) for name, drawing in drawings.items()]
    layers.append(_worst(view, summary, drawings))
    plan = tag("g", "".join(layers), class_="plan", stroke_linecap="round", stroke_linejoin="round")
    legend, bottom = draw_legend(_path_legend(summary, drawings) | scene.legend(), WIDTH, height)
    viewport = tag("svg", plan, width=WIDTH, height=height, viewBox=f"0 0 {WIDTH} {height}")
    return Picture(document(summary["name"], f"{viewport}\n{legend}", WIDTH, bottom), view)


def document(title: str, content: str, width: int, height: int) -> str:
    """A whole SVG file, on white."""
    ground = tag("title", text(title)) + tag("rect", width=width, height=height, fill="white")
    svg = tag(
        "svg",
        f"{ground}\n{content}",
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        width=width,
        fill="none",
        font_family="system-ui, sans-serif",
        font_size=12,
    )
    return svg + "\n"


def with_scenario(svg: str, scenario: Scenario, simulated: bool) -> str:
    """The picture with its scenario as metadata, so that a comparison can draw the scene again."""
    robots = tuple(replace(robot, mission=Circle()) for robot in scenario.robots)
    world = scenario.world if simulated else World()
    drawn = replace(scenario, robots=robots, world=world, prior_map=None, seed=0, notes=())
    metadata = tag("metadata", text(dump_scenario(drawn)), id="scenario")
    return svg.removesuffix("</svg>\n") + metadata + "</svg>\n"


def drawn_scenario(path: Path) -> str:
    """That metadata; empty if the file or the metadata is missing."""
    svg = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    return unescape(svg.partition('<metadata id="scenario">')[2].partition("</metadata>")[0])


def round_step(least: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on, at any scale."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= least)


def fit_view(paths: Points, scene: Points, width: int) -> tuple[View, int]:
    """Show all of the paths, and the scene as far as it is near them. Also returns the height."""
    around = (paths if len(paths) else np.append(scene, 0j)).view(float).reshape(-1, 2)
    low, high = around.min(axis=0), around.max(axis=0)
    reach = max(5.0, 0.5 * float((high - low).max()))
    near = scene.view(float).reshape(-1, 2).clip(low - reach, high + reach)
    shown = np.vstack([around, near])
    low, high = shown.min(axis=0), shown.max(axis=0)
    across, up = (high - low + 0.6 + 0.1 * (high - low).max()).tolist()
    height = round(width * min(max(up / across, 0.5), 0.95))
    scale = min(width / across, height / up)
    return View(complex(*(low + high) / 2) + complex(-width, height) / (2 * scale), scale), height


def draw_grid(view: View, width: int, height: int) -> str:
    step = round_step(70 / view.scale)

    def ticks(start: float, pixels: int) -> Iterator[float]:
        first, last = (start + edge / view.scale for edge in (30, pixels - 30))
        return (step * n for n in range(math.ceil(first / step), math.floor(last / step) + 1))

    lines, labels = "", ""
    for value in ticks(view.origin.real, width):
        x = view.pixels(complex(value, 0)).real
        lines += f"M{x:.1f} 0V{height}"
        labels += tag("text", f"{value:.8g} m", x=x + 4, y=height - 6)
    for value in ticks(view.origin.imag - height / view.scale, height):
        y = view.pixels(complex(0, value)).imag
        lines += f"M0 {y:.1f}H{width}"
        labels += tag("text", f"{value:.8g} m", x=5, y=y - 4)
    return line(lines, INK, 1, opacity=0.07) + tag("g", labels, fill=FAINT, font_size=11)


def draw_path(view: View, path: ThinnedPath) -> str:
    points, modes = path.points, path.modes
    cuts = (np.flatnonzero(modes[1:] != modes[:-1]) + 1).tolist()
    strokes = dict.fromkeys(MODE_COLOURS, "")
    for start, end in zip([0, *cuts], [*cuts, len(points)], strict=True):
        if end:
            mode = modes[start] if modes[start] in strokes else "tracking"
            strokes[mode] += view.polyline(points[start : end + 1])
    return "".join(line(d, MODE_COLOURS[mode], 2.5, class_=mode) for mode, d in strokes.items())


def _differences(view: View, drawing: RobotDrawing) -> str:
    rows = drawing.rows.kept()
    if "differs" not in rows:
        return ""
    points = positions(rows)[rows["differs"]]
    return line(view.dots(points[np.isfinite(points)]), "#fca5a5", 11, class_="differs")


def _start(view: View, name: str, drawing: RobotDrawing, named: bool) -> str:
    if not len(drawing.path.points):
        return ""
    start = complex(drawing.path.points[0])
    at = view.pixels(start)
    label = tag("text", text(name if named else "start"), x=at.real + 8, y=at.imag - 8, **_HALO)
    return view.disc(start, 4 / view.scale, fill="white", stroke=INK) + tag("g", label, fill=INK)


def _worst(view: View, summary: Data, drawings: Mapping[str, RobotDrawing]) -> str:
    """Mark the first contact, or else the least distance of all the robots."""
    contacts, least = (
        {name: robot[key] for name, robot in summary["robots"].items() if robot[key]}
        for key in ("first_contact", "least_distance")
    )
    moments = (contacts or least).items()
    if not moments:
        return ""
    name, worst = min(moments, key=lambda moment: moment[1]["t" if contacts else "value"])
    rows = drawings[name].rows.kept()
    place = complex(positions(rows)[np.abs(rows["t"] - worst["t"]).argmin()])
    if not cmath.isfinite(place):
        return ""
    at = view.pixels(place) + complex(22, 30)
    words = "contact" if contacts else f"least {worst['value']:.3f} m"
    label = tag("text", words, x=min(at.real, WIDTH - 85.0), y=at.imag, fill=ALARM, **_HALO)
    ring = view.disc(place, 6 / view.scale, stroke=ALARM, stroke_width=2)
    return tag("g", ring + label, class_="worst")


def _path_legend(summary: Data, drawings: Mapping[str, RobotDrawing]) -> dict[str, str]:
    modes = {mode for drawing in drawings.values() for mode in drawing.path.modes}
    entries = {mode: c for mode, c in MODE_COLOURS.items() if mode in modes and mode != "stopped"}
    if modes and not entries:
        entries["path"] = MODE_COLOURS["tracking"]
    if "stopped" in modes and summary["source"] == "replay":
        entries["stopped"] = MODE_COLOURS["stopped"]
    if any(len(drawing.reference.points) for drawing in drawings.values()):
        entries["reference"] = FAINT
    for robot in summary["robots"].values():
        if (replay := robot.get("replay")) and replay["spans"]:
            entries["steps in" if replay["kind"] == "filter" else f"{replay['kind']} differ"] = (
                "#fca5a5"
            )
    return entries


def draw_legend(entries: dict[str, str], width: int, top: int) -> tuple[str, int]:
    """The legend under the plan, and where it ends."""
    markup, x, y = line(f"M0 {top}H{width}", INK, 1, opacity=0.12), 12, top + LEGEND_ROW
    for label, colour in entries.items():
        length = 42 + round(6.6 * len(label))
        if x + length > width:
            x, y = 12, y + LEGEND_ROW
        thin = label in MODE_COLOURS or label in ("path", *_DASHED)
        dashes = "5 3" if label in _DASHED else "none"
        swatch = {"stroke": colour, "stroke_width": 2.5 if thin else 10, "stroke_dasharray": dashes}
        markup += tag("path", d=f"M{x} {y - 4}h20", **swatch)
        markup += tag("text", label, x=x + 26, y=y, fill=INK)
        x += length
    return tag("g", markup, class_="legend"), y + 12
