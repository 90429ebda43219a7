"""Run sequences from a task planner's own node.

    with SequenceClient(node) as arm:
        arm.execute(["scoop", "pour"], strategy="bridge", on_feedback=print)

The calls block, and work whether or not the node is spun, inside its callbacks too.

Live changes are for the client's own goal, and are refused once that has ended. A client with no
goal changes whichever runs. So does one whose goal ended over 5 s ago, unless it was preempted.
"""

import secrets
import threading
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from geometry_msgs.msg import Pose
from rclpy.client import Client
from rclpy.node import Node

from ...action import ExecuteSequence
from ...errors import PoseDmpWarning
from ...faults import Fault
from ...msg import Obstacle
from ...srv import MoveGoal, MoveObject, SetObstacle
from ..common.calls import call
from ..common.hosting import Spinner
from .errors import (
    ArmError,
    CanceledError,
    CollisionError,
    GoalMoveError,
    GripperError,
    InvalidGoalError,
    LimitExceededError,
    PreemptedError,
    SequenceError,
    TooFarError,
    UnavailableError,
    UnreachableError,
    error_from_result,
)
from .exchange import MOST_SILENCE, Channels, Exchange
from .requests import Place, make_goal, make_move, make_object, make_obstacle
from .signals import deferring_fatal_signals

__all__ = [
    "ArmError",
    "CanceledError",
    "CollisionError",
    "GoalMoveError",
    "GripperError",
    "InvalidGoalError",
    "LimitExceededError",
    "PreemptedError",
    "SequenceClient",
    "SequenceError",
    "TooFarError",
    "UnavailableError",
    "UnreachableError",
]

Goal: TypeAlias = ExecuteSequence.Goal
Result: TypeAlias = ExecuteSequence.Result
Feedback: TypeAlias = ExecuteSequence.Feedback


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
        self._channels = Channels(self._node, self._name)
        moves = node.resolve_service_name(f"{prefix}merger/move_goal")
        self._moves = self._node.create_client(MoveGoal, moves)
        moves = node.resolve_service_name(f"{prefix}merger/move_object")
        self._object_moves = self._node.create_client(MoveObject, moves)
        moves = node.resolve_service_name(f"{prefix}merger/set_obstacle")
        self._obstacles = self._node.create_client(SetObstacle, moves)
        self._cancels = 0
        self._last: Exchange | None = None
        self._in_thread = threading.local()  # the exchange whose callback a thread is in
        self._spinner = Spinner(self._node)

    def execute(
        self,
        primitive_ids: Sequence[str] = (),
        strategy: str = "",
        *,
        on_feedback: Callable[[Feedback], object] | None = None,
        **options: Any,
    ) -> Result:
        """Run a sequence to its end, or raise a SequenceError.

        `on_feedback` runs in the calling thread. If it raises, the goal is canceled.

        The options are the fields of the action's goal, such as `time_scale` and `timing`.
        Those below take plain values. Steps count from 0, a pose is a Pose or seven numbers,
        and a twist is a Twist or six.

        task: in place of the IDs, a stored task's name or a task file. Other options win over
            the task's.
        objects: by name, a pose, a PoseStamped in any frame that TF knows, or a TF frame's name.
        obstacles: by name, as for `set_obstacle`.
        keep_timing, stop_after: lists of steps or IDs.
        gripper: by step or ID, a width in m to set at its end, or None to skip what was shown.
        goals, crossing_twists: by step or ID, a pose or a twist.
        """
        return self._send(
            make_goal(primitive_ids, False, strategy=strategy, **options), on_feedback
        )

    def plan(self, primitive_ids: Sequence[str] = (), strategy: str = "", **options: Any) -> Result:
        """Check a sequence as `execute` would, and return its path and figures. Nothing moves."""
        return self._send(make_goal(primitive_ids, True, strategy=strategy, **options), None)

    def cancel(self) -> None:
        """Brake. The `execute` that is under way raises CanceledError once the arm stands."""
        self._cancels += 1

    def move_goal(self, step: int, goal: Pose | Sequence[float]) -> None:
        """Give a step of the running sequence another goal, or raise GoalMoveError."""
        self._ask_to_move(self._moves, make_move(step, goal))

    def move_object(self, name: str, pose: Place) -> None:
        """Bend the running sequence to where an object is now, or raise GoalMoveError."""
        self._ask_to_move(self._object_moves, MoveObject.Request(object=make_object(name, pose)))

    def set_obstacle(self, name: str, obstacle: Mapping[str, Any] | None) -> None:
        """Add or move one, such as {"sphere": 0.05, "pose": [x, y, z]}. None removes it.

        Raises GoalMoveError if it was refused, or if the arm has to brake for it.
        """
        given = Obstacle(name=name) if obstacle is None else make_obstacle(name, obstacle)
        request = SetObstacle.Request(obstacle=given, remove=obstacle is None)
        self._ask_to_move(self._obstacles, request)

    def close(self) -> None:
        """Cancels what another thread still has running."""
        for exchange in list(self._channels.open.values()):
            exchange.abandon()
        self._spinner.close()
        self._node.destroy_node()

    def __enter__(self) -> "SequenceClient":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _send(self, goal: Goal, on_feedback: Callable[[Feedback], object] | None) -> Result:
        cancels, deadline = self._cancels, time.monotonic() + self._timeout
        while not self._channels.ready() and self._cancels == cancels:
            if time.monotonic() > deadline:
                raise UnavailableError(f"no sequencer serves {self._name}")
            time.sleep(0.02)
        if self._cancels != cancels:
            raise CanceledError("the goal was canceled before it was sent")
        exchange = Exchange(self._channels, goal, self._timeout, lambda: self._cancels != cancels)
        if not goal.plan_only:
            self._last = exchange
        outer, self._in_thread.exchange = getattr(self._in_thread, "exchange", None), exchange
        with deferring_fatal_signals(self.cancel):
            try:
                while isinstance(news := exchange.news.get(), ExecuteSequence.Feedback):
                    if on_feedback:
                        on_feedback(news)
            finally:
                self._in_thread.exchange = outer
                exchange.abandon()  # as after Ctrl-C, when nobody watches the motion any more
        if isinstance(news, Exception):
            raise news
        if not news.error_code and self._cancels != cancels:
            news.error_code, news.error_msg = Result.CANCELED, "the goal was canceled as it ended"
        if news.error_code:
            raise error_from_result(news)
        return news

    def _ask_to_move(self, service: Client, request: Any) -> None:
        if exchange := self._meant():
            request.goal_id = exchange.id
        try:
            # Never repeated: it could then undo a newer change.
            response = call(service, request, "sequencer", 2 * MOST_SILENCE)
        except Fault as fault:
            raise UnavailableError(str(fault)) from None
        if not response.success:
            raise GoalMoveError(response.message)
        if response.message:
            warnings.warn(response.message, PoseDmpWarning, stacklevel=3)

    def _meant(self) -> Exchange | None:
        """The goal that a live change is for. A client with none of its own changes any."""
        own = getattr(self._in_thread, "exchange", None)
        if own and not own.plan_only:
            return own
        open = [each for each in list(self._channels.open.values()) if not each.plan_only]
        if open:
            return max(open, key=lambda each: each.last_feedback)
        return self._last if self._last and self._last.may_be_meant else None
