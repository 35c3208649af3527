"""Draws the run on `markers`, for RViz and Foxglove. Without a subscriber it hears nothing."""

import cmath
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from stsafe_ros.geometry import NO_POINTS, Grid, Points, Pose
from stsafe_ros.reference import reference_at
from stsafe_ros.ros.bus import Returns, RobotNode, SignalBus
from stsafe_ros.ros.messages import place, quaternion
from stsafe_ros.ros.node import OK
from stsafe_ros.ros.options import SimOptions, VisualiserOptions
from stsafe_ros.ros.process import execute
from stsafe_ros.ros.qos import RELIABLE
from stsafe_ros.scenario.build import make_mission
from stsafe_ros.scenario.schema import Fences, World
from stsafe_ros.signals import Mode, State, Surroundings, Task

Colour = tuple[float, float, float]
SOLID, FENCE, ROUTE, SEEN = (0.45, 0.45, 0.5), (0.6, 0.3, 0.8), (0.2, 0.6, 0.9), (0.9, 0.25, 0.2)
SCAN, MEMORY, WAY, MOVER = (0.1, 0.1, 0.1), (0.65, 0.55, 0.4), (0.0, 0.45, 0.45), (0.9, 0.3, 0.7)
MODES = {
    Mode.TRACKING: (0.2, 0.7, 0.3),
    Mode.AVOIDING: (0.95, 0.55, 0.1),
    Mode.REJOINING: (0.9, 0.8, 0.1),
    Mode.PATROLLING: (0.2, 0.7, 0.7),
    Mode.STOPPED: (0.85, 0.15, 0.15),
}
RING = np.exp(1j * np.linspace(0, math.tau, 37))
SCENERY_PERIOD = 2.0  # s
TRAIL_STEP, TRAIL_POINTS = 0.05, 400  # m, and how many are kept
MOST_POINTS = 2000  # in one marker
MOST_RETURNS = 400  # of a scan, which is drawn much more often
FORECAST = 1.0  # s of its motion that is drawn ahead of a mover


class Visualiser(RobotNode):
    def __init__(self, bus: SignalBus | None = None) -> None:
        super().__init__("visualiser", bus)
        options = self.options(VisualiserOptions)
        self._rate, self._frame_name = options.marker_rate, options.marker_frame
        self._markers = self.create_publisher(MarkerArray, "markers", RELIABLE)
        self._world = self.bus.scenario.world if self.options(SimOptions).sim else World()
        self._fences = self.bus.scenario.fence
        self._scenery: list[Marker] = []
        self._trail: list[complex] = []
        self._scan = NO_POINTS
        self._frames_drawn = 0
        self._timer: Any = None
        self.bus.receive_fences(self, self._on_fences)

    def _on_fences(self, fences: Fences) -> None:
        self._fences, self._scenery, self._frames_drawn = fences, [], 0

    def _on_returns(self, returns: Returns) -> None:
        self._scan = returns.points

    def health(self) -> tuple[bytes, str, dict[str, object]]:
        """Also starts and stops drawing, as subscribers come and go."""
        watched = self._markers.get_subscription_count() > 0
        if watched and self._timer is None:
            for name in ("odom", "surroundings", "memory", "reference", "decision", "verdict"):
                self.bus.receive(self, name)
            self.bus.receive(self, "returns", self._on_returns)
            self._timer = self.every(1 / self._rate, self._draw)
        elif not watched and self._timer is not None:
            self.bus.release(self)
            self.destroy_timer(self._timer)
            self._timer, self._trail, self._frames_drawn = None, [], 0
        return OK, "drawing" if watched else "idle", {}

    def _draw(self) -> None:
        state, surroundings = self.inputs.odometry.latest, self.inputs.surroundings
        if state is None or surroundings is None:
            return
        odom = surroundings.frame.inverse() if self._frame_name else Pose()
        markers = _placed([*self._robot(state), *self._perception(state, surroundings)], odom)
        markers += _placed([self._label()], odom.compose(self._beside(state)))
        if self._frames_drawn % math.ceil(SCENERY_PERIOD * self._rate) == 0:
            markers += _placed(self._scenario(), odom.compose(surroundings.frame))
            memory = _marker(
                "remembered", Marker.POINTS, _thinned(surroundings.remembered), MEMORY, 0.04
            )
            markers += _placed([memory], odom.compose(surroundings.memory_frame))
        self._frames_drawn += 1
        for marker in markers:
            marker.header.frame_id = self._frame_name or self.bus.frames.odom
            marker.id = self.bus.index
        self._markers.publish(MarkerArray(markers=markers))

    def _robot(self, state: State) -> Iterator[Marker]:
        here, radius, verdict = state.position, self.bus.robot.model.radius, self.bus.verdict
        colour = MODES[verdict.mode if verdict else Mode.STOPPED]
        body = [here, *(here + RING * cmath.rect(radius, state.theta))]
        yield _marker("robot", Marker.LINE_STRIP, body, colour, 0.02)
        if not self._trail or abs(here - self._trail[-1]) > TRAIL_STEP:
            self._trail = [*self._trail[-TRAIL_POINTS:], here]
        yield _marker("path", Marker.LINE_STRIP, [*self._trail, here], MODES[Mode.TRACKING])

    def _label(self) -> Marker:
        verdict = self.bus.verdict
        colour = MODES[verdict.mode if verdict else Mode.STOPPED]
        label = _marker("mode", Marker.TEXT_VIEW_FACING, [], colour, 0.12)
        label.text = f"{verdict.mode.value}: {verdict.reason.value}" if verdict else "starting"
        return label

    def _beside(self, state: State) -> Pose:
        return Pose(state.position.real, state.position.imag + self.bus.robot.model.radius + 0.15)

    def _perception(self, state: State, surroundings: Surroundings) -> Iterator[Marker]:
        points, here = surroundings.points, state.position
        yield _marker("surroundings", Marker.POINTS, _thinned(points), SEEN, 0.02)
        yield _marker("scan", Marker.POINTS, _thinned(self._scan, MOST_RETURNS), SCAN, 0.015)
        yield _lines("movers", _movers(surroundings), MOVER)
        way = self.inputs.decision.path if self.inputs.decision else NO_POINTS
        yield _marker("way", Marker.LINE_STRIP, _thinned(way), WAY, 0.03)
        closest: list[complex] = []
        zone: list[complex] = []
        if len(points):
            index = np.abs(points - here).argmin()
            closest = [here, points[index]]
            zone = list(points[index] + RING * surroundings.safe_distances[index])
        yield _marker("closest_point", Marker.LINE_STRIP, closest, SEEN)
        yield _marker("safe_distance", Marker.LINE_STRIP, zone, MODES[Mode.AVOIDING])
        reference = self.inputs.reference
        if reference is not None and reference.task in (Task.TIMED, Task.UNTIMED):
            target = reference_at(reference, self.now()).position
            yield _marker("reference", Marker.SPHERE_LIST, [target], ROUTE, 0.07)
            yield _marker("ahead", Marker.LINE_STRIP, reference.ahead, ROUTE, 0.02)

    def _scenario(self) -> list[Marker]:
        """What the scenario holds is built once, in its own frame."""
        if not self._scenery:
            world, fences = self._world, self._fences
            solids = [complex(x, y) + radius * RING for x, y, radius in world.circles]
            solids += [np.array(wall).view(complex) for wall in world.walls]
            zones = [
                complex(x, y) + self._reach(complex(x, y), r) * RING for x, y, r in world.circles
            ]
            outlines = [*fences.keep_out, *([] if fences.keep_in is None else [fences.keep_in])]
            route = _thinned(make_mission(self.bus.robot).route())
            self._scenery = [
                _marker("route", Marker.LINE_STRIP, route, ROUTE),
                _lines("world", [*solids, *map(_closed, world.polygons)], SOLID),
                _lines("zones", zones, MODES[Mode.REJOINING]),
                _lines("fence", map(_closed, outlines), FENCE),
                _cells("map", world.map, SOLID),
                _cells("mask", fences.mask, FENCE),
            ]
        return self._scenery

    def _reach(self, center: complex, radius: float) -> float:
        """The radius of a post's zone."""
        robot = self.bus.robot
        own = [
            z.safe_distance for z in robot.safe_distance_zones if abs(center - z.center) <= z.radius
        ]
        return radius + max(own, default=robot.safe_distance)


