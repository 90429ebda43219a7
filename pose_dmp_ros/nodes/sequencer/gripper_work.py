"""Work the gripper at each hold of a run. It gets no command at any other time."""

from ...faults import Fault
from ...planning.plan import Event, Plan
from .gripper import Gripper, GripperMotion


class GripperWork:
    def __init__(self, gripper: Gripper, plan: Plan, with_opening: bool) -> None:
        self._gripper, self._plan = gripper, plan
        opening = [plan.opening] if with_opening and plan.opening else []
        self.opening = bool(opening)
        self._events: list[Event] = [*opening, *plan.events]
        self.done = 0  # holds whose work is over
        self._motion: GripperMotion | None = None

    @property
    def event(self) -> Event | None:
        """The one that is under way."""
        return self._events[self.done] if self._motion else None

    def check(self, server_too: bool) -> None:
        for event in self._events:
            self._gripper.check_value(event.value, event.before, event.switch)
        if self._events and server_too:
            self._gripper.check_ready()

    def begin(self, hold: int) -> None:
        """Does nothing unless that hold's work is the next."""
        if hold == self.done and not self._motion:
            event = self._events[hold]
            try:
                if event.step < 0:
                    self._motion = self._gripper.preset(event.value, event.switch)
                else:
                    self._motion = self._gripper.start(
                        event.value, event.before, event.switch, event.closes
                    )
            except Fault as fault:
                raise self._with_step(fault) from None

    def poll(self, ending: bool = False) -> None:
        """A goal that is `ending` may complete a grasp, but sends nothing that opens."""
        last = ending and self.opening and self.done == 0
        try:
            if self._motion and self._motion.done(last):
                self._motion, self.done = None, self.done + 1
        except Fault as fault:
            self._motion = None
            raise self._with_step(fault) from None

    def _with_step(self, fault: Fault) -> Fault:
        step = self._events[self.done].step
        where = "before the first step" if step < 0 else f"after {self._plan.describe(step)}"
        return Fault(fault.code, f"{where}: {fault}")
