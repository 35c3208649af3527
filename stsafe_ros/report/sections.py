"""The parts of the report that are words and tables."""

from collections.abc import Iterable, Sequence

from stsafe_ros.report.svg import tag, text
from stsafe_ros.report.verdicts import Data
from stsafe_ros.report.wording import Fact

MAX_ROWS = 6000  # in the tables of all the robots together


def notes(sentences: Iterable[str]) -> str:
    items = "".join(tag("li", text(note)) for note in sentences)
    return tag("section", tag("ul", items), id="notes") if items else ""


def cards(facts: Iterable[Fact]) -> str:
    return "".join(
        tag(
            "div",
            tag("span", text(fact.label))
            + tag("strong", text(fact.value))
            + tag("small", text(fact.detail)),
            class_="card alarming" if fact.alarming else "card",
        )
        for fact in facts
    )


def tables(robot: Data, robots: int) -> str:
    limit = MAX_ROWS // (3 * robots)
    replay = robot.get("replay")
    if not replay:
        return _modes("Mode changes", robot["modes"], limit) + _sensing(robot)
    return (
        _spans(replay, limit)
        + _modes("Mode changes in the replay", robot["modes"], limit)
        + _modes("Mode changes as recorded", replay["recorded_modes"], limit)
        + _sensing(robot)
    )


def contents(summary: Data) -> str:
    topics = summary.get("bag", {}).get("topics", [])
    rows = [row([t["name"], t["type"], t["messages"], t["used_as"] or ""]) for t in topics]
    return table("Topics in the bag", ["Topic", "Type", "Messages", "Used as"], rows)


def _modes(title: str, modes: Data | None, limit: int) -> str:
    if not modes:
        return ""
    changes = modes["changes"]
    rows = [_timed_row(each["t"], [each["mode"], each["reason"]]) for each in changes[:limit]]
    more = len(changes) - len(rows) + modes["changes_not_listed"]
    return table(title, ["Time", "Mode", "Reason"], rows, more)


def _spans(replay: Data, limit: int) -> str:
    spans = replay["spans"]
    rows = [
        _timed_row(span["t"], [f"{span['end']:.2f} s", span["mode"], span["reason"]])
        for span in spans[:limit]
    ]
    filtering = replay["kind"] == "filter"
    title = (
        "Where the stack would have stepped in"
        if filtering
        else f"Where the {replay['kind']} differ"
    )
    more = len(spans) - len(rows) + replay["spans_not_listed"]
    return table(title, ["From", "To", "Mode", "Reason"], rows, more)


def _sensing(robot: Data) -> str:
    findings = [row(finding) for finding in robot.get("findings", {}).items()]
    return _sensors(robot.get("sensors")) + table(
        "Found in the scans", ["Subject", "Finding"], findings
    )


def _sensors(sensors: Data | None) -> str:
    rows = [
        row(
            [
                health["topic"],
                _figure(health["rate"], "{:.1f} Hz"),
                _figure(health["longest_gap"], "{:.2f} s"),
                health["gaps"],
                _figure(health["invalid_share"], "{:.1%}"),
                _figure(health["clock_skew"], "{:,.3f} s"),
                health["stamps_out_of_order"],
            ]
        )
        for health in (sensors or {}).values()
    ]
    head = ["Topic", "Rate", "Longest gap", "Gaps", "Invalid", "Clock skew", "Out of order"]
    return table("Sensor health", head, rows)


def _figure(value: float | None, form: str) -> str:
    return "–" if value is None else form.format(value)


def row(values: Iterable[object]) -> str:
    return tag("tr", cells(values))


def _timed_row(t: float, values: Iterable[object]) -> str:
    return tag("tr", tag("td", tag("button", f"{t:.2f} s", data_t=str(t))) + cells(values))


def cells(values: Iterable[object], name: str = "td") -> str:
    return "".join(tag(name, text(value)) for value in values)


def table(title: str, head: Sequence[str], rows: Sequence[str], more: int = 0) -> str:
    if not rows:
        return ""
    markup = tag("table", tag("thead", tag("tr", cells(head, "th"))) + tag("tbody", "".join(rows)))
    rest = tag("p", f"{more} more are in trace.csv.") if more else ""
    return tag("section", tag("h2", title) + tag("div", markup, class_="scroll") + rest)
