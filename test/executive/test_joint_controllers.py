"""Goals on both joint controllers, judged by what those give the servos."""

import math
from dataclasses import replace

import numpy as np
import pytest
from example_arms import UR5_READY, example_arm, joint_move, urdf_path
from formula_fingers import Franka
from joint_lab import JointLab, joints_at
from lab import sequence, task_of
from scipy.spatial import cKDTree
from synthetic import HOME, gap, move, shifted

from pose_dmp_ros import Limits, PoseDmpError, learn
from pose_dmp_ros.executive import events
from pose_dmp_ros.faults import Code
from pose_dmp_ros.geometry.path import Path
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.streaming.guards.tracking import Tolerances
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.world.robot.arm import arm_from_urdf
from pose_dmp_ros.world.world import World

WAY, TURN = np.array([0.0, 0.3, 0.0]), (0, 0, 0.4)
END = shifted(HOME, WAY, TURN)
ACROSS = learn(move(HOME, WAY, TURN, 1.6), "across")


@pytest.fixture(params=["joint_position", "joint_trajectory"])
def output(request):
    return request.param


@pytest.fixture
def lab(output):
    lab = JointLab(output)
    yield lab
    assert not lab.merger.streamer.running


def off_the_line(poses):
    return np.abs(np.array(poses)[:, [0, 2]] - HOME[[0, 2]]).max()


@pytest.mark.parametrize("name", ["ur5", "panda"])
def test_the_commands_follow_the_plan_from_where_the_arm_is(output, name):
    lab = JointLab(output, name)
    back = learn(move(END, (0.1, -0.2, -0.1), (0.3, 0, 0), 1.5), "back")
    outcome = lab.run(sequence([ACROSS, back], timing="fastest", strategy="bridge"))
    assert outcome.code == Code.SUCCESS
    assert np.abs(lab.commands[1] - joints_at(name)).max() < 1e-9
    planned = Motion(outcome.planned.plan).rollout(0.0001).positions
    assert cKDTree(planned).query(np.array(lab.stream)[:, :3])[0].max() < 1e-4
    assert (gap(lab.arm.pose, back.goal) < 1e-3).all()
    lab.assert_within_limits()


def test_a_cancel_and_a_newer_goal_brake_on_the_path(lab):
    lab.cancel(goal := lab.start(sequence([ACROSS]), 0.3))
    assert lab.result(goal).code == Code.CANCELED
    assert off_the_line(lab.stream) < 1e-4 and 0.05 < lab.arm.pose[1] - HOME[1] < 0.25
    older = lab.start(task_of([], [{"move_by": [0, 0.2, 0]}]), 0.3)
    assert lab.run(task_of([], [{"move_to": HOME.tolist()}])).code == Code.SUCCESS
    assert lab.outcomes[older].code == Code.PREEMPTED
    lab.assert_within_limits()


def test_a_moved_goal_a_pause_and_a_grasp(output):
    lab = JointLab(output, fingers=Franka(0.04))
    goal = lab.start(sequence([ACROSS], timing="fit", time_scale=1.5, gripper={0: 0.04}), 0.05)
    moved = shifted(END, (0.03, 0, 0.02))
    assert lab.change(events.MoveGoal, 0, moved).success
    lab.merger.set_speed(0.0)
    lab.wait(1.0)
    assert np.ptp(lab.commands[-20:], axis=0).max() == 0 and goal not in lab.outcomes
    lab.merger.set_speed(1.0)
    assert lab.result(goal).code == Code.SUCCESS
    assert (gap(lab.grips[0][1], moved) < 1e-3).all()
    lab.assert_within_limits()


def test_an_obstacle_that_comes_is_gone_round(output):
    lab = JointLab(output, world=World(arm=example_arm("ur5", shaped=True)))
    goal = lab.start(sequence([ACROSS], time_scale=4.0, avoid=True), 0.02)
    ball = {"sphere": 0.02, "pose": (HOME[:3] + WAY / 2 - [0, 0, 0.01]).tolist()}
    assert lab.change(events.SetObstacle, "ball", ball).success
    assert lab.result(goal).code == Code.SUCCESS
    assert np.linalg.norm(np.array(lab.stream)[:, :3] - ball["pose"], axis=1).min() > 0.04
    lab.assert_within_limits()


