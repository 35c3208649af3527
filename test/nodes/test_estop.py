"""A press that any node hears stops the robot, and a release reaches them all."""

import signal

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

import yaml
from geometry_msgs.msg import Twist, Vector3
from std_msgs.msg import Bool
from std_srvs.srv import SetBool
from support.scripted_base import ScriptedBase

from stsafe_ros.ros.qos import LATCHED, QUEUED, SENSOR
from stsafe_ros.signals import Reason

PRESS, RELEASE = Bool(data=True), Bool(data=False)


def test_it_holds_from_any_kind_of_publisher(graph, base):
    graph.start("composed", scenario=graph.scenario())
    reasons = graph.texts("reason")
    for qos, subscriptions in ((QUEUED, 2), (SENSOR, 1), (LATCHED, 3)):
        publisher = graph.publisher(Bool, "estop", qos, subscriptions)
        base.drives()
        graph.wait(0.3)
        publisher.publish(PRESS)
        base.stops()
        graph.until(lambda: reasons[-1] == Reason.ESTOP.value)
        publisher.publish(RELEASE)
    base.drives()


def test_a_publisher_that_sends_once_and_leaves_is_not_missed(graph, base):
    stack = graph.start("composed", scenario=graph.scenario())
    base.drives()
    graph.until(lambda: graph.node.count_subscribers("estop") == 4)
    silent = graph.publisher(Bool, "estop")  # as if its message had been dropped
    graph.wait(0.3)
    graph.node.destroy_publisher(silent)
    base.stops()
    assert "left unheard: taken as a press" in stack.log

    # Under the stop, the first subscription that a publisher finds has already found it.
    graph.until(lambda: graph.node.count_subscribers("estop") == 1)
    once = graph.publisher(Bool, "estop")
    once.publish(RELEASE)
    graph.wait(0.1)
    graph.node.destroy_publisher(once)
    base.drives()
    graph.wait(1.0)
    assert stack.log.count("left unheard") == 1

    graph.node.create_publisher(Bool, "estop", 1).publish(PRESS)  # without waiting for anyone
    graph.until(lambda: stack.log.count("stopped: emergency stop") == 2)


def test_an_order_that_only_one_node_hears_reaches_the_other(graph, base):
    scenario = graph.scenario()
    for node, name in (("watchdog", "to_watchdog"), ("composed", "to_controller")):
        graph.start(node, remap={"estop": name}, scenario=scenario, require_watchdog=True)
    one, other = (graph.publisher(Bool, f"to_{name}") for name in ("watchdog", "controller"))
    states, beats = graph.hear(Bool, "estop_state", LATCHED), graph.hear(Bool, "stsafe/watchdog")
    for presses, releases in ((one, other), (other, one)):
        base.drives()
        presses.publish(PRESS)
        graph.until(lambda: states and states[-1].data and beats[-1].data)
        base.stops()
        assert base.stands()
        releases.publish(RELEASE)
        graph.until(lambda: not states[-1].data and not beats[-1].data)
    base.drives()

    # While the watchdog has not heard of a release, the robot stands.
    assert graph.call(SetBool, "to_controller", data=True).success
    assert graph.set_parameter("controller", "gains.timeout", 5).successful
    watchdog = graph.processes[0]
    watchdog.send_signal(signal.SIGSTOP)
    other.publish(RELEASE)
    assert base.stands()
    watchdog.send_signal(signal.SIGCONT)
    base.drives()


def test_the_watchdog_holds_zero_by_itself_and_tells_a_controller_that_starts_later(graph, base):
    scenario = graph.scenario()
    graph.start("watchdog", scenario=scenario)
    beats = graph.hear(Bool, "stsafe/watchdog")
    graph.until(lambda: beats)
    assert graph.call(SetBool, "estop", data=True).success
    joystick = graph.publisher(Twist, "cmd_vel", listeners=2)
    timer = graph.node.create_timer(0.1, lambda: joystick.publish(Twist(linear=Vector3(x=0.2))))
    for _ in range(3):  # commands never cease, and zero comes all the same
        base.drives()
        graph.until(lambda: base.still)
    graph.node.destroy_timer(timer)
    base.stops()

    since, reasons = len(base.commands), graph.texts("reason")
    graph.stsafe("run", scenario, "--no-plant", "--no-watchdog")
    graph.until(lambda: reasons[-1] == Reason.ESTOP.value)
    assert base.stands() and not any(v for _, v, _ in base.commands[since:])
    assert graph.call(SetBool, "estop", data=False).message == "released"
    base.drives()


def test_a_latched_press_holds_from_the_start_and_an_old_release_frees_nothing(graph, base):
    scenario, reasons = graph.scenario(), graph.texts("reason")
    button = graph.publisher(Bool, "estop", LATCHED, listeners=0)
    button.publish(PRESS)
    graph.start("composed", scenario=scenario)
    graph.until(lambda: reasons[-1] == Reason.ESTOP.value)
    assert base.stands() and base.state.position == 0
    button.publish(RELEASE)
    base.drives()

    assert graph.call(SetBool, "estop", data=True).success
    graph.start("watchdog", scenario=scenario)  # it is handed the button's release
    beats = graph.hear(Bool, "stsafe/watchdog")
    graph.until(lambda: beats and beats[-1].data and button.get_subscription_count() == 6)
    assert base.stands() and beats[-1].data


def test_the_runs_own_switch_stops_every_robot_and_is_released_by_itself(graph):
    mission = {"type": "waypoints", "points": [[0, 0], [50, 0]], "speed": 0.2}
    robots = [
        {"name": name, "output": "twist", "start": [0, y, 0], "mission": mission}
        for name, y in (("a", 0), ("b", 1))
    ]
    (graph.folder / "two.yaml").write_text(yaml.safe_dump({"robots": robots}))
    a, b = (ScriptedBase(graph, namespace=f"/lab/{name}") for name in "ab")
    graph.start("composed", "/lab", scenario="two.yaml")
    a.drives()
    b.drives()
    assert graph.call(SetBool, "/lab/estop", data=True).message == "the emergency stop is in force"
    a.stops()
    b.stops()
    assert graph.call(SetBool, "/lab/b/estop", data=True).success
    assert "/lab/estop is still pressed" in graph.call(SetBool, "/lab/a/estop", data=False).message
    assert a.stands()
    graph.publisher(Bool, "/lab/estop").publish(RELEASE)
    a.drives()
    assert b.stands()

    graph.processes[0].signal_group(signal.SIGINT)
    graph.start("watchdog", "/other/a", scenario="two.yaml")
    answer = graph.call(SetBool, "/other/estop", patience=10, data=True)
    assert (answer.success, answer.message) == (False, "not confirmed by every node of b")
