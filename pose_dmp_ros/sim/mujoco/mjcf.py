"""A scene in MuJoCo's model format."""

import numpy as np

from .. import scene as look
from ..arm.hand import DRIVE_MASS, MAX_WIDTH
from ..arm.mjcf import arm_xml, placed
from ..arm.panda import FINGER_BOXES, FINGERS, HAND, LOWER_LINKS, TCP, WRIST_LINKS, panda_links
from ..layout import TABLE
from ..outcome import PARTS
from ..scene import FRICTION, GRAIN_MASS, GRAIN_RADIUS, TIME_STEP, Scene
from ..shapes import Box, Colour, Frame, Vessel, frame, numbers, stl_from_triangles

# Two geoms collide when one's contype shares a bit with the other's conaffinity.
_FIXED, _LOOSE, _WRIST = 1, 2, 4
_NO_CONTACT = 'contype="0" conaffinity="0"'
_PAYLOAD_RADIUS = 0.03  # m; it has the inertia of a ball, and touches nothing

# Many light contacts need a quick solver. A grasp needs an exact one, or what it holds creeps.
_FOR_GRAINS = 'jacobian="sparse" solver="CG" iterations="6"'
_FOR_GRASPS = 'solver="Newton" impratio="10"'
_FINGER_GEAR = '<equality><joint joint1="left" joint2="right" solref="0.005 1"/></equality>'


def mjcf_from_scene(scene: Scene) -> tuple[str, dict[str, bytes]]:
    """The model and its mesh files. A solid geom's `user` value is its index in PARTS."""
    meshes: dict[str, bytes] = {}

    def mesh(name: str, stl: bytes, at: Frame, colour: Colour, contact: str) -> str:
        meshes[f"{name}.stl"] = stl
        return f'<geom type="mesh" mesh="{name}" {placed(at)} rgba="{numbers(colour)}" {contact}/>'

    def vessel(name: str, shape: Vessel, contact: str) -> str:
        surface = stl_from_triangles(shape.triangles())
        planks = "".join(_box(box, shape.colour, f'{contact} group="3"') for box in shape.boxes())
        return planks + mesh(name, surface, shape.frame, shape.colour, _NO_CONTACT)

    geoms = [
        "".join(
            mesh(path.stem, path.read_bytes(), at, look.ARM_COLOUR, _moving("arm", i))
            for path, at in link.meshes
        )
        for i, link in enumerate(panda_links())
    ]
    geoms[7] += (
        _fingers() if scene.pick_place else _box(FINGERS, look.FINGER_COLOUR, _moving("arm", 7))
    )
    if scene.payload:
        inertia = numbers([0.4 * scene.payload * _PAYLOAD_RADIUS**2] * 3)
        geoms[7] += f"""<body {placed(TCP)}>
            <inertial pos="0 0 0" mass="{scene.payload}" diaginertia="{inertia}"/></body>"""
    if sugar := scene.sugar:
        geoms[7] += vessel("spoon", sugar.spoon, _moving("spoon", 7))
        geoms[7] += _box(sugar.handle, sugar.spoon.colour, _moving("spoon", 7))
    things = ""
    if scene.vessels:
        things += f"<body>{_box(TABLE, look.TABLE_COLOUR, _fixed('table'))}</body>"
    for name, shape in scene.vessels.items():
        things += f"<body>{vessel(name, shape, _fixed(name))}</body>"
    if scene.pick_place and scene.pick_place.block:
        things += _block(scene.pick_place.block)
    grains = "".join(
        f"""<body pos="{numbers(centre)}"><freejoint/>
        <geom size="{GRAIN_RADIUS}" mass="{GRAIN_MASS}" rgba="{numbers(look.GRAIN_COLOUR)}"
              contype="{_LOOSE}" conaffinity="{_LOOSE}" user="-1"/></body>"""
        for centre in scene.grains
    )
    files = "".join(f'<mesh file="{name}"/>' for name in meshes)
    solver, gear = (_FOR_GRASPS, _FINGER_GEAR) if scene.pick_place else (_FOR_GRAINS, "")
    sky = numbers(look.SKY_COLOUR[:3])
    xml = f"""<mujoco model="pose_dmp_ros">
      <compiler angle="radian"/>
      <size nuser_geom="1"/>
      <option timestep="{TIME_STEP}" cone="elliptic" {solver}>
        <flag eulerdamp="disable" island="disable"/>
      </option>
      <statistic extent="1"/>
      <visual>
        <global fovy="{scene.camera.field_of_view}"/>
        <quality offsamples="4"/>
        <headlight ambient="0.4 0.4 0.4" diffuse="0.35 0.35 0.35" specular="0 0 0"/>
      </visual>
      <default><geom friction="{FRICTION}" solref="0.005 1"/></default>
      <asset>
        {files}
        <texture type="skybox" builtin="flat" rgb1="{sky}" rgb2="{sky}" width="8" height="48"/>
      </asset>
      <worldbody>
        <light directional="true" dir="-0.3 0.4 -1" diffuse="0.4 0.4 0.4" specular="0 0 0"
               castshadow="false"/>
        {arm_xml(scene.tool, geoms)}{things}{grains}
      </worldbody>
      {gear}
    </mujoco>"""
    return xml, meshes


def _fingers() -> str:
    contact = f'{_moving("finger", 7)} friction="{look.FINGER_FRICTION}" mass="0.005"'
    boxes = "".join(_box(box, look.FINGER_COLOUR, contact) for box in FINGER_BOXES)
    return "".join(
        f"""<body {placed(HAND @ frame(rpy=(0, 0, turn)))} gravcomp="1">
        <joint name="{name}" type="slide" axis="0 1 0" armature="{DRIVE_MASS}"
               limited="true" range="0 {MAX_WIDTH / 2}" solreflimit="0.005 1"/>{boxes}</body>"""
        for name, turn in (("left", 0.0), ("right", np.pi))
    )


def _block(block: Box) -> str:
    contact = f'contype="{_LOOSE}" conaffinity="{_LOOSE}" user="{PARTS.index("block")}"'
    solid = _box(Box(Frame(), block.size), look.BLOCK_COLOUR, f'{contact} mass="{look.BLOCK_MASS}"')
    return f"<body {placed(block.frame)}><freejoint/>{solid}</body>"


def _box(box: Box, colour: Colour, contact: str) -> str:
    half = numbers(np.divide(box.size, 2))
    return (
        f'<geom type="box" size="{half}" {placed(box.frame)} rgba="{numbers(colour)}" {contact}/>'
    )


def _moving(part: str, link: int) -> str:
    kind = _WRIST if link in WRIST_LINKS else 0
    meets = _WRIST if link in LOWER_LINKS else _FIXED | _LOOSE
    return f'contype="{kind}" conaffinity="{meets}" user="{PARTS.index(part)}"'


def _fixed(part: str) -> str:
    return f'contype="{_FIXED}" conaffinity="{_LOOSE}" user="{PARTS.index(part)}"'
