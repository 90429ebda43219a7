"""stop_after and the gripper's events."""

import io
from dataclasses import replace

import numpy as np
import pytest
from synthetic import HOME, assert_within_limits, chain, gap, move_poses, recording

from pose_dmp_ros import Limits, PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.files.export import write_trajectory
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS

LEGS = [((0.08, 0, 0), (0, 0, 0.2)), ((0.04, 0.06, 0), (0, 0.2, 0)), ((0, 0.08, 0), (0, 0, 0))]
PLAIN = chain(LEGS, duration=1.0)


def gripping(*grips, primitives=PLAIN):
    return [replace(each, grip=Grip(*grip)) for each, grip in zip(primitives, grips, strict=True)]


PICK = gripping((0.08, 0.03, False), (0.03, None, False), (0.03, 0.07, False))


def setpoint_at(motion, time):
    for _ in range(steps := round(time / 0.001)):
        setpoint = motion.step(time / steps)
    return setpoint


def assert_rests_on(setpoint, goal):
    assert (gap(setpoint.pose, goal) < 1e-5).all()
    assert np.abs(setpoint.twist).max() < 2e-4


@pytest.mark.filterwarnings("ignore:.*of the chosen crossing velocity")
@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_and_timing_rests_exactly_at_an_event(strategy, timing):
    primitives = gripping((0.08, None, False), (0.08, 0.03, False), (0.03, None, False))
    motion = merge(
        primitives, strategy, timing=timing, crossing_speed=(0.03, 0.05), limits=Limits()
    )
    assert motion.plan.holds == (motion.plan.via_times[1],)
    assert_rests_on(setpoint_at(motion, motion.plan.holds[0]), PLAIN[1].goal)


@pytest.mark.parametrize("strategy", ["switch", "moving_target"])
def test_a_soft_spring_settles_before_the_rest_counts(strategy):
    motion = merge(chain(LEGS, duration=1.0, stiffness=10), strategy, stop_after=["b"])
    assert_rests_on(setpoint_at(motion, motion.plan.via_times[1]), PLAIN[1].goal)


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_stop_after_stops_overlap_in_mid_motion(timing):
    times = np.linspace(0, 3, 301)
    poses = move_poses(HOME, np.array([0.2, 0, 0]), np.zeros(3), times / 3)
    halves = [learn(recording(times[:151], poses[k : k + 151]), f"p{k}") for k in (0, 150)]
    motion = merge(halves, timing=timing)
    assert setpoint_at(motion, motion.plan.via_times[0]).twist[0] > 0.1
    motion = merge(halves, timing=timing, stop_after=[0])
    assert_rests_on(setpoint_at(motion, motion.plan.via_times[0]), poses[150])


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_step_that_only_works_the_gripper_has_its_own_event(timing):
    shown = PLAIN[0]
    first, last = (
        replace(shown, weights=np.tile(pose, (len(shown.weights), 1)))
        for pose in (shown.start, shown.goal)
    )
    primitives = [first, shown, last]
    primitives = gripping((1, 0, True), (0, 1, True), (1, 0, True), primitives=primitives)
    motion, poses, due = merge(primitives, "bridge", timing=timing), [], []
    while not motion.done:
        poses.append(motion.step(0.001).pose)
        due += [(event.step, event.closes) for event in motion.due]
    assert due == [(0, False), (1, True), (2, False)]
    assert_within_limits(poses)


def test_keep_timing_takes_steps_or_ids():
    for kept in (["b"], [1], "b"):
        plan = merge(PLAIN, "stop", timing="fastest", keep_timing=kept).plan
        first, second, _ = np.diff(plan.via_times, prepend=0)
        assert first < 0.6
        assert second == pytest.approx(1.0, abs=0.02)


def test_a_request_sets_replaces_or_skips_a_value():
    assert merge(PICK).events == ((0, 0.03, 0.08, False, True), (2, 0.07, 0.03, False, False))
    assert merge(PICK).plan.opening.value == 0.08
    motion = merge(PICK, gripper={0: 0.02, 1: 0.05, 2: None})
    assert motion.events == ((0, 0.02, 0.08, False, True), (1, 0.05, 0.02, False, False))
    assert merge(PLAIN, gripper={1: 0.0}).events == ((1, 0.0, None, False, None),)
    skipped = merge(PICK, "bridge", gripper={0: None, 2: None}).plan
    assert (skipped.holds, skipped.path.duration) == ((), merge(PLAIN, "bridge").plan.path.duration)


def exported(motion):
    write_trajectory(motion.rollout(0.25), text := io.StringIO())
    header, *rows = text.getvalue().splitlines()
    return header, np.loadtxt(rows, delimiter=",")


def test_an_export_has_the_value_in_force_only_with_a_gripper():
    plain_header, plain = exported(merge(PLAIN))
    header, rows = exported(merge(PICK))
    assert plain_header == "t,x,y,z,qx,qy,qz,qw,vx,vy,vz,wx,wy,wz"
    assert header == f"{plain_header},gripper"
    assert np.array_equal(rows[:, :-1], plain)
    assert rows[:13, -1].tolist() == [0.08] * 4 + [0.03] * 8 + [0.07]
    unknown_at_first = exported(merge(PLAIN, gripper={0: 0.01}))[1][3:5, -1]
    assert np.array_equal(unknown_at_first, [np.nan, 0.01], equal_nan=True)
    with pytest.warns(PoseDmpWarning, match="widths in m, and others a command"):
        exported(merge(gripping(*[(0, 1, True)] * 3), gripper={1: 0.04}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"timing": "quick"}, "unknown timing 'quick'; the valid ones are demonstrated, fit"),
        ({"stop_after": [3]}, "stop_after is for step 3; the steps are 0 to 2"),
        ({"keep_timing": ["z"]}, "keep_timing names 'z', which is not in the sequence: a, b, c"),
        ({"gripper": {-1: 0.01}}, "gripper is for step -1"),
        ({"gripper": {0: 40}}, "step 0 is 40; it must be a width from 0 to 0.3 m"),
        ({"gripper": {0: np.nan}}, "step 0 is nan"),
        ({"crossing_twists": {0: [0.1] * 6}}, "step 0 has a crossing twist, but the motion has to"),
        ({"crossing_twists": {1: [0.1] * 6}}, "step 1 has a crossing twist, which 'overlap'"),
        ({"object_radius": 0}, "object_radius is 0"),
        ({"start_joints": [0] * 7}, "start joints were given without an arm"),
    ],
)
def test_bad_requests_are_refused_with_their_cause(settings, message):
    with pytest.raises(PoseDmpError, match=message):
        merge(PICK, **settings)
