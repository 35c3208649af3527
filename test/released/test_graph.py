"""The released topics and parameters, on live nodes that read the release's parameter file."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: rclpy is not installed")
pytest.importorskip("rosbags")

from released.files import WRITTEN, read_json
from released.operator_session import endpoints, operate, parameters, start_nodes, start_player

GRAPH = read_json(WRITTEN / "graph.json")
RCLPYS_OWN = {"start_type_description_service"}  # Humble lacks it


def test_the_nodes_keep_their_topics_and_parameters_and_obey_them(graph):
    start_nodes(graph, "bag")
    operate(graph)
    start_player(graph)
    missing = set(GRAPH["endpoints"])
    try:
        graph.until(lambda: missing.difference_update(endpoints(graph)) or not missing)
    finally:
        assert not missing
    for node, names in GRAPH["parameters"].items():
        assert set(names) - RCLPYS_OWN <= set(parameters(graph, node)), node
