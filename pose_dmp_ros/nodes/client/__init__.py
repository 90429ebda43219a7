"""Run sequences from a task planner's own node.

    with SequenceClient(node) as arm:
        arm.execute(["scoop", "pour"], strategy="bridge", on_feedback=print)

The calls block, and work whether or not the node is spun, inside its callbacks too.
"""

import queue
import secrets
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Pose
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node

from ...action import ExecuteSequence
from ...faults import Fault
from ...srv import MoveGoal
from ..common.action_client import ThreadedActionClient
from ..common.calls import call, wait_for
from ..common.hosting import Spinner
from .errors import (
    ArmError,
    CanceledError,
    GoalMoveError,
    InvalidGoalError,
    LimitExceededError,
    PreemptedError,
    SequenceError,
    TooFarError,
    UnavailableError,
    error_from_result,
)
from .requests import make_goal, make_move

__all__ = [
    "ArmError",
    "CanceledError",
    "GoalMoveError",
    "InvalidGoalError",
    "LimitExceededError",
    "PreemptedError",
    "SequenceClient",
    "SequenceError",
    "TooFarError",
    "UnavailableError",
]

Goal: TypeAlias = ExecuteSequence.Goal
Result: TypeAlias = ExecuteSequence.Result
Feedback: TypeAlias = ExecuteSequence.Feedback

_MOST_SILENCE = 5.0  # s without feedback from a running goal


class SequenceClient:
    def __init__(self, node: Node, namespace: str = "", timeout: float = 30.0) -> None:
        """`namespace` is the arm's, relative to the node's.

        `timeout` is how long to wait for the sequencer to appear, and for it to plan.
        """
        prefix = f"{namespace.rstrip('/')}/" if namespace else ""
        self._name = node.resolve_topic_name(f"{prefix}execute_sequence")
        self._timeout = timeout
        # A node of our own, so that nothing depends on the caller's executor.
        self._node = Node(
            f"_pose_dmp_client_{secrets.token_hex(4)}",
            namespace=node.get_namespace(),
            context=node.context,
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._action = ThreadedActionClient(self._node, ExecuteSequence, self._name)
        moves = node.resolve_service_name(f"{prefix}merger/move_goal")
        self._moves = self._node.create_client(MoveGoal, moves)
        self._cancels = 0
        self._spinner = Spinner(self._node)

    def execute(
        self,
        primitive_ids: Sequence[str],
        strategy: str = "",
        *,
        on_feedback: Callable[[Feedback], object] | None = None,
        **options: Any,
    ) -> Result:
        """Run a sequence to its end, or raise a SequenceError.

        options: time_scale, start_mode and crossing_speed as in the action's goal; goals and
        crossing_twists as dictionaries by step, of messages or of 7 and 6 numbers.
        `on_feedback` runs in the calling thread. If it raises, the goal is canceled.
        """
        return self._send(make_goal(primitive_ids, strategy, False, **options), on_feedback)

    def plan(self, primitive_ids: Sequence[str], strategy: str = "", **options: Any) -> Result:
        """Check a sequence as `execute` would, and return its path and figures. Nothing moves."""
        return self._send(make_goal(primitive_ids, strategy, True, **options), None)

    def cancel(self) -> None:
        """Brake. The `execute` that is under way raises CanceledError once the arm stands."""
        self._cancels += 1

    def move_goal(self, step: int, goal: Pose | Sequence[float]) -> None:
        """Give a step of the running sequence another goal, or raise GoalMoveError."""
        request = make_move(step, goal)
        try:
            response = call(self._moves, request, "sequencer", _MOST_SILENCE)
        except Fault as fault:
            raise UnavailableError(str(fault)) from None
        if not response.success:
            raise GoalMoveError(response.message)

    def close(self) -> None:
        self._spinner.close()
        self._action.destroy()
        self._node.destroy_node()

    def __enter__(self) -> "SequenceClient":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _send(self, goal: Goal, on_feedback: Callable[[Feedback], object] | None) -> Result:
        cancels, deadline = self._cancels, time.monotonic() + self._timeout
        while not self._action.server_is_ready():
            if time.monotonic() > deadline:
                raise UnavailableError(f"no sequencer serves {self._name}")
            time.sleep(0.02)
        if self._cancels != cancels:
            raise CanceledError("the goal was canceled before it was sent")
        news: queue.SimpleQueue[Feedback | None] = queue.SimpleQueue()
        sent = self._action.request(
            self._action.send_goal_async, goal, lambda message: news.put(message.feedback)
        )
        try:
            if not wait_for(sent, _MOST_SILENCE) or not sent.result().accepted:
                raise UnavailableError(f"the sequencer did not take the goal on {self._name}")
            return self._follow(sent.result(), news, on_feedback, cancels)
        except BaseException as error:
            # Also after Ctrl-C: nobody is watching the motion any more.
            ended = isinstance(error, SequenceError) and error.result is not None
            if not ended and wait_for(sent, 1.0) and sent.result().accepted:
                wait_for(self._action.request(sent.result().cancel_goal_async), 1.0)
            raise

    def _follow(
        self,
        handle: ClientGoalHandle,
        news: "queue.SimpleQueue[Feedback | None]",
        on_feedback: Callable[[Feedback], object] | None,
        cancels: int,
    ) -> Result:
        outcome = self._action.request(handle.get_result_async)
        outcome.add_done_callback(lambda _: news.put(None))
        deadline = time.monotonic() + self._timeout
        while not (outcome.done() and news.empty()):
            if self._cancels != cancels:
                cancels = self._cancels
                self._action.request(handle.cancel_goal_async)
            try:
                feedback = news.get(timeout=0.02)
            except queue.Empty:
                if time.monotonic() > deadline:
                    raise UnavailableError("the sequencer fell silent") from None
                continue
            if feedback and on_feedback:
                on_feedback(feedback)
            deadline = time.monotonic() + _MOST_SILENCE
        reply = outcome.result()
        if reply.status == GoalStatus.STATUS_UNKNOWN:
            raise UnavailableError("the sequencer was restarted, and has lost the goal")
        if reply.result.error_code:
            raise error_from_result(reply.result)
        return reply.result
