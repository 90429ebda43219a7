"""How far braking takes, and which target is left with the controller."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from formula_arm import Drive, FormulaArm
from synthetic import HOME, chain, corner_path, distance_from_line, gap, move, shifted

from pose_dmp_ros import PoseDmpError, learn
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.planning.rollout.measuring import measure
from pose_dmp_ros.streaming.guards.tracking import Tolerances
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import RunSettings

CANCEL, PREEMPT = Fault(Code.CANCELED, "canceled"), Fault(Code.PREEMPTED, "preempted")
QUICK = RunSettings(0.002, tolerances=Tolerances(wait_timeout=0.3))


@pytest.fixture(scope="module")
def reach_and_dip():
    """0.45 m/s at the most; then a dip that takes nearly all the acceleration allowed."""
    start = shifted(HOME, (0, -0.3, 0))
    reach = learn(move(start, (0, 0.6, 0), duration=2.5), "reach")
    dip = learn(move(reach.goal, (0, 0, -0.06), duration=0.39, rate=400), "dip")
    drive = Drive(FormulaArm(start))
    plan = drive.plan([reach, dip], "stop")
    assert measure(plan).peaks["linear_acceleration"] > 2.2
    return start, plan


@pytest.mark.parametrize(("blocked", "most"), [(False, 0.055), (True, 0.08)])
def test_braking_is_not_slowed_by_a_brisk_part_far_ahead(reach_and_dip, blocked, most):
    start, plan = reach_and_dip
    drive = Drive(FormulaArm(start))
    drive.start(plan)
    before = drive.go(1.25).target
    assert drive.run.setpoint.twist[1] == pytest.approx(0.45, abs=0.005)
    if blocked:
        drive.arm.held = True
    else:
        drive.run.stop(CANCEL)
    sent = np.array(drive.go(0.5).setpoints)
    assert drive.run.speed_scale == 0 and 0.04 < sent[:, 1].max() - before[1] < most
    assert np.abs(sent[:, [0, 2]] - start[[0, 2]]).max() < 1e-6
    drive.go().assert_within_limits()


def test_a_motion_that_runs_at_the_limits_brakes_promptly_anywhere():
    whole = Drive(settings=RunSettings(0.002))
    plan = whole.plan(corner_path(), timing="fastest")
    whole.start(plan)
    while whole.go(0.13).run.path_time < plan.path.duration:
        drive, count = copy.deepcopy(whole, {id(plan): plan}), len(whole.setpoints)
        drive.run.stop(CANCEL)
        way = np.linalg.norm(np.diff(np.array(drive.go().setpoints)[count:, :3], axis=0), axis=1)
        assert drive.code == "CANCELED" and way.sum() < 0.12
        drive.assert_within_limits()


@pytest.mark.parametrize("demands", [[0.0] * 10, [np.nan] * 9, [-1.0] * 9])
def test_damaged_demands_are_refused(reach_and_dip, demands):
    plan = reach_and_dip[1]
    with pytest.raises(PoseDmpError, match="damaged"):
        Run(replace(program_of(plan), demands=np.array([demands])), RunSettings())


def held_on_the_way(reach, after=0.6):
    drive = Drive(settings=QUICK)
    drive.start(drive.plan(reach))
    drive.go(after).arm.held = True
    return drive


@pytest.mark.parametrize("after", [0.0, 0.6])
def test_the_target_is_taken_back_to_an_arm_that_did_not_follow(reach, after):
    drive = held_on_the_way(reach, after)
    drive.go(until=lambda: drive.run.fault and not drive.run.speed_scale)
    braked = len(drive.setpoints)
    assert gap(drive.target, drive.arm.pose)[0] > 0.03
    assert drive.go(2.5).code == "ARM_HELD"
    assert ("is the controller active" in str(drive.run.fault)) == (after == 0)
    assert (gap(drive.target, drive.arm.pose) < [0.002, 0.01]).all()
    speeds = np.linalg.norm(np.diff(np.array(drive.setpoints)[braked:, :3], axis=0), axis=1) / 0.002
    assert speeds.max() < 0.051
    drive.assert_within_limits()


def test_the_target_goes_back_along_the_path_and_never_after_a_pushed_arm():
    drive = Drive(settings=QUICK)
    drive.start(
        drive.plan(chain([((0.05, 0, 0), (0, 0, 0)), ((0, 0.1, 0), (0, 0, 0))], duration=1))
    )
    drive.go(1.4)
    drive.arm.pose, drive.arm.held = shifted(HOME, (0.02, 0, 0.08)).tolist(), True
    streamed = np.array(drive.go(0.3).setpoints)[:, :3]
    assert drive.go().code == "TRACKING_ERROR"
    assert gap(drive.target, shifted(HOME, (0.02, 0, 0)))[0] < 0.003
    assert distance_from_line(np.array(drive.setpoints)[:, :3], streamed) < 0.002
    drive.assert_within_limits()


def test_an_arm_that_hangs_on_the_target_is_not_let_down():
    drive = Drive(FormulaArm(lags=(0.1, 0.1)), QUICK)
    drive.start(drive.plan(chain([((0, 0, 0.2), (0, 0, 0))])))
    drive.go(1).arm.sag = 0.04
    assert drive.go().code == "ARM_HELD"
    highest = max(pose[2] for pose in drive.setpoints)
    assert 0 < highest - drive.target[2] < 0.005
    assert drive.streamer.start_pose() == drive.setpoints[-1]


@pytest.mark.parametrize("why", ["preempted", "preempted later", "no pose"])
def test_nothing_is_taken_back_for_a_new_goal_or_without_a_pose(reach, why):
    drive = held_on_the_way(reach).go(0.3)
    drive.run.stop(PREEMPT if why == "preempted" else CANCEL)
    drive.silent = why == "no pose"
    if why == "preempted later":
        drive.go(0.4).run.stop(PREEMPT)
    assert drive.go(0.8).code == ("PREEMPTED" if why == "preempted" else "CANCELED")
    assert gap(drive.target, drive.arm.pose)[0] > 0.028
    drive.assert_within_limits()
