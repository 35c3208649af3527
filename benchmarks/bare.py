"""The least that an rclpy node can do, as baselines for `benchmarks.live`.

`relay` answers each odometry message with a command. `lean_relay` is the same on this package's
executor. `node` has the stack's outside topics and rates, and computes nothing.
"""

import sys
from array import array

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data as sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, Float64MultiArray

from stsafe_ros.ros.executor import LeanExecutor


def main(kind: str) -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("bare")
    publisher = node.create_publisher(Float64MultiArray, "wheel_voltages", 1)
    command = Float64MultiArray()

    def send(speed: float = 0.0) -> None:
        command.data = array("d", (speed, speed))
        publisher.publish(command)

    if kind == "node":
        topics = {"odom": Odometry, "scan": LaserScan, "estop": Bool, "stsafe/watchdog": Bool}
        for topic, message in topics.items():
            node.create_subscription(message, topic, lambda _: None, sensor_data)
        node.create_timer(0.02, send)
    else:
        node.create_subscription(
            Odometry, "odom", lambda m: send(m.twist.twist.linear.x), sensor_data
        )
    executor = LeanExecutor() if kind == "lean_relay" else SingleThreadedExecutor()
    executor.add_node(node)
    executor.spin()


if __name__ == "__main__":
    main(sys.argv[1])
