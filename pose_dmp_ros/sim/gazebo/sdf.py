"""A scene in Gazebo's world format."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.pose import IDENTITY, compose, inverse, pose_from_rpy, rpy_of
from ...geometry.quaternion import Array
from ...world.bodies import ARM_PARTS, Body
from ...world.shapes import Inertia, Shape, hull
from ..arms.links import Link
from ..markup import MeshFiles, numbers
from ..output.camera import FIELD_OF_VIEW, camera_for
from ..output.video import HEIGHT, STEPS_PER_FRAME, WIDTH
from ..scene import SKY_COLOUR, TIME_STEP, Scene
from .motors import motor_inertias

# Gazebo's joints have no motor inertia, and a light finger would chatter.
FINGER_MASS = 0.3  # kg, which is taken from the last link

_EVERYTHING = 0xFFFF
_PHYSICS = f"""<physics name="lockstep" type="dart">
  <max_step_size>{TIME_STEP}</max_step_size><real_time_factor>0</real_time_factor>
  <max_contacts>4</max_contacts>
  <dart><solver><solver_type>pgs</solver_type></solver></dart>
</physics>"""


class Solid(NamedTuple):
    part: str  # as the referee names it
    link: int | None  # of the arm, whose fingers come last
    middle: Array  # in that link


class World:
    """The text, the mesh files beside it, and its collisions by model, link and name."""

    def __init__(self, scene: Scene, view: bool, camera: bool) -> None:
        self.meshes = MeshFiles()
        self.solids: dict[tuple[str, str, str], Solid] = {}
        self.models = {name: f"body{i}" for i, name in enumerate(scene.cell.bodies)}
        self._drawn = view or camera
        base = scene.chain.masks()[0]
        content = self._arm(scene) + "".join(
            self._body(b, base) for b in scene.cell.bodies.values()
        )
        content += _system("Physics") + _system("Contact")
        eye = _pose(_viewpoint(scene))
        if camera:
            content += _camera(eye) + _system("Sensors", "<render_engine>ogre2</render_engine>")
        if view:
            content += _window(eye) + _system("SceneBroadcaster", name="scene-broadcaster")
        self.text = f"""<?xml version="1.0"?>
        <sdf version="1.9"><world name="cell">
          <gravity>0 0 -9.81</gravity>{_PHYSICS}
          <scene>
            <ambient>0.6 0.6 0.6 1</ambient><background>{_linear(SKY_COLOUR)}</background>
            <shadows>false</shadows><grid>false</grid>
          </scene>
          <light name="sun" type="directional"><visualize>false</visualize>
            <diffuse>0.65 0.65 0.65 1</diffuse><direction>-0.6 0.4 -1</direction>
          </light>
          {content}
        </world></sdf>"""

    def _arm(self, scene: Scene) -> str:
        """It is written in the start posture, so Gazebo's joint positions count from there."""
        chain, gains, masks = scene.loaded_chain, scene.gains, scene.chain.masks()
        last, half = len(chain.links) - 1, chain.max_width / 2
        motors = motor_inertias(scene)
        poses, hand = chain.poses_at(scene.posture), chain.links[-1].inertia
        xml = '<joint name="mount" type="fixed"><parent>world</parent><child>link0</child></joint>'
        for i, link in enumerate(chain.links):
            inertia = link.inertia
            if i == last:
                inertia = replace(inertia, mass=hand.mass - len(chain.fingers) * FINGER_MASS)
            inertia = replace(inertia, matrix=inertia.matrix + motors[i])
            xml += self._arm_link(i, link, poses[i], inertia, masks[i])
            if i:
                xml += _joint(i, i - 1, link, scene.posture[i - 1], gains.joint_friction[i - 1])
        for i, finger in enumerate(chain.fingers, last + 1):
            at = finger.pose_at(half)
            centre = compose(inverse(at), pose_from_rpy(hand.centre))[:3]
            inertia = Inertia(FINGER_MASS, centre, 1e-6 * np.eye(3))
            xml += self._arm_link(i, finger, compose(poses[-1], at), inertia, masks[-1])
            xml += _joint(i, last, finger, half, 0.0)
        return f'<model name="arm"><self_collide>true</self_collide>{xml}</model>'

    def _arm_link(self, number: int, link: Link, at: Array, inertia: Inertia, mask: int) -> str:
        name = f"link{number}"
        content = "".join(self._solids("arm", name, b, b.pose, mask, number) for b in link.bodies)
        content += self._sensor("arm", name)
        return f'<link name="{name}">{_pose(at)}{_inertial(inertia)}{content}</link>'

    def _body(self, body: Body, base_mask: int) -> str:
        model = self.models[body.name]
        mask = _EVERYTHING if body.loose else _EVERYTHING & ~base_mask
        content = self._solids(model, "link", body, IDENTITY, mask, None)
        if body.loose:
            content += _inertial(body.inertia) + ("" if body.heap else self._sensor(model, "link"))
        return f"""<model name="{model}">{_pose(body.pose)}<static>{int(not body.loose)}</static>
          <link name="link">{content}</link></model>"""

    def _solids(
        self, model: str, link: str, body: Body, at: Array, mask: int, number: int | None
    ) -> str:
        """Two collide if their masks share a bit."""
        xml = ""
        for shape in (shape.placed(at) for shape in body.shapes):
            name, middle = f"solid{len(self.solids)}", shape.corners.mean(axis=0)
            self.solids[model, link, name] = Solid(body.name, number, middle)
            if shape.kind == "mesh" and body.name in ARM_PARTS:
                shape = replace(shape, triangles=hull(shape.triangles.reshape(-1, 3)))
            xml += f"""<collision name="{name}">{self._geometry(shape)}<surface>
              <friction><ode><mu>{body.friction}</mu><mu2>{body.friction}</mu2></ode></friction>
              <contact><collide_bitmask>{mask}</collide_bitmask></contact></surface></collision>"""
        drawn = (body.vessel.surface(),) if body.vessel else body.shapes
        for i, shape in enumerate(drawn if self._drawn else ()):
            rgba = _linear(body.colour)
            xml += f"""<visual name="look{len(self.solids)}_{i}">{self._geometry(shape.placed(at))}
              <material><ambient>{rgba}</ambient><diffuse>{rgba}</diffuse></material>
              <transparency>{(1 - body.colour[3]) ** 2}</transparency></visual>"""
        return xml

    def _geometry(self, shape: Shape) -> str:
        if shape.kind == "mesh":
            form = f"<uri>{self.meshes.add(shape.triangles)}</uri>"
        elif shape.kind == "box":
            form = f"<size>{numbers(shape.size)}</size>"
        else:
            sizes = zip(("radius", "length"), shape.size, strict=False)
            form = "".join(f"<{tag}>{size}</{tag}>" for tag, size in sizes)
        return f"{_pose(shape.pose)}<geometry><{shape.kind}>{form}</{shape.kind}></geometry>"

    def _sensor(self, model: str, link: str) -> str:
        own = "".join(
            f"<collision>{k[2]}</collision>" for k in self.solids if k[:2] == (model, link)
        )
        topic = f"<topic>/contacts/{model}</topic>"
        return (
            own and f'<sensor name="touch" type="contact"><contact>{own}{topic}</contact></sensor>'
        )


