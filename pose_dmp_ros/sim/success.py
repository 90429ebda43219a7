"""A cell's success rule: where its loose bodies have to end."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ..geometry.pose import compose, pose_from_rpy
from ..geometry.quaternion import Array, norm, rotate
from ..world.bodies import Body
from ..world.cell import Cell

ON_THE_FLOOR = 0.002  # m
_UPRIGHT = 0.99  # the cosine of the tilt
_UP = np.array([0.0, 0.0, 1.0])


def judge(
    cell: Cell, poses: Mapping[str, Array], tool_pose: Array, held: Collection[str]
) -> tuple[bool, dict[str, int | bool]]:
    """Whether all of the rule holds, and what it found."""
    now = {name: replace(b, pose=poses.get(name, b.pose)) for name, b in cell.bodies.items()}
    passed, findings = True, dict[str, int | bool]()
    for name, wanted in cell.success.items():
        key = f"{name}_in_{wanted.vessel or 'place'}"
        if grains := [body for body in now.values() if body.heap == name]:
            tools = [body.placed(tool_pose) for body in cell.tool]
            landed, spilled = _count(grains, now[wanted.vessel], list(now.values()), tools)
            findings |= {key: landed, f"{name}_spilled": spilled}
            passed &= landed >= wanted.at_least and spilled <= wanted.spilled
            continue
        if name not in now or name in held:
            findings[key] = False
        elif wanted.vessel:
            findings[key] = _stands_in(now[wanted.vessel], now[name], cell.bodies[name])
        else:
            place = cell.bodies[name].pose[:3] if wanted.position is None else wanted.position
            findings[key] = bool(norm(now[name].pose[:3] - place) <= wanted.within)
        passed &= bool(findings[key])
    return passed, findings


def _count(
    grains: list[Body], goal: Body, bodies: list[Body], tools: list[Body]
) -> tuple[int, int]:
    """A grain is spilled unless it is on a spoon, or in or above a vessel."""
    centres, radius = np.array([each.pose[:3] for each in grains]), grains[0].shapes[0].size[0]
    safe = np.zeros(len(grains), bool)
    for body in bodies:
        if body.vessel:
            safe |= body.vessel.under(body.local(centres))
    for tool in tools:
        if tool.vessel:
            middle = compose(tool.pose, pose_from_rpy(_UP * tool.vessel.height / 2))[:3]
            safe |= norm(centres - middle) < tool.vessel.radius + 2 * radius
    assert goal.vessel is not None
    return int(goal.vessel.contains(goal.local(centres)).sum()), int((~safe).sum())


def _stands_in(tray: Body, body: Body, at_start: Body) -> bool:
    assert tray.vessel is not None
    up = rotate(body.pose[3:], at_start.local(at_start.pose[:3] + _UP))
    upright = up[2] > _UPRIGHT or body.shapes[0].kind == "sphere"
    corners = tray.local(body.corners)
    on_floor = abs(corners[:, 2].min()) < ON_THE_FLOOR
    return bool(upright and on_floor and tray.vessel.under(corners.mean(axis=0)))
