"""The OccupancyGrid on `map`, from map_server or a SLAM node, as a prior map."""

import math
from collections.abc import Callable

import numpy as np
from nav_msgs.msg import OccupancyGrid

from stsafe_ros.errors import InputError
from stsafe_ros.geometry import OCCUPIED, Grid, Pose
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.topics import subscribe_to_orders
from stsafe_ros.rotations import heading


class MapSubscription:
    """Calls `then` with each map that differs from the last. A bad one leaves the last in force."""

    def __init__(self, node: BaseNode, then: Callable[[Grid], None]) -> None:
        self._node, self._then = node, then
        self._last: Grid | None = None
        subscribe_to_orders(node, OccupancyGrid, "map", self._on_map)

    def _on_map(self, message: OccupancyGrid) -> None:
        try:
            grid = read_grid(message)
            if self._last is None or not _is_same(grid, self._last):
                self._then(grid)
        except InputError as error:
            self._node.complain("map", f"the message on `map` is ignored: {error}")
            return
        self._node.complain("map", None)
        if self._last is None:
            rows, columns = grid.occupied.shape
            self._node.get_logger().info(
                f"map: {columns} × {rows} cells of {grid.resolution:.3g} m"
            )
        self._last = grid


def read_grid(message: OccupancyGrid) -> Grid:
    info, frame = message.info, message.header.frame_id
    p, q = info.origin.position, info.origin.orientation
    origin = Pose(p.x, p.y, heading(q.x, q.y, q.z, q.w))
    if frame.lstrip("/") not in ("", "map") and not frame.endswith("/map"):
        raise InputError(f"it is in the frame `{frame}`, not `map`")
    if len(message.data) != info.width * info.height:
        raise InputError(f"it has {len(message.data)} cells for {info.width} × {info.height}")
    if not (0 < info.resolution < math.inf and math.isfinite(sum(origin))):
        raise InputError("its resolution is not above zero, or its origin is not finite")
    cells = np.asarray(message.data, np.int8).reshape(info.height, info.width)
    return Grid(cells >= OCCUPIED, info.resolution, origin)


def _is_same(a: Grid, b: Grid) -> bool:
    placed_alike = (a.resolution, a.origin) == (b.resolution, b.origin)
    return placed_alike and np.array_equal(a.occupied, b.occupied)
