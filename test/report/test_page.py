"""The report in a real browser."""

import shutil

import numpy as np
import pytest
from support.bags import drive, rows, write_bag
from support.browser import start_browser

from stsafe_ros.cli import main
from stsafe_ros.commands.analyze import analyze
from stsafe_ros.commands.replay import replay
from stsafe_ros.geometry import Pose
from stsafe_ros.report.results import Results
from stsafe_ros.report.snapshot import Snapshot
from stsafe_ros.scenario.load import parse_scenario

T = np.arange(501) / 50
SLIDE = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"


class Page:
    def __init__(self, browser):
        self.browser = browser

    def open(self, out):
        self.browser.get((out / "report.html").as_uri())
        return self

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return next(element for element in self.all(selector) if element.is_displayed())

    def slide(self, t):
        self.browser.execute_script(SLIDE, self.one("#time"), t)

    def centre(self, selector):
        box = self.one(selector).rect
        return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def clock(self):
        return float(self.one("#clock").text.split()[0])

    def actions(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.browser, duration=0)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with start_browser(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def page(browser):
    """Every test also checks that the page raised no error and fetched nothing."""
    yield Page(browser)
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def knowledge(t):
    """The odometry frame is turned and shifted. From 4 s on there is a post to the robot's left."""
    pose = Pose(100, 200, 1)
    left, ahead = pose.to_parent(np.array([0.5j])), pose.to_parent(np.array([0, 0.3]))
    mover = pose.to_parent(np.array([-0.4j])), np.zeros(1, complex), np.array([0.1])
    return Snapshot(t, pose, left, ahead, *mover, np.array([0.5j] * (t >= 4), complex), pose)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """`ann` drives 1 m along x, avoiding from 4 s to 6 s. The mover goes 1 m out and back."""
    mover = {"radius": 0.1, "speed": 0.2, "path": [[0, 1], [1, 1]]}
    robots = [
        {"name": n, "start": [0, -y, 0], "mission": "teleop"} for y, n in enumerate(["ann", "bob"])
    ]
    scenario = parse_scenario({"world": {"movers": [mover]}, "robots": robots})
    avoiding = (T >= 4) & (T < 6)
    mode = np.where(avoiding, "avoiding", "tracking")
    reason = np.where(avoiding, "the way is blocked", "the way is clear")
    ann = rows(T, x=T / 10, distance=0.4 + np.abs(T - 5) / 5, mode=mode, reason=reason)
    results = Results(scenario, tmp_path_factory.mktemp("run"))
    for t in range(10):
        results.show("ann", knowledge(t))
    results.add({"ann": ann, "bob": rows(T, y=-1, distance=0.777)})
    results.finish({})
    return results.out


def test_it_shows_the_curves_with_the_safety_phase_shaded(page, run):
    page.open(run)
    curves = {curve.get_attribute("data-curve") for curve in page.all("[data-curve]")}
    assert {"distance", "safe_distance", "error", "u_left", "u_right"} <= curves
    whole = page.one("#chart-distance [data-curve=distance]").rect
    for chart in ("distance", "error", "voltage"):
        shade = page.one(f"#chart-{chart} [data-phase=avoiding]").rect
        assert (shade["x"] - whole["x"]) / whole["width"] == pytest.approx(0.4, abs=0.01)
        assert shade["width"] / whole["width"] == pytest.approx(0.2, abs=0.01)


def test_the_slider_moves_the_robot_the_mover_and_the_readouts(page, run):
    page.open(run)
    robot, mover = page.centre(".robot"), page.centre(".mover")
    metre = (robot - mover).imag
    page.slide(5)
    assert page.centre(".robot") - robot == pytest.approx(metre / 2, abs=2)
    assert page.centre(".mover") - mover == pytest.approx(metre, abs=2)
    assert "avoiding: the way is blocked" in page.one("#state").text
    assert page.one("#chart-distance output").text == "0.400"
    page.slide(10)
    assert page.centre(".mover") == pytest.approx(mover, abs=2)


def test_the_playback_shows_what_the_robot_knew_where_the_robot_was(page, run):
    page.open(run)
    metre = (page.centre(".robot") - page.centre(".mover")).imag
    page.slide(3)
    assert not page.all(".known-memory")[0].get_attribute("d")
    page.slide(5)
    robot = page.centre(".robot")
    for layer, place in {"scan": -0.5j, "memory": -0.5j, "way": 0.15, "movers": 0.4j}.items():
        box = page.all(f".known-{layer}")[0].rect
        centre = complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert centre - robot == pytest.approx(place * metre, abs=3), layer
    page.one("#show-movers").click()
    assert not page.all(".known-movers")[0].is_displayed()


def test_a_comparison_overlays_its_variants_and_can_hide_one(page, run, tmp_path):
    shutil.copytree(run, tmp_path / "<b>other")
    main(["compare", str(run), str(tmp_path / "<b>other"), "--out", str(tmp_path)])
    page.browser.get((tmp_path / "compare.html").as_uri())
    assert "<b>other" in page.one("#figures").text
    assert sum(each.is_displayed() for each in page.all("[data-variant]")) == 4
    page.one("[data-shows='1']").click()
    assert sum(each.is_displayed() for each in page.all("[data-variant]")) == 2
    page.all("a")[1].click()
    assert page.one("#verdict").text


def test_play_runs_to_the_end(page, run):
    from selenium.webdriver.support.wait import WebDriverWait

    page.open(run).one("#speed option:last-child").click()
    page.one("#play").click()
    WebDriverWait(page.browser, 30, 0.05).until(lambda _: page.clock() == 10)
    assert page.one("#play").text == "Play"


def test_buttons_and_charts_lead_to_their_moments(page, run):
    page.open(run).one("#worst").click()
    assert page.clock() == 5
    page.all("button[data-t]")[1].click()
    assert page.clock() == 4
    page.actions().click(page.one("#chart-distance [data-curve=safe_distance]")).perform()
    assert page.clock() == pytest.approx(5, abs=0.1)


def test_dragging_over_a_chart_zooms(page, run):
    shade = "#chart-distance [data-phase=avoiding]"
    width = page.open(run).one(shade).rect["width"]
    actions = page.actions().move_to_element_with_offset(page.one("#chart-distance"), -100, 0)
    actions.click_and_hold().move_by_offset(250, 0).release().perform()
    assert page.one(shade).rect["width"] > 1.5 * width


def test_another_robot_can_be_chosen(page, run):
    page.open(run).one("#robot option:last-child").click()
    assert "0.777 m" in page.one(".cards").text
    assert not page.all("[data-phase=avoiding]")


def test_a_run_without_rows_opens(page, tmp_path):
    Results(parse_scenario({"robots": [{"mission": "teleop"}]}), tmp_path).finish({})
    assert page.open(tmp_path).clock() == 0


def test_a_bag_of_scans_alone_shows_its_names_as_text(page, tmp_path):
    space = "/</script><img src=x>"
    analyze(write_bag(tmp_path / "bag", [r for r in drive(1, space) if "scan" in r[0]]), tmp_path)
    assert f"{space}/scan" in page.open(tmp_path).one("body").text
    assert page.all("#chart-distance")
    assert page.all(".returns")
    assert not page.all("img")


def test_a_replay_shows_where_the_stack_steps_in(page, tmp_path):
    replay(write_bag(tmp_path / "bag", drive(5.8)), tmp_path)
    assert "open loop" in page.open(tmp_path).one("#notes").text
    page.one("button[data-t]").click()
    assert "avoiding" in page.one("#state").text
    assert page.all(".differs")
