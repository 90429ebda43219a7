"""The executive's side of its talk with the merger."""

from ..faults import Code, Fault
from ..planning.program import Program, Revision
from ..streaming.protocol import (
    ArmState,
    Command,
    Describe,
    Greet,
    Reply,
    Revise,
    Speed,
    Start,
    Status,
)
from . import times
from .commands import AskMerger
from .port import Interrupt, Port, go_on, turn

_PASSING = (Code.NO_POSE, Code.CLOCK_FAULT, Code.NO_CONTROLLER)


class MergerLink:
    def __init__(self, port: Port, first_run_id: int) -> None:
        self._port, self._next_run_id = port, first_run_id
        self.status = Status()  # of the last run that was started here
        self.heard = 0.0  # when that came
        self._speed: Speed | None = None  # kept for a merger that restarts
        self._merger_time = self._next_greeting = 0.0
        self._revisions = 0
        self._told: AskMerger | None = None

    def note(self, reply: Reply) -> None:
        """Of any reply or status."""
        self._merger_time, self._speed = reply.time, reply.speed or self._speed
        if isinstance(reply, Status) and reply.run_id == self.status.run_id:
            self.status, self.heard = reply, self._port.now

    def greet(self) -> None:
        """To be called while nothing runs."""
        if self._port.now >= self._next_greeting:
            self._next_greeting = self._port.now + times.GREETING
            self.tell(Greet(self._speed))

    def tell(self, command: Command) -> None:
        """Without waiting for the reply, so the caller repeats it."""
        if self._told:
            self._port.close(self._told)
        self._told = AskMerger(command)
        self._port.send(self._told)

    async def describe(
        self, interrupt: Interrupt, prepare: bool = False, patient: bool = True
    ) -> tuple[ArmState, Fault | None]:
        """If patient, asks again for a while, as long as the fault is one that may pass."""
        deadline = self._port.awake + times.DISCOVERY
        while True:
            last = self.status.setpoint if self.status.ended else ()
            reply = await self._ask(Describe(self._speed, last, prepare), interrupt)
            if reply.arm is None:
                raise Fault(Code.NODE_LOST, reply.message)
            waited = self._port.awake > deadline and reply.arm.uptime > times.YOUTH
            if reply.code not in _PASSING or waited or not patient:
                return reply.arm, reply.fault
            await self._port.sleep(times.BEAT, interrupt)

    async def start(self, program: Program) -> None:
        before, self.status = self.status, Status(run_id=self._next_run_id)
        self._next_run_id += 1
        reply = await self._ask(Start(self.status.run_id, self._merger_time, program))
        if fault := reply.fault:
            self.status = before
            raise fault
        self.heard = self._port.now

    async def revise(self, revision: Revision) -> None:
        self._revisions += 1
        command = Revise(self.status.run_id, self._merger_time, self._revisions, revision)
        if fault := (await self._ask(command)).fault:
            raise fault

    async def _ask(self, command: Command, interrupt: Interrupt = go_on) -> Reply:
        port, calls = self._port, list[AskMerger]()
        began = port.awake
        try:
            while not (answer := next(filter(None, map(port.answer_to, calls)), None)):
                interrupt()
                if port.awake - began > times.MERGER_PATIENCE:
                    raise Fault(
                        Code.NODE_LOST,
                        f"the merger did not answer within {times.MERGER_PATIENCE:g} s; "
                        "is it running?",
                    )
                if port.awake - began >= len(calls) * times.ASK_AGAIN:
                    calls.append(AskMerger(command))
                    port.send(calls[-1])
                await turn()
        finally:
            for call in calls:
                port.close(call)
        if answer.error:
            raise answer.error
        return answer.value
