"""Nav2's action servers. They only translate: the Navigator decides."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from stsafe_ros.geometry import Pose
from stsafe_ros.navigation.goals import Action, GoalHandle, Outcome
from stsafe_ros.navigation.navigator import Navigator
from stsafe_ros.ros.nav2_messages import TYPES, feedback_message, read_goal, result_message
from stsafe_ros.ros.node import BaseNode


class _Served(NamedTuple):
    handle: GoalHandle
    client: Any  # rclpy's ServerGoalHandle
    ended: Future


class GoalServers:
    """`on_change` is called when a client has sent or cancelled a goal."""

    def __init__(
        self,
        node: BaseNode,
        navigator: Navigator,
        actions: Iterable[Action],
        on_change: Callable[[GoalHandle], None],
    ) -> None:
        self._node, self._navigator, self._on_change = node, navigator, on_change
        self._served: dict[bytes, _Served] = {}
        self._servers = [
            ActionServer(
                node,
                TYPES[action],
                action.value,
                self._execute,
                handle_accepted_callback=partial(self._accept, action),
                cancel_callback=self._cancel,
            )
            for action in actions
        ]

    def report(self, stamped: Callable[[Pose], PoseStamped]) -> None:
        """Send each client its feedback, or let its goal end."""
        for handle, client, ended in self._served.values():
            if handle.result is not None and not ended.done():
                ended.set_result(None)
                self._node.executor.serve_soon()
            elif handle.result is None and handle.feedback is not None:
                pose = stamped(handle.feedback.pose)
                client.publish_feedback(feedback_message(handle, client.request, pose))

    def _accept(self, action: Action, client: Any) -> None:
        """Even a goal that is invalid is accepted, since only a result can carry the reason."""
        if tree := getattr(client.request, "behavior_tree", ""):
            self._node.get_logger().warning(f"no behaviour tree is run here, so not {tree} either")
        handle = self._navigator.submit(read_goal(action, client.request), self._node.now())
        self._served[_key(client)] = _Served(handle, client, Future(executor=self._node.executor))
        client.execute()
        self._on_change(handle)

    def _cancel(self, client: Any) -> CancelResponse:
        served = self._served.get(_key(client))
        if served is None or served.handle is not self._navigator.active:
            return CancelResponse.REJECT
        self._navigator.cancel(self._node.now())
        self._on_change(served.handle)
        return CancelResponse.ACCEPT

    async def _execute(self, client: Any) -> Any:
        handle, _, ended = self._served[_key(client)]
        await ended
        del self._served[_key(client)]
        if client.is_cancel_requested:
            client.canceled()
        elif handle.result is not None and handle.result.outcome is Outcome.SUCCEEDED:
            client.succeed()
        else:
            client.abort()
        return result_message(handle, client.request)


def _key(client: Any) -> bytes:
    return bytes(client.goal_id.uuid)
