"""What the sequencer and the merger do for a goal, in one process with the simulator."""

import numpy as np

from ..faults import Code, Fault
from ..geometry.trajectory import Setpoint
from ..learning.gripper import SHUT
from ..planning.plan import Event
from ..planning.program import program_of
from ..planning.start import StartRules, plan_from
from ..streaming.guards.measured_pose import MeasuredPose
from ..streaming.run import Run
from ..streaming.settings import RunSettings
from ..streaming.streamer import Streamer
from ..tasks.task import Task
from ..world.world import World
from .simulator import Simulator


class GuardedMotion:
    """Stepped like a `Motion`, but it watches the arm, and works the hand at each event."""

    def __init__(
        self, simulator: Simulator, task: Task, world: World, settings: RunSettings
    ) -> None:
        self._simulator = simulator
        self._commanded: int | None = None
        self._streamer = Streamer(settings, MeasuredPose("", settings.pause_timeout, 0.0, "tool"))
        self._measure()
        here = np.array(self._streamer.start_pose())
        self.plan = plan_from(here, task, world, StartRules())
        self.run = Run(program_of(self.plan), settings)
        self._streamer.start(self.run)

    @property
    def done(self) -> bool:
        return self.run.ended

    def step(self, _dt: float) -> Setpoint:
        if self.run.holding is not None:
            self._work_hand(self.run.holding)
        self._measure()
        return self._streamer.tick()

    def _measure(self) -> None:
        self._streamer.measured.receive(self._simulator.pose, "", 0.0, 0.0)

    def _work_hand(self, hold: int) -> None:
        event, hand = self.plan.events[hold], self._simulator.hand
        assert hand is not None
        width = (
            hand.max_width * (1 - event.value) if event.switch else min(event.value, hand.max_width)
        )
        if self._commanded != hold:
            self._commanded = hold
            hand.command(width)
        elif hand.result:
            if cause := _what_failed(event, width, *hand.result):
                self.run.stop(
                    Fault(Code.GRIPPER_FAULT, f"{self.plan.describe(event.step)}: {cause}")
                )
            else:
                self.run.release(hold)


def _what_failed(event: Event, asked: float, width: float, reached: bool) -> str | None:
    shut = asked < SHUT
    if width < SHUT and (event.switch or not shut):
        return "the gripper closed on nothing"
    if reached or (event.switch and shut):
        return None
    return (
        f"the fingers stopped at {1000 * width:.0f} mm, not at {1000 * asked:.0f} mm; "
        "--gripper sets another width"
    )
