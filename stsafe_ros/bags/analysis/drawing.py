"""What a recording's sensors add to the report: returns for the picture, and the playback."""

from collections.abc import Callable
from functools import partial

import numpy as np

from stsafe_ros.bags import snapshots
from stsafe_ros.bags.analysis.feed import Event
from stsafe_ros.bags.analysis.scan_placement import ScanPlacer
from stsafe_ros.bags.analysis.series import Series
from stsafe_ros.bags.survey import RobotTopics
from stsafe_ros.geometry import Points, Pose
from stsafe_ros.report.results import Results
from stsafe_ros.report.rows import DRIFT
from stsafe_ros.report.snapshot import Snapshot
from stsafe_ros.scenario.schema import Robot
from stsafe_ros.signals import Mount


class SensorDrawing:
    """The playback shows what the bag says that the robot knew, or else what `placer` finds.

    With `matching`, the picture is corrected for the odometry's drift, by as much as `drift`.
    """

    def __init__(
        self, robot: Robot, found: RobotTopics, results: Results, duration: float, matching: bool
    ) -> None:
        self.placer = ScanPlacer(robot, duration)
        self.drift = Series(*DRIFT, blank=0.0) if matching else None
        self.bag_holds_memory = bool(found.topics.keys() & {"scenario_frame", "remembered"})
        self.show: Callable[[Snapshot], None] = partial(results.show, robot.name)
        self._cloud = results.cloud
        self._known = Snapshot(0.0, None)
        self._newest: Snapshot | None = None  # it waits for what the robot made of its scan

    def take_knowledge(self, event: Event) -> None:
        self._known = snapshots.updated(self._known, event.role, event.message.value)

    def take_scan(
        self, event: Event, lidar: str, mount: Mount, obstacles: Points, frame: Pose | None
    ) -> None:
        """`frame` is the trace's in the odometry's, and is None while there is no odometry."""
        self.flush()
        if frame is None:
            self.show(Snapshot(event.t, None, obstacles))
            return
        self._newest = self.placer.place(event.message.value, lidar, mount, event.t, event.now)
        if self._newest is None:
            return
        to_picture = frame.inverse()
        if self.drift:
            to_picture = to_picture.compose(self.placer.sensor.correction)
            self.drift.add(event.t, *to_picture.compose(frame))
        self._cloud.add(to_picture.to_parent(self._newest.standing()))

    def add_returns(self, t: float, points: Points) -> None:
        """A further sensor's, in the trace's frame."""
        drift = self.drift.held(np.array([t])).values() if self.drift else ()
        self._cloud.add(Pose(*(float(column[0]) for column in drift)).to_parent(points))

    def flush(self) -> None:
        """Hand the newest scan to the playback."""
        if newest := self._newest:
            recorded = self._known._replace(t=newest.t, pose=newest.pose, scan=newest.scan)
            self.show(recorded if self.bag_holds_memory else newest)
        self._newest = None
