"""The newest of every signal, and whether it is safe to act on them."""

from stsafe_ros.inputs.odometry import OdometryTracker
from stsafe_ros.model import RobotModel
from stsafe_ros.signals import Decision, Reason, Reference, Surroundings

CLOCK_SLACK = 0.1  # s by which another process's stamp may be ahead of our clock


class Inputs:
    """What the parts of the stack read. In one process they share it; apart, each fills its own."""

    def __init__(self, model: RobotModel) -> None:
        self.odometry = OdometryTracker(model)
        self.surroundings: Surroundings | None = None
        self.reference: Reference | None = None
        self.decision: Decision | None = None
        self.estop = False
        self.stalled = False  # set by the controller
        self.fault: Reason | None = None  # a cause to stop that only the caller can know

    def objection(self, now: float, timeout: float) -> Reason | None:
        """Why the robot may not move, going by everything but the supervisor's decision."""
        if self.estop:
            return Reason.ESTOP
        if self.fault is not None:
            return self.fault
        if self.stalled:
            return Reason.STALLED
        if self.odometry.latest is None:
            return Reason.NO_ODOMETRY
        if not -CLOCK_SLACK <= now - self.odometry.arrived <= timeout:
            return Reason.STALE_ODOMETRY
        if self.surroundings is None:
            return Reason.NO_SCAN
        if not -CLOCK_SLACK <= now - self.surroundings.stamp <= timeout:
            return Reason.STALE_SCAN
        if self.surroundings.stamp < self.odometry.jumped <= now:
            return Reason.POSE_JUMPED
        if self.surroundings.fault is not None:
            return self.surroundings.fault
        if self.reference is None:
            return Reason.NO_REFERENCE
        if not -CLOCK_SLACK <= now - self.reference.stamp <= timeout:
            return Reason.STALE_REFERENCE
        return None
