"""The installed launch files, under the real `ros2 launch`."""

import json
import os
import re
import shutil
import signal

import pytest

pytest.importorskip("launch_ros", reason="needs ROS 2's launch system: launch_ros is not installed")

from ament_index_python import get_packages_with_prefixes
from geometry_msgs.msg import PointStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from support.scripted_base import ScriptedBase

from benchmarks.data import data_folder
from stsafe_ros.cli import main

pytestmark = pytest.mark.skipif(
    not shutil.which("ros2") or "stsafe_ros" not in get_packages_with_prefixes(),
    reason="needs `ros2`, and this package built with colcon and sourced",
)

INCLUDING = """
from ament_index_python import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription


def generate_launch_description():
    ours = get_package_share_directory("stsafe_ros") + "/launch/composed.launch.py"
    return LaunchDescription([IncludeLaunchDescription(ours)])
"""


def launch(graph, name, **arguments):
    graph.environment["PYTHONPATH"] = os.environ.get("PYTHONPATH", "")  # not the checkout
    pairs = [f"{key}:={value}" for key, value in arguments.items()]
    return graph.spawn("ros2", "launch", "stsafe_ros", f"{name}.launch.py", *pairs)


def pids(process):
    return {
        n: int(p)
        for n, p in re.findall(r"\[(\w+)-\d+\]: process started with pid \[(\d+)", process.log)
    }


def assert_healthy(process):
    alarms = re.findall(r".*(?:\[WARN|\[ERROR|is silent|is stale|Traceback).*", process.log)
    assert not [line for line in alarms if "user interrupted" not in line]


def patient(graph):
    """Parameters with which a busy machine does not make an input stale."""
    path = graph.folder / "patient.yaml"
    path.write_text("/**:\n  ros__parameters:\n    gains.timeout: 3\n    watchdog_timeout: 3\n")
    return path


def interrupt(graph, process):
    process.signal_group(signal.SIGINT)
    assert graph.ended(process) == 0
    assert process.log.count("finished cleanly") == process.log.count("process started"), (
        process.log
    )
    assert "Traceback" not in process.log


def moves(graph, topic="/odom"):
    odometry = graph.hear(Odometry, topic)
    graph.until(lambda: odometry and abs(odometry[-1].twist.twist.linear.x) > 0.1)
    return odometry


@pytest.mark.parametrize(
    ("name", "namespaces", "mode"),
    [
        ("robot_passing", ["/blue", "/green"], "tracking"),
        ("geofence", [""], "tracking"),
        ("border_patrol", [""], "patrolling"),
        ("composed", [""], "tracking"),
    ],
)
def test_it_drives_and_ctrl_c_ends_every_process_cleanly(graph, name, namespaces, mode):
    process = launch(graph, name, params_file=patient(graph))
    for namespace in namespaces:
        modes = graph.texts(f"{namespace}/mode")
        moves(graph, f"{namespace}/odom")
        graph.until(lambda modes=modes: mode in modes)
    interrupt(graph, process)
    assert_healthy(process)


def test_a_result_of_1_is_no_crash(graph):
    arguments = {"scenario": "waypoints", "out": "out", "duration": 1}
    process = launch(graph, "geofence", params_file=patient(graph), **arguments)
    assert graph.ended(process) == 0
    assert json.loads((graph.folder / "out" / "summary.json").read_text())["exit_status"] == 1
    assert_healthy(process)


def test_ctrl_c_during_a_run_is_reported_as_an_interruption(graph):
    process = launch(graph, "composed", out="out")
    moves(graph)
    interrupt(graph, process)
    assert "interrupted" in (graph.folder / "out" / "report.html").read_text().lower()


def test_a_report_and_a_bag_in_a_namespace_on_simulated_time(graph):
    process = launch(
        graph, "obstacle_avoidance", namespace="lab", use_sim_time="true", profile="paper",
        record="true", out="out", duration=3,
    )  # fmt: skip
    assert moves(graph, "/lab/odom")[-1].header.stamp.sec < 1000
    assert graph.ended(process) == 0
    assert json.loads((graph.folder / "out" / "summary.json").read_text())["profile"] == "paper"
    (bag,) = graph.folder.glob("stsafe_2*")
    assert main(["analyze", str(bag), "--out", str(graph.folder / "analysis")]) == 0


def test_killing_the_controller_stops_the_simulated_robot(graph):
    process = launch(graph, "obstacle_avoidance")
    odometry = moves(graph)
    os.kill(pids(process)["controller"], signal.SIGKILL)
    graph.until(lambda: abs(odometry[-1].twist.twist.linear.x) < 0.01)
    assert "commands on /wheel_voltages ceased" in process.log


