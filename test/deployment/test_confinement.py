"""A simulation on one host, and a base on another. Each is set up to call the other."""

import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")

from support.live import live_graph

from benchmarks.hosts import ADDRESSES, Unavailable, linked_hosts

LISTENER = """
import rclpy
from geometry_msgs.msg import Twist

rclpy.init()
node = rclpy.create_node("listener")
node.create_subscription(Twist, "cmd_vel", lambda m: print("heard", m.linear.x, flush=True), 10)
print("ready", flush=True)
rclpy.spin(node)
"""
PROFILE = f"""<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="peers" is_default_profile="true"><rtps><builtin><initialPeersList>
    <locator><udpv4><address>{ADDRESSES[1]}</address></udpv4></locator>
  </initialPeersList></builtin></rtps></participant>
</profiles>"""
SUBNET = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}


@pytest.fixture
def hosts():
    try:
        with linked_hosts() as hosts:
            yield hosts
    except Unavailable as error:
        pytest.skip(str(error))


def test_only_network_lets_another_host_hear_a_simulation(hosts, tmp_path):
    laptop, robot = ((*host.prefix, sys.executable) for host in hosts)
    for name in ("peers.xml", "DEFAULT_FASTRTPS_PROFILES.xml"):
        (tmp_path / name).write_text(PROFILE.replace('"peers"', f'"{name}"'))
    calling = {"FASTRTPS_DEFAULT_PROFILES_FILE": "peers.xml", "ROS_STATIC_PEERS": ADDRESSES[1]}
    with live_graph(tmp_path) as graph:
        graph.environment |= SUBNET
        graph.environment.pop("ROS_LOCALHOST_ONLY", None)
        plain = {"SKIP_DEFAULT_XML_FILE": "1"}
        base = graph.spawn(*robot, "-c", LISTENER, ROS_STATIC_PEERS=ADDRESSES[0], **plain)
        terminal = graph.spawn(*laptop, "-c", LISTENER, **plain)
        graph.until(lambda: "ready" in base.log)
        run = *laptop, "-m", "stsafe_ros", "run", graph.scenario()
        simulation = graph.spawn(*run, **calling)
        graph.until(lambda: terminal.log.count("heard") > 200)  # longer than DDS takes to announce
        assert "heard" not in base.log
        assert "In another terminal" in simulation.log
        simulation.terminate()
        graph.ended(simulation)
        graph.spawn(*run, "--network", **calling)
        graph.until(lambda: "heard" in base.log)
