"""The frames of all an arm's links, for many postures at once. Frames are 4 by 4 matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...geometry.pose import matrix_of, pose_from_rpy
from ...geometry.quaternion import Array, norm, normalize
from .urdf import Joint

_DAMPING = 1e-5
_LONGEST_STEP = 0.5  # rad


class Linkage:
    """Frame 0 is the base, and frame i is the one that the i-th moving joint carries."""

    def __init__(
        self, to_base: Sequence[Joint], to_tip: Sequence[Joint], coupling: Array, offsets: Array
    ) -> None:
        """As for `Kinematics`."""
        self._coupling, self._offsets = coupling, offsets
        self.moving = [joint for joint in to_tip if joint.kind != "fixed"]
        self._axes = normalize(np.array([joint.axis for joint in self.moving]))
        self._slides = np.array([joint.kind == "prismatic" for joint in self.moving])
        # Of each joint's matrix: constant, then by sine and versine, or by shift.
        self._terms: list[Array] = []
        at = np.linalg.inv(origin_after(to_base))
        for joint in to_tip:
            at = at @ origin_after([joint])
            if joint.kind != "fixed":
                axis, change = self._axes[len(self._terms)], np.zeros((4, 4))
                if joint.kind == "prismatic":
                    change[:3, 3] = axis
                else:
                    change[:3, :3] = np.cross(np.eye(3), axis)
                self._terms.append(np.reshape([at, at @ change, at @ change @ change], (3, 16)))
                at = np.eye(4)
        self.tip = at  # in the last frame

    def frames(self, joints: Array) -> Array:
        """(frames, postures, 4, 4) for (postures, joints)."""
        values = joints @ self._coupling.T + self._offsets
        sines = np.where(self._slides, values, np.sin(values))
        weights = np.stack([np.ones_like(values), sines, 1 - np.cos(values)], axis=-1)
        frames = np.empty((len(self.moving) + 1, len(joints), 4, 4))
        frames[0] = np.eye(4)
        for i, terms in enumerate(self._terms):
            frames[i + 1] = frames[i] @ (weights[:, i] @ terms).reshape(-1, 4, 4)
        return frames

    def jacobians(self, frames: Array, points: Array, between: Any = None) -> Array:
        """(postures, 6, joints), of a point each. `between` has two frames for each, if not
        all joints count."""
        axes = np.einsum("jnab,jb->nja", frames[1:, :, :3, :3], self._axes)
        turning = np.cross(axes, points[:, None] - frames[1:, :, :3, 3].swapaxes(0, 1))
        slides = self._slides[:, None]
        twists = np.concatenate([np.where(slides, axes, turning), axes * ~slides], axis=-1)
        if between is not None:
            (first, last), joints = np.array(between)[..., None], np.arange(len(self.moving))
            twists *= ((first <= joints) & (joints < last))[..., None]
        return twists.swapaxes(1, 2) @ self._coupling

    def tip_jacobians(self, frames: Array) -> Array:
        return self.jacobians(frames, (frames[-1] @ self.tip)[:, :3, 3])

    def tip_rates(self, frames: Array) -> Array:
        """(postures, joints, 6): the least change of the joints for a shift and turn of the tip."""
        jacobians = self.tip_jacobians(frames)
        squares = jacobians @ jacobians.swapaxes(1, 2) + _DAMPING * np.eye(6)
        return np.linalg.solve(squares, jacobians).swapaxes(1, 2)

    def tip_errors(self, frames: Array, tips: Array) -> Array:
        """The shift and the small turn from where the tip is to these frames."""
        now = frames[-1] @ self.tip
        turns = np.cross(now[:, :3, :3], tips[:, :3, :3], axis=1).sum(axis=2) / 2
        return np.hstack([tips[:, :3, 3] - now[:, :3, 3], turns])

    def nearer(self, joints: Array, tips: Array) -> tuple[Array, float]:
        """A step of Newton's method towards the tip's frames, and the largest error before it."""
        frames = self.frames(joints)
        errors = self.tip_errors(frames, tips)
        steps = (self.tip_rates(frames) @ errors[..., None])[..., 0]
        steps /= np.maximum(norm(steps) / _LONGEST_STEP, 1.0)[:, None]
        return joints + steps, float(np.abs(errors).max())


def origin_after(joints: Sequence[Joint]) -> Array:
    """With each of them at 0."""
    at = np.eye(4)
    for joint in joints:
        at = at @ matrix_of(pose_from_rpy(joint.xyz, joint.rpy))
    return at
