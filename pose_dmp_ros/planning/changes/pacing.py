"""Slow a retimed plan around its bends, by no more than the limits need."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...geometry.path import Path
from ...geometry.quaternion import Array
from ...world.robot.joint_path import JointPath
from ...world.robot.solver import Solver
from ..checks.reach.commanding import commanded
from ..plan import Plan
from ..steps.bending import Window
from ..timing.course import Course, SpeedCap
from ..timing.joint_bounds import JointBounds
from ..timing.time_law import TimeLaw, fitting_law
from .draft import Draft

_LEAST_RUN_UP = 0.8  # s
_JOINT_STRAIN = 0.98

CapFrom = Callable[[float], SpeedCap]  # for the part of a draft that begins at a time


def zones_around(plan: Plan, windows: Sequence[Window], time: float) -> list[Window]:
    """Where the pace may change for bends in the windows: far enough around them to brake."""
    speeds, accelerations, _ = np.array(plan.world.planning_limits.bounds)
    run_up = max(_LEAST_RUN_UP, 1.5 * (speeds / accelerations).max()) if plan.retimed else 0.0
    zones: list[Window] = []
    for start, end in sorted(windows):
        start, end = max(start - run_up, time), min(end + run_up, plan.path.duration)
        if zones and start <= zones[-1][1]:
            start, end = zones[-1][0], max(end, zones.pop()[1])
        if end > start:
            zones.append((start, end))
    return zones


def paced(draft: Draft, zone: Window, cap_from: CapFrom | None) -> Draft | None:
    """With the best pace in a zone; None if it cannot enter and leave the zone as it does now."""
    start, end, rests = draft.after(zone[0]), draft.after(zone[1]), draft.rests
    bends = [bend for bend in draft.bends if start <= bend[0] < end]
    if not bends:
        return draft
    # No slowing has to reach past a rest.
    start = rests[rests <= min(bends)[0]].max(initial=start)
    end = rests[rests >= max(last for _, last in bends)].min(initial=end)
    breaks, controls = draft.shape.breaks, draft.law.controls.copy()
    first, last = breaks.searchsorted([start, end])
    path = Path(breaks[first : last + 1] - start, draft.shape.coefficients[first:last])
    legs = breaks.searchsorted([*rests[(rests > start) & (rests < end)], end]) - first
    every = np.ones(len(legs), dtype=bool)
    law = fitting_law(
        Course(path, legs, paced=every, stands=every, end_rates=np.full(len(legs), np.inf)),
        np.array(draft.plan.world.planning_limits.bounds),
        cap_from(start) if cap_from else None,
        entry=None if start in rests else controls[first, :2],
        leaving=None if end in rests else controls[last - 1, 1:],
    )
    if law is None:
        return None
    controls[first:last] = law.controls
    return replace(draft, law=TimeLaw(breaks, controls))


def joint_cap(draft: Draft, times: Array, joints: JointPath) -> CapFrom:
    """From the joints along the draft as it is paced now, which has its breaks at `times`."""
    middles = np.interp((joints.times[1:] + joints.times[:-1]) / 2, times, draft.shape.breaks)
    inside = (middles > 0) & (middles < draft.shape.duration)
    middles, strain = middles[inside], joints.strain()[inside].max(axis=1)
    rates = np.sqrt(np.append(draft.law.controls[:, 0], draft.law.controls[-1, 2]))
    strain /= np.interp(middles, draft.shape.breaks, rates)

    def cap_from(start: float) -> SpeedCap:
        def cap(at: Array, _poses: Array) -> Array:
            return _JOINT_STRAIN / np.maximum(np.interp(at + start, middles, strain), 1e-9)

        if not joints.arm.commanded:
            return cap
        solver = Solver(joints.arm)
        first = joints.at(float(np.interp(start, draft.shape.breaks, times)))
        return JointBounds(cap, lambda path: commanded(solver, path, first, joints.rest))

    return cap_from
