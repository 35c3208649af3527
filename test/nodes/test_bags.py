import json
import signal
from collections import defaultdict
from itertools import pairwise

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")
pytest.importorskip("rosbags", reason="needs the `bags` extra")

from mcap.reader import make_reader
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Float64MultiArray, String
from std_srvs.srv import SetBool

from stsafe_ros.cli import main
from stsafe_ros.signals import Reason


def test_a_recorded_run_is_a_standard_bag_that_is_never_overwritten(graph):
    bag, out = graph.folder / "bag", graph.folder / "out"
    scenario = graph.scenario({"world": {"circles": [[0, 1, 0.1]]}}, output="auto")
    stack, reasons = graph.stsafe("run", scenario, "--bag", bag), graph.texts("reason")
    graph.until(lambda: reasons[-1] == Reason.CLEAR.value)
    graph.wait(1.0)
    assert graph.set_parameter("controller", "gains.c_q", 3.0).successful
    assert graph.call(SetBool, "estop", data=True).success
    graph.until(lambda: reasons[-1] == Reason.ESTOP.value)
    graph.wait(0.3)
    stack.send_signal(signal.SIGINT)
    graph.ended(stack)

    with next(bag.glob("*.mcap")).open("rb") as file:
        topics = defaultdict(list)
        for _, channel, message in make_reader(file).iter_messages():
            topics[channel.topic].append(message.data)
    assert [deserialize_message(cdr, Bool).data for cdr in topics["/estop"]] == [False, True]
    (gains,) = topics["/gains"]
    assert json.loads(deserialize_message(gains, String).data)["c_q"] == 3
    wanted = "settings scan odom estop reference mode reason closest_point cmd_vel mission_status"
    wanted += " remembered"
    assert topics.keys() >= {f"/{name}" for name in wanted.split()}
    main(["analyze", str(bag), "--out", str(out)])
    (robot,) = json.loads((out / "summary.json").read_text())["robots"].values()
    assert robot["least_distance"]["value"] == pytest.approx(0.9, abs=0.05)
    assert robot["modes"]["last"]["reason"] == Reason.ESTOP.value

    again = graph.stsafe("run", scenario, "--bag", bag)
    assert graph.ended(again) == 2
    assert "never overwritten" in again.log


def test_a_bag_plays_to_the_live_nodes_with_pausing_and_looping(graph):
    bag = str(graph.folder / "bag")
    main(["sim", "obstacle_avoidance", "--duration", "2", "--bag", bag, "--out", bag + "_out"])
    graph.start("composed", "/replay", use_sim_time=True)
    graph.start("player", "/replay", bag=bag, loop=True)
    clock, commands = (
        graph.hear(Clock, "/clock"),
        graph.hear(Float64MultiArray, "/replay/wheel_voltages"),
    )

    def drives():
        commands.clear()
        graph.until(lambda: commands and any(commands[-1].data))

    def loops():
        clock.clear()
        graph.until(lambda: any(b.clock.sec < a.clock.sec for a, b in pairwise(clock)))

    drives()
    assert graph.set_parameter("/replay/player", "paused", True).successful
    graph.wait(0.5)
    held = len(clock)
    graph.wait(0.5)
    assert len(clock) == held
    assert graph.set_parameter("/replay/player", "paused", False).successful
    references = graph.hear(Odometry, "/replay/reference")
    for _ in range(2):
        loops()
    graph.wait(0.2)
    drives()
    assert max(each.pose.pose.position.x for each in references) < 0.7  # 2 s from its start
    assert graph.node.count_publishers("/wheel_voltages") == 0
