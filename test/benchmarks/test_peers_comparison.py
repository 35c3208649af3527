"""The rules, the tuning and the book-keeping of the comparison. None of this needs a solver."""

import json

import pytest

from benchmarks import compare, speed, timing, worlds
from benchmarks.peers import tables
from benchmarks.peers.referee import PATIENCE, judge
from benchmarks.peers.roster import ENTRANTS, TUNING
from benchmarks.peers.scenes import SCENES
from benchmarks.peers.tune import merit, search
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.signals import Command, Mode, Reason, Status


class Blind:
    status = Status.RUNNING

    def __init__(self, volts):
        self._command = Command(volts, volts, 0.0, 0.0, Mode.TRACKING, Reason.CLEAR)

    def on_odometry(self, odometry, now): ...
    def on_scan(self, scan, now): ...
    def step(self, now):
        return self._command


@pytest.mark.parametrize(
    ("volts", "post_y", "ending", "seconds"),
    [
        (0.5, 1.0, "success", 2.95 / 0.5 + 1 / 3.85),
        (0.5, 0.0, "contact", 1.23 / 0.5 + 1 / 3.85),  # although it goes on to the goal
        (0.0, 1.0, "stuck", PATIENCE),
        (0.05, 1.0, "timeout", 30),
    ],
)
def test_the_referee_names_how_and_when_a_run_ends(volts, post_y, ending, seconds):
    robot = {"mission": worlds.to_goal((3, 0), 0.5)}
    mapping = {"duration": 30, "world": {"circles": [[1.5, post_y, 0.1]]}, "robots": [robot]}
    run = judge(parse_scenario(mapping), lambda *_: Blind(volts))
    assert (run["ending"], run["seconds"]) == (ending, pytest.approx(seconds, abs=0.03))
    assert (run["clearance"] < 0) == (ending == "contact")


def runs(*endings_and_times):
    same = {"clearance": 0.1, "volts_per_second": 1.0, "top_speed": 0.5}
    return [
        {"case": [index], "ending": ending, "seconds": seconds} | same
        for index, (ending, seconds) in enumerate(endings_and_times)
    ]


def test_a_peer_is_compared_on_its_own_worlds_and_its_wins_are_named():
    ours = runs(("success", 30), ("contact", 5), ("success", 10))
    theirs = runs(("success", 20), ("success", 90))
    figures = tables.figures({"barn": {"stsafe": ours, "casadi_mpc": theirs}})
    assert figures["scenes"]["barn"]["against"]["casadi_mpc"] == {
        "runs": 2,
        "successes": [1, 2],
        "contacts": [1, 0],
        "both_solve": 1,
        "seconds": [30, 20],
        "time_ratio": 1.5,
        "volts_per_second": [1.0, 1.0],
    }
    text = tables.markdown(figures)
    assert all(win in text for win in ("more successes", "fewer contacts", "1.50 times as long"))


def test_the_search_finds_the_best_and_tries_nothing_twice():
    def evaluate(setting):
        seconds = 1 + abs(setting["a"] - 2) + abs(setting["b"] - setting["a"])
        return setting | {"successes": 1, "too_near": 0, "seconds": seconds}

    best, trials = search({"a": (1, 2, 3), "b": (3, 2, 1)}, evaluate, passes=2)
    assert best == {"a": 2, "b": 2}
    assert len({(each["a"], each["b"]) for each in trials}) == len(trials)


def test_every_peer_runs_on_the_best_setting_of_its_recorded_search():
    records = json.loads(TUNING.read_text())
    for name, entrant in ENTRANTS.items():
        scenes = ["swaps"] if entrant.robots_only else SCENES
        for record in (records[name][scene] for scene in scenes if entrant.choices):
            assert record["chosen"].keys() == entrant.choices.keys()
            [own] = [each for each in record["trials"] if record["chosen"].items() <= each.items()]
            assert merit(own) == max(map(merit, record["trials"]))


def test_only_one_pilot_runs_and_the_others_are_kept(tmp_path, monkeypatch):
    monkeypatch.setitem(SCENES, "movers", SCENES["movers"]._replace(cases=[(1,)]))
    common = ["--out", str(tmp_path), "--scenes", "movers", "--workers", "1", "--only"]
    compare.main([*common, "paper"])
    compare.main([*common, "stsafe"])
    movers = json.loads((tmp_path / "compare.json").read_text())["scenes"]["movers"]
    assert list(movers["pilots"]) == ["stsafe", "paper"]
    assert movers["pilots"]["stsafe"]["successes"] == 1

    monkeypatch.setattr(compare, "chosen", lambda *_: {"epsilon": 9.0})
    assert compare.kept_runs(tmp_path, "paper", "movers") is None


def test_the_speed_benchmark_replays_every_step_without_the_barn_data(tmp_path, monkeypatch):
    monkeypatch.setenv("STSAFE_DATA", str(tmp_path))
    speed.main(["--out", str(tmp_path), "--only", "stsafe", "--worlds", "1", "--rounds", "1"])
    figures = json.loads((tmp_path / "speed.json").read_text())
    for scene in speed.SCENES:
        costs = figures[scene]["step_us"]["stsafe"]
        assert 0 < costs["quiet"] < costs["worst"]
    scenario = parse_scenario(timing.posts_field(0))
    steps = timing.record(scenario)
    assert len(timing.replay(scenario, steps)) == len(steps)
