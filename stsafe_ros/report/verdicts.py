"""Three questions about a run, each answered with yes, no or not judged, and a reason.

Contact: did anything touch the robot? Arrival: did it end at its goal? Completion: did its mission
run to its end?
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from stsafe_ros.scenario.fit import blind_radius
from stsafe_ros.scenario.schema import External, Robot, Waypoints
from stsafe_ros.signals import Mode, Reason, Status

Data = dict[str, Any]
Source = Literal["sim", "run", "robot", "analyze", "replay"]
QUESTIONS = "contact", "arrival", "completion"
BEST_LAST = {
    "contact": ("yes", "not judged", "no"),
    "arrival": ("no", "not judged", "yes"),
    "completion": ("no", "not judged", "yes"),
}
SIMULATED, RECORDED = ("sim", "run"), ("analyze", "replay")

NEAR_BLIND = 0.04  # m from what a lidar cannot see, within which a thing may slip out of sight
FULL_CIRCLE = 6.1  # rad; a lidar that sweeps less has a blind sector
LASTING = 2.0  # s for which a robot must have stood for the run to end in that stop
DRIVERLESS = Reason.NO_GOAL, Reason.NO_TELEOP, Reason.ARRIVED, Reason.HELD_BACK
HOPELESS = Reason.UNREACHABLE, Reason.STALLED, Reason.BOXED_IN, Reason.NO_BORDER


class Verdict(NamedTuple):
    answer: Literal["yes", "no", "not judged"]
    reason: str

    @property
    def truth(self) -> bool | None:
        return {"yes": True, "no": False}.get(self.answer)


class Ending(NamedTuple):
    """How one robot's run ended."""

    source: Source
    status: Status | None
    incomplete: bool  # its finite mission did not end
    interrupted: bool
    planned: float  # s for which the scenario was to run


def judge_contact(robot: Robot, figures: Data, source: Source, doubts: Sequence[str]) -> Verdict:
    """`doubts` are the ways in which a contact could have been missed."""
    if contact := figures["first_contact"]:
        return Verdict("yes", f"first at {contact['t']:.2f} s")
    if source == "robot":
        doubts = [*doubts, *_doubts_of_a_live_robot(robot, figures)]
    if doubts:
        return Verdict("not judged", "; ".join(doubts[:2]))
    least, radius = figures["least_obstacle_distance"], robot.model.radius
    where = "" if source in SIMULATED else " in the lidar's plane"
    reason = f"there was no obstacle{where}"
    if least:
        reason = f"nothing{where} came within {least['value'] - radius:.3f} m of the body"
    if share := figures["unmapped_share"]:
        reason += f", but {share:.0%} of the path is through unmapped cells, taken as free"
    return Verdict("no", reason)


def _doubts_of_a_live_robot(robot: Robot, figures: Data) -> Iterator[str]:
    """Its distances are the stack's, which takes returns inside the body for the robot's own."""
    least, reach = figures["least_obstacle_distance"], max(robot.model.radius, blind_radius(robot))
    if least and least["value"] < reach + NEAR_BLIND:
        yield (
            f"something was {least['value']:.2f} m away at {least['t']:.1f} s, and the robot sees "
            f"nothing within {reach:.2f} m"
        )
    if robot.lidar.field_of_view < FULL_CIRCLE:
        yield "the lidar does not see all round"
    changes = figures["modes"]["changes"] if figures["modes"] else []
    for change, following in zip(changes, [*changes[1:], None], strict=False):
        lasted = (following["t"] if following else figures["duration"]) - change["t"]
        if change["reason"] == Reason.STALE_SCAN and lasted > 0.2:
            yield f"there were no scans for a while from {change['t']:.1f} s"
            return


