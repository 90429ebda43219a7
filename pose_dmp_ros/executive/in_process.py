"""The executive and the merger in one thread, on a clock that each tick moves on.

It is what the nodes do, without them: for `simulate`, and for tests.
"""

import warnings
from collections.abc import Callable
from itertools import count
from typing import Any, Protocol

from ..errors import PoseDmpWarning
from ..faults import Code, Fault
from ..geometry.pose import IDENTITY, Floats, compose
from ..geometry.quaternion import Array
from ..geometry.trajectory import Setpoint
from ..streaming.guards.measured_joints import MeasuredJoints
from ..streaming.guards.measured_pose import POSE_TIMEOUT, MeasuredPose
from ..streaming.outputs.joint_run import JointRun
from ..streaming.outputs.joint_streamer import new_streamer
from ..streaming.run import Run
from ..streaming.service import ROUND, Service
from ..streaming.settings import RunSettings
from ..tasks.task import Task
from ..tasks.whereabouts import Whereabouts
from ..world.world import World
from . import commands, times
from .commands import Call, Command, GoalId
from .context import Settings
from .events import Accepted, Answered, Event, FingersMeasured, Submitted
from .executive import Executive
from .goals.outcome import Outcome
from .gripper.moves import Report


class Fingers(Protocol):
    """A gripper, as its action server and its joint would show it."""

    @property
    def width(self) -> float: ...

    def command(self, width: float, force: float) -> None: ...

    def report(self) -> Report | None:
        """None until the latest command has ended."""


def _no_frames(name: str) -> Array:
    raise Fault(Code.WRONG_FRAME, f"there is no frame {name!r} here; give the object's pose")


class InProcess:
    def __init__(
        self,
        run_settings: RunSettings,
        settings: Settings | None = None,
        fingers: Fingers | None = None,
        survey: Callable[[], World] = World,
        frame_pose: Callable[[str], Array] = _no_frames,
        frame: str = "",
        joints: MeasuredJoints | None = None,
    ) -> None:
        """`survey` gives the world as it is now, and `frame_pose` what TF would.

        With `joints`, which the caller keeps fed, the merger watches them.
        """
        self.joints = joints
        self.run_settings, self.settings, self.frame = run_settings, settings or Settings(), frame
        self._fingers, self._survey, self._frame_pose = fingers, survey, frame_pose
        self.now = 0.0
        self.outcomes: dict[GoalId, Outcome] = {}
        self.on_command: Callable[[Command], object] = lambda _: None  # to see feedback, say
        self.executive, self.merger = Executive(self.settings), self.new_merger()
        self._ids = count()
        self._events: list[Event] = []
        self._heartbeat: int | None = None
        self._moving_fingers: Call | None = None
        self._next_step = self._next_round = 0.0

    def new_merger(self) -> Service:
        measured = MeasuredPose(self.frame, POSE_TIMEOUT, 0.0, "current_pose")
        streamer = new_streamer(self.run_settings, measured, self.joints)
        return Service(streamer, self.frame, self, self.fault, self.now)

    def submit(self, task: Task, **how: bool) -> GoalId:
        """Its outcome will be in `outcomes`. `how` sets the other fields of `Submitted`."""
        self.post(Submitted(goal_id := next(self._ids), task, **how))
        return goal_id

    def post(self, event: Event) -> None:
        self._events.append(event)

    def tick(self, arm: Floats | None) -> Setpoint | None:
        """One period, given the measured pose. Between motions there is no setpoint."""
        self.now += self.run_settings.period
        if arm is not None:
            self.merger.streamer.measured.receive(arm, self.frame, 0.0, 0.0)
        self.step_executive()
        return self.step_merger()

    @property
    def joint_command(self) -> Floats | None:
        """The latest, if the merger commands joints."""
        run = self.merger.streamer.run
        return run.command if isinstance(run, JointRun) else None

    def feel(self, force: Floats) -> None:
        """Give the merger a sample of the force sensor, if its settings name one."""
        streamer = self.merger.streamer
        if streamer.force:
            streamer.force.receive(force, 0.0, streamer.measured.pose)

    def step_executive(self) -> None:
        """Slow work takes no time on this clock."""
        if self.now >= self._next_step:
            self._next_step = self.now + times.STEP
            self._look_at_fingers()
        elif not self._events:
            return
        events, self._events = self._events, []
        for command in self.executive.step(self.now, events):
            self.on_command(command)
            self.dispatch(command)

    def step_merger(self) -> Setpoint | None:
        streamer, setpoint = self.merger.streamer, None
        if streamer.running:
            setpoint = self.merger.tick(self.now)
        else:
            streamer.grow_older(self.run_settings.period)
        if self.now >= self._next_round or (setpoint and not streamer.running):
            self._next_round = self.now + ROUND
            heartbeat, self._heartbeat = self._heartbeat, None
            if status := self.merger.round(self.now, heartbeat):
                self.post(status)
        return setpoint

    def dispatch(self, command: Command) -> None:
        if isinstance(command, commands.Beat):
            self._heartbeat = command.run_id
        elif isinstance(command, commands.Ended):
            self.outcomes[command.goal_id] = command.outcome
        elif isinstance(command, commands.AskMerger):
            groundwork = self.merger.prepare(command.command)
            self.post(Answered(command, self.merger.obey(command.command, groundwork, self.now)))
        elif isinstance(command, commands.MoveFingers) and self._fingers:
            self._fingers.command(command.width, self.settings.gripper.effort)
            self._moving_fingers = command
            self.post(Accepted(command))
        elif isinstance(command, commands.FindGripper):
            if self._fingers:
                self.post(Answered(command))
        elif isinstance(command, Call):
            self.post(answer_to(command, lambda: self._result_of(command)))

    def acquire(self) -> None:
        """As the merger's output, which is always obeyed."""

    def take_on(self, run: Run) -> None:
        pass

    def fault(self) -> Fault | None:
        return None

    def _result_of(self, call: Call) -> Any:
        if isinstance(call, commands.Load):
            return call.order
        if isinstance(call, commands.Survey):
            return self._survey()
        if isinstance(call, commands.Locate):
            return {name: self._pose_of(at) for name, at in call.objects.items()}
        assert isinstance(call, commands.Compute)
        return call.job()

    def _pose_of(self, at: Whereabouts) -> Array:
        frame = self._frame_pose(at.frame) if at.frame else IDENTITY
        return frame if at.pose is None else compose(frame, at.pose)

    def _look_at_fingers(self) -> None:
        if self._fingers:
            self.post(FingersMeasured(self._fingers.width))
            if self._moving_fingers and (report := self._fingers.report()):
                self.post(Answered(self._moving_fingers, report))
                self._moving_fingers = None


def answer_to(call: Call, work: Callable[[], Any]) -> Answered:
    """With the work's error and warnings. Not for a process with several threads."""
    value = error = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PoseDmpWarning)
        try:
            value = work()
        except Exception as raised:
            error = raised
    said = [str(each.message) for each in caught if each.category is PoseDmpWarning]
    return Answered(call, value, error, said)
