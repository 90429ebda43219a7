"""Which parts of a motion may be bent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...faults import Code, Fault
from ..checks.collision.checks import describe_hits
from ..checks.collision.scene import Scene
from ..checks.collision.sweep import Gap
from ..steps.bending import Window

_RUN_UP = 0.5  # m of the way that a bend may take, before and after what it goes round


class _Pin(NamedTuple):
    start: float
    end: float
    what: str


def stretches_around(scene: Scene, hits: Sequence[Gap], time: float) -> list[Window]:
    """In the order of time, and none before `time`. A hit at a place that is fixed is raised."""
    plan, way, times = scene.plan, scene.way, np.array([gap.time for gap in hits])
    pins = _pins(scene, time)
    for start, end, what in pins:
        if blocked := np.flatnonzero((start - 1e-5 <= times) & (times <= end + 1e-5)).tolist():
            cause = describe_hits(plan, [hits[i] for i in blocked])
            raise Fault(Code.COLLISION, f"{cause}; no bend helps, since that is {what}")
    starts, ends = (np.sort([pin[side] for pin in pins]) for side in (0, 1))
    times = np.unique(times)
    firsts = np.maximum(
        ends[ends.searchsorted(times) - 1], way.times_at(way.metres_at(times) - _RUN_UP)
    )
    lasts = np.minimum(
        starts[starts.searchsorted(times)], way.times_at(way.metres_at(times) + _RUN_UP)
    )
    stretches: list[Window] = []
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        if stretches and first < stretches[-1][1]:
            first = stretches.pop()[0]
        stretches.append((first, last))
    return stretches


def _pins(scene: Scene, time: float) -> list[_Pin]:
    plan, vias = scene.plan, scene.plan.via_times.tolist()
    return [
        _Pin(-1.0, time, "too soon to bend" if time else "the start"),
        *(_Pin(at, at, f"the goal of {plan.describe(step)}") for step, at in enumerate(vias)),
        *(_Pin(v.start, v.end, f"the work at {v.names[0]!r}") for v in plan.visits if v.names),
        *(_Pin(*around, "where the gripper works") for around in scene.rules.grips.values()),
        *(_Pin(*plan.span(press.step), "a step of contact") for press in plan.presses),
        _Pin(plan.approach_time, plan.approach_time, "the start of the first step"),
        _Pin(vias[-1], np.inf, "the last goal"),
    ]
