"""Following plans in joint space: what is accepted, and what each refusal says."""

import re
from dataclasses import replace

import numpy as np
import pytest
from example_arms import (
    PANDA_READY,
    UR5_READY,
    example_arm,
    joint_move,
    mujoco_poses,
    urdf_path,
)
from synthetic import HOME, chain, gap, shifted

from pose_dmp_ros import LimitError, PoseDmpError, merge
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.changes.goal_move import move_goal
from pose_dmp_ros.planning.checks.checking import judge
from pose_dmp_ros.world.robot.arm import arm_from_urdf
from pose_dmp_ros.world.world import World

X, Y, Z = np.eye(3)
STILL = np.zeros(3)
PANDA, UR5 = example_arm("panda"), example_arm("ur5")
# Three slides and a spindle that has no limits.
GANTRY = arm_from_urdf(
    '<robot name="g"><link name="0"/>'
    + "".join(
        f'<link name="{i + 1}"/><joint name="{name}" type="{kind}"><parent link="{i}"/>'
        f'<child link="{i + 1}"/><axis xyz="{axis}"/><limit upper="0.6" velocity="1"/></joint>'
        for i, (name, kind, axis) in enumerate(
            [
                ("x", "prismatic", "1 0 0"),
                ("y", "prismatic", "0 1 0"),
                ("z", "prismatic", "0 0 1"),
                ("spindle", "continuous", "0 0 1"),
            ]
        )
    )
    + "</robot>",
    tip="4",
)
ON_GANTRY = np.array([0.3, 0.3, 0.3, 0, 0, 0, 1])


def judged(primitives, arm=PANDA, joints=None, **options):
    plan = merge(primitives, "stop", **options).plan
    return judge(replace(plan, world=World(arm=arm, joints=joints)))


def checked(*arguments, **options):
    plan, violation = judged(*arguments, **options)
    assert violation is None
    return plan.joints


def refusal(check, *arguments, **options):
    with pytest.raises(Fault) as caught:
        check(*arguments, **options)
    assert caught.value.code == Code.UNREACHABLE
    return str(caught.value)


def number(pattern, text):
    return float(re.search(pattern.replace("#", r"(-?[\d.]+)"), text)[1])


def test_the_joints_found_put_the_tool_on_the_motion():
    path = checked(chain([(0.2 * X, 0.5 * Z), (0.3 * Y, 0.5 * X)]))
    assert gap(mujoco_poses("panda", path.joints), path.poses).max() < 1e-4
    assert gap(path.poses[0], HOME).max() < 1e-9
    assert np.abs(np.diff(path.joints, axis=0)).max() < 0.1


def test_too_far_says_by_how_much():
    def outwards(metres):
        return chain([(0.1 * Y, STILL), (metres * X - 0.1 * Y, STILL)], duration=8)

    text = refusal(checked, outwards(0.55))
    assert 11 < number(r"step 1 \('b'\) at # s", text) < 14
    excess = number("# m too far", text)
    assert "too far" in refusal(checked, outwards(0.55 - 0.9 * excess))
    checked(outwards(0.55 - 1.2 * excess))


def test_too_far_agrees_with_the_length_of_the_arm():
    # Straight up, with the wrist as it is, only the upper arm and the forearm can stretch.
    joints = np.array([0, -np.pi / 2 - 0.5, 1.0, -0.5, -1.5, 0])
    upper_arm, forearm = 0.425, 0.39225
    ahead, up = (forearm - upper_arm) * np.sin(0.5), (upper_arm + forearm) * np.cos(0.5)
    text = refusal(checked, chain([(0.3 * Z, STILL)], UR5.tool_poses(joints)), UR5, joints)
    expected = np.hypot(ahead, up + 0.3) - upper_arm - forearm
    assert number("# m too far", text) == pytest.approx(expected, abs=0.005)


def test_a_start_out_of_reach():
    text = refusal(checked, chain([(-0.5 * X, STILL)], shifted(HOME, 0.6 * X)))
    assert 0.2 < number(r"step 0 \('a'\) at 0.00 s: the start .*, # m too far", text) < 0.3


def test_a_start_that_the_joints_limits_rule_out():
    text = refusal(checked, chain([(-0.3 * X, STILL)], shifted(ON_GANTRY, 0.4 * X)), GANTRY)
    assert "x is at 0.700 m, and its limit is 0.600" in text


def test_seven_radians_about_the_tool_meet_the_last_joints_limit():
    text = refusal(checked, chain([(STILL, 7 * Z)], duration=10))
    assert "panda_joint7 meets its limit of -2.897 rad" in text
    assert 4 < number(r"step 0 \('a'\) at # s", text) < 6
    assert "assuming the start joints" in text


def test_the_measured_joints_decide():
    twirl = [joint_move(UR5, UR5_READY, UR5_READY + 7 * np.eye(6)[5], 10)]
    text = refusal(checked, twirl, UR5, UR5_READY)
    assert "wrist_3_joint meets its limit of 6.283 rad; the motion needs 7.300" in text
    unwound = UR5_READY - 2 * np.pi * np.eye(6)[5]
    assert checked(twirl, UR5, unwound).joints[-1, 5] == pytest.approx(7.3 - 2 * np.pi, abs=1e-3)
    assert np.ptp(checked(twirl, UR5).joints[:, 5]) == pytest.approx(7, abs=1e-3)


