"""The trajectory generator, taking its goals from Nav2's actions."""

from collections.abc import Iterator

from stsafe_ros.nodes.trajectory_generator import TrajectoryGenerator
from stsafe_ros.ros.navigation_options import require_nav2_msgs
from stsafe_ros.ros.node import BaseNode
from stsafe_ros.ros.process import execute


def nodes() -> Iterator[BaseNode]:
    require_nav2_msgs()
    from stsafe_ros.ros.navigation_node import NavigationNode

    yield (navigator := NavigationNode())
    navigator.mission = mission = TrajectoryGenerator(navigator.bus, takes_plans=False)
    yield mission


def main() -> None:
    execute(nodes)


if __name__ == "__main__":
    main()
