"""What every check is: a function from a rolled-out plan and its world to what is wrong."""

from collections.abc import Callable
from typing import NamedTuple

from ...faults import Code, Fault
from ...world.limits import LimitError
from ...world.world import World
from ..plan import Plan


class Violation(NamedTuple):
    code: Code
    message: str
    slowdown: float | None = None  # the factor on time that would mend it, if any does

    def error(self) -> Exception:
        if self.code == Code.LIMIT_EXCEEDED:
            return LimitError(self.message)
        return Fault(self.code, self.message)


Check = Callable[[Plan, World], Violation | None]
