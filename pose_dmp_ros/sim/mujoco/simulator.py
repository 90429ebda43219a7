"""The scene in MuJoCo, in this process."""

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...extras import import_extra
from ...geometry.quaternion import Array
from ..outcome import Contact
from ..scene import GRAIN_INERTIA, GRAIN_SPIN_DECAY, TIME_STEP, Scene
from ..simulator import Simulator
from .display import OffscreenCamera, Window
from .mjcf import mjcf_from_scene

STEPS_PER_REDRAW = 20


class MujocoSimulator(Simulator):
    @staticmethod
    def check(scene: Scene) -> None:
        """MuJoCo builds every scene."""

    @property
    def loose_positions(self) -> Array:
        return self._data.qpos[self._joints :].reshape(-1, 7)[:, :3].copy()

    def _load(self, view: bool, camera: bool) -> None:
        self._mujoco = mujoco = import_extra("mujoco", "sim")
        self._model = model = mujoco.MjModel.from_xml_string(*mjcf_from_scene(self.scene))
        self._joints = 9 if self.hand else 7
        if self.scene.sugar:
            model.dof_damping[7:].reshape(-1, 6)[:, 3:] = GRAIN_SPIN_DECAY * GRAIN_INERTIA
        model.dof_frictionloss[:7] = self.scene.arm.joint_friction
        model.dof_armature[:7] = self.scene.arm.armature
        mujoco.mj_setConst(model, mujoco.MjData(model))
        self._data = data = mujoco.MjData(model)
        data.qpos[:7] = self.scene.posture
        if self.hand:
            data.qpos[7:9] = self.hand.width / 2
        mujoco.mj_forward(model, data)
        self._parts = model.geom_user[:, 0].astype(int).tolist()
        self._first_grain = model.ngeom - len(self.scene.grains)
        self._window: Window | None = None
        if camera:
            self._camera = OffscreenCamera(model, self.scene.camera)
            self._cleanup.callback(self._camera.close)
        if view:
            self._window = Window(model, data, self.scene.camera)
            self._cleanup.callback(self._window.close)

    def _advance(self, torques: Array) -> list[Contact]:
        data, hand = self._data, self.hand
        data.qfrc_applied[:7] = torques
        if hand:
            data.qfrc_applied[7:9] = hand.drive(TIME_STEP)
        before = data.time
        self._mujoco.mj_step(self._model, data)
        if data.time <= before:  # MuJoCo resets itself when it diverges
            raise PoseDmpError(f"the MuJoCo simulation became unstable at {self.time:.3f} s")
        self._arm.update(data.qpos[:7], data.qvel[:7])
        if hand:
            hand.width, hand.speed = sum(data.qpos[7:9].tolist()), sum(data.qvel[7:9].tolist())
        if self._window and self._steps % STEPS_PER_REDRAW == 1:
            self._window.redraw()
        contact = data.contact
        first, second = contact.geom1, contact.geom2
        return [
            (self._parts[first[i]], self._parts[second[i]], contact.pos[i])
            for i in (np.maximum(first, second) < self._first_grain).nonzero()[0]
        ]

    def _picture(self) -> NDArray[np.uint8]:
        return self._camera.picture(self._data)
