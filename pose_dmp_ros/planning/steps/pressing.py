"""The steps that press or touch: with which force, and where the merger has to see to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import PoseDmpError
from ...geometry import quaternion
from ...geometry.carrying import carried
from ...geometry.quaternion import Array, norm, rotate
from ...tasks.pressing import SEARCH_TOLERANCE
from ...tasks.step import Step
from ...tasks.task import Task
from ..plan import Plan, Pressing
from .placing import PlacedStep

_SAMPLING = 0.05  # s
_MOST_SAMPLES = 2000
_LEAST_ADVANCE = 0.002  # m
_SHARE_OF_LIMIT = 0.8  # of max_force, which leaves room for friction and for meeting the surface


class _Asked(NamedTuple):
    shares: Array
    forces: Array


def presses_of(task: Task, placed: Sequence[PlacedStep], plan: Plan) -> tuple[Pressing, ...]:
    presses = []
    for index, step in enumerate(task.steps):
        if not step.presses:
            if step.search:
                raise PoseDmpError(f"{plan.describe(index)} has a search, so it needs a press too")
            continue
        shares, forces = _asked(step, placed[index])
        if 0 < _SHARE_OF_LIMIT * task.max_force < (most := norm(forces).max()):
            raise PoseDmpError(
                f"{plan.describe(index)} presses with {most:.3g} N, so max_force must be at least "
                f"{np.ceil(most / _SHARE_OF_LIMIT):g} N, not {task.max_force:g}"
            )
        start, end = plan.span(index)
        poses = plan.path.poses(start + shares * (end - start))
        in_tool = rotate(quaternion.conjugate(poses[:, 3:]), forces)
        reach = 0.0 if step.touch is None else float(norm(step.touch))
        advances = bool(step.search or reach) or _advances(poses[:, :3], forces)
        presses.append(Pressing(index, in_tool, advances, reach, step.search))
    return tuple(presses)


def tolerances_of(task: Task) -> dict[int, float]:
    return {
        index: step.tolerance or SEARCH_TOLERANCE
        for index, step in enumerate(task.steps)
        if step.tolerance or step.search
    }


def _asked(step: Step, placed: PlacedStep) -> _Asked:
    """At even shares of the step's time, turned with its objects."""
    shown = step.shown
    count = int(min(placed.primitive.duration / _SAMPLING, _MOST_SAMPLES)) + 2
    shares = np.linspace(0.0, 1.0, count)
    if step.touch is not None:
        forces = np.tile(step.force * step.touch / norm(step.touch), (count, 1))
    elif step.press is not None:
        forces = np.tile(step.press, (count, 1))
    else:
        assert shown and shown.forces is not None
        times = shown.demonstration.times
        forces = np.column_stack([np.interp(shares * times[-1], times, f) for f in shown.forces.T])
    if not (site := placed.site):
        return _Asked(shares, forces if shown else rotate(placed.turn, forces))
    times = shares * site.shown.duration
    before, after = (
        path.poses(times)[:, 3:] for path in (site.shown, carried(site.shown, site.keys))
    )
    return _Asked(shares, rotate(after, rotate(quaternion.conjugate(before), forces)))


def _advances(positions: Array, forces: Array) -> bool:
    """Whether the step goes mainly the way that it presses, as to a button or into a hole."""
    way = positions[-1] - positions[0]
    along = float(way @ forces[-1] / norm(forces[-1]))
    return along > max(_LEAST_ADVANCE, 0.5 * norm(positions - positions[0]).max())
