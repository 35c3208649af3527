"""What Nav2's clients wait for before they send a goal."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.srv import ClearEntireCostmap
from std_srvs.srv import Trigger

from stsafe_ros.geometry import Pose
from stsafe_ros.ros.bus import SignalBus
from stsafe_ros.ros.discovery import SCENARIO_FRAME
from stsafe_ros.ros.nav2_messages import pose_message, read_pose
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.qos import LATCHED, RELIABLE
from stsafe_ros.sensing.transforms import same_frame

DISCOVERY_TIME = 2.0  # s after which an AMCL that is running would have been seen
LOOK_PERIOD = 0.5  # s
NOTABLE_OFFSET = 0.5  # m


def serve_readiness(node: BaseNode, is_ready: Callable[[], bool]) -> None:
    """For `waitUntilNav2Active` and RViz's Nav2 panel, and for scripts that clear the costmaps.

    There is no costmap, but such a script would wait for the service for ever.
    """

    def is_active(_: Any, response: Any) -> Any:
        response.success = is_ready()
        return response

    node.create_service(GetState, "bt_navigator/get_state", lambda _, r: _state(r, is_ready()))
    node.create_service(Trigger, "lifecycle_manager_navigation/is_active", is_active)
    for scope in ("local", "global"):
        name = f"{scope}_costmap/clear_entirely_{scope}_costmap"
        node.create_service(ClearEntireCostmap, name, lambda _, response: response)


class Localizer:
    """Says where frames lie in the scenario's, and answers for AMCL while none is running.

    Scripts give their goals in `map`. Where TF has no such frame, it is the scenario's own until
    `initialpose` says where in it the robot stands; odometry then carries it along.
    """

    def __init__(self, node: BaseNode, bus: SignalBus, answers_for_amcl: bool) -> None:
        self._node, self._bus = node, bus
        self._started = time.monotonic()
        self._own_map = Pose()  # in the scenario's frame
        self._stands_in = False
        self._service: Any = None
        self._publisher: Any = None
        if answers_for_amcl:
            node.create_subscription(
                PoseWithCovarianceStamped, "initialpose", self._on_pose, RELIABLE
            )
            node.every(LOOK_PERIOD, self._look)

    def robot(self) -> Pose | None:
        """Where the robot is in the scenario's frame."""
        state, seen = self._bus.inputs.odometry.latest, self._bus.inputs.surroundings
        if state is None or seen is None:
            return None
        return seen.frame.inverse().compose(
            Pose(state.position.real, state.position.imag, state.theta)
        )

    def locate(self, frame: str) -> Pose | None:
        frames, seen = self._bus.frames, self._bus.inputs.surroundings
        is_map = frame.lstrip("/") == "map"
        if seen is None:
            return None
        if frame == SCENARIO_FRAME or (is_map and self._bus.scenario.frame == "map"):
            return Pose()
        if same_frame(frame, frames.base):
            return self.robot()
        if (in_odom := frames.in_odom(frame)) is not None:
            return seen.frame.inverse().compose(in_odom)
        return self._own_map if is_map and self._stands_in else None

    def stamped(self, pose: Pose) -> Any:
        """A pose of the scenario's frame as a PoseStamped: in `map` if it can be, else in odom."""
        name = "map" if self.locate("map") is not None else self._bus.frames.odom
        frame = self.locate(name) or Pose()
        return pose_message(frame.inverse().compose(pose), name, self._node.now())

    @property
    def is_settled(self) -> bool:
        """Whether a goal in `map` would now be understood, if it ever will."""
        return self._has_looked() or self.locate("map") is not None

    def _has_looked(self) -> bool:
        return time.monotonic() - self._started > DISCOVERY_TIME + LOOK_PERIOD

    def _look(self) -> None:
        node, robot = self._node, self.robot()
        alone = ("amcl", node.get_namespace()) not in node.get_node_names_and_namespaces()
        self._stands_in = alone and time.monotonic() - self._started > DISCOVERY_TIME
        if not self._stands_in and self._service is not None:
            node.destroy_service(self._service)
            node.destroy_publisher(self._publisher)
            self._service = self._publisher = None
        if self._stands_in and robot is not None:
            if self._service is None:
                self._publisher = node.create_publisher(
                    PoseWithCovarianceStamped, "amcl_pose", LATCHED
                )
                self._service = node.create_service(
                    GetState, "amcl/get_state", lambda _, r: _state(r, True)
                )
            stamped = self.stamped(robot)
            message = PoseWithCovarianceStamped(header=stamped.header)
            message.pose.pose = stamped.pose
            self._publisher.publish(message)

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        """BasicNavigator sends a blank pose, with no stamp, when its script has set none."""
        robot, claimed = self.robot(), read_pose(message.pose.pose)
        blank = not (any(claimed) or message.header.stamp.sec or message.header.stamp.nanosec)
        if robot is None or blank or not self._stands_in or not sum(map(abs, claimed)) < 1e6:
            return
        self._own_map = robot.compose(claimed.inverse())
        offset = abs(read_pose(self.stamped(robot).pose).position - claimed.position)
        if offset > NOTABLE_OFFSET:
            self._node.get_logger().warning(
                f"initialpose is ignored: TF places the robot in `map`, {offset:.1f} m from there"
            )


def _state(response: Any, active: bool) -> Any:
    response.current_state = (
        State(id=State.PRIMARY_STATE_ACTIVE, label="active")
        if active
        else State(id=State.PRIMARY_STATE_INACTIVE, label="inactive")
    )
    return response
