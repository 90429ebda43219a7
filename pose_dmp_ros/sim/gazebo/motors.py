"""Gazebo's joints have no motor inertia, so the links get what comes nearest to it."""

import numpy as np
from scipy.optimize import nnls

from ...geometry.quaternion import Array, rotate
from ..arms.model import ArmModel
from ..scene import Scene


def motor_inertias(scene: Scene) -> list[Array]:
    """For each link, that of a disc on its joint's axis.

    A disc also weighs on the joints before its own. So their sizes are fitted together, to give
    the arm the right mass matrix at its start.
    """
    links, poses = scene.chain.links, scene.chain.poses_at(scene.posture)
    arm, motors = ArmModel(scene.chain), scene.gains.armature * np.eye(len(scene.posture))
    arm.update(scene.posture)
    relative = np.linalg.inv(np.linalg.cholesky(arm.mass_matrix() + motors))
    discs = [(np.eye(3) + np.outer(link.axis, link.axis)) / 2 for link in links]
    effects = []
    for i in range(1, len(links)):
        turns = rotate(poses[i][3:], np.eye(3)) @ arm.jacobian[3:] * (np.arange(len(motors)) < i)
        effects.append((relative @ turns.T @ discs[i] @ turns @ relative.T).ravel())
    sizes, _ = nnls(np.transpose(effects), (relative @ motors @ relative.T).ravel())
    return [size * disc for size, disc in zip([0.0, *sizes], discs, strict=True)]
