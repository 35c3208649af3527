"""report.html: the page in assets/, filled in, with nothing left to fetch."""

import json
from collections.abc import Mapping
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.report import sections
from stsafe_ros.report.decimate import RobotDrawing
from stsafe_ros.report.picture import MODE_COLOURS, Picture
from stsafe_ros.report.svg import tag, text
from stsafe_ros.report.verdicts import SIMULATED, Data
from stsafe_ros.report.wording import facts, headline, subtitle, verdicts
from stsafe_ros.scenario.schema import Mover, Robot, Scenario

_SCRIPTS = "series.js", "charts.js", "plan.js", "knowledge.js", "playback.js"
_DECIMALS = {"x": 5, "y": 5, "x_ref": 5, "y_ref": 5, "distance": 4, "u_left": 4, "u_right": 4}


def render_page(
    scenario: Scenario, summary: Data, drawings: Mapping[str, RobotDrawing], picture: Picture
) -> str:
    robots = list(summary["robots"].values())
    words, tone = headline(summary)
    return Template(asset("report.html")).substitute(
        style=asset("report.css"),
        script="\n".join(map(asset, _SCRIPTS)),
        name=text(summary["name"]),
        subtitle=text(subtitle(summary)),
        verdict=tag("p", words, id="verdict", class_=tone),
        notes=sections.notes(summary["notes"]),
        options="".join(tag("option", text(name)) for name in summary["robots"]),
        verdicts=_by_robot([sections.cards(verdicts(robot)) for robot in robots], "verdicts"),
        cards=_by_robot([sections.cards(facts(robot, summary)) for robot in robots], "cards"),
        picture=picture.svg,
        tables=_by_robot([sections.tables(robot, len(robots)) for robot in robots], "tables"),
        contents=sections.contents(summary),
        version=summary["stsafe_ros"],
        data=_json(_data(scenario, summary, drawings, picture)),
    )


def asset(name: str) -> str:
    return (files("stsafe_ros.report") / "assets" / name).read_text(encoding="utf-8")


def _by_robot(parts: list[str], kind: str) -> str:
    return "\n".join(tag("div", part, class_=kind, data_robot=i) for i, part in enumerate(parts))


def _json(data: Any) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _data(
    scenario: Scenario, summary: Data, drawings: Mapping[str, RobotDrawing], picture: Picture
) -> Data:
    view = picture.view
    return {
        "view": {"x": view.origin.real, "y": view.origin.imag, "scale": view.scale},
        "colours": MODE_COLOURS,
        "movers": [
            _mover(mover) for mover in scenario.world.movers if summary["source"] in SIMULATED
        ],
        "robots": [
            _robot(robot, summary["robots"][robot.name], drawings[robot.name])
            for robot in scenario.robots
        ],
    }


def _mover(mover: Mover) -> Data:
    path = {"x": mover.path.real.round(3).tolist(), "y": mover.path.imag.round(3).tolist()}
    return {"speed": mover.speed, "wait": mover.wait, "once": mover.once, **path}


def _robot(robot: Robot, figures: Data, drawing: RobotDrawing) -> Data:
    rows = drawing.rows.kept()
    rows.pop("obstacle_distance", None)
    columns = {name: _column(column, _DECIMALS.get(name, 3)) for name, column in rows.items()}
    worst = figures["first_contact"] or figures["least_distance"]
    return {
        "radius": figures["radius"],
        "maxVoltage": figures["radius"] and robot.model.max_voltage,
        "worst": worst and worst["t"],
        "span": drawing.rows.span,
        "filter": figures.get("replay", {}).get("kind") == "filter",
        "playback": drawing.playback.data(),
        "columns": {name: column for name, column in columns.items() if column},
    }


def _column(column: NDArray[Any], decimals: int) -> Any:
    """Numbers with None for the unknown, or text as `words` and `codes`. None if all is unknown."""
    if column.dtype == object:
        words = {word: code for code, word in enumerate(dict.fromkeys(column))}
        return {"words": list(words), "codes": [words[w] for w in column]} if any(words) else None
    if column.dtype == bool:
        return column.astype(int).tolist()
    known = np.isfinite(column)
    return (
        np.where(known, column.round(decimals).astype(object), np.array(None)).tolist()
        if known.any()
        else None
    )
