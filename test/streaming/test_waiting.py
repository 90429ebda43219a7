"""Pauses, holds, and arms that take their time."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formula_arm import Drive, FormulaArm
from synthetic import chain, gap, shifted

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.streaming.compensation.trim import TrimSettings
from pose_dmp_ros.streaming.guards.tracking import Tolerances
from pose_dmp_ros.streaming.settings import RunSettings

QUICK = RunSettings(0.004, tolerances=Tolerances(wait_timeout=0.5))
COMPENSATED = RunSettings(0.004, 0.105, angular_lead_time=0.355, trim=TrimSettings(2.0))


def under_way(reach, arm=None):
    drive = Drive(arm, QUICK)
    drive.start(drive.plan(reach))
    return drive.go(0.6)


@pytest.mark.parametrize(
    ("silence", "pushed", "code"),
    [
        (0.124, 0, "SUCCESS"),
        (0.95, 0, "SUCCESS"),
        (1.05, 0, "NO_POSE"),
        (0.5, 0.1, "TRACKING_ERROR"),
    ],
)
def test_a_silent_pose_brakes_and_a_short_silence_is_forgiven(reach, silence, pushed, code):
    drive = under_way(reach)
    drive.silent = True
    assert drive.go(silence).run.speed_scale < (0.9 if silence < 0.2 else 1e-9)
    if pushed:
        drive.arm.pose, drive.arm.held = shifted(drive.target, (0, pushed, 0)).tolist(), True
        drive.go(0.01)
    drive.silent = False
    assert drive.go().code == code
    drive.assert_within_limits()


def test_a_pose_with_nan_is_no_pause(reach):
    drive = under_way(reach)
    drive.measured.receive([math.nan] * 7, "", 0, 0)
    drive.streamer.tick()
    assert drive.run.fault.code == Code.NO_POSE


def test_a_paused_run_stands_without_a_fault_and_goes_on(reach):
    drive = under_way(reach)
    drive.run.paused = True
    assert np.array_equal(drive.go(0.3).target, drive.go(2).target)
    drive.run.paused = False
    assert drive.go().code == "SUCCESS"
    drive.assert_within_limits()


def test_a_halted_run_moves_nothing_more(reach):
    drive = under_way(reach)
    drive.run.halt(Fault(Code.NODE_LOST, "frozen"))
    pose, twist = drive.streamer.tick()
    assert drive.code == "NODE_LOST" and pose == drive.setpoints[-1] and not any(twist)


@pytest.mark.parametrize(("wait_for", "code"), [(math.inf, "SUCCESS"), (1.0, "ARM_HELD")])
def test_an_arm_that_still_creeps_towards_its_target_is_not_held(wait_for, code):
    drive = Drive(FormulaArm(lags=(2.5, 0)), replace(QUICK, period=0.01))
    drive.start(drive.plan(chain([((0.12, 0, 0), (0, 0, 0))], duration=0.7)))
    assert drive.go(min(wait_for, 1.5)).run.speed_scale < 0.2
    drive.arm.held = wait_for < math.inf
    assert drive.go().code == code


@pytest.fixture(scope="module")
def two_steps():
    return chain([((0.08, 0, 0), (0, 0, 0.2)), ((0, 0.08, 0), (0, 0, 0))], duration=0.8)


def with_holds(drive, two_steps, **options):
    plan = drive.plan(two_steps, "stop", **options)
    return replace(program_of(plan), holds=(0.0, *plan.via_times))


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
@pytest.mark.parametrize("settings", [RunSettings(0.002), COMPENSATED])
def test_a_run_stands_at_each_hold_until_it_is_released(two_steps, settings, timing):
    drive = Drive(FormulaArm(lags=(0.105, 0.355)), settings)
    run = drive.start(with_holds(drive, two_steps, timing=timing))
    places = [two_steps[0].start, two_steps[0].goal, two_steps[1].goal]
    for index, place in enumerate(places):
        with pytest.raises(PoseDmpError, match="not waiting"):
            run.release(index)
        drive.go(until=lambda: run.holding is not None)
        assert run.holding == index and (gap(drive.arm.pose, place) < [0.001, 0.025]).all()
        assert drive.go(0.3).run.holding == index
        if not settings.trim.gain:
            assert (gap(drive.target, place) < [2e-5, 2e-4]).all()
        run.release(index)
        run.release(index)
    assert drive.go().code == "SUCCESS"
    drive.assert_within_limits()


def test_an_arm_that_stays_short_of_a_hold_never_gets_to_grasp(two_steps):
    drive = Drive(FormulaArm(), QUICK)
    run = drive.start(drive.plan(two_steps, "stop", gripper={0: 0.02}))
    drive.arm.sag = 0.018
    assert drive.go(until=lambda: run.holding is not None).code == "GOAL_NOT_REACHED"


def test_the_guards_stay_active_at_a_hold(two_steps):
    drive = Drive(FormulaArm(), QUICK)
    run = drive.start(with_holds(drive, two_steps))
    drive.go(until=lambda: run.holding == 0).arm.sag = 0.06
    assert drive.go().code == "TRACKING_ERROR" and run.holding is None
