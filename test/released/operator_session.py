"""What an operator does to live nodes through their topics and parameters, and finds there."""

import sys

from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.srv import ListParameters
from released.files import GIVEN, WRITTEN
from std_msgs.msg import Bool, String

PLUMBING = ("/parameter_events", "/rosout", "/tf", "/tf_static")  # TF depends on the installation


def start(graph, executable, *arguments, **parameters):
    settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    module = f"stsafe_ros.nodes.{executable}"
    return graph.spawn(sys.executable, "-m", module, "--ros-args", *arguments, *settings)


def start_nodes(graph, bag):
    """Every kind of node but `reporter`, whose parameters `composed` has. Returns `composed`."""
    shared = {"scenario": GIVEN / "operated.yaml"}
    params = "--params-file", WRITTEN / "params.yaml"
    start(graph, "watchdog", *params, "-r", "__ns:=/sent", **shared)
    return start(graph, "composed", *params, **shared, sim="true", bag=bag)


def start_player(graph):
    return start(graph, "player", "-r", "__ns:=/replay", bag=WRITTEN / "sim_bag", loop="true")


def place(x, y):
    pose = PoseStamped()
    pose.header.frame_id, pose.pose.position.x, pose.pose.position.y = "odom", x, y
    return pose


def repeat(graph, kind, topic, message, until):
    publisher = graph.publisher(kind, topic)
    graph.until(lambda: until() or publisher.publish(message) or graph.wait(0.1))


def operate(graph):
    """Use each input once, and wait for its effect."""
    reasons, statuses = graph.texts("/sent/reason"), graph.texts("/sent/mission_status")
    sent, driven = (graph.hear(Odometry, f"/{name}/odom") for name in ("sent", "driven"))
    graph.until(lambda: sent and driven and reasons[-1] == "waiting for a plan or a goal")
    fence = String(data="keep_in: [[-2, -2], [3, -2], [3, 4], [-2, 4]]")
    graph.publisher(String, "/sent/fence").publish(fence)
    assert graph.set_parameter("/sent/controller", "gains.c_q", 3.0).successful

    goal = place(0.2, 0.0)
    repeat(graph, PoseStamped, "/sent/goal_pose", goal, lambda: "running" in statuses)
    graph.until(lambda: statuses[-1] == "arrived")
    plan = Path(header=goal.header, poses=[goal, place(2.0, 0.0)])
    repeat(graph, Path, "/sent/plan", plan, lambda: sent[-1].pose.pose.position.x > 0.3)
    repeat(graph, Bool, "/sent/estop", Bool(data=True), lambda: reasons[-1] == "emergency stop")
    forward = Twist()
    forward.linear.x = 0.2
    repeat(
        graph, Twist, "/driven/cmd_vel_in", forward, lambda: driven[-1].pose.pose.position.x > 0.1
    )


def endpoints(graph):
    """Such as `publishes /sent/mode std_msgs/msg/String`, for all but the test's own node."""
    node, found = graph.node, set()
    sides = {
        "publishes": node.get_publishers_info_by_topic,
        "subscribes": node.get_subscriptions_info_by_topic,
    }
    for topic, _ in node.get_topic_names_and_types():
        if topic not in PLUMBING and "/stsafe/" not in topic:
            found |= {
                f"{verb} {topic} {each.topic_type}"
                for verb, ask in sides.items()
                for each in ask(topic)
                if each.node_name != node.get_name()
            }
    return found


def parameters(graph, node):
    return sorted(graph.call(ListParameters, f"{node}/list_parameters").result.names)
