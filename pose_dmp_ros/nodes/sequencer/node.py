"""The sequencer node: goals and live changes go to the executive, and its answers go back."""

import gc
import sys
import time
import traceback
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...executive import events
from ...executive.commands import ChangeAnswered, Command, Ended, Feedback, GoalId
from ...faults import Code, Fault
from ...srv import MoveGoal, MoveObject, SetObstacle
from ..common.hosting import HostedNode, run_node
from ..common.messages.conversions import pose_from_msg
from ..common.messages.objects import whereabouts_from
from ..common.messages.obstacles import obstacle_from
from .driver import Driver
from .parameters import PARAMETERS
from .results import Result, msg_from_feedback, result_of
from .workers import Workers

_SWITCH_INTERVAL = 0.001  # s for which another thread may keep the interpreter from the heartbeat
_RESULTS_KEPT = 30  # s
_LAST_WORDS = 4.5  # s that open goals get to end, at shutdown


class Sequencer(HostedNode):
    def __init__(self, workers: Workers) -> None:
        super().__init__("sequencer", PARAMETERS)
        self._driver = Driver(self, workers)
        self._open: dict[GoalId, tuple[ServerGoalHandle, Future]] = {}
        group = ReentrantCallbackGroup()
        self.create_service(MoveGoal, "merger/move_goal", self._move_goal, callback_group=group)
        self.create_service(
            MoveObject, "merger/move_object", self._move_object, callback_group=group
        )
        self.create_service(
            SetObstacle, "merger/set_obstacle", self._set_obstacle, callback_group=group
        )
        self.create_subscription(UUID, "execute_sequence/keep_alive", self._keep_alive, 10)
        self._server = ActionServer(
            self,
            ExecuteSequence,
            "execute_sequence",
            self._execute,
            callback_group=group,
            handle_accepted_callback=self._submit,
            cancel_callback=self._cancel,
            result_timeout=_RESULTS_KEPT,
        )

    def work(self) -> int:
        sys.setswitchinterval(_SWITCH_INTERVAL)
        gc.freeze()  # a collection holds up the heartbeat, so it skips what start-up left
        while not self.stopping:
            self._step()
        self._driver.post(events.ShuttingDown())
        deadline = time.monotonic() + _LAST_WORDS
        while self._open and time.monotonic() < deadline:
            self._step()
        time.sleep(0.3)  # for the last result to leave
        return 0

    def _step(self) -> None:
        for command in self._driver.step():
            self._tell_sender(command)

    def _tell_sender(self, command: Command) -> None:
        if isinstance(command, Feedback):
            self._open[command.goal_id][0].publish_feedback(msg_from_feedback(command))
            return
        assert isinstance(command, Ended | ChangeAnswered)
        waiting: Any = (
            self._open[command.goal_id][1] if isinstance(command, Ended) else command.asker
        )
        waiting.set_result(command)
        self.executor.wake()

    def _submit(self, handle: ServerGoalHandle) -> None:
        goal, id = handle.request, _key(handle.goal_id)
        self._open[id] = handle, Future()
        self._driver.post(events.Submitted(id, goal, goal.plan_only, goal.await_keep_alive))
        handle.execute()

    def _cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        self._driver.post(events.Canceled(_key(handle.goal_id)))
        return CancelResponse.ACCEPT

    def _keep_alive(self, goal_id: UUID) -> None:
        self._driver.post(events.KeptAlive(_key(goal_id)))

    async def _execute(self, handle: ServerGoalHandle) -> Result:
        outcome = (await self._open[_key(handle.goal_id)][1]).outcome
        result = await self.in_thread(lambda: result_of(outcome, handle.request.plan_only))
        if handle.is_cancel_requested and outcome.code == Code.SUCCESS:  # it came just too late
            outcome.error = Fault(Code.CANCELED, "the goal was canceled as it ended")
            result.error_code, result.error_msg = Result.CANCELED, outcome.message
        if outcome.code == Code.SUCCESS:
            handle.succeed()
        elif outcome.code == Code.CANCELED and handle.is_cancel_requested:
            handle.canceled()
        else:
            if not isinstance(outcome.error, PoseDmpError):
                traceback.print_exception(outcome.error)
            self.get_logger().warning(f"{outcome.code.name}: {result.error_msg}")
            handle.abort()
        del self._open[_key(handle.goal_id)]
        return result

    async def _move_goal(self, request: MoveGoal.Request, response: Any) -> Any:
        goal = pose_from_msg(request.goal)
        return await self._change(response, events.MoveGoal, request.goal_id, request.step, goal)

    async def _move_object(self, request: MoveObject.Request, response: Any) -> Any:
        try:
            what = request.object.name, whereabouts_from(request.object)
        except PoseDmpError as error:
            response.message = str(error)
            return response
        return await self._change(response, events.MoveObject, request.goal_id, *what)

    async def _set_obstacle(self, request: SetObstacle.Request, response: Any) -> Any:
        try:
            what = (
                request.obstacle.name,
                None if request.remove else obstacle_from(request.obstacle),
            )
        except PoseDmpError as error:
            response.message = str(error)
            return response
        return await self._change(response, events.SetObstacle, request.goal_id, *what)

    async def _change(self, response: Any, kind: type, goal_id: UUID, *what: Any) -> Any:
        answered = Future()
        self._driver.post(kind(answered, _key(goal_id) if any(goal_id.uuid) else None, *what))
        answer = await answered
        response.success, response.message = answer.success, answer.message
        return response


def _key(goal_id: UUID) -> bytes:
    return bytes(goal_id.uuid)


def main() -> int:
    workers = Workers()
    return run_node(lambda: Sequencer(workers))
