"""The leads, the trim and the measured lags, on an arm that is a first-order lag."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formula_arm import Drive, FormulaArm, HeavyArm
from scipy.spatial import cKDTree
from synthetic import HOME, assert_within_limits, chain, changes, gap, poses_of, shifted

from pose_dmp_ros import Limits
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.streaming.compensation.following import Following, FollowingMeter, suggestion
from pose_dmp_ros.streaming.compensation.trim import TrimSettings
from pose_dmp_ros.streaming.guards.limiter import Limiter
from pose_dmp_ros.streaming.guards.tracking import Tolerances
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.tasks.plain_motions import straight_move

LAGS, SAG = (0.105, 0.355), 0.012
PLAIN = RunSettings(0.004, tolerances=Tolerances(wait_timeout=2.0))
LED = replace(PLAIN, lead_time=LAGS[0], angular_lead_time=LAGS[1])
TRIMMED = replace(LED, trim=TrimSettings(gain=2.0))


@pytest.fixture(scope="module")
def sweep():
    return chain([((0.2, 0, 0), (0, 0, 0.5)), ((0, 0.2, 0), (0.5, 0, 0))], duration=2.5)


def driven(primitives, settings, lags=LAGS, sag=SAG, **source):
    drive = Drive(FormulaArm(lags=lags, sag=sag), settings, **source)
    drive.start(plan := drive.plan(primitives))
    drive.go()
    return drive, plan


def degrees_off_at_each_place(drive, plan):
    planned, poses = poses_of(Motion(plan).rollout(0.002)), np.array(drive.poses)
    return np.degrees(gap(poses, planned[cKDTree(planned[:, :2]).query(poses[:, :2])[1]])[1])


def test_leads_and_trim_keep_a_loaded_arm_on_the_plan(sweep):
    drive, plan = driven(sweep, PLAIN)
    assert degrees_off_at_each_place(drive, plan) > 4
    assert gap(drive.arm.pose, sweep[-1].goal)[0] == pytest.approx(SAG, abs=0.001)
    drive, plan = driven(sweep, TRIMMED)
    assert drive.code == "SUCCESS" and degrees_off_at_each_place(drive, plan) < 1.0
    assert gap(drive.arm.pose, sweep[-1].goal)[0] < 0.001
    drive.assert_within_limits()


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize("source", [{}, {"pose_period": 1 / 30, "pose_delay": 0.05}])
def test_the_trim_is_stable_with_wrong_lags_and_late_poses(sweep, factor, source):
    drive = Drive(FormulaArm(lags=np.multiply(factor, LAGS).tolist(), sag=SAG), TRIMMED, **source)
    plan = drive.plan(sweep[:1])
    drive.start(replace(program_of(plan), holds=(plan.path.duration,)))
    last_second = drive.go(8).setpoints[-250:]
    assert drive.run.holding == 0 and (gap(last_second, drive.target) < [1e-4, 1e-3]).all()
    assert (gap(drive.arm.pose, sweep[0].goal) < [1e-4, 1e-3]).all()


def test_a_plan_at_the_limits_and_on_the_edge_of_the_box_runs_with_leads_and_trim(sweep):
    limits = Limits(workspace_max=(0.6001, 0.2001, 0.405))
    drive = Drive(FormulaArm(lags=LAGS, sag=SAG), replace(TRIMMED, limits=limits, period=0.002))
    drive.start(plan := drive.plan(sweep, timing="fastest"))
    assert drive.go().code == "SUCCESS" and drive.target[2] == pytest.approx(0.405, abs=1e-3)
    drive.assert_within_limits()
    line = Motion(plan).rollout().positions[:, :2]
    assert cKDTree(line).query(np.array(drive.setpoints)[:, :2])[0].max() < 0.01


def test_the_limiter_keeps_the_limits_and_the_box_whatever_it_is_to_follow():
    random = np.random.default_rng(0)
    for _ in range(4):
        bounds = 10 ** random.uniform(-0.5, 0.5, 6) * [0.5, 2.5, 100, 1.5, 8, 300]
        limits = Limits(*bounds, tuple(HOME[:3] - 0.05), tuple(HOME[:3] + 0.05))
        limiter, poses = Limiter(HOME.tolist(), limits, 0.004), [HOME]
        for steps in random.integers(1, 80, 20):
            reference = shifted(HOME, random.normal(0, 0.1, 3), random.normal(0, 0.5, 3)).tolist()
            poses += [limiter.follow(reference).pose for _ in range(steps)]
        while not limiter.settled:
            poses.append(limiter.follow(reference).pose)
            assert len(poses) < 10_000
        assert_within_limits(poses, 0.004, limits)


@pytest.mark.parametrize(("bound", "given"), [(0.03, {}), (0.008, {"max_distance": 0.008})])
def test_the_trim_keeps_its_bound_and_carries_over_to_the_next_goal(reach, bound, given):
    drive, _ = driven(reach, replace(TRIMMED, trim=TrimSettings(2.0, **given)), sag=bound + 0.004)
    first = len(drive.setpoints)
    drive.start(drive.plan(reach, goals={0: HOME}))
    assert drive.go().code == "SUCCESS"
    heights = np.array(drive.setpoints)[:, 2] - HOME[2]
    assert heights.max() < bound + 1e-5 and heights[first:].min() > bound - 0.0005
    drive.assert_within_limits()


def test_a_remembered_setpoint_restores_the_trim(reach):
    drive = Drive(FormulaArm(lags=LAGS, sag=SAG), TRIMMED)
    drive.streamer.remember(shifted(HOME, (0, 0, SAG)))
    drive.start(drive.plan(reach))
    assert np.abs(np.array(drive.go().poses)[:, 2] - HOME[2]).max() < 0.001


def test_the_trim_does_not_wind_up_against_a_held_arm(reach):
    drive = Drive(FormulaArm(lags=LAGS), TRIMMED)
    drive.start(drive.plan(reach))
    drive.go(0.4).arm.held = True
    assert (gap(drive.go(1.8).run.trim.added_to(HOME), HOME) < [0.003, 0.01]).all()
    drive.arm.held = False
    assert drive.go().code == "SUCCESS"
    assert np.array(drive.poses)[:, 0].max() < reach[0].goal[0] + 0.005


def test_the_trim_lets_go_of_a_sideways_shift_whose_friction_has_turned_round():
    trim, dt = TRIMMED.new_trim((0.02, 0.0, 0.0)), TRIMMED.period
    arm = shifted(HOME, (0.008, 0, 0)).tolist()  # it sticks, ahead of where it should be
    for _ in range(round(4 / dt)):
        trim.learn(HOME.tolist(), list(arm), False)
        trim.advance()
    assert -0.013 < trim.shift[0] < 0.001


@pytest.mark.parametrize("slope", [0.0, 0.5])
def test_the_trim_does_not_wind_up_while_the_arm_slides_on_a_table(slope):
    drive = Drive(FormulaArm(lags=LAGS), TRIMMED)
    drive.arm.table = lambda x: HOME[2] + slope * (x - HOME[0])
    down = ((0, 0, -0.01), (0, 0, 0))
    along = chain([((0.2, 0, 0.2 * slope), (0, 0, 0))], shifted(HOME, down[0]), 4.0)
    drive.start(drive.plan([*chain([down], duration=0.5), *along]))
    assert drive.go().code == "SUCCESS"
    depth = [drive.arm.table(x) - z for x, _, z, *_ in drive.setpoints]
    assert max(depth) < 0.01 + 0.02 and depth[-1] < 0.01 + 0.003


@pytest.mark.parametrize("settings", [PLAIN, TRIMMED])
def test_a_run_measures_the_lags_and_its_error(sweep, settings):
    drive, _ = driven(sweep, settings)
    following = drive.run.following.summary()
    assert following[:2] == pytest.approx(LAGS, rel=0.07)
    advice = suggestion(following, settings)
    if settings is PLAIN:
        assert following.max_distance == pytest.approx(math.hypot(SAG, 0.105 * 0.15), rel=0.06)
        assert SAG < following.rms_distance < following.max_distance
        assert "lead_time: 0.1" in advice and "angular_lead_time: 0.3" in advice
        assert "trim.gain" in advice
    else:
        assert advice is None and following.rms_distance < 0.003


def test_friction_does_not_pass_for_lag():
    meter, times = FollowingMeter(), np.arange(0, 8, 1 / 15)
    for time in times:
        velocity = 0.1 * math.cos(time)
        arm = shifted(HOME, (0.1 * math.sin(time), 0, 0))
        target = shifted(arm, (0.1 * velocity + math.copysign(0.004, velocity), 0, SAG))
        meter.sample(time, target, arm, (0.0, 0.0))
    assert meter.summary().lag == pytest.approx(0.1, rel=0.1)  # 0.15 if friction is left out
    assert meter.summary().steady_distance == pytest.approx(SAG, rel=0.02)


def test_a_lag_that_did_not_show_is_not_guessed():
    drive, _ = driven(chain([((0.1, 0, 0), (0, 0, 0))]), PLAIN, sag=0.0)
    assert math.isnan(drive.run.following.summary().angular_lag)
    assert suggestion(Following(math.nan, math.nan, 0, 0, 0, 0), PLAIN) is None


def test_a_canceled_run_with_leads_ends_on_the_path(reach):
    drive = Drive(FormulaArm(lags=LAGS), LED)
    drive.start(drive.plan(reach))
    drive.go(0.7).run.stop(Fault(Code.CANCELED, "canceled"))
    assert drive.go().code == "CANCELED"
    way = changes(drive.target, HOME)[0]
    assert way[5] == pytest.approx(way[0] * 0.4 / 0.2, abs=0.002)
    drive.assert_within_limits()


def test_damping_calms_a_heavy_arm(reach):
    errors = []
    for damping in (0.0, 0.2):
        drive = Drive(HeavyArm(lags=LAGS), replace(LED, trim=TrimSettings(2.0, damping=damping)))
        drive.start(drive.plan(reach))
        errors.append(drive.go(2).run.following.summary().max_distance)
    assert errors[1] < 0.7 * errors[0]


@pytest.mark.parametrize("clock_offset", [0.0, 50.0])
def test_poses_that_are_delayed_unevenly_do_not_shake_the_target(reach, clock_offset):
    def targets(delays):
        settings = replace(LED, period=0.001, trim=TrimSettings(2.0, damping=0.2))
        drive = Drive(FormulaArm(lags=LAGS), settings)
        drive.start(drive.plan(reach))
        drive.silent = True
        for tick, delay in enumerate(delays):
            pose, now = drive.poses[max(tick - delay, 0)], 100 + tick / 1000
            drive.measured.receive(pose, "", now - delay / 1000 + clock_offset, now)
            drive.go(0.001)
        return np.array(drive.setpoints)

    uneven = np.random.default_rng(0).integers(0, 9, 100).repeat(15)
    uneven[:15] = 4
    assert gap(targets(uneven), targets([4] * 1500))[0].max() < 0.001


def test_a_led_run_ends_only_after_a_last_small_turn():
    """The orientation comes a lead time after the position, so it stands before that turn."""
    there = chain([((0.02, 0, 0), (0, 0, 0))], duration=1.0)[0]
    twitch = straight_move("twitch", there.goal, shifted(there.goal, turn=(0, 0, 0.002)), 0.1, 8)
    drive = Drive(FormulaArm(), replace(PLAIN, lead_time=0.3, angular_lead_time=0.0))
    drive.start(
        drive.plan([there, straight_move("rest", there.goal, there.goal, 1, 8), twitch], "stop")
    )
    assert drive.go().code == "SUCCESS" and gap(drive.target, twitch.goal)[1] < 1e-4


def swing_after(stop, **changed):
    """How far a heavy arm comes back after its farthest point, and how far it went on, in m."""
    drive = Drive(HeavyArm(lags=LAGS), replace(LED, **changed))
    drive.start(drive.plan(chain([((0.5, 0, 0), (0, 0, 0))], duration=4.0)))
    first = len(drive.go(2).poses)
    stop(drive)
    way = [pose[0] for pose in drive.go(2).poses[first:]]
    for _ in range(500):
        drive.arm.step(drive.target, drive.dt)
        way.append(drive.arm.pose[0])
    drive.assert_within_limits()
    return (np.maximum.accumulate(way) - way).max(), max(way) - way[0]


@pytest.mark.parametrize(
    "stop",
    [
        lambda drive: drive.run.stop(Fault(Code.CANCELED, "canceled")),
        lambda drive: drive.streamer.set_speed(0),
    ],
)
def test_a_soft_arm_is_braked_without_a_swing(stop):
    swing, way = swing_after(stop)
    hard_swing, hard_way = swing_after(stop, braking_time=0)
    assert swing < 0.002 and hard_swing > 0.03 and way < 1.5 * hard_way


@pytest.mark.parametrize("canceled", [False, True])
def test_gentle_braking_pushes_a_blocked_arm_no_harder(reach, canceled):
    def farthest(settings, canceled):
        drive = Drive(FormulaArm(lags=LAGS), settings)
        drive.start(drive.plan(reach))
        drive.go(0.6).arm.held = True
        if canceled:
            drive.run.stop(Fault(Code.CANCELED, "canceled"))
        return max(pose[0] for pose in drive.go(1).setpoints)

    assert farthest(LED, canceled) <= farthest(replace(LED, braking_time=0), False) + 0.001
