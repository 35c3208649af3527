"""A summary in words, for the terminal and for the report."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from stsafe_ros.report.verdicts import BEST_LAST, RECORDED, Data

SOURCES = {
    "sim": "simulated",
    "run": "live nodes on the simulated plant",
    "robot": "live nodes; distances as the robot measured them",
    "analyze": "recorded; distances as the lidar measured them",
    "replay": "replayed open loop",
}
_OUTCOMES = {
    "contact": "contact",
    "arrived": "arrived",
    "failed": "mission failed",
    "incomplete": "mission not completed",
    "interrupted": "interrupted",
    "ended": "ran to the end",
}
_MOST_IN_FULL = 3  # more robots than this get a line each


class Fact(NamedTuple):
    label: str
    value: str
    detail: str = ""
    alarming: bool = False


def printable(text: str) -> str:
    """Text from a user's file, with control characters spelt out."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def subtitle(summary: Data) -> str:
    duration = f"{summary['duration']:.1f} s"
    parts = ["interrupted after " * summary["interrupted"] + duration, SOURCES[summary["source"]]]
    if summary["profile"]:
        parts.append(f"profile {summary['profile']}")
    if summary["source"] in ("sim", "run"):
        parts.append(f"seed {summary['seed']}")
    return ", ".join(parts)


def headline(summary: Data) -> tuple[str, str]:
    """The run in a few words, and their tone: good, bad or unknown."""
    answers = {question: verdict["answer"] for question, verdict in summary["verdicts"].items()}
    contact = "Contact not judged" if summary["contact"] is None else "No contact"
    if summary["contact"]:
        return "Contact", "bad"
    if answers["completion"] == "no":
        return "Mission not completed", "bad"
    if summary["interrupted"]:
        return f"Interrupted; {contact.lower()}", "unknown"
    if summary["exit_status"]:
        return "Mission not completed", "bad"
    if answers["arrival"] == "no":
        return f"Not at the goal; {contact.lower()}", "unknown"
    if answers["completion"] == "not judged" and summary["source"] not in RECORDED:
        return f"{contact}; completion not judged", "unknown"
    return contact, "unknown" if summary["contact"] is None else "good"


def summary_text(summary: Data, report: Path, said: Collection[str]) -> str:
    """`said` are the notes that were printed before the run."""
    lines = [f"{summary['name']}: {subtitle(summary)}"]
    lines += [f"note: {note}" for note in summary["notes"] if note not in said]
    for name, robot in summary["robots"].items():
        outcome, *rest = facts(robot, summary)
        lines.append(f"{name}: {_phrase(outcome)}")
        if len(summary["robots"]) <= _MOST_IN_FULL:
            rest = [*verdicts(robot), *rest]
            lines += [f"  {fact.label.lower():<23}{_phrase(fact)}" for fact in rest]
        elif rest:
            lines[-1] += f"; {rest[0].label.lower()} {_phrase(rest[0])}"
    return printable("\n".join([*lines, f"report: {report.resolve()}"]))


def _phrase(fact: Fact) -> str:
    return f"{fact.value} ({fact.detail})" if fact.detail else fact.value


def facts(robot: Data, summary: Data) -> Iterator[Fact]:
    """What is known of one robot, its outcome first and the rest by importance."""
    yield _outcome(robot, summary)
    if replay := robot.get("replay"):
        yield from _replay(replay)
    if least := robot["least_distance"]:
        ratio = robot["least_ratio"]
        detail = f"at {least['t']:.1f} s; least ratio {ratio['value']:.2f}"
        yield Fact("Least distance", f"{least['value']:.3f} m", detail, least["value"] < 0)
    if least and (under := robot["time_under_safe_distance"]) is not None:
        mean = robot["mean_distance"]
        yield Fact(
            "Under safe distance", f"{under:.1f} s", f"mean distance {mean:.3f} m" if mean else ""
        )
    if modes := robot["modes"]:
        detail = f"{modes['time'].get('avoiding', 0):.1f} s avoiding"
        yield Fact("Safety phases", f"{modes['entries']} in, {modes['exits']} out", detail)
    if (error := robot["tracking_error"]) and error["rms"] is not None:
        settled = error["settled_rms"]
        detail = "" if settled is None else f"{1000 * settled:.2f} mm once settled"
        yield Fact("Tracking error", f"{1000 * error['rms']:.1f} mm RMS", detail)
    if (share := robot["saturated_share"]) is not None:
        variation = (robot["voltage"] or {}).get("variation_per_second")
        detail = "" if variation is None else f"variation {variation:.2f} V/s"
        yield Fact("Time saturated", f"{share:.1%}", detail)
    if robot["mean_speed"] is not None:
        yield Fact("Driven", f"{robot['path_length']:.2f} m", f"{robot['mean_speed']:.2f} m/s mean")


def verdicts(robot: Data) -> Iterator[Fact]:
    for question, verdict in robot["verdicts"].items():
        alarming = verdict["answer"] == BEST_LAST[question][0]
        yield Fact(question.title(), verdict["answer"], verdict["reason"], alarming)


def _outcome(robot: Data, summary: Data) -> Fact:
    outcome, modes = robot["outcome"], robot["modes"]
    words = _OUTCOMES[outcome]
    if outcome == "incomplete" and summary["interrupted"]:
        words = "interrupted"
    elif outcome == "ended" and robot["verdicts"]["completion"]["answer"] != "yes":
        words = "the recording ends" if summary["source"] in RECORDED else "ended"
    elif outcome == "arrived" and robot["verdicts"]["arrival"]["answer"] == "no":
        words = "arrived, by its own estimate only"
    detail = "no contact" if robot["contact"] is False else "contact not judged"
    if outcome == "contact":
        detail = f"first at {robot['first_contact']['t']:.2f} s"
    elif outcome != "arrived" and modes and modes["last"]["mode"] == "stopped":
        detail += f"; stopped: {modes['last']['reason']}"
    return Fact("Outcome", words, detail, outcome in ("contact", "failed", "incomplete"))


def _replay(replay: Data) -> Iterator[Fact]:
    compared, spans = replay["steps_compared"], replay["spans"]
    if replay["kind"] == "filter":
        count = len(spans) + replay["spans_not_listed"]
        detail = f"first at {spans[0]['t']:.1f} s" if spans else ""
        yield Fact("Would have stepped in", f"{count} time{'s' * (count != 1)}", detail)
    elif spans:
        detail = f"{replay['steps_differing']} of {compared} steps differ"
        yield Fact(replay["kind"].title(), f"part at {spans[0]['t']:.2f} s", detail)
    elif compared:
        words = "match exactly" if replay["kind"] == "commands" else "agree"
        yield Fact(replay["kind"].title(), words, f"at all {compared} steps")
