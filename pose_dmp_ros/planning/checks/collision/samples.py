"""The motion at samples that are evenly spaced along its way, with the margin for its elbow."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ....errors import PoseDmpError
from ....geometry import pose, quaternion
from ....geometry.quaternion import Array, norm
from ....world.robot.joint_path import JointPath
from ...plan import Plan
from ...rollout.measuring import measure
from ..reach import followed_joints

# An impedance controller holds a spare joint only softly, and to a posture of its own. So the
# elbow swings about the foreseen path: the more, the farther the joints have come from where they
# were measured, and the faster they move. `./dev bench elbow` shows how far.
_SWING_PER_WAY, _MOST_BY_WAY = 0.4, 0.56  # rad per rad, and rad
_SWING_PER_SPEED = 0.04  # s
_MEMORY, _TICK = 1.0, 0.05  # s for which a speed counts, before and after; s between looks at it


class Samples(NamedTuple):
    times: Array
    poses: Array
    joints: Array  # with no columns if the arm is not known
    swings: Array  # what a swing adds to the joints, one way and the other; none without an elbow

    def part(self, which: slice | np.ndarray) -> "Samples":
        return Samples(*(values[which] for values in self))


def joints_of(plan: Plan) -> JointPath | None:
    """A simulation's own Panda is not held to the reach check, but it does collide."""
    world = plan.world
    robot = world.cell.robot if world.cell else None
    if world.arm is None and robot and robot.stand_in:
        world = replace(world, arm=robot.arm, joints=robot.joints)
        rollout = measure(plan) if plan.reached else plan.rollout
        try:
            path = followed_joints(replace(plan, world=world, rollout=rollout))
        except PoseDmpError:
            return None
    else:
        path = plan.joints
    return path if path and path.complete and path.arm.hulls else None


class Way:
    """A plan from a time on. No part moves farther than the way grows."""

    def __init__(self, plan: Plan, joints: JointPath | None, size: float, end: float) -> None:
        """`size` is how far the tool's parts reach from its point."""
        rollout, start = plan.rollout, plan.reached
        if (
            not rollout
            or rollout.times[0] > start
            or rollout.times[-1] < min(end, plan.path.duration)
        ):
            rollout = measure(plan, start, end)
        self._times, self._poses = rollout.times, quaternion.continuous(rollout.poses[:, 3:])
        self._poses = np.hstack([rollout.poses[:, :3], self._poses])
        self.start, self.end = start, min(end, float(rollout.times[-1]))
        steps = pose.rate_sizes(np.diff(self._poses, axis=0)) @ [1.0, size]
        self._joints = joints
        if joints:
            self._swings = _swings(joints)
            origins = joints.arm.linkage.frames(joints.joints)[..., :3, 3]
            links = np.cumsum(np.append(0.0, norm(np.diff(origins, axis=1)).max(axis=0)))
            steps = np.maximum(steps, np.diff(np.interp(self._times, joints.times, links)))
        self._metres = np.cumsum(np.append(0.0, steps + 1e-9))

    def metres_at(self, times: Array | float) -> Array:
        return np.interp(times, self._times, self._metres)

    def times_at(self, metres: Array) -> Array:
        return np.interp(metres, self._metres, self._times)

    def spaced(self, start: float, end: float, spacing: float) -> Array:
        first, last = self.metres_at(np.array([start, end]))
        return self.times_at(np.linspace(first, last, math.ceil((last - first) / spacing) + 1))

    def samples(self, times: Array) -> Samples:
        poses = pose.normalized(_interpolated(times, self._times, self._poses))
        if (path := self._joints) is None:
            return Samples(times, poses, np.zeros((len(times), 0)), np.zeros((len(times), 0)))
        joints, swings = (_interpolated(times, path.times, v) for v in (path.joints, self._swings))
        return Samples(times, poses, joints, swings)


def swing_sizes(path: JointPath) -> Array:
    """In rad, at each of its samples."""
    way = np.cumsum(np.append(0.0, norm(np.diff(path.joints, axis=0))))
    ticks = np.arange(0.0, path.times[-1] + 2 * _TICK, _TICK)
    speeds = np.gradient(np.interp(ticks, path.times, way), _TICK)
    width = 2 * round(_MEMORY / _TICK) + 1
    speeds = uniform_filter1d(maximum_filter1d(speeds, width), width // 2)
    farthest = np.maximum.accumulate(norm(path.joints - path.joints[0]))
    by_way = np.minimum(_SWING_PER_WAY * farthest, _MOST_BY_WAY)
    return by_way + np.minimum(_SWING_PER_SPEED * np.interp(path.times, ticks, speeds), by_way)


def _swings(path: JointPath) -> Array:
    joints, linkage = path.joints, path.arm.linkage
    if joints.shape[1] <= 6 or path.arm.commanded:
        return joints[:, :0]
    frames = linkage.frames(joints)
    spare = np.linalg.svd(linkage.tip_jacobians(frames))[2][:, -1]
    swings, tips = (
        quaternion.continuous(spare) * swing_sizes(path)[:, None],
        frames[-1] @ linkage.tip,
    )
    return np.hstack([linkage.nearer(joints + way, tips)[0] - joints for way in (-swings, swings)])


def _interpolated(at: Array, times: Array, rows: Array) -> Array:
    return np.array([np.interp(at, times, column) for column in rows.T]).reshape(-1, len(at)).T
