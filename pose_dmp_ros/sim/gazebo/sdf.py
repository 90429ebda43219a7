"""A scene in Gazebo's world format."""

import math
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from ...geometry.quaternion import Array
from .. import scene as look
from ..arm.panda import FINGERS, JOINT_NAMES, LOWER_LINKS, WRIST_LINKS, panda_links
from ..layout import TABLE
from ..outcome import PARTS
from ..scene import FRICTION, GRAIN_RADIUS, TIME_STEP, Camera, Scene
from ..shapes import Box, Colour, Frame, Vessel, frame, numbers, rotate, stl_from_triangles
from ..video import HEIGHT, STEPS_PER_FRAME, WIDTH

_PHYSICS = f"""<physics type="ode">
  <max_step_size>{TIME_STEP}</max_step_size>
  <real_time_update_rate>0</real_time_update_rate>
  <max_contacts>4</max_contacts>
  <ode>
    <solver><type>quick</type><iters>50</iters></solver>
    <constraints>
      <contact_surface_layer>1e-4</contact_surface_layer>
      <contact_max_correcting_vel>0.1</contact_max_correcting_vel>
    </constraints>
  </ode>
</physics>"""
_FRICTION = f"<friction><ode><mu>{FRICTION}</mu><mu2>{FRICTION}</mu2></ode></friction>"
_SOFTNESS = "<ode><max_vel>0.1</max_vel><min_depth>1e-4</min_depth></ode>"

# Two solids collide when their masks share a bit. Each lower link has a bit of its own.
_WORLD = 1 << len(LOWER_LINKS)
_EVERYTHING = 2 * _WORLD - 1


def sdf_from_scene(scene: Scene, folder: Path, camera: bool) -> tuple[str, dict[str, bytes]]:
    """The world, and the mesh files that it expects in a folder."""
    solids = _Solids(folder)
    models = _arm(scene, solids)
    if scene.vessels:
        models += _fixed("table", solids.box("table", TABLE, look.TABLE_COLOUR))
    for name, vessel in scene.vessels.items():
        models += _fixed(name, solids.vessel(name, vessel))
    models += "".join(_grain(i, centre, solids) for i, centre in enumerate(scene.grains))
    if camera:
        models += _fixed("camera", _camera(scene.camera, folder / "frames"))
    world = f"""<?xml version="1.0"?>
    <sdf version="1.6"><world name="default">
      <gravity>0 0 -9.81</gravity>{_PHYSICS}
      <scene>
        <ambient>0.5 0.5 0.5 1</ambient><background>{numbers(look.SKY_COLOUR)}</background>
        <shadows>false</shadows><grid>false</grid><origin_visual>false</origin_visual>
      </scene>
      <light name="sun" type="directional">
        <diffuse>0.65 0.65 0.65 1</diffuse><direction>-0.6 0.4 -1</direction>
      </light>
      <gui><camera name="user">{_pose(_viewpoint(scene.camera))}</camera></gui>
      {models}
      <plugin name="lockstep" filename="liblockstep.so"/>
    </world></sdf>"""
    return world, solids.meshes


class _Solids:
    """Writes collisions and visuals, each with a name of its own, and collects their meshes."""

    def __init__(self, folder: Path) -> None:
        self.meshes: dict[str, bytes] = {}
        self._folder = folder
        self._count = 0

    def collision(self, part: str, shape: str, mask: int) -> str:
        # The plugin reads the part from the name's first character.
        label = PARTS.index(part) if part in PARTS else part
        self._count += 1
        return f"""<collision name="{label}_{self._count}">{shape}<surface>{_FRICTION}
          <contact><collide_bitmask>{mask}</collide_bitmask>{_SOFTNESS}</contact>
          </surface></collision>"""

    def visual(self, shape: str, colour: Colour) -> str:
        self._count += 1
        rgba = numbers(colour[:3], 1)
        return f"""<visual name="visual_{self._count}">{shape}
          <material><ambient>{rgba}</ambient><diffuse>{rgba}</diffuse></material>
          <transparency>{1 - colour[3]}</transparency></visual>"""

    def mesh_shape(self, name: str, stl: bytes, at: Frame) -> str:
        self.meshes[name] = stl
        uri = escape(f"file://{self._folder / name}")
        return f"{_pose(at)}<geometry><mesh><uri>{uri}</uri></mesh></geometry>"

    def solid(self, part: str, shape: str, colour: Colour, mask: int = _WORLD) -> str:
        return self.collision(part, shape, mask) + self.visual(shape, colour)

    def box(self, part: str, box: Box, colour: Colour, mask: int = _WORLD) -> str:
        return self.solid(part, _box_shape(box), colour, mask)

    def vessel(self, part: str, vessel: Vessel, mask: int = _WORLD) -> str:
        planks = "".join(self.collision(part, _box_shape(box), mask) for box in vessel.boxes())
        shape = self.mesh_shape(f"{part}.stl", stl_from_triangles(vessel.triangles()), vessel.frame)
        return planks + self.visual(shape, vessel.colour)


