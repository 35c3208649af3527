"""A tree of coordinate frames, as TF describes it, seen from above."""

import math
from collections.abc import Sequence

import numpy as np

from stsafe_ros.geometry import Floats, Pose
from stsafe_ros.rotations import rigid_transform
from stsafe_ros.signals import Mount


class TransformTree:
    """The latest transform of every frame to its parent.

    Names match without their leading slash. A name that is not in the tree matches the one frame
    that differs from it by a namespace prefix alone; `namespace` decides between several.
    """

    def __init__(self, namespace: str = "") -> None:
        self._namespace = namespace.strip("/")
        self._links: dict[str, tuple[str, Floats]] = {}

    def set(
        self, parent: str, child: str, translation: Sequence[float], rotation: Sequence[float]
    ) -> None:
        """Place `child` in `parent`. `rotation` is x, y, z, w. An unusable transform is ignored."""
        parent, child = parent.lstrip("/"), child.lstrip("/")
        usable = all(map(math.isfinite, (*translation, *rotation))) and any(rotation)
        if usable and parent and child and parent != child:
            self._links[child] = parent, rigid_transform(translation, rotation)

    def pose(self, parent: str, child: str) -> Pose | None:
        """Where `child` lies in `parent`, or None if no chain joins them."""
        mount = self.mount(parent, child)
        return None if mount is None else Pose(mount.x, mount.y, mount.theta)

    def mount(self, parent: str, child: str) -> Mount | None:
        """Like `pose`, and whether the child's z axis points down, which mirrors a scan."""
        matrix = self.matrix(parent, child)
        if matrix is None:
            return None
        m = matrix.tolist()
        return Mount(m[0][3], m[1][3], math.atan2(m[1][0], m[0][0]), m[2][2] < 0)

    def matrix(self, parent: str, child: str) -> Floats | None:
        """The 4 × 4 matrix from `child` to `parent`, or None if no chain joins them."""
        parent_root, parent_matrix = self._to_root(self._resolve(parent))
        child_root, child_matrix = self._to_root(self._resolve(child))
        return np.linalg.inv(parent_matrix) @ child_matrix if parent_root == child_root else None

    def _resolve(self, name: str) -> str:
        name = name.lstrip("/")
        frames = {*self._links, *(parent for parent, _ in self._links.values())}
        for exact in (name, f"{self._namespace}/{name}"):
            if exact in frames:
                return exact
        alike = [frame for frame in frames if same_frame(frame, name)]
        return alike[0] if len(alike) == 1 else name

    def _to_root(self, frame: str) -> tuple[str, Floats]:
        matrix: Floats = np.eye(4)
        for _ in self._links:  # bounded, so that a cycle ends
            if frame not in self._links:
                break
            frame, link = self._links[frame]
            matrix = link @ matrix
        return frame, matrix


def same_frame(a: str, b: str) -> bool:
    """Whether two names differ by no more than a leading slash or a namespace prefix on one."""
    a, b = "/" + a.lstrip("/"), "/" + b.lstrip("/")
    return a.endswith(b) or b.endswith(a)
