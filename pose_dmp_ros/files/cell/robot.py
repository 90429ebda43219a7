"""The `arm` and the `gripper` of a cell file. What they add to the arm, they add to its URDF."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from ...errors import PoseDmpError
from ...geometry.pose import pose_or_position, rpy_of
from ...geometry.quaternion import Array
from ...planning.checks.reach.starts import checked_joints
from ...tasks.plain import as_written, brief, check_keys, located, number, text
from ...world.cell import OFFSET_TIP, Robot
from ...world.robot.arm import Arm, arm_from_urdf
from ..shapes.links import read_hulls
from ..shapes.meshes import find_file
from ..urdf import read_urdf

_KEYS = ("urdf", "tip", "base", "offset", "joints", "posture")
_WIDTH = 0.08  # m


def read_robot(cell: Any, folder: Path, stand_in: Mapping[str, Any] | None) -> Robot | None:
    given = cell.get("arm") or {}
    with located(cell, "gripper"):
        width = _gripper_width(cell.get("gripper", "fixed"))
    with located(cell, "arm"):
        check_keys("the arm", given, _KEYS)
        if "urdf" not in given and stand_in is None:
            return None
        data = {**({} if "urdf" in given else stand_in or {}), **given}
        if "tip" not in data:
            raise PoseDmpError("the arm needs a tip: the link that the controller moves")
        with located(given, "urdf"):
            path = find_file(text("urdf", data["urdf"]), folder)
            urdf = read_urdf(path)
        with located(given, "tip"):
            links = {
                key: text(key, as_written(given if key in given else data, key))
                for key in ("tip", "base")
                if key in data
            }
            arm = arm_from_urdf(urdf, **links)
        robot, tip = ElementTree.fromstring(urdf.lstrip()), arm.tip
        if width and not arm.fingers():
            tip = _added(robot, _parallel_gripper(tip, width))
        if "offset" in data:
            with located(given, "offset"):
                offset = pose_or_position("offset", data["offset"])
            tip = _added(robot, _fixed_link(OFFSET_TIP, tip, offset))
        whole = ElementTree.tostring(robot, encoding="unicode")
        with located(given, "urdf"):
            arm = arm_from_urdf(whole, tip, arm.base).with_hulls(read_hulls(whole, path.parent))
        joints, posture = (_joints(arm, data, given, key) for key in ("joints", "posture"))
    fingers = () if cell.get("gripper") == "fixed" else tuple(arm.fingers())
    return Robot(arm, whole, str(path.parent), joints, posture, fingers, "urdf" not in given)


def _gripper_width(data: Any) -> float | None:
    if isinstance(data, dict):
        check_keys("the gripper", data, ("width",))
        return number("width", data.get("width", _WIDTH), 0.01, 0.3)
    if data not in ("parallel", "fixed"):
        raise PoseDmpError(f"gripper is {brief(data)}; it must be parallel, fixed or {{width: M}}")
    return _WIDTH if data == "parallel" else None


def _joints(arm: Arm, data: Mapping[str, Any], given: Any, key: str) -> Array | None:
    with located(given, key):
        try:
            return checked_joints(arm, data[key]) if key in data else None
        except PoseDmpError as error:
            raise PoseDmpError(str(error).replace("start_joints", key)) from error


def _added(robot: ElementTree.Element, xml: str) -> str:
    """Append links and joints, and give the last link's name."""
    new = ElementTree.fromstring(f"<robot>{xml}</robot>")
    names = [link.attrib["name"] for link in new.findall("link")]
    for link in robot.findall("link"):
        if link.get("name") in names:
            raise PoseDmpError(f"the cell adds a link {link.get('name')!r}, which the URDF has")
    robot.extend(new)
    return names[-1]


def _fixed_link(name: str, parent: str, pose: Array, content: str = "") -> str:
    xyz, rpy = (" ".join(map(str, each.tolist())) for each in (pose[:3], rpy_of(pose)))
    return f"""<link name="{name}">{content}</link><joint name="{name}_joint" type="fixed">
      <parent link={quoteattr(parent)}/><child link="{name}"/>
      <origin xyz="{xyz}" rpy="{rpy}"/></joint>"""


def _parallel_gripper(flange: str, width: float) -> str:
    """A palm on the flange's z axis, and fingers that slide along y. Its tip is between them."""

    def box(size: tuple[float, ...], y: float, z: float, mass: float) -> str:
        origin = f'<origin xyz="0 {y} {z}"/>'
        shape = f'{origin}<geometry><box size="{" ".join(map(str, size))}"/></geometry>'
        a, b, c = (mass * edge**2 / 12 for edge in size)
        return f"""<visual>{shape}</visual><collision>{shape}</collision>
          <inertial>{origin}<mass value="{mass}"/>
          <inertia ixx="{b + c}" iyy="{a + c}" izz="{a + b}" ixy="0" ixz="0" iyz="0"/></inertial>"""

    palm = box((0.05, width + 0.04, 0.06), 0, 0.03, 0.7)
    xml = _fixed_link("gripper_palm", flange, pose_or_position("", (0, 0, 0)), palm)
    for side, sign in (("left", 1), ("right", -1)):
        mimic = '<mimic joint="gripper_left_joint"/>' if sign < 0 else ""
        finger = box((0.018, 0.012, 0.054), sign * 0.006, 0.087, 0.015)
        xml += f"""<link name="gripper_{side}">{finger}</link>
          <joint name="gripper_{side}_joint" type="prismatic">
          <parent link="gripper_palm"/><child link="gripper_{side}"/><axis xyz="0 {sign} 0"/>
          <limit lower="0" upper="{width / 2}" effort="70" velocity="0.05"/>{mimic}</joint>"""
    return xml + _fixed_link("gripper_tip", "gripper_palm", pose_or_position("", (0, 0, 0.105)))
