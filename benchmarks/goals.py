"""How soon navigation.launch.py acknowledges a goal, and stops the robot after a cancel.

    python -m benchmarks.goals

It needs a sourced ROS with nav2_msgs, Jazzy or later. A time runs from just before the request is
sent until DDS has the answer back here, while the simulated robot drives. It exits with 1 if the
95th percentile of an acknowledgement, or the slowest stop, is over its budget.
"""

import argparse
import os
import signal
import subprocess
import sys
import time

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient
from unique_identifier_msgs.msg import UUID

from stsafe_ros.geometry import Pose
from stsafe_ros.navigation.goals import Action
from stsafe_ros.ros.discovery import localhost_only
from stsafe_ros.ros.nav2_messages import TYPES, pose_message
from stsafe_ros.ros.qos import SENSOR

DOMAIN = "77"
ACKNOWLEDGEMENT, STOP = 20.0, 500.0  # ms
AT_REST = 0.02  # m/s
PATIENCE = 120.0  # s
CASES = {  # the action, and the number of poses
    "navigate_to_pose": (Action.TO_POSE, 1),
    "navigate_through_poses, 10 poses": (Action.THROUGH_POSES, 10),
    "follow_waypoints, 10 poses": (Action.WAYPOINTS, 10),
    "follow_path, 200 poses": (Action.PATH, 200),
}


def request(action, count, end):
    """Along the free line x = 0 of the `external` scenario."""
    goal = TYPES[action].Goal()
    ys = np.linspace(0, end, count + 1)[1:].tolist()
    poses = [pose_message(Pose(0, y, np.sign(end) * np.pi / 2), "map", 0.0) for y in ys]
    if action is Action.TO_POSE:
        goal.pose = poses[0]
    elif action is Action.PATH:
        goal.path.poses = poses
    elif hasattr(goal.poses, "goals"):
        goal.poses.goals = poses
    else:
        goal.poses = poses
    return goal


class Client:
    def __init__(self):
        self._node = node = rclpy.create_node("benchmark")
        self._odometry = []
        node.create_subscription(Odometry, "odom", lambda m: self._odometry.append(m), SENSOR)
        self._to_pose = ActionClient(node, TYPES[Action.TO_POSE], Action.TO_POSE.value)
        self._senders = {
            action: node.create_client(
                kind.Impl.SendGoalService, f"{action.value}/_action/send_goal"
            )
            for action, kind in TYPES.items()
        }
        self.until(
            lambda: self._odometry and all(s.service_is_ready() for s in self._senders.values())
        )

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise RuntimeError("the stack does not answer")
            rclpy.spin_once(self._node, timeout_sec=0.02)

    def far_end(self):
        return -2.4 if self._odometry[-1].pose.pose.position.y > 0 else 2.4

    def acknowledgement(self, action, count):
        """The action's own service is called directly, so that this client sleeps meanwhile."""
        sender = self._senders[action]
        identity = UUID(uuid=list(os.urandom(16)))
        message = sender.srv_type.Request(goal_id=identity, goal=request(action, count, 2.4))
        asked = time.time()
        sender.handle.send_request(message)
        for _ in range(100):
            time.sleep(0.113)  # out of step with the stack's own periods
            header, response = sender.handle.take_response(sender.srv_type.Response)
            if header is not None and response.accepted:
                return header.received_timestamp / 1e6 - 1e3 * asked
        raise RuntimeError(f"{action.value} does not accept goals")

    def stop(self):
        sent = self._to_pose.send_goal_async(request(Action.TO_POSE, 1, self.far_end()))
        self.until(lambda: sent.done() and self._odometry[-1].twist.twist.linear.x > 0.28)
        asked = time.time()
        sent.result().cancel_goal_async()
        self.until(lambda: abs(self._odometry[-1].twist.twist.linear.x) < AT_REST)
        stamp = self._odometry[-1].header.stamp
        return 1e3 * (stamp.sec + stamp.nanosec / 1e9 - asked)


def measure(count):
    client = Client()
    stops = [client.stop() for _ in range(max(2, count // 5))]
    times = {
        name: [client.acknowledgement(*case) for _ in range(count + 1)][1:]
        for name, case in CASES.items()
    }
    print("| | median, ms | 95th percentile, ms | most, ms |\n|---|---|---|---|")
    for name, each in {**times, "from a cancel to rest": stops}.items():
        print("| {} | {:.1f} | {:.1f} | {:.1f} |".format(name, *np.percentile(each, [50, 95, 100])))
    slowest = max(np.percentile(each, 95) for each in times.values())
    return int(slowest > ACKNOWLEDGEMENT or max(stops) > STOP)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--goals", type=int, default=50, help="of each kind")
    count = parser.parse_args().goals
    os.environ.update(localhost_only(), ROS_DOMAIN_ID=DOMAIN)
    command = ["ros2", "launch", "stsafe_ros", "navigation.launch.py"]
    launch = subprocess.Popen(command, stdout=subprocess.DEVNULL, preexec_fn=os.setpgrp)
    try:
        rclpy.init(args=[])
        return measure(count)
    finally:
        rclpy.try_shutdown()
        os.killpg(launch.pid, signal.SIGINT)
        launch.wait()


if __name__ == "__main__":
    sys.exit(main())
