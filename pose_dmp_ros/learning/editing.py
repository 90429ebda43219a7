"""Change a learned primitive. Its objects and its gripper's event stay with it.

Times are seconds into the primitive.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_within
from ..faults import describe_gap
from ..geometry import pose, quaternion
from ..geometry.frames import common_frame
from ..geometry.path import minimum_jerk
from ..geometry.quaternion import Array, norm
from .fit.fitting import default_stiffness, learn
from .fit.kernels import PINNED, kernel_centres, spline_from_weights
from .gripper import Grip, action_in_words
from .primitive import Primitive
from .recording import MAX_DURATION, MAX_SAMPLES, Recording
from .segmentation.parts import samples_at, trimmed

LARGEST_NUDGE = 0.2  # m; more is most likely millimetres

_WIDEST_GAP = np.array([0.05, 0.3])  # m and rad between primitives that are joined
_SAME_PLACE = np.array([0.001, 0.01])
_NUDGE_TIME = 1.0  # s in which a small nudge comes and goes
_NUDGE_ACCELERATION = 0.25  # m/s^2; a larger one takes longer


def trim(primitive: Primitive, from_time: float | None, to_time: float | None) -> Primitive:
    kept = trimmed(primitive.demonstration, from_time, to_time).recording
    return _learned_again(primitive, kept, primitive.grip)


def split(primitive: Primitive, time: float) -> tuple[Primitive, Primitive]:
    shown, grip = primitive.demonstration, primitive.grip
    first, cut, last = samples_at(shown, [time], "--split")
    return (
        _learned_again(primitive, shown.part(first, cut), grip and replace(grip, end=None)),
        _learned_again(primitive, shown.part(cut, last), grip),
    )


def join(first: Primitive, second: Primitive) -> Primitive:
    """The second is bent to start where the first ends, as it is in a sequence."""
    if action := action_in_words(first.grip):
        raise PoseDmpError(
            f"the gripper {action} between {first.name!r} and {second.name!r}, and a primitive "
            "can set it only at its end; put the two into a task instead"
        )
    frame = common_frame([first.frame, second.frame], "primitives")
    gap = pose.sizes(pose.difference(second.start, first.goal))
    if (gap > _WIDEST_GAP).any():
        raise PoseDmpError(
            f"{second.name!r} starts {describe_gap(*gap)} from where {first.name!r} ends; "
            f"at most {describe_gap(*_WIDEST_GAP)} can be joined"
        )
    a, b = first.demonstration, _with_weights(second, second.weights_for(first.goal)).demonstration
    times = np.concatenate([a.times, a.duration + b.times[1:]])
    if times[-1] > MAX_DURATION or len(times) > MAX_SAMPLES:
        raise PoseDmpError(
            f"together they pass the limit of {MAX_DURATION:g} s or of {MAX_SAMPLES:,} samples"
        )
    poses = np.vstack([a.poses, b.poses[1:]])
    source = ", ".join(dict.fromkeys(filter(None, [a.source, b.source])))
    shown = Recording(times, poses[:, :3], quaternion.continuous(poses[:, 3:]), frame, source)
    if a.forces is not None and b.forces is not None:
        shown = replace(shown, forces=np.vstack([a.forces, b.forces[1:]]))
    elif a.forces is not None or b.forces is not None:
        raise PoseDmpError(
            f"only one of {first.name!r} and {second.name!r} presses, and a primitive presses all "
            "along or not at all; put the two into a task instead"
        )
    if a.anchors or b.anchors:
        shown = replace(shown, anchors=tuple(dict.fromkeys(first.anchors + second.anchors)))
    whole = replace(first, objects=_all_objects(first, second))
    return _learned_again(whole, shown, _joint_grip(first.grip, second.grip))


def nudge(primitive: Primitive, offset: ArrayLike, at: float | None = None) -> Primitive:
    """Move the goal, as a goal's override does. With `at`, move only the path around that time."""
    offset = pose.checked_numbers("--nudge", offset, 3)
    if norm(offset) > LARGEST_NUDGE:
        raise PoseDmpError(
            f"--nudge is {norm(offset):g} m long; it is in metres, and at most {LARGEST_NUDGE:g}"
        )
    change = np.append(offset, np.zeros(4))
    if at is not None:
        require_within("--at", at, 0, primitive.duration)
    if at is None or at == primitive.duration:
        weights = primitive.weights_for(goal=primitive.goal + change)
    elif at == 0:
        weights = primitive.weights_for(start=primitive.start + change)
    else:
        weights = primitive.weights + _bump(primitive, at, float(norm(offset)))[:, None] * change
    return _with_weights(primitive, weights)


def _bump(primitive: Primitive, at: float, size: float) -> Array:
    """A share for each weight, such that the path has all of the change at that time."""
    needed = np.sqrt(6 * size / _NUDGE_ACCELERATION)
    before, after = np.minimum(max(_NUDGE_TIME, needed), [at, primitive.duration - at])
    since = kernel_centres(primitive.breaks) - at
    shares = minimum_jerk(np.clip(1 - np.abs(since) / np.where(since < 0, before, after), 0, 1))
    shares[:PINNED] = shares[-PINNED:] = 0
    reached = float(spline_from_weights(primitive.breaks, shares)(at))
    if min(before, after) < needed / 3 or reached < 0.5:
        raise PoseDmpError(
            f"{primitive.name!r} has no room for that nudge around {at:g} s; choose a time further "
            "from its ends, leave out --at to move its goal, or give --at 0 to move its start"
        )
    return shares / reached


def _with_weights(primitive: Primitive, weights: Array) -> Primitive:
    """The demonstration moves along, so that a later edit or check starts from this one."""
    shown = primitive.demonstration
    new, old = (
        pose.normalized(spline_from_weights(primitive.breaks, each)(shown.times))
        for each in (weights, primitive.weights)
    )
    poses = pose.moved(shown.poses, pose.difference(new, old))
    moved = replace(shown, positions=poses[:, :3], orientations=poses[:, 3:])
    return replace(primitive, demonstration=moved, weights=weights)


def _learned_again(primitive: Primitive, shown: Recording, grip: Grip | None) -> Primitive:
    chosen = primitive.stiffness != default_stiffness(primitive.duration)
    shown = replace(shown, gripper=None, grip=None, objects=primitive.objects)
    fitted = learn(shown, primitive.name, stiffness=primitive.stiffness if chosen else None)
    return replace(fitted, grip=grip)


def _joint_grip(first: Grip | None, second: Grip | None) -> Grip | None:
    if first and second and first.switch == second.switch:
        return replace(second, start=first.start)
    return second or first


def _all_objects(first: Primitive, second: Primitive) -> dict[str, Array]:
    for name in first.objects.keys() & second.objects.keys():
        gap = pose.sizes(pose.difference(first.objects[name], second.objects[name]))
        if (gap > _SAME_PLACE).any():
            raise PoseDmpError(
                f"{first.name!r} and {second.name!r} were shown with {name!r} at places "
                f"{describe_gap(*gap)} apart; put the two into a task instead"
            )
    return {**second.objects, **first.objects}