def test_a_wrist_that_lines_up_is_a_singularity():
    start, end = (np.where(np.arange(6) == 4, angle, UR5_READY) for angle in (-0.6, 0.6))
    text = refusal(checked, [joint_move(UR5, start, end)], UR5, start)
    assert re.search("singularity.*wrist_3_joint", text)
    assert 0.8 < number("at # s", text) <= 1.0


def test_an_arm_next_to_a_limit_may_leave_it_but_not_go_there():
    near = np.append(UR5_READY[:5], 2 * np.pi - 0.005)
    away = near - np.eye(6)[5]
    checked([joint_move(UR5, near, away)], UR5, near)
    text = refusal(checked, [joint_move(UR5, away, near)], UR5, away)
    assert "wrist_3_joint comes within 0.005 rad of its limit" in text


def test_slides_have_limits_and_an_endless_joint_has_none():
    path = checked(chain([(0.2 * X, 15 * Z)], ON_GANTRY, 40), GANTRY, [0.3, 0.3, 0.3, 4 * np.pi])
    assert path.joints[-1] == pytest.approx([0.5, 0.3, 0.3, 4 * np.pi + 15], abs=1e-3)
    text = refusal(checked, chain([(0.4 * Y, STILL)], ON_GANTRY), GANTRY)
    assert "y meets its limit of 0.600 m; the motion needs 0.700" in text


def test_a_tilt_that_four_joints_cannot_make():
    text = refusal(checked, chain([(STILL, 0.5 * X)], ON_GANTRY), GANTRY)
    assert "0.000 m and 0.50 rad from its nearest pose" in text


@pytest.mark.parametrize(
    ("joints", "cause"),
    [
        (PANDA_READY[:6], r"start_joints \(panda_joint1, .* 7 finite numbers"),
        (np.degrees(PANDA_READY), "panda_joint2 starts at -17.19.* not degrees"),
        (PANDA_READY + np.eye(7)[0], "'panda_hand_tcp' is 0.4.* from where the motion starts"),
    ],
)
def test_bad_start_joints(joints, cause):
    with pytest.raises(PoseDmpError, match=cause):
        checked(chain([(0.1 * X, STILL)], PANDA.tool_poses(PANDA_READY)), PANDA, joints)


def test_the_wrong_tip_shows_in_the_measured_joints():
    hand = arm_from_urdf(urdf_path("panda").read_text(), "panda_hand")
    primitives = chain([(0.1 * X, STILL)], PANDA.tool_poses(PANDA_READY))
    assert "'panda_hand' is 0.103 m" in refusal(checked, primitives, hand, PANDA_READY)


def test_a_fast_joint_is_named_with_a_slowdown_that_just_fits():
    swing = [joint_move(UR5, UR5_READY, UR5_READY + 2 * np.eye(6)[0], 1.0)]
    _, message, slowdown = judged(swing, UR5, UR5_READY)[1]
    assert re.search("shoulder_pan_joint .* limit of 3.15", message)
    assert number("reaches # rad/s", message) == pytest.approx(1.875 * 2, rel=0.01)
    checked(swing, UR5, UR5_READY, time_scale=1.01 * slowdown)
    assert judged(swing, UR5, UR5_READY, time_scale=0.98 * slowdown)[1]


@pytest.mark.parametrize("timing", ["fit", "fastest"])
@pytest.mark.parametrize("measured", [True, False])
def test_retiming_slows_down_for_a_slow_joint(timing, measured):
    text = urdf_path("panda").read_text().replace('velocity="2.175"', 'velocity="0.4"')
    arm, joints = arm_from_urdf(text, "panda_hand_tcp"), PANDA_READY if measured else None
    primitives = chain([(0.3 * Y, STILL), (0.1 * Z, 0.5 * Z)], arm.tool_poses(PANDA_READY))
    with pytest.raises(LimitError, match="panda_joint"):
        merge(primitives, "bridge", arm=arm, start_joints=joints)
    plan = merge(primitives, "bridge", timing=timing, arm=arm, start_joints=joints).plan
    shares = plan.joints.speeds() / arm.max_speeds
    assert 0.6 < shares.max() < 1


class TestLiveChanges:
    primitives = chain(
        [(0.1 * X, STILL), (0.1 * Y, 0.5 * Z), (0.1 * Z, STILL), (-0.1 * X, Z)], duration=3
    )
    plan = merge(primitives, "stop", arm=PANDA).plan

    def changed(self, step, offset=STILL, turn=STILL):
        plan = move_goal(self.plan, step, shifted(self.plan.goals[step], offset, turn), 3.5)
        return plan, plan.joints

    @pytest.mark.parametrize("step", [1, 3])
    def test_the_joints_are_those_of_a_check_from_the_start(self, step):
        plan, path = self.changed(step, 0.1 * Y, 0.3 * X)
        whole = judge(replace(plan, joints=None))[0].joints
        assert path.times[[0, -1]] == pytest.approx(whole.times[[0, -1]], abs=0.1)
        assert np.abs([path.at(time) for time in whole.times] - whole.joints).max() < 0.01

    def test_a_goal_out_of_reach_is_refused(self):
        assert re.match(r"step 1 \('b'\) .* too far", refusal(self.changed, 1, 0.4 * X))
