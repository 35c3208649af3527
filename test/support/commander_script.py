"""A script as users of nav2_simple_commander write them, for the shipped `external` scenario.

    python commander_script.py NAMESPACE [--no-wait] TASK...

Its last line is JSON: what it saw of each task.
"""

import json
import math
import sys
import time

import rclpy
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateThroughPoses
from nav2_simple_commander.robot_navigator import BasicNavigator
from nav_msgs.msg import Odometry, Path
from rclpy.qos import qos_profile_sensor_data


class Script:
    def __init__(self, namespace):
        self.navigator = navigator = BasicNavigator(namespace=namespace)
        self.odometry = []
        navigator.create_subscription(Odometry, "odom", self._on_odom, qos_profile_sensor_data)

    def _on_odom(self, message):
        self.odometry.append(message)

    def pose(self, x, y, theta, frame="map"):
        pose = PoseStamped()
        pose.header.frame_id, pose.header.stamp = frame, self.navigator.get_clock().now().to_msg()
        pose.pose.position.x, pose.pose.position.y = float(x), float(y)
        pose.pose.orientation.z, pose.pose.orientation.w = math.sin(theta / 2), math.cos(theta / 2)
        return pose

    def line(self, start, end, y):
        poses = [self.pose(start + (end - start) * i / 40, y, 0) for i in range(41)]
        return Path(header=poses[0].header, poses=poses)

    def speeds(self):
        return [each.twist.twist.linear.x for each in self.odometry]

    def spin(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            rclpy.spin_once(self.navigator, timeout_sec=0.02)

    def finish(self, x=0, y=0, theta=0):
        navigator, feedback = self.navigator, set()
        while not navigator.isTaskComplete():
            feedback.add(str(navigator.getFeedback()))
        self.spin(0.2)
        end, result = self.odometry[-1].pose.pose, navigator.result_future.result().result
        heading = 2 * math.atan2(end.orientation.z, end.orientation.w)
        return {
            "result": navigator.getResult().name,
            "error_code": getattr(result, "error_code", None),
            "error_msg": getattr(result, "error_msg", None),
            "feedback": len(feedback),
            "off": math.hypot(end.position.x - x, end.position.y - y),
            "heading_off": abs(math.remainder(heading - theta, math.tau)),
            "least_speed": min(self.speeds()),
        }

    def to_pose(self):
        self.navigator.clearAllCostmaps()
        self.navigator.goToPose(self.pose(0.6, 0, 1.5))
        return self.finish(0.6, 0, 1.5)

    def through(self):
        poses, goals = (
            [self.pose(0.6, 0.5, 0), self.pose(0.2, 0.9, 3)],
            NavigateThroughPoses.Goal().poses,
        )
        self.navigator.goThroughPoses(
            type(goals)(goals=poses) if hasattr(goals, "goals") else poses
        )
        return self.finish(0.2, 0.9, 3)

    def waypoints(self):
        self.navigator.followWaypoints([self.pose(0, 0.9, -1.5), self.pose(0, 0.5, 0)])
        return self.finish(0, 0.5, 0)

    def backwards(self):
        self.navigator.followPath(self.line(0, -0.6, 0.5))
        return self.finish(-0.6, 0.5, 0)

    def cancel(self):
        self.navigator.goToPose(self.pose(1, 0.5, 0))
        while max(self.speeds(), default=0) < 0.28:
            self.spin(0.05)
        asked = self.navigator.get_clock().now().nanoseconds / 1e9
        self.navigator.cancelTask()
        seen = self.finish()
        self.spin(1.0)
        stamps = [each.header.stamp.sec + each.header.stamp.nanosec / 1e9 for each in self.odometry]
        resting = [t for t, v in zip(stamps, self.speeds(), strict=True) if t > asked and v < 0.02]
        return seen | {"rest_after": min(resting, default=math.inf) - asked}

    def lost(self):
        self.navigator.goToPose(self.pose(1, 0, 0, "nowhere"))
        return self.finish()

    def replanned(self):
        """As a behaviour tree does: each plan is a new goal."""
        while not self.odometry or self.odometry[-1].pose.pose.position.x > -1.2:
            x = self.odometry[-1].pose.pose.position.x if self.odometry else 0
            path = self.line(x, -2, 0)
            for pose in path.poses:
                pose.pose.orientation = self.pose(0, 0, math.pi).pose.orientation
            self.navigator.followPath(path)
            self.spin(0.5)
        under_way = [o.twist.twist.linear.x for o in self.odometry if o.pose.pose.position.x < -0.3]
        return self.finish(-2, 0, math.pi) | {"least_speed_under_way": min(under_way)}


def main(namespace, *tasks):
    rclpy.init(args=[])
    script, seen = Script(namespace), {}
    if "--no-wait" not in tasks:
        script.navigator.setInitialPose(script.pose(0, 0, 0))
        script.navigator.waitUntilNav2Active()
    for task in tasks:
        if task != "--no-wait":
            script.odometry.clear()
            seen[task] = getattr(script, task)()
    script.navigator.lifecycleShutdown()
    print(json.dumps(seen))


if __name__ == "__main__":
    main(*sys.argv[1:])
