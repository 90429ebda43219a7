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


@dataclass(frozen=True, eq=False)
class Program(Attractor):
    holds: tuple[float, ...]  # when it stands until it is released
    peaks: dict[str, float]  # by the names of the limits
    # Rows of a start time, then linear and angular speed, acceleration, jerk and deceleration.
    demands: Array
    joint_limits: tuple[JointLimit, ...] = ()  # for the merger to watch the measured joints by
    contact: ContactChannel | None = None


@dataclass(frozen=True, eq=False)
class Revision:
    """A change to a running program. Of the path it has only the pieces that differ."""

    same_until: float  # the path time up to which nothing changes
    kept: tuple[int, int]  # how many pieces stay at the path's beginning, and at its end
    changed: Program  # its peaks and demands are those of the changed stretch

    def applied_to(self, program: Program) -> Program:
        old, new, (head, tail) = program.path.coefficients, self.changed, self.kept
        coefficients = np.concatenate([old[:head], new.path.coefficients, old[len(old) - tail :]])
        if len(new.holds) != len(program.holds) or len(coefficients) + 1 != len(new.path.breaks):
            raise PoseDmpError("the change does not fit the running motion")
        return replace(new, path=Path(new.path.breaks, coefficients))


def program_of(plan: Plan, opening: bool = False, path: Path | None = None) -> Program:
    """With `opening`, it also holds before its first move."""
    rollout, (holds, contact) = plan.rollout or measure(plan), with_contact(plan, opening)
    return Program(
        path or plan.path,
        plan.via_times,
        plan.stiffness,
        holds,
        rollout.peaks,
        _demands(rollout),
        joint_limits=plan.world.arm.limits if plan.world.arm else (),
        contact=contact,
    )


def revision_of(before: Plan, after: Plan, same_until: float, opening: bool = False) -> Revision:
    old, new = before.path.coefficients, after.path.coefficients
    head = _alike(old, new)
    tail = _alike(old[head:][::-1], new[head:][::-1])
    part = Path(after.path.breaks, new[head : len(new) - tail])
    return Revision(same_until, (head, tail), program_of(after, opening, part))


def _alike(a: Array, b: Array) -> int:
    """How many pieces both begin with."""
    count = min(len(a), len(b))
    return int(np.append((a[:count] != b[:count]).any(axis=(1, 2)), True).argmax())


def _demands(rollout: Rollout) -> Array:
    times, sizes = rollout.times, rollout.sizes
    steps = np.diff(times, append=times[-1] + _CELL)[:, None]
    slowing = -np.diff(sizes[:, :2], axis=0, append=sizes[-1:, :2]) / steps
    slowing = np.maximum(slowing + sizes[:, 4:] * steps / 2, 0.0)
    padded = np.pad(np.hstack([sizes, slowing]), ((1, 1), (0, 0)), mode="edge")
    nearby = np.maximum(np.maximum(padded[:-2], padded[2:]), padded[1:-1])
    cells, firsts = np.unique(np.floor(times / _CELL), return_index=True)
    return np.column_stack([cells * _CELL, np.maximum.reduceat(nearby, firsts)])