def judge_arrival(robot: Robot, figures: Data, ending: Ending) -> Verdict:
    mission, status = robot.mission, ending.status
    if status is None:
        return _no_status(ending)
    if not isinstance(mission, External | Waypoints) or getattr(mission, "loop", False):
        return Verdict("not judged", "the mission has no goal")
    if status is Status.FAILED:
        return Verdict("no", _gave_up(figures, ending))
    if status is Status.WAITING and isinstance(mission, External):
        return Verdict("not judged", "it had no goal at the end")
    if status is not Status.ARRIVED:
        return _unfinished(figures, ending)
    off = (figures["tracking_error"] or {}).get("final", math.nan)
    if isinstance(mission, Waypoints) and (end := figures["end"]):
        off = abs(complex(end["x"], end["y"]) - mission.points[-1])
    if ending.source not in SIMULATED or math.isnan(off):
        return Verdict("yes", "by the robot's own estimate of its position")
    if off <= mission.tolerance + 1e-3:
        return Verdict("yes", f"it ended {off:.3f} m from the goal")
    return Verdict(
        "no",
        f"it reports arrival, but truly ended {off:.3f} m from the goal, "
        f"with a tolerance of {mission.tolerance:g} m",
    )


def judge_completion(figures: Data, ending: Ending) -> Verdict:
    if ending.status is Status.ARRIVED:
        return Verdict("yes", "the robot reports arrival")
    if _has_given_up(figures, ending):
        return Verdict("no", _gave_up(figures, ending))
    if ending.incomplete or ending.interrupted:
        return _unfinished(figures, ending)
    if ending.status is None:
        return _no_status(ending)
    if _ends_early(figures, ending):
        return _unfinished(figures, ending)
    if (stop := _last_stop(figures, ending)) and stop not in DRIVERLESS:
        return Verdict("not judged", f"it stood still at the end: {stop}")
    if not figures["end"]:
        return Verdict("not judged", "the robot never reported")
    return Verdict("yes", f"it ran for the whole {figures['duration']:.1f} s")


def outcome(figures: Data, ending: Ending) -> str:
    """The run in one word."""
    if figures["first_contact"]:
        return "contact"
    if ending.status is Status.ARRIVED:
        return "arrived"
    if _has_given_up(figures, ending):
        return "failed"
    if ending.incomplete:
        return "incomplete"
    return "interrupted" if ending.interrupted else "ended"


def _has_given_up(figures: Data, ending: Ending) -> bool:
    """Whether the mission failed, or ended in a stop that waiting does not mend."""
    return ending.status is Status.FAILED or _last_stop(figures, ending) in HOPELESS


def _last_stop(figures: Data, ending: Ending) -> str | None:
    """Why the robot stood at the end. A replay's modes are not those that the robot drove by."""
    modes = figures["modes"]
    if not modes or ending.source == "replay" or modes["last"]["mode"] != Mode.STOPPED:
        return None
    return str(modes["last"]["reason"]) if modes["last_held_for"] >= LASTING else None


def _gave_up(figures: Data, ending: Ending) -> str:
    modes = figures["modes"]
    if modes and ending.source != "replay" and modes["last"]["mode"] == Mode.STOPPED:
        return f"it gave up: {modes['last']['reason']}"
    return "it gave up"


def _ends_early(figures: Data, ending: Ending) -> bool:
    return ending.source in RECORDED and figures["duration"] < ending.planned - 0.5


def _unfinished(figures: Data, ending: Ending) -> Verdict:
    duration = figures["duration"]
    if ending.interrupted:
        return Verdict("not judged", f"the run was interrupted after {duration:.1f} s")
    if _ends_early(figures, ending):
        after = f"after {duration:.1f} of {ending.planned:g} s"
        return Verdict("not judged", f"the recording ends {after}, with the mission under way")
    stop = _last_stop(figures, ending)
    return Verdict(
        "no", f"time ran out after {duration:.1f} s" + f"; it stood: {stop}" * bool(stop)
    )


def _no_status(ending: Ending) -> Verdict:
    holder = "the bag holds" if ending.source in RECORDED else "the run gave"
    return Verdict("not judged", f"{holder} no mission status")


def for_all(question: str, verdicts: Mapping[str, Verdict]) -> Verdict:
    """The worst of several robots' answers to one question."""
    order = BEST_LAST[question]
    name, worst = min(verdicts.items(), key=lambda each: order.index(each[1].answer))
    if len(verdicts) == 1:
        return worst
    if worst.answer == order[-1]:
        return worst._replace(reason=f"so for each of the {len(verdicts)} robots")
    return worst._replace(reason=f"{name}: {worst.reason}")
