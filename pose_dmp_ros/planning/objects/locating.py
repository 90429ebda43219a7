"""Find the visits again on a path that a strategy has joined and a timing has retimed."""

import numpy as np

from ...geometry import pose
from ...geometry.quaternion import Array
from ..plan import Plan, Visit

_SAMPLES = 1000  # of a step
_DOUBT = 0.1  # share of a step's way by which cut corners can shift a place along it


def located_visits(plan: Plan, visits: list[Visit], time_scale: float) -> tuple[Visit, ...]:
    """`visits` are on the clock of the demonstrations in a row."""
    own_bounds = np.cumsum([0.0, *(path.duration for path in plan.own_paths)])
    bounds = np.append(0.0, plan.via_times)

    def locate(shown_time: float) -> float:
        time = shown_time * time_scale
        nearest = int(np.abs(own_bounds - time).argmin())
        if abs(own_bounds[nearest] - time) < 1e-6:
            return float(bounds[nearest])
        step = int(np.searchsorted(own_bounds, time)) - 1
        own, time = plan.own_paths[step], time - own_bounds[step]
        own_times = np.linspace(0.0, own.duration, _SAMPLES)
        share = np.interp(time, own_times, _shares_of_way(own.poses(own_times)))
        times = np.linspace(bounds[step], bounds[step + 1], _SAMPLES)
        poses = plan.path.poses(times)
        gaps = pose.sizes(pose.difference(poses, own.poses(time))) @ pose.METRES
        # The way along the step tells apart two passes through one place.
        doubts = np.abs(_shares_of_way(poses) - share) / _DOUBT
        return float(times[np.argmin(gaps + 0.01 * doubts**2)])

    return tuple(visit.at(locate) for visit in visits)


def _shares_of_way(poses: Array) -> Array:
    way = np.cumsum(pose.rate_sizes(np.diff(poses, axis=0, prepend=poses[:1])) @ pose.METRES + 1e-9)
    return way / way[-1]
