"""Logged joint values: matched to an arm by name, and held against its limits."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, PoseDmpWarning
from ..geometry.quaternion import Array
from ..world.robot.arm import Arm

_GLITCHES = 0.1  # the share of rows that may hold anything; the recording's checks judge those
_PAST_LIMIT = 0.02  # rad or m that calibration explains
_MOST_WINDING = 10 * math.tau  # rad, of a joint without limits
_MOST_LISTED = 30


def check_joints(arm: Arm, joints: Array) -> None:
    """Of values (n, joints) that should be in radians and metres."""
    known = joints[np.isfinite(joints).all(axis=1)]
    if len(known) and not fits(arm, known):
        raise PoseDmpError(misfit(arm, known))
    if len(known) and (doubt := beyond_limits(arm, known)):
        warnings.warn(doubt, PoseDmpWarning, stacklevel=2)


def joints_by_name(arm: Arm, names: Sequence[str], values: ArrayLike) -> Array:
    """The arm's own joints, in its order, out of values (..., len(names))."""
    names, values = list(names), np.asarray(values, dtype=float)
    missing = [name for name in arm.joint_names if name not in names]
    if missing:
        found = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
        raise PoseDmpError(
            f"no values for the joint{'s' * (len(missing) > 1)} {', '.join(missing)}, which the "
            f"URDF has between {arm.base!r} and {arm.tip!r}; the names given are: {found or 'none'}"
        )
    for name in arm.joint_names:
        if names.count(name) > 1:
            raise PoseDmpError(f"the joint {name} is named {names.count(name)} times")
    if values.shape[-1:] != (len(names),):
        count = values.shape[-1] if values.ndim else 1
        raise PoseDmpError(f"there are {len(names)} joint names, but {count} positions")
    return values[..., [names.index(name) for name in arm.joint_names]]


def fits(arm: Arm, joints: Array) -> bool:
    """Whether finite values can be this arm's radians and metres at all."""
    return bool(_excess(arm, joints).max() <= 1)


def misfit(arm: Arm, joints: Array) -> str:
    joint = int(_excess(arm, joints).argmax())
    unit = "these are no radians" if arm.turns[joint] else "these are no metres"
    return f"{_describe(arm, joints, joint)}, so {unit}"


def beyond_limits(arm: Arm, joints: Array) -> str:
    """A doubt about the first joint that often passes its limits, or an empty string."""
    for joint in np.flatnonzero(np.isfinite(arm.lower)):
        above = joints[:, joint] - arm.lower[joint] + _PAST_LIMIT
        if arm.turns[joint]:
            above %= math.tau
        outside = (above < 0) | (above > arm.upper[joint] - arm.lower[joint] + 2 * _PAST_LIMIT)
        if outside.mean() > _GLITCHES:
            return f"{_describe(arm, joints, joint)}; check the URDF and the units"
    return ""


def _excess(arm: Arm, joints: Array) -> Array:
    most = arm.largest_readings
    if np.isinf(most[arm.turns]).all():
        most = np.minimum(most, _MOST_WINDING)
    return np.quantile(np.abs(joints), 1 - _GLITCHES, axis=0) / most


def _describe(arm: Arm, joints: Array, joint: int) -> str:
    values = joints[:, joint]
    text = f"{arm.joint_names[joint]} runs from {values.min():.4g} to {values.max():.4g}"
    if np.isinf(arm.lower[joint]):
        return text
    limits = f"{arm.lower[joint]:.4g} to {arm.upper[joint]:.4g} {arm.unit(joint)}"
    return f"{text}, but its limits are {limits}"