def test_a_killed_merger_leaves_a_trajectory_that_ends_at_rest_on_the_path():
    lab = JointLab("joint_trajectory")
    lab.start(sequence([ACROSS]), 0.4)
    lab.freeze("merger", math.inf)
    lab.wait(1.0)
    assert off_the_line(lab.stream) < 1e-4 and 0.1 < lab.arm.pose[1] - HOME[1] < 0.28
    lab.assert_within_limits()


def test_after_a_gap_in_the_stream_it_sets_off_from_rest(lab):
    goal = lab.start(sequence([ACROSS]), 0.4)
    lab.freeze("merger", 0.2)
    before = len(lab.commands) * (not lab.trajectories)
    assert lab.result(goal).code == Code.SUCCESS
    assert off_the_line(lab.stream) < 1e-4
    lab.assert_within_limits(lab.commands[before:])


def test_a_protective_stop_ends_without_a_jump_or_a_fault(lab):
    goal = lab.start(sequence([ACROSS]), 0.4)
    lab.slider = 0.0
    lab.wait(0.3)
    assert np.abs(lab.commands[-1] - lab.arm.joints).max() > 0.01  # braking took some way
    lab.wait(1.2)
    assert np.abs(lab.commands[-1] - lab.arm.joints).max() < 0.001
    lab.slider = 1.0
    assert lab.result(goal).code == Code.SUCCESS
    assert off_the_line(lab.stream) < 1e-3
    lab.assert_within_limits()


def test_a_protective_stop_just_short_of_the_goal_is_no_success_yet(lab):
    goal = lab.start(sequence([ACROSS]))
    lab.until(lambda: gap(lab.arm.pose, END)[0] < 0.005)
    lab.slider, short = 0.0, gap(lab.arm.pose, END)[0]
    lab.wait(2.0)
    assert goal not in lab.outcomes
    lab.slider = 1.0
    assert lab.result(goal).code == Code.SUCCESS and gap(lab.arm.pose, END)[0] < short


def test_an_arm_that_was_guided_away_in_a_protective_stop_is_not_pulled_back(lab):
    goal = lab.start(sequence([ACROSS]), 0.4)
    lab.slider = 0.0
    lab.arm.place(guided := lab.arm.joints + np.array([0, -0.2, 0, 0, 0, 0]))
    lab.wait(6.0)
    lab.slider = 1.0
    assert lab.result(goal).code == Code.TRACKING_ERROR
    assert np.abs(lab.arm.joints - guided).max() < 0.001


def test_the_slider_slows_the_motion(lab):
    lab.slider = 0.5
    outcome = lab.run(sequence([ACROSS]))
    assert outcome.code == Code.SUCCESS and outcome.duration == pytest.approx(3.2, abs=0.4)


def test_the_command_is_taken_back_to_an_arm_that_does_not_follow(lab):
    lab.arm.held, random = True, np.random.default_rng(0)
    lab.arm.misreads = lambda joints: joints + random.normal(0, 2e-4, 6)
    outcome = lab.run(sequence([ACROSS], time_scale=3.0))
    assert outcome.code == Code.ARM_HELD and "is the controller active" in outcome.message
    assert outcome.duration < 4 and np.abs(lab.commands[-1] - lab.arm.joints).max() < 0.001
    lab.assert_within_limits(lab.commands[25:], (False, True))  # it starts on a noisy reading


def test_the_command_is_not_taken_to_joints_that_are_reported_wrongly(lab):
    goal = lab.start(sequence([ACROSS]), 0.4)
    lab.arm.misreads = np.zeros_like
    lab.cancel(goal)
    assert "would jump there" in lab.result(goal).message
    assert off_the_line(lab.stream) < 1e-4