def _marker(
    name: str, kind: int, points: Iterable[complex], colour: Colour, size: float = 0.01
) -> Marker:
    """A list with nothing in it deletes the marker."""
    red, green, blue = colour
    marker = Marker(ns=name, type=kind, color=ColorRGBA(r=red, g=green, b=blue, a=1.0))
    marker.points = [place(Point(), point) for point in points]
    marker.scale.x = marker.scale.y = marker.scale.z = size
    if not marker.points and kind != Marker.TEXT_VIEW_FACING:
        marker.action = Marker.DELETE
    return marker


def _placed(markers: list[Marker], frame: Pose) -> list[Marker]:
    for marker in markers:
        place(marker.pose.position, frame.position)
        marker.pose.orientation = quaternion(frame.theta)
    return markers


def _movers(seen: Surroundings) -> Iterator[Points]:
    for centre, velocity, radius in zip(
        seen.movers, seen.mover_velocities, seen.mover_radii, strict=True
    ):
        yield centre + radius * RING[::2]
        yield np.array([centre, centre + FORECAST * velocity])


def _lines(name: str, lines: Iterable[Points], colour: Colour) -> Marker:
    ends = [end for line in lines for end in np.repeat(_thinned(line), 2)[1:-1]]
    return _marker(name, Marker.LINE_LIST, ends, colour, 0.02)


def _cells(name: str, grid: Grid | None, colour: Colour) -> Marker:
    """The occupied cells that touch a free one."""
    if grid is None:
        return _marker(name, Marker.POINTS, [], colour)
    padded = np.pad(grid.occupied, 1, constant_values=True)
    inner = padded[2:, 1:-1] & padded[:-2, 1:-1] & padded[1:-1, 2:] & padded[1:-1, :-2]
    rows, columns = (grid.occupied & ~inner).nonzero()
    centres = grid.origin.to_parent((columns + 0.5 + 1j * (rows + 0.5)) * grid.resolution)
    return _marker(name, Marker.POINTS, _thinned(centres), colour, grid.resolution)


def _closed(outline: Points) -> Points:
    return np.append(outline, outline[0])


def _thinned(points: Points, most: int = MOST_POINTS) -> Points:
    return points[:: 1 + len(points) // most]


def main() -> None:
    execute(lambda: [Visualiser()])


if __name__ == "__main__":
    main()
