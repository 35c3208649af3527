"""What a robot sensed, remembered and planned at one moment."""

from typing import NamedTuple

import numpy as np

from stsafe_ros.geometry import NO_FLOATS, NO_POINTS, Floats, Points, Pose
from stsafe_ros.inputs import Inputs


class Snapshot(NamedTuple):
    """Places are in the frame in which the robot has `pose`, which is usually the odometry's.

    The report draws them round the robot's place in the trace, so odometry's drift does not matter.
    """

    t: float  # the trace's time
    pose: Pose | None  # None if the robot does not know it: places are then in its own frame
    scan: Points = NO_POINTS
    way: Points = NO_POINTS
    movers: Points = NO_POINTS
    mover_velocities: Points = NO_POINTS
    mover_radii: Floats = NO_FLOATS
    remembered: Points = NO_POINTS  # in `memory_frame`
    memory_frame: Pose = Pose()

    def standing(self) -> Points:
        """The scan without the returns on movers, which would smear a picture of the walls."""
        on_mover = np.abs(self.scan[:, None] - self.movers) < self.mover_radii + 0.4  # a stride
        points: Points = self.scan[~on_mover.any(axis=1)]
        return points

    @classmethod
    def of(cls, t: float, now: float, inputs: Inputs, scan: Points | None = None) -> "Snapshot":
        """From a stack's inputs at `now` on its clock. With no `scan`, the near points stand in."""
        state, seen = inputs.odometry.state(now), inputs.surroundings
        if state is None or seen is None:
            return cls(t, None)
        return cls(
            t,
            Pose(state.position.real, state.position.imag, state.theta),
            seen.points[: len(seen.points) - seen.fence_count] if scan is None else scan,
            inputs.decision.path if inputs.decision else NO_POINTS,
            seen.movers,
            seen.mover_velocities,
            seen.mover_radii,
            seen.remembered,
            seen.memory_frame,
        )
