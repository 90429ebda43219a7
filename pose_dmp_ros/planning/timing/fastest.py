"""The course of `fastest`: the primitives' paths, smoothed within the tolerance.

How to round a bend best depends on how fast it is taken. So smoothing and timing take turns.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...geometry.path import Path
from ...geometry.quaternion import Array
from .course import Course, SpeedCap
from .smoothing import Knots, smooth
from .time_law import TimeLaw, rough_law
from .tube import Tube
from .vias import ALL, LOOSE, Vias

Leg = Path | Tube  # a step that keeps its pace, or one that is free to be smoothed and hurried

_ROUNDS = 3
_LONG = 200.0  # s of hurried motion, past which the last round keeps the arm waiting for too long
_PIECE = 0.025  # s
_FEWEST_PIECES, _MOST_PIECES_PER_SAMPLE = 3, 2


def fastest_course(
    legs: Sequence[Leg], vias: Vias, bounds: Array, speed_cap: SpeedCap | None
) -> Course | None:
    """None if no path through the tubes is found."""
    paced = np.array([isinstance(leg, Path) for leg in legs])
    end_rates = np.where(vias.chosen[1:], 1.0, np.inf)
    course = None
    rounds = _ROUNDS - (sum(leg.duration for leg in legs if isinstance(leg, Tube)) > _LONG)
    for _ in range(1 if paced.all() else rounds):
        if course is not None:
            law = rough_law(course, bounds, speed_cap)
            legs = _timed(legs, law)
            # Too fast a crossing would make the path swing about, so aim for the one reached.
            reached = np.where(vias.chosen[1:], np.sqrt(law.controls[course.vias - 1, 2]), 1.0)
            states = vias.states.copy()
            states[1:, 1] *= reached[:, None]
            vias, end_rates = replace(vias, states=states), end_rates / reached
        knots = _knots(legs, vias)
        if paced.all():
            path = Path.through(knots.times, knots.states)
        elif smoothed := smooth(_joined_tubes(legs), knots):
            path = smoothed
        else:
            break
        ends = np.searchsorted(path.breaks, _starts(legs)[1:])
        course = Course(path, ends, paced, vias.stands[1:], end_rates)
    return course


def _starts(legs: Sequence[Leg]) -> Array:
    return np.cumsum([0.0] + [leg.duration for leg in legs])


def _joined_tubes(legs: Sequence[Leg]) -> Tube:
    tubes = [
        (at, leg) for at, leg in zip(_starts(legs), legs, strict=False) if isinstance(leg, Tube)
    ]
    return Tube(
        np.concatenate([at + tube.times for at, tube in tubes]),
        np.vstack([tube.centres for _, tube in tubes]),
        np.vstack([tube.radii for _, tube in tubes]),
    )


def _timed(legs: Sequence[Leg], law: TimeLaw) -> list[Leg]:
    seconds = law.seconds_at(_joined_tubes(legs).times)
    counts = [len(leg.times) if isinstance(leg, Tube) else 0 for leg in legs]
    return [
        leg.timed(times) if isinstance(leg, Tube) else leg
        for leg, times in zip(legs, np.split(seconds, np.cumsum(counts)[:-1]), strict=True)
    ]


def _knots(legs: Sequence[Leg], vias: Vias) -> Knots:
    starts = _starts(legs)
    times, states, rows = [starts[:1]], [vias.states[:1]], [vias.fixed[:1]]
    for step, leg in enumerate(legs):
        if isinstance(leg, Path):
            inner = leg.breaks[1:-1]
            states.append(leg.states(inner))
        else:
            most = _MOST_PIECES_PER_SAMPLE * len(leg.times)
            count = int(np.clip(leg.duration / _PIECE, _FEWEST_PIECES, most))
            inner = np.linspace(0.0, leg.duration, count + 1)[1:-1]
            states.append(np.zeros((len(inner), 3, 7)))
        end = slice(step + 1, step + 2)
        times += [starts[step] + inner, starts[end]]
        states.append(vias.states[end])
        rows += [np.full(len(inner), ALL if isinstance(leg, Path) else LOOSE), vias.fixed[end]]
    is_fixed = np.arange(3) < np.concatenate(rows)[:, None]
    return Knots(np.concatenate(times), np.concatenate(states), is_fixed)
