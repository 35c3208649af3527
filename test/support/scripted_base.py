"""A base that holds its last command for ever, and whose sensors a test can upset."""

import math
import time

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan

from stsafe_ros.geometry import along_arc
from stsafe_ros.ros.messages import odometry_message, scan_message
from stsafe_ros.ros.qos import QUEUED, SENSOR
from stsafe_ros.ros.topics import speeds
from stsafe_ros.signals import Scan, State


def ring(ranges):
    """A full turn of beams, starting straight ahead."""
    return Scan(0.0, 0.0, math.tau / max(len(ranges), 1), 0.12, 3.5, np.array(ranges, np.float32))


class ScriptedBase:
    """Publishes best-effort odometry at 20 Hz and scans at 10 Hz.

    `commands` holds (arrival, v, omega). `edit_odometry` and `edit_scan` may change a message, or
    return None to withhold it.
    """

    def __init__(self, graph, kind=Twist, topic="cmd_vel", namespace=""):
        self.state = State(0j, 0.0, 0.0, 0.0)
        self.held = False  # the wheels do not turn, and odometry says so
        self.commands, self.last_message = [], None
        self.scan = ring([math.inf] * 360)
        self.clock = time.time
        self.edit_odometry = self.edit_scan = lambda message: message
        self.last_sent = {}
        self._graph, self._moved = graph, time.monotonic()
        node = graph.node
        self._odom = node.create_publisher(Odometry, f"{namespace}/odom", SENSOR)
        self._scan = node.create_publisher(LaserScan, f"{namespace}/scan", SENSOR)
        self._listen = kind, f"{namespace}/{topic}", self._on_command, QUEUED
        self.listen()
        node.create_timer(0.05, self._send_odometry)
        node.create_timer(0.1, self._send_scan)

    def listen(self):
        self._subscription = self._graph.node.create_subscription(*self._listen)

    def stop_listening(self):
        self._graph.node.destroy_subscription(self._subscription)

    def _move(self):
        now = time.monotonic()
        dt, self._moved = now - self._moved, now
        if self.held:
            return
        position, theta, v, omega = self.state
        self.state = State(
            along_arc(position, theta, v * dt, omega * dt), theta + omega * dt, v, omega
        )

    def _on_command(self, message):
        self._move()
        v, omega = speeds(message)
        self.state = self.state._replace(v=v, omega=omega)
        self.commands.append((time.monotonic(), v, omega))
        self.last_message = message

    def _send_odometry(self):
        self._move()
        state = self.state._replace(v=0.0, omega=0.0) if self.held else self.state
        message = odometry_message(self.clock(), state, "odom", "base_footprint")
        self._send("odom", self._odom, self.edit_odometry(message))

    def _send_scan(self):
        message = scan_message(self.scan._replace(stamp=self.clock()), "base_scan")
        self._send("scan", self._scan, self.edit_scan(message))

    def _send(self, name, publisher, message):
        if message is not None:
            publisher.publish(message)
            self.last_sent[name] = time.monotonic()

    @property
    def still(self):
        return self.state.v == self.state.omega == 0

    def drives(self, speed=0.1):
        self._graph.until(lambda: self.state.v > speed)

    def stops(self):
        """When the command became zero, once it has stayed so for a moment."""
        while True:
            self._graph.until(lambda: self.still)
            count = len(self.commands)
            self._graph.wait(0.15)
            if not any(v or omega for _, v, omega in self.commands[count:]):
                moving = [i for i, (_, v, omega) in enumerate(self.commands) if v or omega]
                return self.commands[moving[-1] + 1 if moving else 0][0]

    def stands(self, seconds=0.5):
        """Whether it is told nothing but zero for this long."""
        count = len(self.commands)
        self._graph.wait(seconds)
        return self.still and not any(v or omega for _, v, omega in self.commands[count:])
