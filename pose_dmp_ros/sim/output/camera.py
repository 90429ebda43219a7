"""Aim a camera at the work."""

import math
from dataclasses import dataclass

import numpy as np

from ...geometry.quaternion import Array, norm
from ..scene import Scene

FIELD_OF_VIEW = 40.0  # degrees from top to bottom
FURNITURE = 0.7  # m; what is larger need not be seen whole


@dataclass(frozen=True)
class Camera:
    target: Array
    distance: float
    azimuth: float  # degrees about z of the direction it looks in
    elevation: float  # degrees; below zero it looks down


def camera_for(scene: Scene) -> Camera:
    """It faces the arm across the bodies. Without loose ones, it shows the whole arm as well."""
    bodies, arm = scene.cell.bodies.values(), scene.chain.poses_at(scene.posture)
    points = [scene.start_pose[None, :3]]
    points += [b.corners for b in bodies if b.loose or np.ptp(b.corners, axis=0).max() < FURNITURE]
    points += [w.position[None] for w in scene.cell.success.values() if w.position is not None]
    margin, turn, elevation = 0.02, 205.0, -32.0
    if not scene.loose:
        points.append(np.array(arm)[:, :3])
        margin, turn, elevation = 0.8 * scene.robot.arm.lever, 150.0, -20.0
    seen = np.vstack(points)
    target = (seen.min(axis=0) + seen.max(axis=0)) / 2
    radius = float(norm(seen - target).max()) + margin
    x, y, _ = target - arm[1][:3]
    distance = radius / math.tan(math.radians(FIELD_OF_VIEW / 2))
    return Camera(target, distance, math.degrees(math.atan2(y, x)) + turn, elevation)