def test_an_arm_that_stays_within_a_soft_arms_tolerance_has_not_arrived(lab):
    lab.arm.held = True
    outcome = lab.run(task_of([], [{"move_by": [0, 0.01, 0]}]))
    assert outcome.code == Code.GOAL_NOT_REACHED and "tracking.goal_joint" in outcome.message
    assert np.abs(lab.commands[-1] - lab.arm.joints).max() < 0.001


def test_no_goal_starts_while_the_robot_stands_nor_waits_for_a_dead_pose(lab):
    lab.slider = 0.0
    assert "play its program" in lab.run(sequence([ACROSS])).message
    lab.slider = 1.0
    goal = lab.start(sequence([ACROSS]), 0.4)
    lab.slider = 0.0
    lab.wait(1.5)
    lab.arm.pose = None
    assert lab.result(goal).code == Code.NO_POSE


def test_a_continuous_joint_goes_on_past_pi_where_its_driver_wraps(output):
    urdf = urdf_path("ur5").read_text()
    old = 'name="wrist_3_joint" type="revolute"'
    assert old in urdf
    arm = arm_from_urdf(urdf.replace(old, old.replace("revolute", "continuous")), "tool0")
    stops = [np.append(UR5_READY[:5], angle) for angle in (2.9, 3.4, 3.9)]
    lab = JointLab(output, joints=stops[0], world=World(arm=arm))
    lab.arm.wraps = True
    for start, end in (stops[:2], stops[1:]):
        assert lab.run(sequence([joint_move(arm, start, end, 1.0)])).code == Code.SUCCESS
        assert lab.commands[-1] == pytest.approx(end, abs=1e-3)
        lab.silent = True  # a gap must not lose the turn
        lab.wait(4.0)
        lab.silent = False
    lab.assert_within_limits()


def test_a_tolerance_is_kept_or_the_goal_fails(lab):
    task = task_of([], [{"move_by": [0, 0.02, 0], "tolerance": 0.0002}, {"wait": 0.1}])
    assert lab.run(task).code == Code.SUCCESS
    goal = lab.start(task)
    lab.until(lambda: lab.arm.pose[1] > HOME[1] + 0.0388)
    lab.arm.held = True
    assert "the tolerance is 0.2 mm" in lab.result(goal).message


@pytest.mark.parametrize(
    ("steps", "options"),
    [([{"touch": [0, 0, -0.03]}], {}), ([{"move_by": [0, 0.1, 0]}], {"max_force": 20})],
)
def test_work_by_force_is_refused_with_a_controller_that_can(lab, steps, options):
    outcome = lab.run(task_of([], steps, **options))
    assert outcome.code == Code.INVALID_GOAL and "controller:=fzi" in outcome.message
    assert np.ptp(lab.commands, axis=0).max() == 0


@pytest.mark.parametrize("flaw", ["step", "haste"])
def test_a_curve_that_breaks_a_limit_is_braked_within_the_limits(output, flaw):
    blind = Tolerances(1.0, 2.0, 3.0, 4.0)  # or the guard on the pose would come first
    lab = JointLab(output, settings=RunSettings(0.004, 0.0, Limits(joint_speed=(1.0,)), blind))
    streamer = lab.merger.streamer

    def falsified(program, new_run=streamer.new_run):
        breaks, pieces = program.joint_curve.breaks, program.joint_curve.coefficients.copy()
        if flaw == "step":
            pieces[len(pieces) // 2 :, 0, 2] += 0.01
        else:
            pieces[:, 0] -= pieces[0, 0]
            pieces *= 2
            pieces[:, 0] += program.joint_curve.coefficients[0, 0]
        return new_run(replace(program, joint_curve=Path(breaks, pieces)))

    streamer.new_run = falsified
    outcome = lab.run(sequence([ACROSS], timing="fit"))
    assert outcome.code == Code.LIMIT_EXCEEDED and "the merger braked" in outcome.message
    lab.assert_within_limits()


def test_a_soft_arms_settings_are_refused(output):
    with pytest.raises(PoseDmpError, match="for a soft arm"):
        RunSettings(lead_time=0.1, output=output)
