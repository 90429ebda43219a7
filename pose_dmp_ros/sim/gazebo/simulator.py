"""The scene in Gazebo Classic, which steps in lockstep with this process."""

import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...extras import import_extra
from ...geometry.quaternion import Array
from ..arm.kinds import STIFF
from ..outcome import Contact
from ..scene import Scene
from ..simulator import Simulator
from .install import find_gazebo
from .sdf import sdf_from_scene
from .server import GazeboServer

CAMERA_WAIT = 0.05  # s for each step, until the camera has saved its first frame


class GazeboSimulator(Simulator):
    @staticmethod
    def check(scene: Scene) -> None:
        lacking = {
            "--arm soft": scene.arm is not STIFF,
            "--payload": scene.payload > 0,
            "--task pick_place": scene.pick_place is not None,
        }
        if asked := [option for option, given in lacking.items() if given]:
            raise PoseDmpError(f"Gazebo does not support {' or '.join(asked)}; use --sim mujoco")

    @property
    def loose_positions(self) -> Array:
        return self._grains.reshape(-1, 3).copy()

    def _load(self, view: bool, camera: bool) -> None:
        gazebo = find_gazebo()
        temporary = tempfile.TemporaryDirectory(prefix="pose_dmp_", ignore_cleanup_errors=True)
        self._folder = Path(self._cleanup.enter_context(temporary))
        world, meshes = sdf_from_scene(self.scene, gazebo.seen_as(self._folder), camera)
        for name, content in {"world.sdf": world.encode(), **meshes}.items():
            (self._folder / name).write_bytes(content)
        self.server = GazeboServer(gazebo, self._folder, view, camera)
        self._cleanup.callback(self.server.close)
        self._camera_starting = camera
        self._read(self.server.first_state())

    def _advance(self, torques: Array) -> list[Contact]:
        # The camera is slow to start, and does so only while the world steps. More settling steps
        # would change the outcome, so they are slowed down instead.
        if self._camera_starting:
            time.sleep(CAMERA_WAIT)
            self._camera_starting = not self._frames()
        return self._read(self.server.exchange(torques))

    def _read(self, state: Array) -> list[Contact]:
        end = 14 + self.scene.grains.size
        # The model is written in the start posture, so Gazebo's joint angles count from there.
        self._arm.update(self.scene.posture + state[:7], state[7:14])
        self._grains = state[14:end]
        return [(int(row[0]), int(row[1]), row[2:]) for row in state[end:].reshape(-1, 5)]

    def _picture(self) -> NDArray[np.uint8]:
        # Gazebo's camera saves a file for each frame, and may still be writing the newest.
        frames = self._frames()
        if len(frames) < 2:
            raise PoseDmpError("Gazebo's camera gives no pictures; it needs a display with OpenGL")
        for old in frames[:-2]:
            old.unlink()
        with import_extra("PIL.Image", "sim").open(frames[-2]) as image:
            return np.asarray(image.convert("RGB"))

    def _frames(self) -> list[Path]:
        return sorted(self._folder.glob("frames/*"), key=lambda file: (len(file.name), file.name))
