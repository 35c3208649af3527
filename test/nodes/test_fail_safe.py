"""Whatever fails, the last command is zero, and the reason is given."""

import signal
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

import rclpy
from geometry_msgs.msg import Twist
from std_msgs.msg import Bool
from std_srvs.srv import SetBool

from stsafe_ros.ros.options import STACK
from stsafe_ros.signals import Reason

FAULTY_SCAN_CALLBACK = """
import sys
from pathlib import Path
from stsafe_ros.cli import main
from stsafe_ros.nodes import distance_sensor

def read_scan(message, read=distance_sensor.read_scan):
    if Path("fail").exists():
        raise ZeroDivisionError("a bug")
    return read(message)

distance_sensor.read_scan = read_scan
sys.exit(main())
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_in_zero_even_without_a_watchdog(graph, base, ending):
    stack = graph.start("composed", scenario=graph.scenario())
    base.drives(0.18)
    stack.send_signal(ending)
    assert graph.ended(stack) == 0
    base.stops()
    assert "Traceback" not in stack.log


def test_an_exception_in_a_callback_ends_in_zero(graph, base):
    scenario = graph.scenario(model={"command_timeout": 0.5})  # so it needs no watchdog
    arguments = "run", scenario, "--no-plant", "--no-watchdog"
    stack = graph.spawn(sys.executable, "-c", FAULTY_SCAN_CALLBACK, *arguments)
    base.drives(0.18)
    (graph.folder / "fail").touch()
    assert graph.ended(stack) == 1
    base.stops()
    assert "ZeroDivisionError: a bug" in stack.log


def has_watchdog(process):
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            if f"parent_pid:={process.pid}\0".encode() in file.read_bytes():
                return True
    return False


def test_killing_stsafe_run_ends_in_zero_and_leaves_no_process(graph, base):
    stack = graph.stsafe("run", graph.scenario(), "--no-plant")
    base.drives()
    assert has_watchdog(stack)
    stack.signal_group(signal.SIGKILL)
    base.stops()
    graph.until(lambda: not has_watchdog(stack))


def test_killing_any_one_node_ends_in_zero_and_a_restart_resumes(graph, base):
    scenario = graph.scenario()
    start = partial(graph.start, scenario=scenario, require_watchdog=True)
    nodes = {name: start(name) for name in (*STACK, "watchdog")}
    reasons, diagnostics = graph.texts("reason"), graph.diagnostics()
    modes = graph.texts("mode")
    expected = {
        "supervisor": Reason.STALE_MODE,
        "trajectory_generator": Reason.STALE_REFERENCE,
        "distance_sensor": Reason.STALE_SCAN,
        "watchdog": Reason.NO_WATCHDOG,
    }

    def kill(name):
        base.drives()
        graph.wait(0.5)  # for the newest node to find all the others
        nodes[name].kill()
        base.stops()
        if name == "controller":
            graph.says(diagnostics, "/watchdog", "commands on /cmd_vel ceased")
            graph.until(lambda: modes[-1] == "stopped")
        else:
            graph.until(lambda: reasons[-1] == expected[name].value)
            assert f"stopped: {expected[name].value}" in nodes["controller"].log
        nodes[name] = start(name)

    for name in nodes:
        kill(name)
    base.drives()


def test_a_stream_that_stops_or_freezes_stops_the_robot_until_it_returns(graph, base):
    stack = graph.start("composed", scenario=graph.scenario())
    modes, diagnostics = graph.texts("mode"), graph.diagnostics()

    def upset(stream, frozen, reason):
        base.drives()
        stamps = []

        def edit(message):
            stamps.append(message.header.stamp)
            message.header.stamp = stamps[0]
            return message if frozen or len(stamps) == 1 else None

        name = "edit_scan" if stream == "scan" else "edit_odometry"
        setattr(base, name, edit)
        graph.until(lambda: stamps)
        base.stops()
        graph.says(diagnostics, "/controller", reason.value)
        graph.until(lambda: modes[-1] == "stopped")
        assert f"stopped: {reason.value}" in stack.log
        setattr(base, name, lambda message: message)

    upset("scan", False, Reason.STALE_SCAN)
    upset("scan", True, Reason.STALE_SCAN)
    upset("odom", False, Reason.STALE_ODOMETRY)
    stopped = len(base.commands)
    base.drives()
    assert next(v for _, v, _ in base.commands[stopped:] if v) < 0.1  # it resumes with no jump


def test_held_wheels_end_in_a_stop_that_estop_clears_in_every_process(graph, base):
    scenario, reasons = graph.scenario(), graph.texts("reason")
    for name in STACK:
        graph.start(name, scenario=scenario)
    base.held = True
    graph.until(lambda: reasons[-1] == Reason.STALLED.value)
    base.stops()
    base.held = False
    assert base.stands()
    for pressed in (True, False):
        assert graph.call(SetBool, "estop", data=pressed).success
    base.drives()


def test_no_heartbeat_and_no_tracking_while_commands_go_nowhere(graph, base):
    scenario = graph.scenario(output="auto")
    base.stop_listening()
    graph.start("watchdog", scenario=scenario)
    graph.start("composed", scenario=scenario)
    onlooker = rclpy.create_node("rosbag2_recorder", context=graph.node.context)
    onlooker.create_subscription(Twist, "cmd_vel", lambda _: None, 1)
    beats, diagnostics = graph.hear(Bool, "stsafe/watchdog"), graph.diagnostics()
    modes, reasons = graph.texts("mode"), graph.texts("reason")
    graph.says(diagnostics, "/watchdog", "no heartbeat until a base takes /cmd_vel")
    graph.until(lambda: reasons[-1] == Reason.STARTING.value)
    graph.wait(1.0)
    assert not beats and set(modes) <= {"", "stopped"}

    base.listen()
    base.drives()
    graph.until(lambda: beats)
    base.stop_listening()
    graph.until(lambda: reasons[-1] == Reason.NO_BASE.value and modes[-1] == "stopped")
    graph.until(lambda: beats.clear() or graph.wait(0.3) or not beats)
    base.listen()
    graph.until(lambda: modes[-1] == "tracking")
    onlooker.destroy_node()
