"""Runs the mission: takes plans, goals and teleop, and publishes `reference` and its status."""

import math
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from std_msgs.msg import Float64

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import NO_POINTS, Points, Pose
from stsafe_ros.ros.bus import RobotNode, SignalBus
from stsafe_ros.ros.discovery import SCENARIO_FRAME
from stsafe_ros.ros.frames import NO_TF
from stsafe_ros.ros.messages import facing, odometry_message, position
from stsafe_ros.ros.node import OK
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import NEWEST, RELIABLE
from stsafe_ros.ros.topics import Notice, speeds, subscribe_to_orders
from stsafe_ros.scenario.build import make_generator
from stsafe_ros.scenario.schema import External, Fences, Teleop
from stsafe_ros.signals import Reference, State, Status, Task
from stsafe_ros.stack import PLAN_PERIOD


class Plan(NamedTuple):
    """A path or a goal, as it was sent."""

    points: Points
    heading: float | None  # at its end
    frame: str


class TrajectoryGenerator(RobotNode):
    """Without `takes_plans`, another node in the process gives the `generator` its goals."""

    def __init__(self, bus: SignalBus | None = None, takes_plans: bool = True) -> None:
        super().__init__("trajectory_generator", bus)
        bus = self.bus
        self.generator = make_generator(bus.scenario, bus.robot)
        self._fences = bus.scenario.fence
        self._speed_cap: float | None = None
        self._updated = 0.0
        self._send = bus.sender(self, "reference")
        self._reference = self.create_publisher(Odometry, "reference", RELIABLE)
        self._status = Notice(self, "mission_status")
        self._status.show(Status.WAITING.value)
        self._plan: Plan | None = None  # until it can be placed
        bus.receive(self, "odom")
        for name in ("decision", "memory"):
            bus.receive(self, name)
        bus.receive(self, "surroundings", self._on_surroundings)
        bus.receive_fences(self, self._on_fences)
        if isinstance(bus.robot.mission, External):
            bus.frames.listen(self, moving=True)
        if isinstance(bus.robot.mission, External) and takes_plans:
            self.create_subscription(Path, "plan", self._on_plan, RELIABLE)
            self.create_subscription(PoseStamped, "goal_pose", self._on_goal, RELIABLE)
        if takes_plans:
            subscribe_to_orders(self, Float64, "speed_cap", self._on_speed_cap)
        if isinstance(bus.robot.mission, Teleop):
            bus.twists("cmd_vel_in").listen(self, self._on_teleop, NEWEST)
        self._timer = self.create_timer(PLAN_PERIOD, self._update)

    def _on_surroundings(self, _: object) -> None:
        """The first scan sets the phase of the updates, so that runs repeat each other."""
        if self.inputs.reference is None:
            self.update_now()

    def _on_fences(self, fences: Fences) -> None:
        self._fences = fences
        self.generator.set_fences(fences)

    def _on_plan(self, message: Path) -> None:
        """Some senders name the frame only in the poses."""
        points = np.array([position(each.pose.position) for each in message.poses], complex)
        frames = (each.header.frame_id for each in (message, *message.poses))
        heading = facing(message.poses[-1].pose.orientation) if message.poses else None
        self._plan = Plan(points, heading, next(filter(None, frames), ""))

    def _on_goal(self, message: PoseStamped) -> None:
        self._on_plan(Path(header=message.header, poses=[message]))

    def _on_speed_cap(self, message: Float64) -> None:
        try:
            self.generator.set_speed_limit(message.data or None)
        except InputError as error:
            self.complain("speed_cap", f"speed_cap refused, and the old one stays: {error}")
        else:
            self._speed_cap = message.data or None
            self.complain("speed_cap", None)

    def _on_teleop(self, message: Any) -> None:
        self.generator.on_teleop(*speeds(message), self.now())
        self.update_now()

    def update_now(self) -> None:
        self._timer.reset()
        self._update()

    def _update(self) -> None:
        now = self.now()
        if self.simulated_time and now < self._updated:  # a bag looped, or a simulator was reset
            self.generator = make_generator(self.bus.scenario, self.bus.robot)
            self.generator.set_fences(self._fences)
            self.generator.set_speed_limit(self._speed_cap)
        self._updated = now
        if self._plan is not None and self.inputs.surroundings is not None:
            self._follow(self._plan, self.inputs.surroundings.frame, now)
            self._plan = None
        reference = self.generator.update(now, self.inputs)
        if reference is None:
            return
        self._send(reference)
        if self._status.show(reference.status.value):
            self.get_logger().info(f"mission: {reference.status.value}")
        if self._reference.get_subscription_count():
            self._publish(reference)

    def _follow(self, plan: Plan, scenario_frame: Pose, now: float) -> None:
        """A plan that is refused still cancels the one before, which its sender has given up."""
        try:
            if plan.heading is not None and not math.isfinite(plan.heading):
                raise InputError("its orientation is not finite")
            frame = self._frame_of(plan, scenario_frame)
            heading = None if plan.heading is None else plan.heading + frame.theta
            self.generator.on_plan(frame.to_parent(plan.points), now, heading)
        except InputError as error:
            self.generator.on_plan(NO_POINTS, now)
            self.complain("plan", f"plan or goal refused: {error}")
        else:
            self.complain("plan", None)

    def _frame_of(self, plan: Plan, scenario_frame: Pose) -> Pose:
        """Where the plan's frame lies in the scenario's. No frame means the scenario's."""
        frames, frame = self.bus.frames, plan.frame.lstrip("/")
        on_map = frame == self.bus.scenario.frame == "map"
        if on_map or frame in ("", SCENARIO_FRAME) or not len(plan.points):
            return Pose()
        source = frames.in_odom(frame)
        if source is None:
            cause = f"TF has no transform to `{frames.odom}`" if frames.available else NO_TF
            raise InputError(
                f"it is in the frame `{frame}`, and {cause}; send it in `{frames.odom}`"
            )
        return scenario_frame.inverse().compose(source)

    def _publish(self, reference: Reference) -> None:
        if reference.task in (Task.TIMED, Task.UNTIMED):
            state = State(reference.position, reference.theta, reference.v, reference.omega)
            frame = self.bus.frames.odom
            self._reference.publish(odometry_message(reference.stamp, state, frame, "reference"))

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        return OK, self._status.text, {}


def main() -> None:
    execute(lambda: [TrajectoryGenerator()])


if __name__ == "__main__":
    main()
