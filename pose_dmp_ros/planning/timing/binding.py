"""Which limit sets the pace, and where."""

from typing import NamedTuple

import numpy as np

from ...world.limits import UNITS, Limits
from ..rollout.measuring import USABLE, Rollout

_NEAR = 0.9  # of the usable share of a limit
_WINDOW = 0.05  # s; what changes faster is of no use to a reader


class Binding(NamedTuple):
    start: float  # s
    end: float
    limit: str  # a field of Limits


def binding_limits(rollout: Rollout, limits: Limits) -> list[Binding]:
    """The stretches in which the motion runs at a limit, in order."""
    shares = rollout.sizes / (USABLE[:, None] * limits.bounds).ravel()
    windows = (rollout.times / _WINDOW).astype(int)
    firsts = np.flatnonzero(np.diff(windows, prepend=-1))
    near = np.add.reduceat(np.where(shares >= _NEAR, shares, 0.0), firsts)
    edges = np.minimum(np.append(rollout.times[firsts], np.inf), rollout.duration).tolist()
    names = list(UNITS)
    bindings: list[Binding] = []
    for window in np.flatnonzero(near.any(axis=1)):
        start, name = edges[window], names[near[window].argmax()]
        if bindings and (bindings[-1].end, bindings[-1].limit) == (start, name):
            start = bindings.pop().start
        bindings.append(Binding(start, edges[window + 1], name))
    return bindings