def _joint(child: int, parent: int, link: Link, position: float, friction: float) -> str:
    assert link.joint is not None
    kind = "prismatic" if link.joint.kind == "prismatic" else "revolute"
    lower, upper = np.clip([link.joint.lower - position, link.joint.upper - position], -1e16, 1e16)
    return f"""<joint name="joint{child}" type="{kind}">
      <parent>link{parent}</parent><child>link{child}</child>
      <axis><xyz>{numbers(link.axis)}</xyz><dynamics><friction>{friction}</friction></dynamics>
      <limit><lower>{lower}</lower><upper>{upper}</upper></limit></axis></joint>"""


def _system(kind: str, options: str = "", name: str = "") -> str:
    file = f"gz-sim-{name or kind.lower()}-system"
    return f'<plugin filename="{file}" name="gz::sim::systems::{kind}">{options}</plugin>'


def _camera(eye: str) -> str:
    across = 2 * math.atan(math.tan(math.radians(FIELD_OF_VIEW) / 2) * WIDTH / HEIGHT)
    return f"""<model name="camera">{eye}<static>true</static><link name="link">
      <sensor name="camera" type="camera"><topic>/camera</topic>
        <update_rate>{1 / (STEPS_PER_FRAME * TIME_STEP)}</update_rate>
        <camera><horizontal_fov>{across}</horizontal_fov>
          <image><width>{WIDTH}</width><height>{HEIGHT}</height></image>
          <clip><near>0.02</near><far>50</far></clip>
        </camera></sensor></link></model>"""


def _window(eye: str) -> str:
    """The picture alone, which the mouse turns. A pause button would count as no answer."""
    hidden = """<gz-gui><property key="state" type="string">floating</property>
      <property key="showTitleBar" type="bool">false</property>
      <property key="width" type="double">1</property>
      <property key="height" type="double">1</property></gz-gui>"""
    names = ("GzSceneManager", "InteractiveViewControl")
    helpers = "".join(f'<plugin filename="{n}" name="{n}">{hidden}</plugin>' for n in names)
    return f"""<gui><plugin filename="MinimalScene" name="view">
      <gz-gui><property key="state" type="string">docked</property>
        <property key="showTitleBar" type="bool">false</property></gz-gui>
      <engine>ogre2</engine><scene>scene</scene><ambient_light>0.6 0.6 0.6</ambient_light>
      <background_color>{numbers(SKY_COLOUR[:3])}</background_color>
      {eye.replace("pose>", "camera_pose>")}</plugin>{helpers}</gui>"""


def _viewpoint(scene: Scene) -> Array:
    camera = camera_for(scene)
    aim = pose_from_rpy(camera.target, np.radians([0, -camera.elevation, camera.azimuth]))
    return compose(aim, pose_from_rpy((-camera.distance, 0, 0)))


def _linear(colour: tuple[float, ...]) -> str:
    """Gazebo takes colours as amounts of light."""
    return numbers(np.power(colour[:3], 2.2), 1)


def _inertial(inertia: Inertia) -> str:
    terms = "".join(
        f"<i{'xyz'[a]}{'xyz'[b]}>{inertia.matrix[a, b]}</i{'xyz'[a]}{'xyz'[b]}>"
        for a, b in zip(*np.triu_indices(3), strict=True)
    )
    centre = _pose(pose_from_rpy(inertia.centre))
    return f"<inertial>{centre}<mass>{inertia.mass}</mass><inertia>{terms}</inertia></inertial>"


def _pose(pose: Array) -> str:
    return f"<pose>{numbers(pose[:3], rpy_of(pose))}</pose>"
