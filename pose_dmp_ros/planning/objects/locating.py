"""Find the visits again on a path that a strategy has joined and a timing has retimed."""

import math
from typing import NamedTuple

import numpy as np

from ...geometry import pose
from ...geometry.quaternion import Array
from ..plan import Plan, Visit

_SAMPLES = 1000  # of a step
_DOUBT = 0.1  # share of a step's way by which cut corners can shift a place along it


END = math.inf
Moment = tuple[int, float]  # a step, and a time in its demonstration or its END


class Stay(NamedTuple):
    """A visit, before it is known when the steps run."""

    names: tuple[str, ...]
    start: Moment
    end: Moment


def located_visits(plan: Plan, stays: list[Stay], time_scale: float) -> tuple[Visit, ...]:
    bounds = np.append(0.0, plan.via_times)

    def locate(step: int, shown_time: float) -> float:
        if shown_time in (0, END):
            return float(bounds[step + (shown_time == END)])
        own, time = plan.own_paths[step], shown_time * time_scale
        own_times = np.linspace(0.0, own.duration, _SAMPLES)
        share = np.interp(time, own_times, _shares_of_way(own.poses(own_times)))
        times = np.linspace(bounds[step], bounds[step + 1], _SAMPLES)
        poses = plan.path.poses(times)
        gaps = pose.sizes(pose.difference(poses, own.poses(time))) @ pose.METRES
        # The way along the step tells apart two passes through one place.
        doubts = np.abs(_shares_of_way(poses) - share) / _DOUBT
        return float(times[np.argmin(gaps + 0.01 * doubts**2)])

    return tuple(Visit(names, locate(*start), locate(*end)) for names, start, end in stays)


def _shares_of_way(poses: Array) -> Array:
    way = np.cumsum(pose.rate_sizes(np.diff(poses, axis=0, prepend=poses[:1])) @ pose.METRES + 1e-9)
    return way / way[-1]
