"""Find the visits again on a path that a strategy has joined and a timing has retimed."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array
from ..plan import Plan, Visit
from ..steps.bending import Site

_SAMPLES = 1000  # of a step
_ROUNDING = 1e-9  # s
_DOUBT = 0.1  # share of a step's way by which cut corners can shift a place along it


END = math.inf
Moment = tuple[int, float]  # a step, and a time in its demonstration or its END


class Stay(NamedTuple):
    """A visit, before it is known when the steps run."""

    names: tuple[str, ...]
    start: Moment
    end: Moment


def with_visits(plan: Plan, stays: list[Stay], sites: dict[int, Site], time_scale: float) -> Plan:
    """And with the leeway of each step."""
    bounds = np.append(0.0, plan.via_times)
    moments = [moment for stay in stays for moment in (stay.start, stay.end)]
    moments += [(step, time) for step, site in sites.items() for time in (site.settled, site.free)]
    steps, times = np.reshape(moments, (-1, 2)).T
    for step in np.unique(steps).astype(int):
        own, span = plan.own_paths[step], bounds[step : step + 2]
        times[steps == step] = _located(time_scale * times[steps == step], own, plan.path, *span)
    spans, leeway = times.reshape(-1, 2), np.column_stack([bounds[1:], bounds[:-1]])
    leeway[list(sites)] = spans[len(stays) :]
    visits = (Visit(stay.names, *span) for stay, span in zip(stays, spans.tolist(), strict=False))
    return replace(plan, visits=tuple(visits), leeway=leeway)


def _located(own_times: Array, own: Path, path: Path, start: float, end: float) -> Array:
    """When the path, between two times, passes where a step's own path is at some times."""
    found = np.where(own_times < own.duration - _ROUNDING, start + own_times, end)
    inner = (own_times > 0) & (own_times < own.duration - _ROUNDING)
    if not inner.any() or abs(end - start - own.duration) < _ROUNDING:
        return found
    evenly, times = np.linspace(0.0, own.duration, _SAMPLES), np.linspace(start, end, _SAMPLES)
    shares = np.interp(own_times[inner], evenly, _shares_of_way(own.poses(evenly)))
    poses = path.poses(times)
    gaps = pose.rate_sizes(poses - own.poses(own_times[inner])[:, None]) @ pose.METRES
    # The way along the step tells apart two passes through one place.
    doubts = (_shares_of_way(poses) - shares[:, None]) / _DOUBT
    found[inner] = times[np.argmin(gaps + 0.01 * doubts**2, axis=1)]
    return found


def _shares_of_way(poses: Array) -> Array:
    way = np.cumsum(pose.rate_sizes(np.diff(poses, axis=0, prepend=poses[:1])) @ pose.METRES + 1e-9)
    return way / way[-1]
