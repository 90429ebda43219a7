"""The scene in Gazebo, which steps in lockstep with this process."""

import math
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...geometry.pose import compose, inverse
from ...geometry.quaternion import Array, rotate
from ..outcome import Contact
from ..scene import TIME_STEP
from ..simulator import Simulator
from .install import find_gazebo
from .messages import contacts_in, forces_in, pixels_in, points_in
from .sdf import Solid, World
from .server import GazeboServer

_CAMERA_WAIT = 0.1  # s for each step, until the camera has given its first frame
_FRAME_WAIT = 20.0  # s
_GEAR = 10_000.0, 50.0  # N/m and Ns/m between the fingers, since DART has no mimic joint


class GazeboSimulator(Simulator):
    @property
    def loose_poses(self) -> dict[str, Array]:
        poses = map(np.array, self.server.ask("poses"))
        return {body.name: pose for body, pose in zip(self.scene.loose, poses, strict=True)}

    @property
    def force(self) -> Array:
        chain, total = self.scene.chain, np.zeros(3)
        for solid, contact in self._touches:
            if solid.link is None or (finger := solid.link - len(chain.links)) < -1:
                continue
            link = compose(np.array(self.pose), inverse(chain.tip))
            if finger >= 0:
                link = compose(link, chain.fingers[finger].pose_at(self._fingers[0][finger]))
            middle = link[:3] + rotate(link[3:], solid.middle)
            # A convex solid can only push away from its middle, which gives the force its sign.
            places, forces = np.array(list(points_in(contact))), np.array(forces_in(contact))
            for (point, normal), force in zip(places, forces, strict=True):
                total += force * math.copysign(1, (normal @ force) * (normal @ (point - middle)))
        return total

    def _load(self, view: bool, camera: bool) -> None:
        gazebo, scene = find_gazebo(), self.scene
        temporary = tempfile.TemporaryDirectory(prefix="pose_dmp_", ignore_cleanup_errors=True)
        folder = Path(self._cleanup.enter_context(temporary))
        world = World(scene, view, camera)
        for name, content in {"world.sdf": world.text.encode(), **world.meshes}.items():
            (folder / name).write_bytes(content)
        self.server = GazeboServer(gazebo, folder, view)
        self._cleanup.callback(self.server.close)
        joints = [f"joint{i + 1}" for i in range(len(scene.posture) + len(scene.chain.fingers))]
        loose = [world.models[body.name] for body in scene.loose]
        entities = self.server.ask(joints, loose, list(world.solids))
        self._solids = {entity: world.solids[names] for entity, names in entities.items()}
        self._models, self._grains = world.models, {b.name for b in scene.loose if b.heap}
        self._vessels = {name for name, body in scene.cell.bodies.items() if body.vessel}
        self._fingers = [scene.chain.max_width / 2] * 2, [0.0, 0.0]
        self._touches: list[tuple[Solid, bytes]] = []
        self._watched: list[str] = []
        self._frame, self._camera_starting = 0, camera
        self.server.started()

    def _advance(self, torques: Array) -> list[Contact]:
        # The camera is slow to start, and does so only while the world steps. More settling steps
        # would change the outcome, so they are slowed down instead.
        if self._camera_starting:
            self._camera_starting = not self.server.ask("frame", 0, _CAMERA_WAIT)[0]
        self._watch(self._referee.held)
        count = len(torques)
        positions, speeds, messages = self.server.ask("step", torques.tolist() + self._grip())
        if not math.isfinite(sum(speeds)):
            raise PoseDmpError(f"the Gazebo simulation became unstable at {self.time:.3f} s")
        self._arm.update(self.scene.posture + positions[:count], speeds[:count])
        if hand := self.hand:
            self._fingers = [hand.max_width / 2 + x for x in positions[count:]], speeds[count:]
            hand.width, hand.speed = map(sum, self._fingers)
        self._touches, contacts = [], []
        for first, second, contact in (each for data in messages for each in contacts_in(data)):
            own, other = self._solids[first], self._solids[second]
            self._touches.append((own, contact))
            if other.part not in self._grains:
                # Only on a vessel does it matter where two solids touch.
                most = None if own.part in self._vessels or other.part in self._vessels else 1
                contacts += [Contact(own.part, other.part, *at) for at in points_in(contact, most)]
        return contacts

    def _grip(self) -> list[float]:
        if self.hand is None:
            return []
        (left, right), (left_speed, right_speed) = self._fingers
        gear = _GEAR[0] * (right - left) + _GEAR[1] * (right_speed - left_speed)
        drive = self.hand.drive(TIME_STEP)
        return [drive + gear, drive - gear]

    def _watch(self, held: list[str]) -> None:
        if held != self._watched:
            for name in set(held) ^ set(self._watched):
                request = "watch" if name in held else "ignore"
                self.server.ask(request, f"/contacts/{self._models[name]}")
            self._watched = held

    def _picture(self) -> NDArray[np.uint8]:
        before = self._frame
        self._frame, message = self.server.ask("frame", before, _FRAME_WAIT)
        if self._frame == before:
            raise PoseDmpError(
                f"Gazebo's camera gives no pictures{self.server.last_error()}; it needs OpenGL: "
                "apt install libegl1 libegl-mesa0 libgl1-mesa-dri"
            )
        return pixels_in(message)
