"""The course of `fastest`: the primitives' paths, smoothed within the tolerance.

How to round a bend best depends on how fast it is taken. So smoothing and timing take turns.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...geometry import pose
from ...geometry.path import Path, at_rest
from ...geometry.quaternion import Array
from ..limits import Limits
from ..plan import Plan
from .course import Course, SpeedCap, is_at_rest
from .paced import finely_cut, followed_paths
from .smoothing import Knots, smooth
from .time_law import rough_law
from .tube import Tube, tube_around

_ROUNDS = 3
_PIECE = 0.025  # s; a tick takes sub-steps if most pieces are under 16 ms
_FEWEST_PIECES, _MOST_PIECES_PER_SAMPLE = 4, 2
_NO_WAY = np.array([5e-4, 4e-3])  # m, rad; a step that stays this near its start goes nowhere
_ON_THE_GOAL = 1e-6  # m, rad

_LOOSE, _POSE, _VELOCITY, _ALL = range(4)  # how many rows of a state are fixed


@dataclass(frozen=True, eq=False)
class Wishes:
    """For each step, whether it keeps its pace, ends at rest, or ends at a chosen velocity."""

    paced: np.ndarray
    rests: np.ndarray
    crossings: np.ndarray


def fastest_course(
    plan: Plan,
    wishes: Wishes,
    limits: Limits,
    bounds: Array,
    tolerance: float,
    speed_cap: SpeedCap | None,
) -> Course | None:
    """None if no smoother path is found."""
    followed = followed_paths(plan)
    # A strategy that cuts steps short must not do so to one that keeps its timing.
    whole = np.allclose([p.duration for p in followed], [p.duration for p in plan.own_paths])
    legs: list[Path | Tube] = [
        finely_cut(joined if whole else own, bounds)
        if paced
        else tube_around(own, tolerance, limits)
        for own, joined, paced in zip(plan.own_paths, followed, wishes.paced, strict=True)
    ]
    states, fixed = _via_states(plan, followed, legs, wishes)
    stands = (fixed[1:] == _ALL) & [is_at_rest(state) for state in states[1:]]

    course = None
    for turn in range(_ROUNDS):
        starts = np.cumsum([0.0] + [leg.duration for leg in legs])
        tubes = {i: leg for i, leg in enumerate(legs) if isinstance(leg, Tube)}
        knots = _knots(legs, starts, states, fixed)
        path = smooth(_joined(tubes, starts), knots) if tubes else None
        if path is None:
            break
        vias = np.searchsorted(path.breaks, starts[1:])
        course = Course(path, vias, wishes.paced, stands, fixed[1:] == _VELOCITY)
        if turn + 1 < _ROUNDS:
            law = rough_law(course, bounds, speed_cap)
            seconds = law.seconds_at(_joined(tubes, starts).times)
            edges = np.cumsum([len(tube.times) for tube in tubes.values()])[:-1]
            for (i, tube), times in zip(tubes.items(), np.split(seconds, edges), strict=True):
                legs[i] = replace(tube, times=times - times[0])
    return course


def _via_states(
    plan: Plan, followed: Sequence[Path], legs: Sequence[Path | Tube], wishes: Wishes
) -> tuple[Array, np.ndarray]:
    """The state at the start and at each step's end, and how many of its rows are fixed."""
    ends = [plan.own_paths[0].poses(0.0), *(own.poses(own.duration) for own in plan.own_paths)]
    states, fixed = np.array([at_rest(end) for end in ends]), np.full(len(ends), _ALL)
    for step, path in enumerate(followed[:-1]):
        around = legs[step : step + 2]
        if wishes.rests[step]:
            continue
        arrival = path.states(path.duration)
        if wishes.crossings[step] and not is_at_rest(arrival):
            states[step + 1], fixed[step + 1] = arrival, _VELOCITY
        elif not (wishes.crossings[step] or any(map(_goes_nowhere, around))):
            missed = pose.rate_sizes(arrival[0] - ends[step + 1]).max() > _ON_THE_GOAL
            fixed[step + 1] = _LOOSE if missed else _POSE
    for step, leg in enumerate(legs):
        if isinstance(leg, Path):
            states[step : step + 2] = leg.states(leg.breaks[[0, -1]])
            fixed[step : step + 2] = _ALL
    return states, fixed


def _goes_nowhere(leg: Path | Tube) -> bool:
    return isinstance(leg, Tube) and bool(
        (pose.rate_sizes(leg.centres - leg.centres[0]) < _NO_WAY).all()
    )


def _knots(legs: Sequence[Path | Tube], starts: Array, vias: Array, fixed: np.ndarray) -> Knots:
    times, states, rows = [starts[:1]], [vias[:1]], [fixed[:1]]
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
        states.append(vias[end])
        rows += [np.full(len(inner), _ALL if isinstance(leg, Path) else _LOOSE), fixed[end]]
    is_fixed = np.arange(3) < np.concatenate(rows)[:, None]
    return Knots(np.concatenate(times), np.concatenate(states), is_fixed)


def _joined(tubes: dict[int, Tube], starts: Array) -> Tube:
    return Tube(
        np.concatenate([starts[step] + tube.times for step, tube in tubes.items()]),
        np.vstack([tube.centres for tube in tubes.values()]),
        np.vstack([tube.radii for tube in tubes.values()]),
    )
