"""The guarded run, against an arm that is a formula."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formula_arm import Drive
from scipy.spatial import cKDTree
from synthetic import HOME, assert_within_limits, corner_path, gap, poses_of

from pose_dmp_ros import Limits, merge
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.program import program_of, revision_of
from pose_dmp_ros.streaming.guards.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.pacer import Pacer
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.tasks.task import STRATEGIES


@pytest.fixture(scope="module")
def corner():
    return corner_path()


def stream(plan, settings=None, speed_at=lambda time: 1.0, lag=0.0):
    """The setpoints and the arm's positions. The arm is a first-order lag, like D/K."""
    run = Run(program_of(plan), settings or RunSettings())
    measured, arm = MeasuredPose("", 0.08, 0, "pose"), np.array(run.setpoint.pose)
    setpoints, positions = [run.setpoint.pose], [arm[:3]]
    while not run.ended:
        measured.receive(arm.tolist(), "", 0, 0)
        setpoints.append(run.tick(measured, speed_at(run.elapsed)).pose)
        arm = arm + (setpoints[-1] - arm) * (0.001 / (lag + 0.001))
        positions.append(arm[:3])
    return run, np.array(setpoints), np.array(positions)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_slowing_and_pausing_keep_position_and_orientation_on_the_path(corner, strategy):
    motion = merge(corner, strategy)
    speeds = [1, 0.3, 0, 1, 0.7, 0]
    run, poses, _ = stream(motion.plan, speed_at=lambda t: speeds[int(t)] if t < 6 else 1)
    assert run.fault is None
    assert_within_limits(poses)
    assert np.array_equal(poses[2500], poses[3000])
    planned = poses_of(motion.rollout(0.0001))
    nearest = planned[cKDTree(planned).query(poses)[1]]
    assert (gap(poses, nearest) < [2e-5, 1e-4]).all()


def test_a_lead_time_cancels_the_lag_of_the_arm(corner):
    plan = merge(corner, "stop").plan
    _, wanted, trailing = stream(plan, lag=0.089)
    run, led, leading = stream(plan, RunSettings(lead_time=0.089), lag=0.089)
    without = np.linalg.norm(trailing[:9000] - wanted[:9000, :3], axis=1).max()
    assert without == pytest.approx(0.089 * 0.1875, rel=0.03)
    assert np.linalg.norm(leading[:9000] - wanted[:9000, :3], axis=1).max() < without / 10
    assert_within_limits(led)
    assert run.fault is None and (gap(led[-1], corner[-1].goal) < 1e-6).all()


def test_the_merger_refuses_a_plan_over_its_own_limits(corner):
    plan = merge(corner).plan
    with pytest.raises(Fault, match="limits.linear_speed"):
        Run(program_of(plan), RunSettings(limits=Limits(linear_speed=0.1)))


@pytest.mark.parametrize("defect", [[math.nan] * 7, [0.9, *HOME[1:]]])
def test_a_defect_in_the_motion_code_is_never_published(corner, monkeypatch, defect):
    plan = merge(corner, limits=Limits()).plan
    monkeypatch.setattr("pose_dmp_ros.planning.rollout.integrator.move", lambda *_: defect)
    run, poses, _ = stream(plan)
    assert run.fault.code == Code.INTERNAL_ERROR and (gap(poses, HOME) < 1e-9).all()


def test_the_pacer_makes_up_for_a_short_delay_and_lets_a_long_one_go():
    pacer, ms = Pacer(1_000_000), 1_000_000
    assert [pacer.take(now * ms) // ms for now in (0, 3, 3, 3, 4)] == [0, 1, 2, 3, 4]
    assert (pacer.overruns, pacer.freezes) == (1, 0)
    assert pacer.take_timing().rate == pytest.approx(1000)
    assert (pacer.take(205 * ms), pacer.deadline, pacer.freezes) == (205 * ms, 206 * ms, 1)
    assert pacer.take_timing().worst_lateness == pytest.approx(0.2)


def test_a_pose_that_repeats_its_stamp_goes_stale():
    measured = MeasuredPose("base", 0.08, 0.5, "pose")
    for tick in range(100):
        measured.receive(HOME, "/base", 5.0, 5.0 + tick / 1000)
        assert (measured.fault is None) == (tick < 80) or tick in (80, 81)
        measured.grow_older(0.001)
    assert measured.fault.code == Code.NO_POSE


def test_a_change_that_shortens_the_pieces_of_the_path_adds_no_jerk(corner):
    drive = Drive(settings=RunSettings(0.004, limits=Limits(linear_jerk=3.0)))
    plan = drive.plan(corner, "stop")
    run = drive.start(plan)
    drive.go(1.0)
    finer = replace(plan, path=plan.path.cut_at(np.arange(2.0, 9.0, 0.005).tolist()))
    assert finer.longest_step < 0.001 < 0.004 < plan.longest_step
    run.revise(run.prepare(revision_of(plan, finer, 1.5)))
    assert drive.go().code == "SUCCESS"
    drive.assert_within_limits()
