"""The objects of a demonstration: poses by name, in the frame of the recording."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ..errors import PoseDmpError
from ..geometry import pose
from ..geometry.quaternion import Array, norm

Objects = Mapping[str, Array]

_NEAREST = 0.01  # m; closer to an object than this is no closer


def checked_objects(objects: Mapping[str, ArrayLike]) -> dict[str, Array]:
    for name in objects:
        if not (isinstance(name, str) and name and name.isprintable() and name == name.strip()):
            raise PoseDmpError(
                f"{name!r} cannot name an object: use printable text with no space at either end"
            )
    return {name: pose.checked_pose(f"object {name!r}", at) for name, at in objects.items()}


def frames_by_name(entries: Sequence[str], given: Collection[str] = ()) -> dict[str, str]:
    """Each object's frame, from entries of the form NAME or NAME=FRAME."""
    frames: dict[str, str] = {}
    for entry in [entries] if isinstance(entries, str) else entries:
        name, _, frame = entry.partition("=")
        name = name if frame else name.lstrip("/")
        if name in frames or name in given:
            raise PoseDmpError(f"the object {name!r} is given twice")
        frames[name] = (frame or name).lstrip("/")
    return frames


def mean_objects(layouts: Sequence[Objects]) -> dict[str, Array]:
    """Each object's mean pose over several takes."""
    first = layouts[0]
    for other in layouts:
        if set(other) != set(first):
            raise PoseDmpError(
                f"the takes have different objects: {sorted(first)} and {sorted(other)}"
            )
    return {
        name: pose.moved(at, np.mean([pose.difference(each[name], at) for each in layouts], axis=0))
        for name, at in first.items()
    }


def carried(poses: Array, shown: Objects, now: Objects) -> Array:
    """The poses, each moved with the objects that are nearest to it."""
    if not shown:
        return poses
    shares, changes = [], []
    for name, at in shown.items():
        change, arms = pose.difference(now[name], at), poses[:, :3] - at[:3]
        shifts = change[:3] + Rotation.from_rotvec(change[3:]).apply(arms) - arms
        changes.append(np.hstack([shifts, np.broadcast_to(change[3:], shifts.shape)]))
        shares.append(np.maximum(norm(arms), _NEAREST) ** -4)
    weights = np.array(shares) / np.sum(shares, axis=0)
    return pose.moved(poses, np.sum(weights[..., None] * changes, axis=0))
