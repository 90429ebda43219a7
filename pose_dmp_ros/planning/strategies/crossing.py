"""The velocity with which a via point is crossed."""

from collections.abc import Sequence

import numpy as np

from ...geometry import pose
from ...geometry.path import Path
from ...geometry.quaternion import Array, norm
from ..steps.placing import PlacedStep

# A direction is taken over this much of the path, so that tremor at the via point has no say.
_REACH = np.array([0.02, 0.05])  # m, rad
_NO_MOTION = np.array([0.002, 0.01])


def chosen_twist(
    before: PlacedStep, after: PlacedStep, speeds: Sequence[float] | None
) -> Array | None:
    """The step's own override, or `speeds` (m/s, rad/s) along the bisector, or None."""
    if before.crossing_twist is not None or speeds is None:
        return before.crossing_twist
    arrival = -_directions(before.path, before.goal, backwards=True)
    bisectors = arrival + _directions(after.path, before.goal, backwards=False)
    for part in range(2):
        length = norm(bisectors[part])
        # A reversal has no bisector: it is crossed in the direction of arrival.
        bisectors[part] = bisectors[part] / length if length > 0.05 else arrival[part]
    return (bisectors * np.array(speeds)[:, None]).ravel()


def _directions(path: Path, via: Array, backwards: bool) -> Array:
    """The unit directions, linear and angular, in which a path leads away from its via point."""
    times = path.grid(8)
    away = pose.difference(path.poses(times[::-1] if backwards else times), via)
    sizes = pose.sizes(away)
    directions = np.zeros((2, 3))
    for part, extent in enumerate(sizes.max(axis=0)):
        if extent > _NO_MOTION[part]:
            sample = np.argmax(sizes[:, part] >= min(_REACH[part], extent / 2))
            directions[part] = away[sample].reshape(2, 3)[part] / sizes[sample, part]
    return directions
