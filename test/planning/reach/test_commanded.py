"""Plans for a joint controller, judged by finite differences and by MuJoCo's kinematics."""

import numpy as np
import pytest
from example_arms import PANDA_READY, UR5_READY, example_arm, joint_move, mujoco_poses, urdf_path
from formula_servo import rates_of
from synthetic import gap, move, profile, shifted

from pose_dmp_ros import Library, LimitError, Limits, PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.cli.main import main
from pose_dmp_ros.faults import Code
from pose_dmp_ros.world.robot.arm import arm_from_urdf

UR5, PANDA = example_arm("ur5"), example_arm("panda")
THERE = UR5_READY + np.array([0.8, 0.2, -0.3, 0.3, 0.4, -1.0])
SWING = joint_move(UR5, UR5_READY, THERE, 2.5)
LOW = Limits(joint_speed=(0.6,), joint_acceleration=(0.7, 2, 2, 2, 2, 2), joint_jerk=(8.0,))


def rolled_out(motion):
    rollout = motion.rollout()
    return rollout, np.column_stack(list(rollout.joints.values()))


def test_the_joints_of_a_six_joint_arm_are_those_that_were_shown():
    rollout, joints = rolled_out(merge([SWING], arm=UR5, start_joints=UR5_READY, joints=True))
    shares = profile(np.minimum(rollout.times / 2.5, 1))[:, None]
    assert list(rollout.joints) == list(UR5.joint_names)
    assert np.abs(joints - UR5_READY - shares * (THERE - UR5_READY)).max() < 2e-3


@pytest.mark.parametrize("strategy", ["switch", "moving_target", "overlap", "bridge"])
def test_the_tool_is_on_the_plan_and_an_elbow_comes_back(strategy):
    start = PANDA.tool_poses(PANDA_READY)
    out = learn(move(start, (0.1, 0.25, -0.1), (0.2, 0, 0.9), 2.0), "out")
    back = learn(move(out.goal, start[:3] - out.goal[:3], (-0.2, 0, -0.9), 2.0), "back")
    motion = merge([out, back], strategy, arm=PANDA, start_joints=PANDA_READY, joints=True)
    rollout, joints = rolled_out(motion)
    poses = np.hstack([rollout.positions, rollout.orientations])
    assert (gap(mujoco_poses("panda", joints[::20]), poses[::20]) < 2e-5).all()
    assert np.abs(joints[[0, -1]] - PANDA_READY).max() < 1e-4
    assert (
        np.column_stack([PANDA.max_speeds, [10] * 7, [1e3] * 7]) > rates_of(joints, 0.001).T
    ).all()


@pytest.mark.parametrize("timing", ["fit", "fastest", "careful"])
@pytest.mark.filterwarnings("ignore:the motion comes near no object")
def test_a_timing_uses_the_joints_limits_and_keeps_them(timing):
    motion = merge([SWING], timing=timing, limits=LOW, arm=UR5, start_joints=UR5_READY, joints=True)
    bounds = np.array(np.broadcast_arrays(0.6, LOW.joint_acceleration, 8.0))
    shares = (rates_of(rolled_out(motion)[1], 0.001) / bounds).max(axis=1)
    assert shares.max() <= 1 and shares[:2].min() > 0.9
    # Joint 6 needs 1 / 0.6 s at its top speed, and joint 1 needs 0.6 / 0.7 s more to get there.
    assert motion.rollout().duration < 3.3


def test_a_refusal_names_the_joint_and_its_limit_and_offers_a_time_scale():
    known = {"limits": Limits(joint_acceleration=0.5), "arm": UR5, "start_joints": UR5_READY}
    with pytest.raises(LimitError, match=r"wrist_3_joint .*limits.joint_acceleration") as refusal:
        merge([SWING], joints=True, **known)
    # A minimum-jerk move of 1 rad in 2.5 s peaks at 0.92 rad/s^2.
    assert refusal.value.time_scale == pytest.approx((0.92 / 0.5 / 0.95) ** 0.5, rel=0.05)
    merge([SWING], joints=True, time_scale=refusal.value.time_scale, **known)
    merge([SWING], **known)  # a controller of poses is not held to it


