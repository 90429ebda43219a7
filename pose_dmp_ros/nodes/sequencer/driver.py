"""Step the executive, and carry out what it asks of the other nodes. Slow work gets a thread."""

import queue
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

from ...executive import commands, times
from ...executive.commands import Call, Command
from ...executive.events import Answered, Event
from ...executive.executive import Executive
from ...faults import Code, Fault
from ..common.hosting import HostedNode, noting_warnings
from ..common.library_link import LibraryLink
from .goal_reading import read_goal
from .gripper_link import GripperLink
from .merger_link import MergerLink
from .parameters import executive_settings
from .preview import Preview
from .surroundings import Surroundings
from .workers import Workers

_IDLE_STEP = 0.05  # s; also how often the gripper's joint is read


class Driver:
    def __init__(self, node: HostedNode, workers: Workers) -> None:
        self._node, self._workers = node, workers
        # No SimpleQueue: its `get` waits for ever if a short timeout passes before it has begun to.
        self._events: queue.Queue[Event] = queue.Queue()
        self.post = self._events.put
        settings = executive_settings(node.values)
        self.executive = Executive(settings, first_run_id=secrets.randbits(62) + 1)
        self._library = LibraryLink(node)
        self._merger = MergerLink(node, self.post)
        self._gripper = GripperLink(node, settings.gripper, self.post)
        self._surroundings = Surroundings(node)
        self._preview = Preview(node)
        self._dropped: dict[Call, threading.Event] = {}  # for each call that has a thread
        self._next_measuring = 0.0

    def step(self) -> list[Command]:
        """Waits a little for an event. Returns the commands that concern the goals' senders."""
        events = []
        try:
            wait = times.STEP if self.executive.states else _IDLE_STEP
            events.append(self._events.get(timeout=wait))
        except queue.Empty:
            pass
        now = time.monotonic()
        self._gripper.poll()
        if now >= self._next_measuring:
            self._next_measuring = now + _IDLE_STEP
            self._gripper.measure()
        events += [self._events.get() for _ in range(self._events.qsize())]
        return [each for each in self.executive.step(now, events) if not self._carry_out(each)]

    def _carry_out(self, command: Command) -> bool:
        if isinstance(command, commands.Beat):
            self._merger.beat(command.run_id)
        elif isinstance(command, commands.AskMerger):
            self._merger.ask(command)
        elif isinstance(command, commands.FindGripper | commands.MoveFingers):
            self._gripper.begin(command)
        elif isinstance(command, Call):
            dropped = self._dropped[command] = threading.Event()
            threading.Thread(target=self._answer, args=(command, dropped), daemon=True).start()
        elif isinstance(command, commands.Drop):
            self._merger.drop(command.call)
            self._gripper.drop(command.call)
            self._dropped.get(command.call, threading.Event()).set()
        elif isinstance(command, commands.ShowPlan):
            self._preview.show(command.plan, command.frame)
        else:
            return False
        return True

    def _answer(self, call: Call, dropped: threading.Event) -> None:
        def interrupt() -> None:
            if dropped.is_set():
                raise Fault(Code.CANCELED, "nobody waits for this any more")

        with noting_warnings() as warnings:
            try:
                if isinstance(call, commands.Compute) and not call.brief:
                    answer = self._workers.run(call, dropped)
                    for warning in answer.warnings:
                        self._node.get_logger().warning(warning)
                else:
                    answer = Answered(call, self._result_of(call, interrupt), None, warnings)
            except Exception as error:
                answer = Answered(call, error=error)
        del self._dropped[call]
        self.post(answer)

    def _result_of(self, call: Call, interrupt: Callable[[], None]) -> Any:
        if isinstance(call, commands.Load):
            return read_goal(call.order, self._node.values, self._library, interrupt)
        if isinstance(call, commands.Locate):
            return self._surroundings.locate(call)
        if isinstance(call, commands.Survey):
            return self._surroundings.survey(call)
        assert isinstance(call, commands.Compute)
        return call.job()
