"""The `estop` topic and service, and the talk by which the nodes that heed them agree.

A one-shot publisher reaches only the subscribers that it happens to have found. So every node that
can command the base keeps a `Latch`, acts on it, and then reports it to the others.
"""

import secrets
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool

from stsafe_ros.geometry import Floats
from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.codec import Codec
from stsafe_ros.ros.discovery import within
from stsafe_ros.ros.estop_topic import EstopTopic
from stsafe_ros.ros.executor import Stamped, respond
from stsafe_ros.ros.latch import Latch, Press, covers
from stsafe_ros.ros.qos import LATCHED, LATCHED_QUEUE

REPORT_PERIOD = 0.5  # s; a report that a lossy link dropped is made good by the next
NEWS_PERIOD = 0.02  # s between reports of orders that change nothing
PRESENT = 1.5  # s after its last report for which a keeper's agreement is awaited
ANSWER_WITHIN = 3.0  # s; a request that is not confirmed by then fails


class Report(NamedTuple):
    """What a keeper has acted on."""

    keeper: int
    robot: int  # its index in the scenario
    orders: int  # how many it has heard
    presses: Floats  # for each: the keeper that heard it, and the fields of a Press


class _Peer(NamedTuple):
    robot: int
    orders: int
    presses: dict[int, Press]
    heard: float  # on the steady clock


class _Request(NamedTuple):
    pressed: bool
    presses: dict[int, Press]  # as the request left them
    deadline: float
    header: Any


class EmergencyStop:
    """The robot's own switch and, for one of several robots, the switch that they all share.

    Each is released by itself, and the robot stands while either is pressed. `on_change` must have
    put the new state into force by the time it returns.
    """

    def __init__(self, node: RobotNode, on_change: Callable[[], None]) -> None:
        bus = node.bus
        self.engaged = False
        self._on_change = on_change
        scopes = {bus.namespace: {bus.index}}
        if bus.fleet_namespace is not None:
            scopes[bus.fleet_namespace] = set(range(len(bus.scenario.robots)))
        self.switches = [Switch(node, *scope, self) for scope in scopes.items()]

    def update(self) -> None:
        engaged = any(switch.latch.engaged for switch in self.switches)
        if engaged != self.engaged:
            self.engaged = engaged
            self._on_change()


class Switch:
    """`estop` in one namespace, which stops the `robots` with these indices."""

    def __init__(
        self, node: RobotNode, namespace: str, robots: set[int], stop: EmergencyStop
    ) -> None:
        self.name = within(namespace, "estop")
        self._keeper = secrets.randbits(48)  # a float holds it exactly
        self.latch = Latch(self._keeper)
        self._node, self._robots, self._stop = node, robots, stop
        self._peers: dict[int, _Peer] = {}
        self._requests: list[_Request] = []
        self._orders = 0
        self._reported_at = 0.0
        self._reported: dict[int, Press] = {}
        self._codec = Codec(Report)
        talk = within(namespace, "stsafe/estop")
        self._reports = node.create_publisher(Float64MultiArray, talk, LATCHED)
        node.create_subscription(Float64MultiArray, talk, self._on_report, LATCHED_QUEUE)
        self._topic = EstopTopic(node, self.name, self._on_order, self._on_withdrawal)
        self._service = node.create_service(SetBool, self.name, Stamped(self._on_request))
        node.every(REPORT_PERIOD, self._report)
        self._report()

    def is_unread(self) -> bool:
        """Whether a latched publisher, or another keeper, is in sight and has not been heard."""
        keepers = self._node.count_publishers(self._reports.topic_name)
        return keepers > 1 + len(self._peers) or self._topic.is_unread()

    def _on_order(self, pressed: bool, stamp: float) -> None:
        self._orders += 1
        (self.latch.press if pressed else self.latch.release)(stamp)
        self._act()
        if time.monotonic() > self._reported_at + NEWS_PERIOD:
            self._report()

    def _on_withdrawal(self, stamp: float) -> None:
        self.latch.withdraw(stamp)
        self._act()

    def _on_request(self, request: SetBool.Request, stamp: float, header: Any) -> None:
        """Every keeper serves the name, so that it answers whichever of them has died."""
        self._on_order(request.data, stamp)
        deadline = time.monotonic() + ANSWER_WITHIN
        self._requests.append(_Request(request.data, dict(self.latch.presses), deadline, header))
        self._answer()

    def _on_report(self, message: Float64MultiArray) -> None:
        keeper, robot, orders, numbers = self._codec.decode(message)
        if keeper != self._keeper:
            rows = numbers.reshape(-1, 4).tolist()
            presses = {int(k): Press(int(n), bool(off), stamp) for k, n, off, stamp in rows}
            if orders != (self._peers[keeper].orders if keeper in self._peers else 0):
                self._topic.account()
            self._peers[keeper] = _Peer(robot, orders, presses, time.monotonic())
            self.latch.merge(presses)
            self._act()
            self._answer()

    def _act(self) -> None:
        if self.latch.presses != self._reported:
            self._stop.update()
            self._report()
            self._topic.set_engaged(self.latch.engaged)

    def _report(self) -> None:
        self._reported, self._reported_at = dict(self.latch.presses), time.monotonic()
        rows = np.array([(keeper, *press) for keeper, press in self._reported.items()], float)
        report = Report(self._keeper, self._node.bus.index, self._orders, rows.ravel())
        self._reports.publish(self._codec.encode(report))
        self._answer()

    def _answer(self) -> None:
        for request in list(self._requests):
            lagging = self._unconfirmed(request.presses)
            if not lagging or time.monotonic() > request.deadline:
                self._requests.remove(request)
                success, text = self._verdict(request.pressed, lagging)
                response = SetBool.Response(success=success, message=text)
                respond(self._service, response, request.header)

    def _unconfirmed(self, presses: dict[int, Press]) -> set[int]:
        """The robots with no keeper, or with one that has not acted on these presses."""
        present = [each for each in self._peers.values() if time.monotonic() - each.heard < PRESENT]
        unheard = self._robots - {self._node.bus.index, *(each.robot for each in present)}
        return unheard | {each.robot for each in present if not covers(each.presses, presses)}

    def _verdict(self, pressed: bool, lagging: set[int]) -> tuple[bool, str]:
        if lagging:
            robots = self._node.bus.scenario.robots
            names = [robot.name for index, robot in enumerate(robots) if index in lagging]
            return False, f"not confirmed by every node of {', '.join(names)}"
        if self.latch.engaged != pressed:
            return False, "another order has overruled this one"
        if pressed:
            return True, "the emergency stop is in force"
        held = [each.name for each in self._stop.switches if each.latch.engaged]
        return True, f"released, but {held[0]} is still pressed" if held else "released"
