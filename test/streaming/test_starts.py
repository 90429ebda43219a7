"""Where a run starts."""

import numpy as np
import pytest
from formula_arm import Drive, FormulaArm
from synthetic import HOME, gap, shifted

from pose_dmp_ros import PoseDmpError, merge
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.streaming.compensation.trim import TrimSettings
from pose_dmp_ros.streaming.settings import RunSettings


def after_a_run(reach, sag=0.0):
    drive = Drive(FormulaArm(sag=sag), RunSettings(0.004))
    drive.start(drive.plan(reach))
    assert drive.go().code == ("GOAL_NOT_REACHED" if sag else "SUCCESS")
    return drive


def guide(drive, offset):
    drive.arm.pose = shifted(np.array(drive.arm.pose), offset).tolist()
    drive.look()


@pytest.mark.parametrize(
    ("sag", "guided", "from_setpoint"),
    [
        (0.0, (0, 0.015, 0), True),
        (0.0, (0, 0.03, 0), False),
        (0.0, (0, 0.5, 0), False),
        (0.028, (0, 0.002, 0), True),  # loaded, and where the run left it
        (0.028, (0, 0, 0.006), True),  # on its way to the setpoint
        (0.028, (0, 0.015, 0), False),
        (0.028, (0, 0, -0.01), False),
    ],
)
def test_a_run_starts_from_the_last_setpoint_unless_the_arm_left_it(
    reach, sag, guided, from_setpoint
):
    drive = after_a_run(reach, sag)
    guide(drive, guided)
    expected = drive.target if from_setpoint else drive.arm.pose
    assert (gap(drive.streamer.start_pose(), expected) < 1e-9).all()


def test_a_start_that_was_on_offer_is_refused_once_the_arm_has_left(reach):
    drive = after_a_run(reach)
    plan = drive.plan(reach)
    guide(drive, (0, 0.5, 0))
    with pytest.raises(Fault, match="0.500 m") as refusal:
        drive.start(plan)
    assert refusal.value.code == Code.TOO_FAR_FROM_START


def test_a_known_sag_keeps_a_loaded_arm_from_dropping(reach):
    drive = Drive(FormulaArm(sag=0.012), RunSettings(0.004, sag=(0, 0, 0.012)))
    drive.start(drive.plan(reach))
    assert drive.go(0.05).arm.pose[2] == pytest.approx(HOME[2], abs=1e-4)


@pytest.mark.parametrize(("height", "taken"), [(0.012, True), (0.03, False)])
def test_a_remembered_setpoint_counts_while_the_arm_is_near_it(height, taken):
    streamer, last = Drive().streamer, shifted(HOME, (0, 0, height))
    streamer.remember(last)
    assert (gap(streamer.start_pose(), last if taken else HOME) < 1e-9).all()
    with pytest.raises(PoseDmpError, match="the last setpoint"):
        streamer.remember([np.nan] * 7)


@pytest.mark.parametrize("restarted", [False, True])
def test_no_step_from_the_controllers_target_is_too_small_to_refuse(reach, restarted):
    drive = Drive() if restarted else after_a_run(reach)
    if restarted:
        drive.streamer.remember(HOME)
    assert drive.streamer.starts_on_setpoint
    beside = shifted(np.array(drive.streamer.start_pose()), (0.0005, 0, 0))
    with pytest.raises(Fault) as refusal:
        drive.start(merge(reach, start=beside).plan)
    assert refusal.value.code == Code.TOO_FAR_FROM_START


def after_a_trimmed_run(reach, sag=(0.0, 0.0, 0.0)):
    """The load has come on during the run, and takes nearly all of the default trim."""
    drive = Drive(FormulaArm(lags=(0.05, 0.05)), RunSettings(0.004, sag=sag, trim=TrimSettings(2)))
    drive.start(drive.plan(reach))
    drive.go(0.2).arm.sag = 0.028
    assert drive.go().code == "SUCCESS" and gap(drive.target, drive.arm.pose)[0] > 0.027
    return drive


@pytest.mark.parametrize("sag", [0.0, 0.012, 0.04])
@pytest.mark.parametrize("guided", [(0, 0.2, 0), (0, 0, 0.028)])
def test_an_arm_that_was_guided_away_gets_none_of_the_old_trim(reach, guided, sag):
    drive = after_a_trimmed_run(reach, (0.0, 0.0, sag))
    guide(drive, guided)
    drive.arm.sag, expected = sag, shifted(np.array(drive.arm.pose), (0, 0, sag))
    drive.setpoints.clear()
    drive.start(drive.plan(reach, goals={0: HOME}))
    assert (gap(drive.go(0.02).setpoints, expected) < [0.001, 0.002]).all()
    assert drive.go().code == "SUCCESS"


def test_a_loaded_arm_that_is_back_in_its_place_keeps_its_trim(reach):
    drive = after_a_trimmed_run(reach)
    guide(drive, (0, 0.2, 0))
    drive.streamer.start_pose()  # as for a preview
    guide(drive, (0, -0.2, 0))
    drive.poses.clear()
    drive.start(drive.plan(reach, goals={0: HOME}))
    assert np.abs(np.array(drive.go().poses)[:, 2] - HOME[2]).max() < 0.001
    drive.assert_within_limits()
