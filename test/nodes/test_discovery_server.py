"""Every process is a plain client of a Fast DDS discovery server, as on a TurtleBot 4."""

import shutil
import socket
import subprocess

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from geometry_msgs.msg import TwistStamped
from std_srvs.srv import SetBool
from support.live import live_graph
from support.scripted_base import ScriptedBase

SERVER = shutil.which("fast-discovery-server", path="/usr/bin")


@pytest.fixture
def graph(tmp_path):
    if SERVER is None:
        pytest.skip("needs fast-discovery-server, from fastdds-tools")
    with socket.socket(type=socket.SOCK_DGRAM) as finder:
        finder.bind(("127.0.0.1", 0))
        port = str(finder.getsockname()[1])
    command = SERVER, "-i", "0", "-l", "127.0.0.1", "-p", port
    client = {"ROS_DISCOVERY_SERVER": f"127.0.0.1:{port}", "ROS_SUPER_CLIENT": "False"}
    with subprocess.Popen(command, env={}, stdout=subprocess.DEVNULL) as server:
        try:
            with live_graph(tmp_path, **client) as graph:
                yield graph
        finally:
            server.kill()


def test_types_are_found_and_the_watchdog_keeps_its_promise(graph):
    base = ScriptedBase(graph, TwistStamped)
    scenario = graph.scenario(output="auto", mission={"type": "teleop"})
    graph.start("watchdog", scenario=scenario)
    stack = graph.start("composed", scenario=scenario, require_watchdog=True, bag="bag")
    joystick, forward = graph.publisher(TwistStamped, "cmd_vel_in", listeners=2), TwistStamped()
    forward.twist.linear.x = 0.2
    graph.node.create_timer(0.05, lambda: joystick.publish(forward))
    base.drives()
    assert graph.call(SetBool, "estop", data=True).success
    base.stops()
    assert graph.call(SetBool, "estop", data=False).success
    base.drives()
    stack.kill()
    base.stops()
    assert "Traceback" not in graph.logs()
