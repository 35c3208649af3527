"""The node that serves Nav2's clients, beside the trajectory generator in one process."""

from typing import Any, Protocol

import numpy as np
from geometry_msgs.msg import PoseStamped, Quaternion
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Path
from std_msgs.msg import Float64

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import Points, Pose
from stsafe_ros.missions.base import PLAN_PERIOD
from stsafe_ros.missions.generator import TrajectoryGenerator
from stsafe_ros.navigation.goals import Action, Goal, GoalHandle, Outcome
from stsafe_ros.navigation.navigator import Navigator
from stsafe_ros.ros.bus import RobotNode
from stsafe_ros.ros.goal_servers import GoalServers
from stsafe_ros.ros.messages import to_time
from stsafe_ros.ros.nav2_messages import pose_message, read_pose
from stsafe_ros.ros.nav2_services import Localizer, serve_readiness
from stsafe_ros.ros.navigation_options import NavigatorOptions, cruising_speed
from stsafe_ros.ros.node import OK
from stsafe_ros.ros.qos import LATCHED, QUEUED, RELIABLE
from stsafe_ros.ros.topics import subscribe_to_orders

LAST_TURNS = 5  # of the executor, in which rclpy gets a result on its way


class MissionNode(Protocol):
    generator: TrajectoryGenerator

    def update_now(self) -> None: ...


class NavigationNode(RobotNode):
    """Set `mission` to the trajectory generator's node, on this node's bus, before spinning."""

    prompt = True
    mission: MissionNode

    def __init__(self) -> None:
        super().__init__("navigator", None)
        options, bus = self.options(NavigatorOptions), self.bus
        whole = not options.follow_path_only
        self._localizer = Localizer(self, bus, answers_for_amcl=whole)
        speed = cruising_speed(bus.robot)
        self._navigator = Navigator(self, speed, self._localizer.locate, options.stop_timeout)
        actions = list(Action) if whole else [Action.PATH]
        self._servers = GoalServers(self, self._navigator, actions, self._on_change)
        self._latest: GoalHandle | None = None
        self._unlogged = self._has_new_plan = False
        self._speed_limit: float | None = None
        self._plans = self.create_publisher(Path, "plan", QUEUED) if whole else None
        self._caps = self.create_publisher(Float64, "speed_cap", LATCHED)  # for recordings
        bus.receive(self, "verdict")
        subscribe_to_orders(self, SpeedLimit, "speed_limit", self._on_speed_limit)
        if whole:
            serve_readiness(self, self._is_ready)
            self.create_subscription(PoseStamped, "goal_pose", self._on_goal_pose, RELIABLE)
        self.create_timer(PLAN_PERIOD, self._update)

    def on_plan(self, points: Points, now: float, heading: float | None, reverse: bool) -> None:
        """Hand the Navigator's plan to the mission, and show it."""
        self.mission.generator.set_speed_limit(self._speed_limit)  # it may have been made anew
        self.mission.generator.on_plan(points, now, heading, reverse)
        self._has_new_plan = True
        if self._plans is not None and self._plans.get_subscription_count():
            self._plans.publish(self._path(points, heading, reverse))

    def set_speed_limit(self, speed: float | None) -> None:
        self._speed_limit = speed
        self._caps.publish(Float64(data=speed or 0.0))
        self.mission.generator.set_speed_limit(speed)

    def _is_ready(self) -> bool:
        return self.inputs.reference is not None and self._localizer.is_settled

    def _on_goal_pose(self, message: PoseStamped) -> None:
        goal = Goal(Action.TO_POSE, [read_pose(message.pose)], [message.header.frame_id])
        self._on_change(self._navigator.submit(goal, self.now()))

    def _on_speed_limit(self, message: Any) -> None:
        try:
            self._navigator.limit_speed(message.speed_limit, message.percentage)
        except InputError as error:
            self.complain("speed_limit", f"refused, and the old limit stays: {error}")
        else:
            self.complain("speed_limit", None)

    def _on_change(self, handle: GoalHandle) -> None:
        self._latest, self._unlogged = handle, True
        self._update()

    def _update(self) -> None:
        self._navigator.update(self.now(), self.inputs, self.bus.verdict)
        if self._has_new_plan:
            self._has_new_plan = False
            self.mission.update_now()
        self._servers.report(self._localizer.stamped)
        if self._unlogged and self._latest is not None and self._latest.result is not None:
            self._unlogged = False
            self.get_logger().info(self._summary())

    def _path(self, points: Points, heading: float | None, reverse: bool) -> Path:
        """In a frame that a replay can place. A last pose with no heading has a zero rotation."""
        name = "map" if self.bus.scenario.frame == "map" else self.bus.frames.odom
        frame, now = (self._localizer.locate(name) or Pose()).inverse(), self.now()
        headings = np.append(np.angle(np.diff(points) * (-1 if reverse else 1)), heading or 0.0)
        poses = zip(points.real.tolist(), points.imag.tolist(), headings.tolist(), strict=False)
        path = Path(poses=[pose_message(frame.compose(Pose(*each)), name, now) for each in poses])
        path.header.frame_id, path.header.stamp = name, to_time(now)
        if heading is None and path.poses:
            path.poses[-1].pose.orientation = Quaternion(w=0.0)
        return path

    def _summary(self) -> str:
        if self._latest is None:
            return "waiting for a goal"
        action, result = self._latest.goal.action.value, self._latest.result
        if result is None:
            return f"{action}: under way"
        missed = "".join(f"; missed {i}: {why.message}" for i, why in self._latest.missed.items())
        if result.outcome in (Outcome.SUCCEEDED, Outcome.CANCELLED):
            return f"{action}: {result.outcome.name.lower()}{missed}"
        return f"{action}: failed: {result.message}{missed}"

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        return OK, self._summary(), {"speed_limit": self._speed_limit or "none"}

    def close(self) -> None:
        """A client whose server vanishes would wait for its result for ever."""
        if self._navigator.active is not None and self.executor is not None:
            self._navigator.cancel(self.now(), "the navigator is shutting down")
            self._update()
            for _ in range(LAST_TURNS):
                self.executor.spin_once(0.02)
