"""Where a task's objects stand: as in the demonstration, or moved on the table."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import PoseDmpError
from ..faults import Code, Fault
from .shapes import Box, Frame, frame

TABLE = Box(frame((0.35, 0.0, -0.02)), (1.3, 1.2, 0.04))
_BASE_CLEARANCE = 0.2  # m around the arm's first axis

Moves = Mapping[str, Sequence[float]]  # by name: x and y in m, and rad about its own vertical


def moved_objects(shown: Mapping[str, Frame], moves: Moves) -> dict[str, Frame]:
    objects = dict(shown)
    for name, move in moves.items():
        if name not in shown:
            raise Fault(
                Code.UNKNOWN_OBJECT,
                f"this task has no object {name!r} to move; choose from {', '.join(shown)}",
            )
        if len(move) != 3 or not np.isfinite(move).all():
            raise PoseDmpError(
                f"the move of the {name} is {tuple(move)}; it must be three finite numbers: "
                "x and y in metres, and a turn in radians"
            )
        dx, dy, yaw = move
        objects[name] = frame((dx, dy, 0)) @ shown[name] @ frame(rpy=(0, 0, yaw))
        _check_on_table(name, objects[name])
    return objects


def _check_on_table(name: str, at: Frame) -> None:
    x, y, _ = at.position
    where = f"the {name} would stand at x = {x:.3g} m, y = {y:.3g} m"
    if (np.abs(at.position - TABLE.frame.position)[:2] > np.divide(TABLE.size, 2)[:2]).any():
        raise PoseDmpError(f"{where}, off the table; moves are in metres")
    if np.hypot(x, y) < _BASE_CLEARANCE:
        raise PoseDmpError(f"{where}, in the arm's base")
