"""The joint path of a plan that changed in the middle, without following all of it again."""

from dataclasses import replace

import numpy as np

from ....world.robot.joint_path import JointPath
from ....world.robot.solver import Solver
from ...rollout.measuring import Rollout
from .following import follow

_SAME_JOINTS = 0.002  # rad
_LEAST_GAP = 0.01  # s between samples at a seam, where a small difference would count as speed
_SAMPLED = ("times", "poses", "joints", "dexterity", "elbow_parts")


def revised(solver: Solver, before: JointPath, change: Rollout, path_duration: float) -> JointPath:
    """After the change, the poses are the old ones, though they may come later."""
    first, last = change.times[0], change.times[-1]
    changed = follow(solver, change.times, change.poses, before.at(first), before.rest)
    path = _joined(_part(before, before.times < first - _LEAST_GAP), changed)
    later = replace(before, times=before.times + path_duration - before.path_duration)
    tail = _part(later, later.times > last + _LEAST_GAP)
    if last >= path_duration or not changed.complete or not len(tail.times):
        return path
    if np.abs(later.at(last) - changed.joints[-1]).max() > _SAME_JOINTS:
        # The change has left the arm in another posture, or a joint a turn further on.
        times, poses = np.append(last, tail.times), np.vstack([change.poses[-1], tail.poses])
        tail = _part(follow(solver, times, poses, changed.joints[-1], before.rest), slice(1, None))
    return _joined(path, tail)


def _part(path: JointPath, samples: np.ndarray | slice) -> JointPath:
    return replace(path, **{name: getattr(path, name)[samples] for name in _SAMPLED})


def _joined(a: JointPath, b: JointPath) -> JointPath:
    return replace(
        a, **{name: np.concatenate([getattr(a, name), getattr(b, name)]) for name in _SAMPLED}
    )