@pytest.mark.parametrize("name", ["obstacle_avoidance", "composed"])
def test_a_turtlebot_is_driven_and_is_stopped_when_the_stack_is_killed(graph, name):
    base = ScriptedBase(graph, TwistStamped)
    process = launch(graph, name, sim="false", robot="turtlebot3_burger")
    base.drives()
    assert "speed scaled" in process.log
    started = pids(process)
    assert "plant" not in started
    os.kill(started.get("controller") or started["composed"], signal.SIGKILL)
    base.stops()


def test_the_watchdog_on_the_robot_with_parameters_and_a_report_from_the_stack(graph):
    base = ScriptedBase(graph, Twist, "commands/velocity")
    params = graph.folder / "params.yaml"
    params.write_text("/**:\n  ros__parameters:\n    gains.c_q: 4\n")
    watchdog = launch(graph, "watchdog", robot="kobuki")
    graph.until(lambda: graph.node.count_publishers("stsafe/watchdog"))
    stack = launch(
        graph, "obstacle_avoidance", sim="false", robot="kobuki", watchdog="false",
        params_file=params, out="out",
    )  # fmt: skip
    base.drives()
    assert "watchdog" not in pids(stack)
    answer = graph.call(GetParameters, "controller/get_parameters", names=["gains.c_q"])
    assert answer.values[0].double_value == 4
    graph.until(lambda: graph.node.count_subscribers("stsafe/command"))
    graph.wait(1.0)
    interrupt(graph, watchdog)
    graph.until(lambda: "the command watchdog is silent" in stack.log)
    base.stops()
    interrupt(graph, stack)
    assert (graph.folder / "out" / "report.html").exists()


def test_replay_keeps_commands_off_the_real_topics(graph):
    bag = str(graph.folder / "bag")
    scenario = graph.scenario(output="auto", model={"cmd_vel_topic": "/cmd_vel"})
    main(["sim", scenario, "--duration", "3", "--bag", bag, "--out", bag + "_out"])
    commands = graph.hear(Twist, "/replay/cmd_vel")
    process = launch(graph, "replay", bag=bag, params_file=patient(graph))
    graph.until(lambda: any(each.linear.x > 0.1 for each in commands))
    assert graph.node.count_publishers("/cmd_vel") == 0
    assert graph.ended(process) == 0
    assert_healthy(process)


@pytest.mark.parametrize("name", ["hokuyo_ros1.bag", "tb4_rplidar_parked"])
def test_replay_of_another_robots_bag(graph, name):
    bag = data_folder() / "bags" / name
    if not bag.exists():
        pytest.skip("needs the public bags")
    points = graph.hear(PointStamped, "/replay/closest_point")
    process = launch(graph, "replay", bag=bag, loop="true")
    graph.until(lambda: len(points) > 5)
    assert "yaw 1.571" in process.log or not name.startswith("tb4")
    interrupt(graph, process)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"robot": "turtlebot3_burgr"}, "did you mean `turtlebot3_burger`"),
        ({"sim": "maybe"}, "true or false"),
        ({"smi": "false"}, "no launch argument `smi`; did you mean `sim`"),
        ({"bag": "."}, "never overwritten"),
    ],
)
def test_a_bad_argument_ends_the_launch_with_its_reason(graph, arguments, message):
    process = launch(graph, "composed", **arguments)
    assert graph.ended(process) != 0
    assert message in process.log
    assert not pids(process) or "bag" in arguments


@pytest.mark.parametrize("argument", ["rviz", "record"])
def test_what_is_not_installed_is_refused_before_anything_starts(graph, argument):
    if argument == "rviz" and "rviz2" in get_packages_with_prefixes():
        pytest.skip("RViz is installed")
    (graph.folder / "sitecustomize.py").write_text("import sys\nsys.modules['rosbags'] = None\n")
    path = f"{graph.folder}:{os.environ.get('PYTHONPATH', '')}"
    command = "ros2", "launch", "stsafe_ros", "geofence.launch.py", f"{argument}:=true"
    process = graph.spawn(*command, PYTHONPATH=path)
    assert graph.ended(process) != 0
    assert " install " in process.log and not pids(process)


def test_a_file_that_includes_ours_keeps_its_own_arguments(graph):
    (graph.folder / "mine.launch.py").write_text(INCLUDING)
    process = graph.spawn("ros2", "launch", "./mine.launch.py", "colour:=red", "scenaro:=teleop")
    moves(graph)
    assert "does not read `scenaro`; it reads `scenario`" in process.log
    assert "colour" not in process.log
