from dataclasses import replace

import numpy as np
import pytest
from object_scenes import among, errand, missed_by, moved_objects, near, stream, with_object
from synthetic import assert_within_limits, gap, poses_of, shifted

from pose_dmp_ros import LimitError, Limits, PoseDmpError, PoseDmpWarning, merge
from pose_dmp_ros.faults import Fault
from pose_dmp_ros.learning.gripper import Grip

ERRAND = errand()
SHOWN, NOW = ERRAND[0].objects, moved_objects(ERRAND)
DT = 0.001


def run_until(motion, time):
    return [motion.step(DT).pose for _ in range(round((time - motion.time) / DT))]


def finished(motion, poses):
    return np.vstack([poses, poses_of(motion.rollout(DT))[1:]])


def assert_visits(poses, name, now, allowed):
    shown = stream(ERRAND)
    wanted = with_object(shown[near(shown, SHOWN[name])], SHOWN[name], now)
    assert (missed_by(poses, wanted) < allowed).all()


@pytest.mark.parametrize(
    ("strategy", "timing", "allowed"),
    [
        ("stop", "demonstrated", (0.001, 0.02)),
        ("bridge", "fit", (0.0065, 0.05)),
        ("overlap", "fastest", (0.0065, 0.05)),
    ],
)
def test_the_rest_of_the_motion_bends_to_each_moved_object(strategy, timing, allowed):
    motion = merge(ERRAND, strategy, timing=timing, limits=Limits())
    poses = run_until(motion, 0.1)
    motion.move_object("jar", NOW["jar"])
    motion.move_object("lid", shifted(SHOWN["lid"], (0.03, 0, 0)))
    poses += run_until(motion, motion.plan.via_times[0])
    motion.move_object("lid", NOW["lid"])
    poses = finished(motion, poses)
    assert_within_limits(poses)
    for name in SHOWN:
        assert_visits(poses, name, NOW[name], allowed)
    assert (gap(poses[-1], motion.plan.goals[-1]) < 1e-6).all()
    assert (gap([each.now for each in motion.plan.objects], list(NOW.values())) < 1e-9).all()


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
@pytest.mark.parametrize("goal_first", [True, False])
def test_a_moved_goal_stays_where_it_was_put(timing, goal_first):
    motion = merge(ERRAND, timing=timing, limits=Limits())
    goal, poses = shifted(ERRAND[3].goal, (0.04, 0.03, 0)), run_until(motion, 0.3)
    moves = [lambda: motion.move_goal(3, goal), lambda: motion.move_object("lid", NOW["lid"])]
    for move in moves if goal_first else moves[::-1]:
        move()
    poses = finished(motion, poses)
    assert_within_limits(poses)
    assert (gap(poses[-1], goal) < 1e-6).all()
    at_lid = with_object(ERRAND[2].goal, SHOWN["lid"], NOW["lid"])
    assert (missed_by(poses, at_lid) < (0.0065, 0.05)).all()


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_live_moves_leave_the_rests_at_gripper_events_exact(timing):
    primitives = [replace(each, grip=Grip(0.08, 0.02, False)) for each in ERRAND]
    motion = merge(primitives, "bridge", timing=timing, gripper={0: None}, limits=Limits())
    motion.step(0.2)
    goal = shifted(ERRAND[3].goal, (0, 0.03, 0))
    motion.move_goal(3, goal)
    motion.move_object("lid", NOW["lid"])
    rests = {}
    while not motion.done:
        setpoint = motion.step(DT)
        rests |= {event.step: setpoint for event in motion.due}
    # The rest after step 1 lies in the blend between the objects.
    wanted = [motion.plan.goals[1], with_object(ERRAND[2].goal, SHOWN["lid"], NOW["lid"])[0], goal]
    assert (gap([rests[step].pose for step in (1, 2, 3)], wanted) < 2e-5).all()
    assert np.abs([setpoint.twist for setpoint in rests.values()]).max() < 5e-4


def test_a_move_that_cannot_be_made_changes_nothing():
    motion = merge(ERRAND, limits=Limits())
    motion.step(1.0)
    expected = poses_of(motion.rollout(0.01))
    with pytest.raises(LimitError, match=r"with the object 'jar' moved, step 0 .* over the limit"):
        motion.move_object("jar", shifted(SHOWN["jar"], (0.2, 0, 0)))
    with pytest.raises(LimitError, match="leaves the workspace"):
        motion.move_object("lid", shifted(SHOWN["lid"], (0, 0, -0.25)))
    with pytest.raises(Fault, match="unknown object 'mug'; the known ones are 'jar', 'lid'"):
        motion.move_object("mug", NOW["jar"])
    with pytest.raises(PoseDmpError, match="must be 7 finite numbers"):
        motion.move_object("jar", [np.nan] * 7)
    assert np.array_equal(poses_of(motion.rollout(0.01)), expected)
    for _ in range(2):  # next to the jar, and then past it
        motion.step(1.5 if motion.time < 2 else 3.0)
        with pytest.raises(PoseDmpError, match=r"too late: .* 'jar'"):
            motion.move_object("jar", NOW["jar"])


def test_an_object_cannot_be_moved_from_under_another():
    motion = merge(among(ERRAND[:1], jar=SHOWN["jar"], saucer=SHOWN["jar"], lid=SHOWN["lid"]))
    with pytest.raises(PoseDmpError, match="'jar' and 'saucer' at the same moment"):
        motion.move_object("jar", NOW["jar"])
    with pytest.raises(PoseDmpError, match="never comes near the object 'lid'"):
        motion.move_object("lid", NOW["lid"])


def test_a_live_move_to_an_upside_down_object_warns_as_it_does_up_front():
    flipped = shifted(SHOWN["lid"], (0, 0, 0), (3.0, 0, 0))
    with pytest.warns(PoseDmpWarning, match="'lid' has turned upside down") as up_front:
        merge(ERRAND, objects={"lid": flipped})
    with pytest.warns(PoseDmpWarning) as live:
        merge(ERRAND).move_object("lid", flipped)
    assert [str(each.message) for each in live] == [str(each.message) for each in up_front]
