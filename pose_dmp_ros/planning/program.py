"""What the merger needs of a plan, and of a change to it."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import PoseDmpError
from ..geometry.path import Path
from ..geometry.quaternion import Array
from ..world.robot.joint_limits import JointLimit
from .contact_channel import ContactChannel, with_contact
from .plan import Plan
from .rollout.attractor import Attractor
from .rollout.measuring import Rollout, measure

_CELL = 0.02  # s of path time
_NO_FIT = "the change does not fit the running motion"


@dataclass(frozen=True, eq=False)
class Program(Attractor):
    holds: tuple[float, ...]  # when it stands until it is released
    peaks: dict[str, float]  # by the names of the limits
    # Rows of a start time, then the speeds, accelerations, jerks and decelerations: linear,
    # angular, and of each joint that is commanded.
    demands: Array
    joint_limits: tuple[JointLimit, ...] = ()  # for the merger to watch the measured joints by
    contact: ContactChannel | None = None
    joint_curve: Path | None = None  # with a column for each joint, if those are commanded


@dataclass(frozen=True, eq=False)
class Revision:
    """A change to a running program. Of its paths it has only the pieces that differ."""

    same_until: float  # the path time up to which nothing changes
    kept: tuple[int, int]  # how many pieces stay at the path's beginning, and at its end
    changed: Program  # its peaks and demands are those of the changed stretch
    joints_kept: tuple[int, int] = (0, 0)

    def applied_to(self, program: Program) -> Program:
        new, curve = self.changed, program.joint_curve
        if len(new.holds) != len(program.holds) or bool(curve) != bool(new.joint_curve):
            raise PoseDmpError(_NO_FIT)
        if curve and new.joint_curve:
            curve = _mended(curve, new.joint_curve, self.joints_kept)
        return replace(new, path=_mended(program.path, new.path, self.kept), joint_curve=curve)


def program_of(plan: Plan, opening: bool = False) -> Program:
    """With `opening`, it also holds before its first move."""
    rollout, (holds, contact) = plan.rollout or measure(plan), with_contact(plan, opening)
    return Program(
        plan.path,
        plan.via_times,
        plan.stiffness,
        holds,
        rollout.peaks,
        _demands(rollout, plan.joint_curve),
        joint_limits=plan.world.arm.limits if plan.world.arm else (),
        contact=contact,
        joint_curve=plan.joint_curve,
    )


def revision_of(before: Plan, after: Plan, same_until: float, opening: bool = False) -> Revision:
    (path, kept), (curve, joints_kept) = _difference(before.path, after.path), (None, (0, 0))
    if before.joint_curve and after.joint_curve:
        curve, joints_kept = _difference(before.joint_curve, after.joint_curve)
    changed = replace(program_of(after, opening), path=path, joint_curve=curve)
    return Revision(same_until, kept, changed, joints_kept)


def _difference(before: Path, after: Path) -> tuple[Path, tuple[int, int]]:
    old, new = before.coefficients, after.coefficients
    head = _alike(old, new)
    tail = _alike(old[head:][::-1], new[head:][::-1])
    return Path(after.breaks, new[head : len(new) - tail]), (head, tail)


def _mended(path: Path, difference: Path, kept: tuple[int, int]) -> Path:
    old, (head, tail) = path.coefficients, kept
    coefficients = np.concatenate([old[:head], difference.coefficients, old[len(old) - tail :]])
    if len(coefficients) + 1 != len(difference.breaks):
        raise PoseDmpError(_NO_FIT)
    return Path(difference.breaks, coefficients)


def _alike(a: Array, b: Array) -> int:
    """How many pieces both begin with."""
    count = min(len(a), len(b))
    return int(np.append((a[:count] != b[:count]).any(axis=(1, 2)), True).argmax())


def _demands(rollout: Rollout, joints: Path | None) -> Array:
    times = rollout.times
    speeds, accelerations, jerks = sizes = np.split(rollout.sizes, 3, axis=1)
    if joints:
        speeds, accelerations, jerks = (
            np.hstack([own, np.abs(joints.derivative(times, order))])
            for order, own in enumerate(sizes, 1)
        )
    steps = np.diff(times, append=times[-1] + _CELL)[:, None]
    slowing = -np.diff(speeds, axis=0, append=speeds[-1:]) / steps
    slowing = np.maximum(slowing + jerks * steps / 2, 0.0)
    padded = np.pad(
        np.hstack([speeds, accelerations, jerks, slowing]), ((1, 1), (0, 0)), mode="edge"
    )
    nearby = np.maximum(np.maximum(padded[:-2], padded[2:]), padded[1:-1])
    cells, firsts = np.unique(np.floor(times / _CELL), return_index=True)
    return np.column_stack([cells * _CELL, np.maximum.reduceat(nearby, firsts)])