def _arm(scene: Scene, solids: _Solids) -> str:
    xml, at, parent = "", Frame(), "world"
    for i, (link, angle) in enumerate(zip(panda_links(), (0.0, *scene.posture), strict=True)):
        at = at @ link.origin @ frame(rpy=(0, 0, angle))
        mask = 1 << i if i in LOWER_LINKS else _EVERYTHING if i in WRIST_LINKS else _WORLD
        shapes = [solids.mesh_shape(f.name, f.read_bytes(), inner) for f, inner in link.meshes]
        body = "".join(solids.solid("arm", shape, look.ARM_COLOUR, mask) for shape in shapes)
        if i == 7:
            body += solids.box("arm", FINGERS, look.FINGER_COLOUR, mask)
            if sugar := scene.sugar:
                body += solids.vessel("spoon", sugar.spoon, mask)
                body += solids.box("spoon", sugar.handle, sugar.spoon.colour, mask)
        xml += f"""<link name="{link.name}">{_pose(at)}{body}
          <self_collide>{int(i in LOWER_LINKS)}</self_collide>
          {_inertial(link.mass, link.centre, link.inertia)}</link>"""
        ends = f"<parent>{parent}</parent><child>{link.name}</child>"
        if i == 0:
            xml += f'<joint name="mount" type="fixed">{ends}</joint>'
        else:
            xml += f"""<joint name="{JOINT_NAMES[i - 1]}" type="revolute">{ends}
              <axis><xyz>0 0 1</xyz>
              <limit><lower>{link.lower - angle}</lower><upper>{link.upper - angle}</upper></limit>
              </axis></joint>"""
        parent = link.name
    return f'<model name="panda"><allow_auto_disable>false</allow_auto_disable>{xml}</model>'


def _grain(number: int, centre: Array, solids: _Solids) -> str:
    shape = f"<geometry><sphere><radius>{GRAIN_RADIUS}</radius></sphere></geometry>"
    return f"""<model name="grain{number}">{_pose(Frame(centre))}
      <link name="body">{solids.solid("grain", shape, look.GRAIN_COLOUR)}
        {_inertial(look.GRAIN_MASS, np.zeros(3), look.GRAIN_INERTIA * np.eye(3))}
        <velocity_decay><angular>{look.GRAIN_SPIN_DECAY * TIME_STEP}</angular></velocity_decay>
      </link></model>"""


def _camera(camera: Camera, frames: Path) -> str:
    across = 2 * math.atan(math.tan(math.radians(camera.field_of_view) / 2) * WIDTH / HEIGHT)
    return f"""<sensor name="camera" type="camera">{_pose(_viewpoint(camera))}
      <always_on>true</always_on><update_rate>{1 / (STEPS_PER_FRAME * TIME_STEP)}</update_rate>
      <camera><horizontal_fov>{across}</horizontal_fov>
        <image><width>{WIDTH}</width><height>{HEIGHT}</height></image>
        <clip><near>0.02</near><far>20</far></clip>
        <save enabled="true"><path>{escape(str(frames))}</path></save>
      </camera></sensor>"""


def _viewpoint(camera: Camera) -> Frame:
    aim = frame(camera.target, np.radians([0, -camera.elevation, camera.azimuth]))
    return aim @ frame((-camera.distance, 0, 0))


def _fixed(name: str, body: str) -> str:
    return f'<model name="{name}"><static>true</static><link name="body">{body}</link></model>'


def _box_shape(box: Box) -> str:
    return f"{_pose(box.frame)}<geometry><box><size>{numbers(box.size)}</size></box></geometry>"


def _inertial(mass: float, centre: Array, inertia: Array) -> str:
    terms = "".join(
        f"<i{'xyz'[a]}{'xyz'[b]}>{inertia[a, b]}</i{'xyz'[a]}{'xyz'[b]}>"
        for a, b in zip(*np.triu_indices(3), strict=True)
    )
    return (
        f"<inertial>{_pose(Frame(centre))}<mass>{mass}</mass><inertia>{terms}</inertia></inertial>"
    )


def _pose(at: Frame) -> str:
    x, y, z = rotate(at.orientation, np.eye(3))
    yaw = math.atan2(x[1], x[0])
    pitch = math.atan2(-x[2], math.hypot(x[0], x[1]))
    # Taken after the yaw, so that it also holds where the pitch is a right angle.
    side = np.array([-math.sin(yaw), math.cos(yaw), 0.0])
    roll = math.atan2(-z @ side, y @ side)
    return f"<pose>{numbers(at.position, roll, pitch, yaw)}</pose>"
