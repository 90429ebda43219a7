import json

import numpy as np
import pytest
from cells import ARMS

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.files.cell import read_cell
from pose_dmp_ros.files.shapes import meshes

pytest.importorskip("pinocchio")

UR5 = json.dumps(ARMS["ur5"])[1:-1]
CORNER = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
CUP = "cup: {vessel: {profile: [[0.02, 0], [0.02, 0.02]]}}"


@pytest.fixture
def read(tmp_path):
    (tmp_path / "corner.obj").write_text(CORNER)
    (tmp_path / "broken.stl").write_bytes(b"no mesh")

    def written(text):
        (tmp_path / "cell.yaml").write_text(text)
        return read_cell(tmp_path / "cell.yaml")

    return written


def test_a_cell_has_its_arm_its_tool_and_its_bodies(read):
    cell = read(f"""
        arm: {{{UR5}, joints: [0, -1.5, 1.9, -2, -1.57, 0]}}
        tool:
          peg: {{cylinder: [0.008, 0.04], pose: [0, 0, -0.02]}}
        bodies:
          table: {{box: [1.2, 1.2, 0.04], pose: [0.5, 0, -0.02], clearance: 0}}
          brick: {{box: [0.1, 0.2, 0.3], mass: 12}}
          ball: {{sphere: 0.1, pose: [0.6, 0.2, 0.1], mass: 5}}
          1: {{mesh: corner.obj, scale: 0.4, mass: 1}}
        clearance: 0.03""")
    assert (cell.robot.arm.tip, cell.robot.joints[2], cell.clearance) == ("tool0", 1.9, 0.03)
    assert np.ptp(cell.tool[0].corners, axis=0) == pytest.approx([0.016, 0.016, 0.04])
    table, brick, ball, corner = cell.bodies.values()
    assert not table.loose and table.clearance == 0 and table.corners[:, 2].max() == 0
    np.testing.assert_allclose(brick.inertia.matrix, np.diag([0.13, 0.1, 0.05]), atol=1e-12)
    np.testing.assert_allclose(ball.inertia.matrix, 0.02 * np.eye(3))
    assert corner.name == "1" and corner.inertia.centre == pytest.approx([0.1] * 3)
    assert read("bodies: {}").robot is None


def test_a_gripper_and_an_offset_move_the_tip_along_the_flange(read):
    plain = read(f"arm: {{{UR5}}}").robot
    longer = read(f"arm: {{{UR5}, offset: [0, 0, 0.02]}}\ngripper: {{width: 0.1}}").robot
    assert [finger.upper for finger in longer.fingers] == [0.05, 0.05] and not plain.fingers
    gap = longer.arm.tool_poses(np.zeros(6)) - plain.arm.tool_poses(np.zeros(6))
    assert gap == pytest.approx([0, 0.125, 0, 0, 0, 0, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "a cell is empty"),
        ("clearance: 0\nbodys: {}", "line 2: .*did you mean bodies.*arm, gripper, tool"),
        ("bodies: [a]", "line 1: .*must map names to bodies"),
        ("bodies:\n a: {cube: 1}", "line 2: .*box, cylinder, sphere, mesh, vessel"),
        ("bodies:\n a: {box: [1, 1, 1], sphere: 1}", "line 2: .*exactly one of"),
        ("bodies:\n a:\n  mass: 1\n  box: [1, 1]", r"line 4: .*\[x, y, z\]"),
        ("bodies:\n a: {box: [70, 70, 200]}", "line 2: x of the box is 70"),
        ("bodies:\n a:\n  sphere: 1\n  mass: -1", "line 4: mass is -1"),
        ("bodies:\n a:\n  sphere: 1\n  pose: [0, 0, 0, 0, 0, 0, 0]", "line 4: .*norm 1"),
        ("bodies:\n a: {mesh: none.stl}", "line 2: there is no mesh file"),
        ("bodies:\n a: {mesh: broken.stl}", "line 2: cannot read the mesh"),
        ("bodies:\n a: {mesh: corner.obj, scale: 500}", "in millimetres"),
        ("bodies:\n finger: {sphere: 1}", "line 2: the name 'finger' is taken"),
        ("tool: {a: {sphere: 1}}\nbodies:\n a: {sphere: 1}", "line 3: the name 'a' is taken"),
        (f"bodies:\n {CUP}\n g: {{sphere: .01, mass: 1, count: 9, in: cup}}", "line 3: .*room for"),
        (f"bodies:\n {CUP}\n g: {{sphere: .01, mass: 1, count: 1, in: jug}}", "choose from cup"),
        ("bodies: {a: {sphere: 1, mass: 1}}\nsuccess:\n b: {in: a}", "line 3: .*valid ones are a"),
        ("bodies:\n" + "".join(f" b{i}: {{sphere: 1}}\n" for i in range(201)), "line 202: .*200"),
        ("gripper: suction", "line 1: .*parallel, fixed"),
        ("arm: {urdf: none.urdf, tip: a}", "line 1: .*none.urdf: No such file"),
        (f"arm:\n urdf: {ARMS['ur5']['urdf']}\n tip: hand", "line 3: .*its links are base_link"),
        (f"arm: {{{UR5},\n joints: [0, 0]}}", r"line 2: joints \(shoulder_pan_joint.*6 finite"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_refused_with_its_line_and_the_choices(read, text, fault):
    with pytest.raises(PoseDmpError, match=f"cell.yaml: .*{fault}"):
        read(text)


@pytest.mark.parametrize(
    ("limit", "fault"), [("MAX_FILE_BYTES", "larger"), ("MAX_TRIANGLES", "has 4")]
)
def test_a_mesh_has_a_largest_size(read, monkeypatch, limit, fault):
    monkeypatch.setattr(meshes, limit, 3)
    with pytest.raises(PoseDmpError, match=fault):
        read("bodies: {a: {mesh: corner.obj}}")
