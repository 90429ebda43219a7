"""One goal's exchange with the sequencer, in which any reply may be lost.

Fast DDS drops a reply if it has not yet matched the client, and rclpy's ActionClient can do nothing
with a goal before its reply. So this speaks to the action's services itself, under an ID of its own
choosing, and repeats each request until it has had its effect.
"""

import math
import queue
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.client import Client
from rclpy.node import Node
from rclpy.qos import qos_profile_action_status_default
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from ...action import ExecuteSequence
from ...faults import Code
from .errors import CanceledError, SequenceError, UnavailableError

MOST_SILENCE = 5.0  # s without a reply to a goal, or without feedback once it runs

_Action = ExecuteSequence.Impl
_POLL = 0.005  # s
_KEEP_ALIVE = 0.03  # s
_AGAIN = 0.5  # s
_CANCEL_AGAIN = 0.1  # s
_LAST_CANCELS = 3  # when no result can be waited for


class Channels:
    def __init__(self, node: Node, name: str) -> None:
        self.context, self.name = node.context, name
        self.goals = node.create_client(_Action.SendGoalService, f"{name}/_action/send_goal")
        self.results = node.create_client(_Action.GetResultService, f"{name}/_action/get_result")
        self.cancels = node.create_client(CancelGoal, f"{name}/_action/cancel_goal")
        self.keep_alives = node.create_publisher(UUID, f"{name}/keep_alive", 1)
        self.open: dict[bytes, Exchange] = {}
        node.create_subscription(
            _Action.FeedbackMessage, f"{name}/_action/feedback", self._note, 10
        )
        node.create_subscription(
            GoalStatusArray, f"{name}/_action/status", self._list, qos_profile_action_status_default
        )

    def ready(self) -> bool:
        return all(each.service_is_ready() for each in (self.goals, self.results, self.cancels))

    def _list(self, message: GoalStatusArray) -> None:
        for status in message.status_list:
            if exchange := self.open.get(bytes(status.goal_info.goal_id.uuid)):
                exchange.listed = True

    def _note(self, message: Any) -> None:
        if exchange := self.open.get(bytes(message.goal_id.uuid)):
            exchange.note(message.feedback)


class Exchange:
    """Runs in a thread of its own, so that a slow callback of the caller's delays no cancel."""

    def __init__(
        self,
        channels: Channels,
        goal: ExecuteSequence.Goal,
        timeout: float,
        canceled: Callable[[], bool],
    ) -> None:
        self._channels, self._goal, self._timeout = channels, goal, timeout
        self.id = UUID(uuid=list(uuid.uuid4().bytes))
        self._canceled, self._abandoned = canceled, False
        self._caller = threading.current_thread()
        self.last_feedback = 0.0
        self.plan_only, self._preempted, self._ended = goal.plan_only, False, math.inf
        self.listed = False  # on the action's status topic
        self._woken = threading.Event()
        self._requests: list[tuple[Client, Future]] = []
        # Feedback, and last of all the result or an exception.
        self.news: queue.SimpleQueue[Any] = queue.SimpleQueue()
        channels.open[bytes(self.id.uuid)] = self
        # No daemon: an exiting interpreter has to wait for the cancel.
        self._thread = threading.Thread(target=self._run, daemon=False)
        self._thread.start()

    @property
    def may_be_meant(self) -> bool:
        """By a live change from a thread that has not heard of its end yet."""
        return self._preempted or time.monotonic() - self._ended < MOST_SILENCE

    def note(self, feedback: ExecuteSequence.Feedback) -> None:
        self.last_feedback = time.monotonic()
        self.news.put(feedback)

    def abandon(self) -> None:
        """Cancel the goal unless it has ended, and wait until it has."""
        self._abandoned = True
        self._woken.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            self._submit()
            outcome = self._await_result()
        except Exception as error:
            outcome = error if self._channels.context.ok() else CanceledError("ROS was shut down")
            self._cancel_blindly()
        self._preempted = getattr(outcome, "error_code", None) == Code.PREEMPTED
        self._ended = time.monotonic()
        del self._channels.open[bytes(self.id.uuid)]
        for client, future in self._requests:
            client.remove_pending_request(future)
        self.news.put(outcome)

    def _submit(self) -> None:
        """The goal cannot start yet: it awaits our first keep-alive."""
        request = _Action.SendGoalService.Request(goal_id=self.id, goal=self._goal)
        deadline, again = time.monotonic() + MOST_SILENCE, 0.0
        replies: list[Future] = []
        # The sequencer accepts every goal, so a rejection says that it has this one already.
        while not (self.listed or any(reply.done() for reply in replies)):
            now = time.monotonic()
            if now > deadline:
                raise UnavailableError(
                    f"the sequencer did not take the goal on {self._channels.name}"
                )
            if self._unwanted():
                raise CanceledError("the goal was canceled before it started")
            if now >= again:
                again = now + _AGAIN
                replies.append(self._request(self._channels.goals, request))
            self._pause()

    def _await_result(self) -> ExecuteSequence.Result:
        request = _Action.GetResultService.Request(goal_id=self.id)
        began = time.monotonic()
        replies: list[Future] = []
        next_request = next_cancel = next_keep_alive = now = began
        thawed, goal = 0.0, self._goal
        watched = goal.planner_timeout or goal.task or goal.task_text  # a task may have a timeout
        while not (reply := next((each.result() for each in replies if each.done()), None)):
            before, now, running = now, time.monotonic(), self.last_feedback
            thawed = now if now - before > _AGAIN else thawed  # replies may have waited meanwhile
            if now > thawed + _AGAIN and now > (
                running + MOST_SILENCE if running else began + self._patience()
            ):
                raise UnavailableError("the sequencer fell silent")
            if self._unwanted():
                if now >= next_cancel:
                    next_cancel = now + _CANCEL_AGAIN
                    self._cancel()
            elif now >= next_keep_alive and (watched or not running):
                next_keep_alive = now + _KEEP_ALIVE
                self._channels.keep_alives.publish(self.id)
            # The sequencer keeps every request until the end, so none is repeated while it runs.
            if now >= next_request and (not replies or now > running + _AGAIN):
                next_request = now + max(_AGAIN, (now - max(began, running)) / 2)
                replies.append(self._request(self._channels.results, request))
            self._pause()
        if reply.status == GoalStatus.STATUS_UNKNOWN:
            # The merger may still be braking for the sequencer that has gone.
            while time.monotonic() < (self.last_feedback or began) + MOST_SILENCE:
                self._pause()
            raise UnavailableError("the sequencer was restarted, and has lost the goal")
        return reply.result

    def _patience(self) -> float:
        return min(self._timeout, MOST_SILENCE) if self._abandoned else self._timeout

    def _unwanted(self) -> bool:
        orphaned = self._caller.daemon and not threading.main_thread().is_alive()
        return self._abandoned or orphaned or self._canceled()

    def _pause(self) -> None:
        if not self._channels.context.ok():
            raise SequenceError("ROS was shut down")
        if self._woken.wait(_POLL):
            self._woken.clear()

    def _request(self, client: Client, request: Any) -> Future:
        future = client.call_async(request)
        future.add_done_callback(lambda _: self._woken.set())
        self._requests.append((client, future))
        return future

    def _cancel(self) -> None:
        self._request(
            self._channels.cancels, CancelGoal.Request(goal_info=GoalInfo(goal_id=self.id))
        )

    def _cancel_blindly(self) -> None:
        """After a signal has shut ROS down no reply comes, but requests still leave."""
        for _ in range(_LAST_CANCELS):
            with suppress(Exception):
                self._cancel()
            time.sleep(_CANCEL_AGAIN)
