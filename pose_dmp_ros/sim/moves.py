"""Move a cell's bodies, as someone would on the table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.pose import compose, inverse, moved
from ..geometry.quaternion import Array
from ..world.bodies import Body
from ..world.cell import Cell
from .arms.links import chain_of

Moves = Mapping[str, Sequence[float]]  # by name: x and y in m, and rad about its own vertical

_TOUCHING = 0.001  # m


def with_poses(cell: Cell, poses: Mapping[str, Array]) -> Cell:
    """Grains go with their vessel. A name that no body has is left out."""
    bodies = dict(cell.bodies)
    for name in set(poses) & set(bodies):
        change = compose(poses[name], inverse(bodies[name].pose))
        bodies |= {n: b.placed(change) for n, b in bodies.items() if name in (n, b.inside)}
    return replace(cell, bodies=bodies)


def as_it_stands(cell: Cell) -> Cell:
    """With what the planner is not told."""
    off = {n: body for n, body in cell.bodies.items() if any(body.off_by)}
    return with_poses(cell, {n: body.pose + np.pad(body.off_by, (0, 4)) for n, body in off.items()})


def with_moves(cell: Cell, moves: Moves) -> Cell:
    before, poses = cell.bodies, {}
    movable = [name for name, body in before.items() if not body.heap]
    for name, move in moves.items():
        if name not in movable:
            advice = "choose a scene with --task or --cell, or give an object's pose with --object"
            raise Fault(
                Code.UNKNOWN_OBJECT,
                f"the scene has no {name!r} to move; "
                + (f"choose from {', '.join(movable)}" if movable else advice),
            )
        if len(move) != 3 or not np.isfinite(move).all():
            raise PoseDmpError(
                f"the move of the {name} is {tuple(move)}; it must be three finite numbers: "
                "x and y in metres, and a turn in radians"
            )
        at = before[name].pose
        poses[name] = moved(at, np.array([move[0], move[1], 0, 0, 0, move[2]]))
    changed = with_poses(cell, poses)
    after = changed.bodies
    for name in moves:
        base = chain_of(cell.robot, cell.tool).links[0]
        others = [(f"the {n}", before[n], after[n]) for n in movable if n != name]
        if base.bodies[0].shapes:
            solid = base.bodies[0].placed(base.origin)
            others.append(("the arm's base", solid, solid))
        _check_place(before[name], after[name], others)
    return changed


def _check_place(was: Body, now: Body, others: list[tuple[str, Body, Body]]) -> None:
    where = f"the {now.name} would stand at x = {now.pose[0]:.3g} m, y = {now.pose[1]:.3g} m"
    floors = [label for label, other, _ in others if _over(was, other)]
    if floors and not any(_over(now, other) for _, _, other in others):
        raise PoseDmpError(f"{where}, off {floors[0]}; moves are in metres")
    for label, other_was, other in others:
        if _overlap(now, other) and not _overlap(was, other_was):
            raise PoseDmpError(f"{where}, which puts it into {label}; move them apart")


def _over(body: Body, floor: Body) -> bool:
    low, high = floor.corners.min(axis=0), floor.corners.max(axis=0)
    within = ((low <= body.pose[:3]) & (body.pose[:3] <= high))[:2].all()
    return bool(within and abs(high[2] - body.corners[:, 2].min()) < 10 * _TOUCHING)


def _overlap(a: Body, b: Body) -> bool:
    """Whether a small ball fits into both hulls at once."""
    low = np.maximum(a.corners.min(axis=0), b.corners.min(axis=0))
    if (np.minimum(a.corners.max(axis=0), b.corners.max(axis=0)) - low < _TOUCHING).any():
        return False
    planes = np.vstack([ConvexHull(body.corners).equations for body in (a, b)])
    limits = -planes[:, 3] - _TOUCHING / 2
    return linprog(np.zeros(3), planes[:, :3], limits, bounds=(None, None)).success
