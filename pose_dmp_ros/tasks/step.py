"""One step of a task, with its own options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..geometry.pose import checked_numbers, checked_pose
from ..geometry.quaternion import Array
from ..learning.gripper import WIDEST
from ..learning.primitive import Primitive
from . import plain
from .options import option
from .pressing import FORCE_RANGE, TOUCH_FORCE, sized_vector

KINDS = ("primitive", "move_to", "move_by", "wait", "gripper", "touch")
_MOVING = KINDS[:3]
SKIP = "skip"  # as a step's gripper: leave out what the demonstration did


def _width(name: str, value: Any) -> float | str:
    if value is None or value == SKIP:
        return SKIP
    return plain.number(name, value, 0, WIDEST, f"a width from 0 to {WIDEST:g} m, or {SKIP}")


def _destination(name: str, value: Any) -> Array:
    """Three numbers leave the tool's orientation as it is."""
    three = isinstance(value, Sequence) and len(value) == 3
    return checked_numbers(name, value, 3) if three else checked_pose(name, value)


@dataclass(frozen=True, eq=False)
class Step:
    """An option's `kinds` are those that can have it. A task sets it by step under `by_step`."""

    kind: str
    id: str = ""  # of the primitive that it runs, or that holds the pose which it moves to
    primitive: Primitive | None = None  # that one, once it has been looked up
    line: int = 0  # in its task file
    rounds: tuple[tuple[int, int], ...] = ()  # for each group around it: which round, of how many
    shifts: Mapping[str, Array] = field(default_factory=dict)  # of objects by a grid, in their axes

    move_to: Array | None = option(None, _destination, kinds=["move_to"])
    move_by: Array | None = option(None, checked_numbers, 3, kinds=["move_by"])
    wait: float = option(0.0, plain.number, 0, 3600, kinds=["wait"])
    reverse: bool = option(False, plain.flag, kinds=["primitive"])
    offset: Array | None = option(None, checked_numbers, 3, kinds=KINDS[:2])
    goal: Array | None = option(None, checked_pose, kinds=_MOVING, by_step="goals")
    crossing_twist: Array | None = option(
        None, checked_numbers, 6, kinds=_MOVING, by_step="crossing_twists"
    )
    keep_timing: bool = option(False, plain.flag, kinds=_MOVING, by_step="keep_timing")
    stop_after: bool = option(False, plain.flag, kinds=_MOVING, by_step="stop_after")
    gripper: float | str | None = option(
        None, _width, kinds=[*_MOVING, "gripper"], by_step="gripper"
    )
    retries: int = option(0, plain.whole_number, 0, 100, kinds=[*_MOVING, "gripper"])
    touch: Array | None = option(None, sized_vector, 0.001, 0.3, "m", kinds=["touch"])
    force: float = option(TOUCH_FORCE, plain.number, *FORCE_RANGE, kinds=["touch"])
    press: Array | None = option(None, sized_vector, *FORCE_RANGE, "N", kinds=[*_MOVING, "wait"])
    search: float = option(0.0, plain.number, 0.0005, 0.02, kinds=_MOVING)
    tolerance: float = option(0.0, plain.number, 1e-4, 0.1, kinds=_MOVING)

    @property
    def presses(self) -> bool:
        """Whether it works under a force: its own, or the one that was shown."""
        taught = self.shown is not None and self.shown.forces is not None
        return taught or self.press is not None or self.touch is not None

    @property
    def name(self) -> str:
        return self.id or self.kind

    @property
    def moves(self) -> bool:
        return self.kind in _MOVING

    @property
    def shown(self) -> Primitive | None:
        """The primitive whose motion it makes."""
        return self.primitive if self.kind == "primitive" else None

    @property
    def gripper_value(self) -> float | None:
        """What the gripper is set to at its end."""
        if self.gripper is None:
            return self.shown.gripper if self.shown else None
        return None if isinstance(self.gripper, str) else self.gripper
