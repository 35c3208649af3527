import numpy as np
import pytest
from support.bags import only_robot, rows

from stsafe_ros.geometry import Grid, Pose
from stsafe_ros.report.results import Results
from stsafe_ros.report.wording import headline
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Reason, Status

T = np.arange(11)
ERRAND = {"type": "waypoints", "points": [[1, 0]]}
UNJUDGED = "not judged"


def judged(out, mission="circle", status=Status.RUNNING, source="sim", world=None, **given):
    scenario = parse_scenario({"duration": 10, "world": world, "robots": [{"mission": mission}]})
    interrupted, t = given.pop("interrupted", False), given.pop("t", T)
    results = Results(scenario, out, source)
    results.add({"robot": rows(t, **{"x": t / 10} | given)})
    incomplete = ["robot"] * (mission == ERRAND and status is not Status.ARRIVED)
    return results.finish({"robot": status} if status else {}, incomplete, interrupted)


def stopped(reason):
    return {"mode": "stopped", "reason": reason.value}


@pytest.mark.parametrize(
    ("run", "arrival", "completion", "outcome", "exit_status", "tone"),
    [
        ({}, UNJUDGED, "yes", "ended", 0, "good"),
        ({"interrupted": True}, UNJUDGED, UNJUDGED, "interrupted", 0, "unknown"),
        ({"status": Status.FAILED}, UNJUDGED, "no", "failed", 1, "bad"),
        (stopped(Reason.STALLED), UNJUDGED, "no", "failed", 1, "bad"),
        (stopped(Reason.STALE_ODOMETRY), UNJUDGED, UNJUDGED, "ended", 0, "unknown"),
        ({"mission": "external", "status": Status.FAILED}, "no", "no", "failed", 1, "bad"),
        ({"mission": ERRAND, "status": Status.ARRIVED}, "yes", "yes", "arrived", 0, "good"),
        (
            {"mission": ERRAND, "status": Status.ARRIVED, "y": 0.2},
            "no",
            "yes",
            "arrived",
            0,
            "unknown",
        ),
        ({"mission": ERRAND}, "no", "no", "incomplete", 1, "bad"),
        ({"mission": ERRAND, "interrupted": True}, UNJUDGED, UNJUDGED, "incomplete", 1, "unknown"),
        ({"source": "analyze", "t": T[:5]}, UNJUDGED, UNJUDGED, "ended", 0, "good"),
        ({"source": "analyze", "status": None}, UNJUDGED, UNJUDGED, "ended", 0, "good"),
    ],
)
def test_each_ending(tmp_path, run, arrival, completion, outcome, exit_status, tone):
    summary = judged(tmp_path, **run)
    verdicts = summary.data["verdicts"]
    assert [each["answer"] for each in verdicts.values()] == ["no", arrival, completion]
    assert all(each["reason"] in summary.text for each in verdicts.values())
    assert (only_robot(summary)["outcome"], summary.exit_status) == (outcome, exit_status)
    assert headline(summary.data)[1] == tone
    assert ("ran to the end" in summary.text) == (outcome == "ended" and completion == "yes")


@pytest.mark.parametrize(
    ("run", "reason"),
    [
        ({"source": "robot", "distance": 0.19}, "sees nothing within 0.17 m"),
        ({"source": "robot", **stopped(Reason.STALE_SCAN)}, "no scans"),
        (
            {"distance": 0.4, "world": {"movers": [{"radius": 0.1, "speed": 1, "path": [[0, 0]]}]}},
            "between two control steps",
        ),
        ({"t": T[:0]}, "never reported"),
    ],
)
def test_contact_that_could_have_been_missed(tmp_path, run, reason):
    summary = judged(tmp_path, **run)
    assert summary.data["contact"] is None
    assert reason in summary.data["verdicts"]["contact"]["reason"]


def test_a_live_robots_bumper_tells_of_contact(tmp_path):
    assert judged(tmp_path, source="robot", **stopped(Reason.BUMPED)).data["contact"] is True


def test_unknown_cells_are_drawn_and_the_path_through_them_is_noted(tmp_path):
    unknown = np.arange(20)[None] >= 7
    grid = Grid(np.zeros_like(unknown), 0.1, Pose(-0.05, -0.05), unknown)
    summary = judged(tmp_path, world={"map": grid})
    assert only_robot(summary)["unmapped_share"] == pytest.approx(0.4)
    assert "40% of the path is through the map's unknown cells" in summary.text
    assert 'class="unknown"' in (tmp_path / "path.svg").read_text(encoding="utf-8")
