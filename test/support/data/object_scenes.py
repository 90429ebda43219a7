"""Synthetic demonstrations among objects, and rigid motions worked out with scipy."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation
from synthetic import HOME, chain, changes, poses_of, shifted

from pose_dmp_ros import merge

STILL = (0, 0, 0)


def at(x, y, z, yaw=0.0):
    return np.array([x, y, z, *Rotation.from_rotvec([0, 0, yaw]).as_quat()])


def among(primitives, **objects):
    return [replace(primitive, objects=objects) for primitive in primitives]


def errand(apart=0.4, duration=2.5):
    """From HOME down to a jar, over to a lid `apart` along y, and up again."""
    legs = [
        ((0.05, -0.2, -0.28), (0, 0.3, 0)),
        ((0, apart / 2, 0.06), (0, 0, 0.2)),
        ((0, apart / 2, -0.06), (0.2, 0, 0)),
        ((-0.05, 0, 0.2), STILL),
    ]
    jar, lid = at(0.45, -0.2, 0.1, 0.4), at(0.45, apart - 0.2, 0.1, -1.0)
    return among(chain(legs, HOME, duration), jar=jar, lid=lid)


def moved_objects(primitives):
    jar, lid = primitives[0].objects.values()
    return {
        "jar": shifted(jar, (0.06, -0.05, 0.01), (0, 0, 0.5)),
        "lid": shifted(lid, (-0.08, 0.04, 0), (0.1, 0, -0.4)),
    }


def with_object(poses, shown, now):
    """The poses that have the same place in the object's frame now."""
    poses = np.atleast_2d(poses)
    turn = Rotation.from_quat(now[3:]) * Rotation.from_quat(shown[3:]).inv()
    positions = now[:3] + turn.apply(poses[:, :3] - shown[:3])
    return np.hstack([positions, (turn * Rotation.from_quat(poses[:, 3:].copy())).as_quat()])


def near(poses, shown, radius=0.1):
    inside = np.linalg.norm(poses[:, :3] - shown[:3], axis=1) <= radius
    assert inside.sum() > 10
    return inside


def stream(*arguments, dt=0.01, **keywords):
    return poses_of(merge(*arguments, **keywords).rollout(dt))


def missed_by(poses, wanted):
    """How far, in m and rad, the poses pass the worst of the wanted ones."""
    nearest = cKDTree(poses[:, :3]).query(wanted[:, :3])[1]
    errors = changes(poses[nearest], wanted).reshape(-1, 2, 3)
    return np.linalg.norm(errors, axis=2).max(axis=0)
