"""navigation.launch.py, with Nav2's own messages and its unmodified BasicNavigator."""

import json
import math
import re
import shutil
import signal
import sys
from importlib.util import find_spec
from pathlib import PurePath
from xml.etree import ElementTree

import pytest

pytest.importorskip("launch_ros", reason="needs ROS 2's launch system: launch_ros is not installed")

from ament_index_python import get_packages_with_prefixes
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from support.scripted_base import ScriptedBase

pytestmark = pytest.mark.skipif(
    not shutil.which("ros2") or "stsafe_ros" not in get_packages_with_prefixes(),
    reason="needs `ros2`, and this package built with colcon and sourced",
)
needs_commander = pytest.mark.skipif(
    not (find_spec("nav2_msgs") and find_spec("nav2_simple_commander")),
    reason="needs nav2_msgs and nav2_simple_commander",
)
needs_nav2_msgs = pytest.mark.skipif(not find_spec("nav2_msgs"), reason="needs nav2_msgs")
SCRIPT = PurePath(__file__).parents[1] / "support" / "commander_script.py"


def launch(graph, name, *arguments):
    return graph.spawn("ros2", "launch", "stsafe_ros", f"{name}.launch.py", *arguments)


def command(graph, *arguments):
    """What the script saw, by the name of each of its tasks."""
    script = graph.spawn(sys.executable, SCRIPT, *arguments)
    assert graph.ended(script, 240) == 0, graph.logs()
    return json.loads(script.log.splitlines()[-1])


@needs_commander
def test_a_simple_commander_script_runs_unchanged(graph):
    process = launch(graph, "navigation", "namespace:=tb")
    seen = command(graph, "tb", "to_pose", "through", "waypoints", "backwards", "cancel", "lost")
    for name in ("to_pose", "through", "waypoints", "backwards"):
        task = seen[name]
        assert task["result"] == "SUCCEEDED" and task["feedback"] >= 2, (name, task)
        assert task["off"] < 0.07 and task["heading_off"] < 0.1, (name, task)
    assert seen["backwards"]["least_speed"] < -0.1
    assert seen["cancel"]["result"] == "CANCELED" and seen["cancel"]["rest_after"] < math.inf
    assert seen["lost"]["result"] == "FAILED" and seen["lost"]["error_code"] in (202, None)
    process.signal_group(signal.SIGINT)
    assert graph.ended(process) == 0 and "Traceback" not in process.log


@needs_commander
def test_follow_path_only_leaves_every_other_name_to_nav2(graph):
    odometry = graph.hear(Odometry, "/odom")
    launch(graph, "navigation", "follow_path_only:=true")
    graph.until(lambda: odometry)
    task = command(graph, "", "--no-wait", "replanned")["replanned"]
    assert task["result"] == "SUCCEEDED" and task["least_speed_under_way"] > 0.1, task
    services = [name for name, _ in graph.node.get_service_names_and_types()]
    assert "/follow_path/_action/send_goal" in services
    assert not graph.node.get_subscriptions_info_by_topic("/goal_pose")
    assert not graph.node.get_subscriptions_info_by_topic("/plan")
    assert not [name for name in services if name.startswith(("/bt_navigator", "/amcl"))]


@needs_nav2_msgs
def test_with_no_localiser_initialpose_places_the_map_and_shutdown_ends_the_goal(graph):
    from action_msgs.msg import GoalStatus
    from nav2_msgs.action import NavigateToPose
    from rclpy.action import ActionClient

    ScriptedBase(graph)
    poses, plans = graph.hear(PoseWithCovarianceStamped, "/amcl_pose"), graph.hear(Path, "/plan")
    scenario = graph.scenario(mission="external")
    process = launch(graph, "navigation", "sim:=false", f"scenario:={scenario}")
    graph.until(lambda: poses)
    initial = PoseWithCovarianceStamped()
    initial.pose.pose.position.x = 10.0
    graph.publisher(PoseWithCovarianceStamped, "/initialpose").publish(initial)
    graph.until(lambda: poses[-1].pose.pose.position.x == pytest.approx(10))

    client, goal = (
        ActionClient(graph.node, NavigateToPose, "navigate_to_pose"),
        NavigateToPose.Goal(),
    )
    goal.pose.header.frame_id, goal.pose.pose.position.x = "map", 30.0
    graph.until(client.server_is_ready)
    sent = client.send_goal_async(goal)
    graph.until(lambda: sent.done() and plans)
    assert plans[-1].poses[-1].pose.position.x == pytest.approx(20, abs=0.1)
    result = sent.result().get_result_async()
    graph.wait(0.5)
    process.signal_group(signal.SIGINT)
    graph.until(result.done)
    assert result.result().status == GoalStatus.STATUS_ABORTED
    client.destroy()


@needs_nav2_msgs
def test_a_mission_that_takes_no_goals_is_refused(graph):
    process = launch(graph, "navigation", "scenario:=geofence")
    assert graph.ended(process) != 0
    assert "needs `mission: external`" in process.log and "process started" not in process.log


@pytest.mark.skipif(bool(find_spec("nav2_msgs")), reason="nav2_msgs is installed")
def test_without_nav2_msgs_the_launch_is_refused(graph):
    process = launch(graph, "navigation")
    assert graph.ended(process) != 0
    assert "nav2-msgs" in process.log and "process started" not in process.log


def test_nav2s_servers_get_our_trees_and_none_that_drives_is_started(graph, tmp_path):
    """Nav2 itself is not run: each of its executables is a script that prints its parameters."""
    from stsafe_ros.ros.navigation_launch import NAV2_PACKAGES, NAV2_SERVERS

    index = tmp_path / "share/ament_index/resource_index/packages"
    index.mkdir(parents=True)
    for package in NAV2_PACKAGES:
        (index / package).touch()
    for name, package in {**NAV2_SERVERS, "lifecycle_manager": "nav2_lifecycle_manager"}.items():
        script = tmp_path / "lib" / package / name
        script.parent.mkdir(parents=True)
        script.write_text('#!/bin/sh\nfor word; do [ ! -f "$word" ] || cat "$word"; done\n')
        script.chmod(0o755)
    graph.environment["AMENT_PREFIX_PATH"] = f"{tmp_path}:{graph.environment['AMENT_PREFIX_PATH']}"
    process = launch(graph, "nav2_planner")
    assert graph.ended(process) == 0 and process.log.count("process started") == 4
    trees = set(re.findall(r"_bt_xml: (\S+)", process.log))
    assert len(trees) == 2
    for tree in trees:
        tags = {node.tag for node in ElementTree.parse(tree).iter()}
        assert "FollowPath" in tags and not tags & {"Spin", "BackUp", "DriveOnHeading"}
