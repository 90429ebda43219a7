"""Gripper action servers that behave as the real ones' source reads, with faults to switch on.

Their node needs a running executor. `fault` may be changed at any time.
"""

import threading
import time
from typing import NamedTuple

from control_msgs.action import GripperCommand, ParallelGripperCommand
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

FAULTS = (
    "reject",
    "abort",  # at once, with an empty result
    "jam",  # the fingers do not move
    "hang",  # they move, but no result comes
    "lose_reply",  # they move, but the goal is never acknowledged
)
OPEN = 0.08  # m


class Command(NamedTuple):
    time: float  # of time.monotonic
    width: float
    effort: float


class Server:
    """`object_width` is what lies between the fingers, or None. `pressing` says that it is held."""

    action_type = GripperCommand

    def __init__(self, node, object_width=0.03, seconds=0.05):
        self.object_width, self.seconds = object_width, seconds
        self.width, self.pressing, self.fault = OPEN, False, None
        self.commands, self.cancels = [], 0
        self.busy = lambda: False  # keeps it working after its `seconds`
        self._node, self._server = node, None
        self.appear()

    @property
    def parameters(self):
        """For the sequencer."""
        return {"gripper.kind": self.kind, "gripper.action": self.name}

    def appear(self):
        self._server = self._server or ActionServer(
            self._node,
            self.action_type,
            self.name,
            self._execute,
            goal_callback=self._receive,
            cancel_callback=self._cancel,
            callback_group=ReentrantCallbackGroup(),
        )
        self._node.executor.wake()

    def vanish(self):
        """Leave the graph, also in the middle of a goal."""
        server, self._server, gone = self._server, None, threading.Event()
        if server:
            self._node.executor.create_task(lambda: (server.destroy(), gone.set()))
            assert gone.wait(10)

    async def _receive(self, goal):
        command = Command(time.monotonic(), *self._read(goal))
        self.commands.append(command)
        if self.fault == "lose_reply":
            self._move(command)
            await self._sleep(None)
        return GoalResponse.REJECT if self.fault == "reject" else GoalResponse.ACCEPT

    def _cancel(self, _handle):
        self.cancels += 1
        self.pressing = False
        return CancelResponse.ACCEPT

    async def _execute(self, handle):
        command, fault, server = Command(0, *self._read(handle.request)), self.fault, self._server
        if fault == "abort" or not self._is_in_range(command):
            handle.abort()
            return self.action_type.Result()
        self._give_feedback(handle)
        await self._sleep(self.seconds)
        while self.busy():
            await self._sleep(0.01)
        succeeded, result = self._move(command, jammed=fault == "jam")
        if fault == "hang" or server is not self._server:
            await self._sleep(None)
        handle.succeed() if succeeded else handle.abort()
        return result

    async def _sleep(self, seconds):
        # The executor resumes a waiting coroutine whenever it wakes.
        over, executor = Future(), self._node.executor
        if seconds is not None:
            timer = threading.Timer(seconds, lambda: (over.set_result(None), executor.wake()))
            timer.daemon = True
            timer.start()
        await over

    def _read(self, goal):
        return 2 * goal.command.position, goal.command.max_effort

    def _is_in_range(self, _command):
        return True

    def _give_feedback(self, _handle):
        pass

    def _blocked_at(self):
        """An object that is wider than the opening is not between the fingers."""
        inside = self.object_width is not None and self.object_width <= self.width
        return self.object_width if inside else 0.0


class FrankaGripper(Server):
    """franka_gripper. A grasp closes until it meets something, and a failed one has no force."""

    kind, name = "franka", "franka_gripper/gripper_action"

    def _is_in_range(self, command):
        return 0 <= command.width <= OPEN

    def _give_feedback(self, handle):
        handle.publish_feedback(GripperCommand.Feedback(position=self.width))

    def _move(self, command, jammed=False):
        if abs(command.width - self.width) < 1e-4:
            reached = True
        elif jammed:
            reached = False
        elif command.width > self.width:
            self.width, self.pressing, reached = command.width, False, True
        else:
            self.width = self._blocked_at()
            reached = abs(self.width - command.width) < 0.005
            self.pressing = reached and self.width > 0 and command.effort > 0
        return reached, GripperCommand.Result(position=self.width, reached_goal=reached)


class OlderGripper(Server):
    """ros2_controllers' gripper_controllers, on a finger that slides half the width."""

    kind, name = "gripper_command", "gripper_controller/gripper_cmd"
    allow_stalling = False
    goal_tolerance = 0.01

    def _move(self, command, jammed=False):
        start = self.width
        if not jammed:
            self.width = min(max(command.width, self._blocked_at()), OPEN)
            self.pressing = command.width < self.width == self.object_width
        # It reports success as soon as the joint is within the tolerance, while it still moves.
        near = 2 * self.goal_tolerance
        stalled = abs(self.width - command.width) >= near
        told = (
            self.width if stalled else min(max(start, command.width - near), command.width + near)
        )
        return not stalled or self.allow_stalling, self._result(told / 2, stalled)

    def _result(self, position, stalled):
        return GripperCommand.Result(position=position, stalled=stalled, reached_goal=not stalled)


class ParallelGripper(OlderGripper):
    """ros2_controllers' parallel_gripper_controller."""

    kind, action_type = "parallel", ParallelGripperCommand

    def _read(self, goal):
        (position,) = goal.command.position
        return 2 * position, next(iter(goal.command.effort), 10.0)

    def _result(self, position, stalled):
        result = ParallelGripperCommand.Result(stalled=stalled, reached_goal=not stalled)
        result.state.position, result.state.effort = [position], [0.0]
        return result


class AngularGripper(Server):
    """Its joint is an angle that rises as the fingers close, and they take their time."""

    open_width, speed = 0.085, 0.1  # m, m/s

    def _read(self, goal):
        return self.open_width * (1 - self._position(goal) / self.shut), 0.0

    def _advance(self, width, seconds):
        end = min(max(width, self._blocked_at()), self.open_width)
        self.width += max(-self.speed * seconds, min(end - self.width, self.speed * seconds))
        self.pressing = width < self.width and abs(self.width - (self.object_width or 0)) < 1e-9
        return self.shut * (1 - self.width / self.open_width)


class RobotiqGripper(AngularGripper):
    """Under the parallel controller. Without a velocity, every move is a stall after 50 ms."""

    kind, name, shut = "parallel", "robotiq_gripper_controller/gripper_cmd", 0.7929
    action_type = ParallelGripperCommand
    _moved = None

    def _position(self, goal):
        return goal.command.position[0]

    def _move(self, command, jammed=False):
        # The fingers go on to the last command between two goals.
        now = time.monotonic()
        same = self._moved and self._moved[0] == command.width
        position = self._advance(command.width, now - self._moved[1] if same else 0.05)
        self._moved, stalled = (command.width, now), abs(self.width - command.width) > 0.002
        result = ParallelGripperCommand.Result(stalled=stalled, reached_goal=not stalled)
        result.state.position = [position]
        return True, result


class XArmGripper(AngularGripper):
    """xarm_ros2's own server. It succeeds where the fingers stop, and sets neither flag."""

    kind, name, shut = "gripper_command", "xarm_gripper/gripper_action", 0.85

    def _position(self, goal):
        return goal.command.position

    def _move(self, command, jammed=False):
        return True, GripperCommand.Result(position=self._advance(command.width, 10.0))
