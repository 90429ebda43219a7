"""Arms other than the built-in one, from their URDFs."""

import json
import math

import numpy as np
import pytest
from cells import ARMS, glide, pick_place_cell

from pose_dmp_ros import PoseDmpError, PoseDmpWarning
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.arms.model import ArmModel
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import scene_of, simulated_cell

pytestmark = pytest.mark.usefixtures("sim_extra")


def cell_with(folder, arm, frame=""):
    (folder / "cell.yaml").write_text(json.dumps({"arm": arm}))
    return simulated_cell(folder / "cell.yaml", frame)


def bare_arm(folder, link=""):
    """A Stanford arm, whose third joint slides, with neither shapes nor masses nor efforts."""
    xml = '<link name="l0"/>'
    for i, (axis, z) in enumerate(zip("zyzzyz", (0.1, 0.3, 0.2, 0.2, 0.1, 0.1), strict=True), 1):
        kind = {1: "continuous", 3: "prismatic"}.get(i, "revolute")
        xml += f"""<link name="l{i}">{link}</link><joint name="j{i}" type="{kind}">
            <parent link="l{i - 1}"/><child link="l{i}"/><origin xyz="0 0 {z}"/>
            <axis xyz="0 {int(axis == "y")} {int(axis == "z")}"/>
            <limit lower="-2" upper="2"/></joint>"""
    (folder / "bare.urdf").write_text(f"<robot>{xml}</robot>")
    return {"urdf": "bare.urdf", "tip": "l6", "joints": [0, 1.4, 0, 0, 1.2, 0]}


@pytest.mark.parametrize("name", ARMS)
def test_the_pose_and_the_inertia_are_those_of_pinocchios_own_reading(name, tmp_path):
    pin = pytest.importorskip("pinocchio")
    scene = scene_of(simulated_cell(pick_place_cell(tmp_path, name)), (0.4, 0, 0.3, 1, 0, 0, 0))
    model, arm, count = pin.buildModelFromXML(scene.robot.urdf), scene.robot.arm, len(scene.posture)
    data, ours = model.createData(), ArmModel(scene.chain)
    for joints in np.random.default_rng(0).uniform(arm.lower, arm.upper, (20, count)):
        ours.update(joints)
        with_fingers = np.pad(joints, (0, model.nq - count))
        pin.framesForwardKinematics(model, data, with_fingers)
        theirs = pin.SE3ToXYZQUAT(data.oMf[model.getFrameId(arm.tip)])
        assert np.abs(pose.difference(np.array(ours.pose), theirs)).max() < 1e-9
        inertia = pin.crba(model, data, with_fingers)[:count, :count]
        np.testing.assert_allclose(np.triu(ours.mass_matrix()), np.triu(inertia), atol=1e-6)


@pytest.mark.parametrize(("name", "kind"), [("ur5", "stiff"), ("xarm7", "soft")])
def test_the_pick_and_place_succeeds_from_a_cell_file_alone(simulate, sim, tmp_path, name, kind):
    arm = [
        "--cell",
        pick_place_cell(tmp_path, name),
        "--arm",
        kind,
        *["--compensate"] * (kind == "soft"),
    ]
    report, said = simulate("--task", "pick_place", "--timing", "fastest", "--sim", sim, *arm)
    assert report["success"] and not said, report
    # Joint friction stops a soft arm somewhere within the default `tracking.goal_distance`.
    most = 0.015 if kind == "soft" else 0.006
    assert math.dist(report["bodies"]["block"][:3], [0.48, 0.18, 0.034]) < most


def test_poses_are_in_the_frame_that_the_primitives_have(tmp_path):
    arm = ARMS["ur5"] | {"joints": [0, -1.5, 1.9, -2, -1.57, 0]}
    plain, turned = (scene_of(cell_with(tmp_path, arm, frame), None) for frame in ("", "base"))
    with open_simulator("mujoco", turned) as simulator:
        assert simulator.pose[:3] == pytest.approx(plain.start_pose[:3] * [-1, -1, 1], abs=1e-6)


@pytest.mark.parametrize("kind", ["stiff", "soft"])
def test_a_bare_urdf_is_told_what_it_lacks_and_still_follows(sim, tmp_path, kind):
    with pytest.warns(PoseDmpWarning) as said:
        scene = scene_of(cell_with(tmp_path, bare_arm(tmp_path)), None).with_arm(kind)
    for warning, lack in zip(said, ("no shape", "no mass", "no effort limit"), strict=True):
        assert f"j1, j2, j3, j4, j5, j6 move has {lack}" in str(warning.message)
    goal = scene.start_pose[:3] + 0.02
    with open_simulator(sim, scene) as simulator:
        glide(simulator, goal, 0.4, rest=0.6)
        assert simulator.pose[:3] == pytest.approx(goal, abs=0.005 if kind == "soft" else 1e-4)
        assert simulator.outcome().success


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        (
            {
                "link": '<collision><geometry><mesh filename="package://p/a.stl"/></geometry></collision>'
            },
            "link 'l1': cannot find package://p/a.stl",
        ),
        ({"link": "<collision/>"}, "needs a <geometry>"),
        ({"link": '<inertial><mass value="-1"/></inertial>'}, "its mass is -1 kg"),
    ],
)
def test_what_cannot_be_made_up_for_is_refused(tmp_path, options, fault):
    with pytest.raises(PoseDmpError, match=fault):
        scene_of(cell_with(tmp_path, bare_arm(tmp_path, **options)), None)
