"""The sequencer node: the action server, and the services that change a running motion."""

import gc
import itertools
import sys
import time
import traceback
from typing import TypeAlias

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup

from ...action import ExecuteSequence
from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...srv import MoveGoal, MoveObject
from ...world.limits import LimitError
from ..common.hosting import HostedNode, run_node
from ..common.messages.conversions import pose_from_msg
from .goal_runner import GoalRunner
from .parameters import PARAMETERS

Result: TypeAlias = ExecuteSequence.Result

_SWITCH_INTERVAL = 0.001  # s for which planning may keep the interpreter from the heartbeat
_RESULTS_KEPT = 30  # s
_LAST_WORDS = 4.5  # s that open goals get to end, at shutdown


class Sequencer(HostedNode):
    def __init__(self) -> None:
        super().__init__("sequencer", PARAMETERS)
        self._runner = GoalRunner(self)
        self._numbers = itertools.count(1)
        self._open_goals = 0
        group = ReentrantCallbackGroup()
        self.create_service(MoveGoal, "merger/move_goal", self._move_goal, callback_group=group)
        self.create_service(
            MoveObject, "merger/move_object", self._move_object, callback_group=group
        )
        self._server = ActionServer(
            self,
            ExecuteSequence,
            "execute_sequence",
            self._execute,
            callback_group=group,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=_RESULTS_KEPT,
        )

    def work(self) -> int:
        sys.setswitchinterval(_SWITCH_INTERVAL)
        gc.freeze()  # a collection holds up the heartbeat, so it skips what start-up left
        while not self.stopping:
            time.sleep(0.02)
        deadline = time.monotonic() + _LAST_WORDS
        while self._open_goals and time.monotonic() < deadline:
            time.sleep(0.02)
        time.sleep(0.3)  # for the last result to leave
        return 0

    async def _execute(self, handle: ServerGoalHandle) -> Result:
        number, result = next(self._numbers), Result()
        self._open_goals += 1
        try:
            await self.in_thread(lambda: self._runner.serve(handle, number, result))
        except LimitError as error:
            result.error_code, result.error_msg = Result.LIMIT_EXCEEDED, str(error)
            result.suggested_time_scale = error.time_scale or 0.0
        except PoseDmpError as error:
            code = error.code if isinstance(error, Fault) else Code.INVALID_GOAL
            result.error_code, result.error_msg = int(code), str(error)
        except Exception as error:
            traceback.print_exc()
            result.error_code, result.error_msg = Result.INTERNAL_ERROR, repr(error)

        if result.error_code == Result.SUCCESS:
            handle.succeed()
        elif result.error_code == Result.CANCELED:
            handle.canceled()
        else:
            self.get_logger().warning(f"{Code(result.error_code).name}: {result.error_msg}")
            handle.abort()
        self._open_goals -= 1
        return result

    async def _move_goal(
        self, request: MoveGoal.Request, response: MoveGoal.Response
    ) -> MoveGoal.Response:
        goal = pose_from_msg(request.goal)
        return await self.answer(response, lambda: self._runner.move_goal(request.step, goal))

    async def _move_object(
        self, request: MoveObject.Request, response: MoveObject.Response
    ) -> MoveObject.Response:
        return await self.answer(response, lambda: self._runner.move_object(request.object))


def main() -> int:
    return run_node(Sequencer)
