"""The scene in MuJoCo, in this process."""

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...extras import import_extra
from ...geometry.quaternion import Array
from ..outcome import Contact
from ..output.camera import camera_for
from ..scene import TIME_STEP
from ..simulator import Simulator
from .display import OffscreenCamera, Window
from .mjcf import mjcf_from_scene

STEPS_PER_REDRAW = 20
GRAIN_SPIN_DECAY = 50.0  # 1/s; rolling resistance, without which a sphere never stops


class MujocoSimulator(Simulator):
    @property
    def loose_poses(self) -> dict[str, Array]:
        poses = self._data.qpos[self._fingers.stop :].reshape(-1, 7)[:, [0, 1, 2, 4, 5, 6, 3]]
        return {body.name: pose for body, pose in zip(self.scene.loose, poses, strict=True)}

    @property
    def force(self) -> Array:
        self._mujoco.mj_rnePostConstraint(self._model, self._data)
        last = len(self.scene.chain.links)  # the world is body 0
        return 0.0 - self._data.cfrc_ext[last : last + 1 + len(self.scene.chain.fingers), 3:].sum(0)

    def _load(self, view: bool, camera: bool) -> None:
        self._mujoco = mujoco = import_extra("mujoco", "sim")
        scene, count = self.scene, len(self.scene.posture)
        xml, meshes, names = mjcf_from_scene(scene)
        try:
            self._model = model = mujoco.MjModel.from_xml_string(xml, dict(meshes))
        except ValueError as error:
            raise PoseDmpError(f"MuJoCo cannot build the scene: {error}".splitlines()[0]) from error
        self._joints, self._fingers = slice(count), slice(count, count + len(scene.chain.fingers))
        dampings = model.dof_damping[self._fingers.stop :].reshape(-1, 6)
        for body, damping in zip(scene.loose, dampings, strict=True):
            damping[3:] = GRAIN_SPIN_DECAY * body.inertia.matrix[0, 0] if body.heap else 0.0
        model.dof_frictionloss[self._joints] = scene.gains.joint_friction
        model.dof_armature[self._joints] = scene.gains.armature
        mujoco.mj_setConst(model, mujoco.MjData(model))
        self._data = data = mujoco.MjData(model)
        data.qpos[self._joints] = scene.posture
        data.qpos[self._fingers] = scene.chain.max_width / 2
        mujoco.mj_forward(model, data)
        self._parts = [names[i] for i in model.geom_user[:, 0].astype(int)]
        self._watch([])
        self._window: Window | None = None
        if camera:
            self._camera = OffscreenCamera(model, camera_for(scene))
            self._cleanup.callback(self._camera.close)
        if view:
            self._window = Window(model, data, camera_for(scene))
            self._cleanup.callback(self._window.close)

    def _watch(self, held: list[str]) -> None:
        """A contact matters to the referee if the weights of its two geoms add up to above 0."""
        bodies, self._held = self.scene.cell.bodies, held
        weights = {name: -2 if body.heap else int(name in held) for name, body in bodies.items()}
        self._weights = np.array([weights.get(name, 1) for name in self._parts], dtype=int)

    def _advance(self, torques: Array) -> list[Contact]:
        data, hand, joints, fingers = self._data, self.hand, self._joints, self._fingers
        data.qfrc_applied[joints] = torques
        if hand:
            data.qfrc_applied[fingers] = hand.drive(TIME_STEP)
        before = data.time
        self._mujoco.mj_step(self._model, data)
        if data.time <= before:  # MuJoCo resets itself when it diverges
            raise PoseDmpError(f"the MuJoCo simulation became unstable at {self.time:.3f} s")
        self._arm.update(data.qpos[joints], data.qvel[joints])
        if hand:
            hand.width = sum(data.qpos[fingers].tolist())
            hand.speed = sum(data.qvel[fingers].tolist())
        if self._window and self._steps % STEPS_PER_REDRAW == 1:
            self._window.redraw()
        if (held := self._referee.held) != self._held:
            self._watch(held)
        contact, parts = data.contact, self._parts
        first, second, points, frames = contact.geom1, contact.geom2, contact.pos, contact.frame
        return [
            Contact(parts[first[i]], parts[second[i]], points[i], frames[i, :3])
            for i in (self._weights[first] + self._weights[second] > 0).nonzero()[0].tolist()
        ]

    def _picture(self) -> NDArray[np.uint8]:
        return self._camera.picture(self._data)