def test_a_urdfs_own_acceleration_counts_where_it_is_lower():
    urdf = urdf_path("ur5").read_text().replace("<limit ", '<limit acceleration="0.5" ')
    known = {"arm": arm_from_urdf(urdf, "tool0"), "start_joints": UR5_READY, "joints": True}
    with pytest.raises(LimitError, match=r"limit of 0.5 rad/s\^2"):
        merge([SWING], limits=Limits(joint_acceleration=(5.0,)), **known)


def test_a_six_joint_arm_does_not_flip_its_wrist():
    flipped = UR5_READY * [1, 1, 1, 1, -0.2, 1]
    near = joint_move(UR5, UR5_READY, flipped, 6.0)
    goal = shifted(near.goal, turn=(0.01, 0.01, 0.01))  # so that it passes beside the singularity
    with pytest.raises(PoseDmpError, match=r"singularity|wrist_._joint reaches"):
        merge([near], goals={0: goal}, arm=UR5, start_joints=UR5_READY, joints=True)


def test_an_arm_that_would_hit_itself_is_refused_without_a_cell():
    folded = UR5_READY + np.array([0, -0.3, 1.3, 0.5, 0, 0])
    known = {"urdf": urdf_path("ur5"), "tip": "tool0", "start_joints": UR5_READY}
    with pytest.raises(PoseDmpError, match=r"(into|within .* of) .*_link") as refusal:
        merge([joint_move(UR5, UR5_READY, folded, 4.0)], joints=True, **known)
    assert refusal.value.code == Code.COLLISION


def test_an_elbow_far_from_the_middle_of_its_range_stays_where_it_is():
    joints = np.array([-1.07, -0.25, -1.64, -2.09, -0.26, 0.88, 0.44])
    step = learn(move(PANDA.tool_poses(joints), (0, 0, 0.03), (0, 0, 0), 1.0), "a")
    _, path = rolled_out(merge([step], arm=PANDA, start_joints=joints, joints=True))
    assert np.abs(path - joints).max() < 0.3


def test_a_urdf_without_its_meshes_still_gives_the_joints(tmp_path):
    (tmp_path / "bare.urdf").write_text(urdf_path("ur5").read_text().replace("package://", "no/"))
    with pytest.warns(PoseDmpWarning, match="not checked for hitting itself"):
        motion = merge([SWING], urdf=tmp_path / "bare.urdf", tip="tool0", joints=True)
    assert len(motion.rollout(0.1).joints) == 6


def test_live_changes_keep_the_joints_smooth_and_on_the_plan():
    motion = merge(
        [SWING], timing="fastest", limits=LOW, arm=UR5, start_joints=UR5_READY, joints=True
    )
    rows = []
    for shift in (0.02, -0.03, 0.01):
        rows += list(rolled_out(motion)[1][:400])
        for _ in range(400):
            motion.step(0.001)
        motion.move_goal(0, goal := shifted(SWING.goal, (shift, 0, shift)))
    joints = np.vstack([rows, rolled_out(motion)[1]])
    assert (rates_of(joints, 0.001) <= np.broadcast_arrays(0.6, LOW.joint_acceleration, 8.0)).all()
    assert (gap(mujoco_poses("ur5", joints[-1:]), goal) < 1e-5).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "needs the arm"), ({"arm": UR5, "limits": Limits(joint_jerk=(1, 2))}, "has 2 values")],
)
def test_what_is_missing_is_named(options, words):
    with pytest.raises(PoseDmpError, match=words):
        merge([SWING], joints=True, **options)


def test_merge_exports_a_column_for_each_joint(tmp_path):
    Library(tmp_path).save(SWING)
    arm = ["--urdf", str(urdf_path("ur5")), "--tip", "tool0", "--joints"]
    out = ["--library", str(tmp_path), "-o", str(tmp_path / "out.csv"), "--dt", "0.01"]
    assert main(["merge", "a", *arm, *out, "--start-joints", *map(str, UR5_READY)]) == 0
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    assert [table[name][-1] for name in UR5.joint_names] == pytest.approx(THERE, abs=1e-3)
