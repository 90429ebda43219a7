"""A scene in MuJoCo's model format."""

from dataclasses import replace

import numpy as np

from ...geometry.pose import IDENTITY, compose
from ...geometry.quaternion import Array
from ...world.bodies import Body
from ...world.shapes import Inertia, Shape
from ..arms.hand import DRIVE_MASS
from ..arms.mjcf import arm_xml, inertial, link_xml, placed
from ..markup import MeshFiles, numbers
from ..output.camera import FIELD_OF_VIEW
from ..scene import SKY_COLOUR, TIME_STEP, Scene
from .convex import convex_pieces

_EVERYTHING = 0xFFFF
_HIDDEN = 'group="3"'

# Many light contacts need a quick solver. A grasp needs an exact one, or what it holds creeps.
_FOR_GRAINS = 'jacobian="sparse" solver="CG" iterations="6"'
_FOR_GRASPS = 'solver="Newton" impratio="10"'
_FINGER_GEAR = '<equality><joint joint1="finger0" joint2="finger1" solref="0.005 1"/></equality>'
_FINGER = Inertia(1e-6, np.zeros(3), 1e-10 * np.eye(3))  # the last link has their mass


def mjcf_from_scene(scene: Scene) -> tuple[str, MeshFiles, list[str]]:
    """The model, its mesh files, and the names that the geoms' `user` values stand for."""
    geoms, chain, masks = _Geoms(), scene.loaded_chain, scene.chain.masks()
    contents = [
        "".join(geoms.of(body, body.pose, mask) for body in link.bodies)
        for link, mask in zip(chain.links, masks, strict=True)
    ]
    for i, finger in enumerate(chain.fingers):
        drive = f'name="finger{i}" armature="{DRIVE_MASS}" solreflimit="0.005 1"'
        solids = geoms.of(finger.bodies[0], IDENTITY, masks[-1])
        contents[-1] += link_xml(replace(finger, inertia=_FINGER), solids, drive)
    things = ""
    for body in scene.cell.bodies.values():
        free = f"<freejoint/>{inertial(body.inertia)}" if body.loose else ""
        things += f"<body {placed(body.pose)}>{free}{geoms.of(body, IDENTITY, _EVERYTHING)}</body>"
    files = "".join(f'<mesh file="{name}"/>' for name in geoms.meshes)
    only_grains = scene.loose and all(body.heap for body in scene.loose) and not chain.fingers
    sky = numbers(SKY_COLOUR[:3])
    xml = f"""<mujoco model="pose_dmp_ros">
      <compiler angle="radian" inertiafromgeom="false"/>
      <size nuser_geom="1"/>
      <option timestep="{TIME_STEP}" cone="elliptic" {_FOR_GRAINS if only_grains else _FOR_GRASPS}>
        <flag eulerdamp="disable" island="disable"/>
      </option>
      <statistic extent="1"/>
      <visual>
        <global fovy="{FIELD_OF_VIEW}"/>
        <quality offsamples="4"/>
        <headlight ambient="0.4 0.4 0.4" diffuse="0.35 0.35 0.35" specular="0 0 0"/>
      </visual>
      <default><geom solref="0.005 1"/></default>
      <asset>
        {files}
        <texture type="skybox" builtin="flat" rgb1="{sky}" rgb2="{sky}" width="8" height="48"/>
      </asset>
      <worldbody>
        <light directional="true" dir="-0.3 0.4 -1" diffuse="0.4 0.4 0.4" specular="0 0 0"
               castshadow="false"/>
        {arm_xml(chain, contents)}{things}
      </worldbody>
      {_FINGER_GEAR if chain.fingers else ""}
    </mujoco>"""
    return xml, geoms.meshes, geoms.names


class _Geoms:
    def __init__(self) -> None:
        self.meshes = MeshFiles()
        self.names: list[str] = []

    def of(self, body: Body, at: Array, mask: int) -> str:
        """Two geoms collide if their masks share a bit."""
        self.names.append(body.name)
        look = f'rgba="{numbers(body.colour)}" user="{len(self.names) - 1}"'
        solid = f'{look} contype="{mask}" conaffinity="{mask}" friction="{body.friction}"'
        solid += f' priority="{round(1000 - 100 * body.friction)}"'  # the lower one counts
        pieces = convex_pieces(body)
        if not body.vessel and pieces is body.shapes:
            return "".join(self._geom(shape, at, solid) for shape in pieces)
        drawn = body.vessel.surface() if body.vessel else body.shapes[0]
        hidden = "".join(self._geom(shape, at, f"{solid} {_HIDDEN}") for shape in pieces)
        return hidden + self._geom(drawn, at, f'{look} contype="0" conaffinity="0"')

    def _geom(self, shape: Shape, at: Array, options: str) -> str:
        if shape.kind == "mesh":
            form = f'mesh="{self.meshes.add(shape.triangles).removesuffix(".stl")}"'
        else:
            halves = {"box": 0.5, "cylinder": (1, 0.5), "sphere": 1}[shape.kind]
            form = f'size="{numbers(np.multiply(shape.size, halves))}"'  # type: ignore[call-overload]
        return f'<geom type="{shape.kind}" {form} {placed(compose(at, shape.pose))} {options}/>'
