"""Live changes on long goals, one after another, and on a motion that runs at its limits."""

from dataclasses import replace

import numpy as np
import pytest
from object_scenes import STILL, among, at, errand, missed_by, near, stream, with_object
from synthetic import HOME, assert_within_limits, chain, gap, poses_of, shifted, stream_peaks

from pose_dmp_ros import LimitError, Limits, PoseDmpError, merge
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.planning.changes.catching_up import backlog
from pose_dmp_ros.planning.changes.object_move import move_object
from pose_dmp_ros.planning.merging import merge_task
from pose_dmp_ros.planning.program import revision_of
from pose_dmp_ros.tasks.reading import task_from_data
from pose_dmp_ros.tasks.task import make_task, steps_of
from pose_dmp_ros.world.world import World

DT = 0.001
ERRAND = errand()
JAR, LID = ERRAND[0].objects.values()
# The errand, with something let go at the lid, and the way home.
ROUND = [
    *ERRAND[:2],
    replace(ERRAND[2], grip=Grip(0.02, 0.08, False)),
    ERRAND[3],
    *among(chain([(HOME[:3] - ERRAND[3].goal[:3], STILL)], ERRAND[3].goal), jar=JAR, lid=LID),
]


def run_until(motion, time):
    return [motion.step(DT).pose for _ in range(round((time - motion.time) / DT))]


def finished(motion, poses):
    return np.vstack([poses, poses_of(motion.rollout(DT))[1:]])


def rests(motion, dt=0.005):
    """The pose at each gripper event that is left."""
    poses = []
    while not motion.done:
        pose = motion.step(dt).pose
        poses += [pose] * len(motion.due)
    return np.array(poses)


def dipping(rounds, **options):
    """Down to the only object and up again, so that all rounds are one stretch."""
    down, up = chain([((0.1, 0, -0.25), STILL), ((-0.1, 0, 0.25), STILL)], duration=2.0)
    steps = among([replace(down, grip=Grip(0.02, 0.08, False)), up], pot=at(*down.goal[:3]))
    return merge(rounds * steps, limits=Limits(), **options), down.goal, steps[0].objects["pot"]


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_a_move_changes_as_much_of_a_long_goal_as_of_a_short_one(timing):
    def changed_pieces(rounds):
        plan = merge(rounds * ROUND, timing=timing, limits=Limits()).plan
        moved = move_object(plan, "lid", shifted(LID, (0.03, 0.02, 0)), 0.5)
        assert moved.rollout.times[-1] < moved.visits[4].end + 1.5
        return len(revision_of(plan, moved, 0.5).changed.path.coefficients)

    assert changed_pieces(6) == pytest.approx(changed_pieces(3), rel=0.05)


@pytest.mark.parametrize("timing", ["demonstrated", "fastest", "careful"])
def test_every_later_visit_follows_the_newest_pose(timing):
    motion = merge(3 * ROUND, timing=timing, limits=Limits())
    now = shifted(LID, (0.04, -0.03, 0), (0, 0, 0.3))
    motion.move_object("lid", shifted(LID, (-0.03, 0, 0)))
    motion.move_object("jar", shifted(JAR, (0, 0.02, 0)))
    motion.move_object("lid", now)
    assert backlog(motion.plan).due < motion.plan.path.duration
    assert_within_limits(poses_of(motion.rollout(DT)))
    assert (gap(rests(motion), with_object(ERRAND[2].goal, LID, now).repeat(3, 0)) < 5e-5).all()


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_the_only_object_can_move_between_two_visits(timing):
    motion, goal, pot = dipping(4, timing=timing)
    poses = run_until(motion, motion.plan.via_times[1] - 0.05)
    now = shifted(pot, (0.02, 0.03, 0), (0, 0, 0.2))
    motion.move_object("pot", now)
    assert_within_limits(finished(motion, poses))
    assert (gap(rests(motion), with_object(goal, pot, now).repeat(3, 0)) < 5e-5).all()


def test_a_later_visit_that_cannot_be_bent_ends_the_motion_before_it():
    lower = [replace(step, objects={"jar": JAR, "lid": LID}) for step in ROUND]
    lower[1:3] = among(
        chain([((0, 0.2, 0.06), STILL), ((0, 0.2, -0.09), STILL)], ERRAND[0].goal), jar=JAR, lid=LID
    )
    motion = merge([*ROUND, *lower[:3]], limits=Limits(workspace_min=(-1, -1, 0.08)))
    motion.move_object("lid", shifted(LID, (0, 0, -0.02)))
    cause = "a later visit cannot follow the object 'lid'.*leaves the workspace"
    with pytest.raises(LimitError, match=cause):
        motion.rollout(0.01)
    for _ in range(2):
        with pytest.raises(LimitError, match=cause):
            rests(motion)
    assert not motion.done and motion.time < motion.plan.visits[-1].start - 1


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_a_camera_leaves_no_trace_but_its_last_pose(timing):
    motion, random = merge(ROUND, timing=timing, limits=Limits()), np.random.default_rng(0)
    first, sizes = motion.plan, []
    poses = run_until(motion, max(first.visits[1].start - 1.5, 0.01))
    while motion.plan.visits[1].start - motion.time > 0.25:
        now = shifted(LID, np.array([0.03, 0, 0]) + random.normal(0, 0.001, 3))
        motion.move_object("lid", now)
        sizes.append(len(motion.plan.path.breaks))
        poses += run_until(motion, motion.time + 1 / 30)
    assert len(sizes) > 30 and max(sizes) < sizes[0] + 15
    assert motion.plan.path.duration < 1.05 * first.path.duration
    assert_within_limits(finished(motion, poses))
    assert (gap(rests(motion), with_object(ERRAND[2].goal, LID, now)) < 5e-5).all()


@pytest.mark.parametrize("seed", range(3))
def test_five_moves_cost_a_fastest_motion_little_time(seed):
    motion, random = merge(ERRAND, timing="fastest", limits=Limits()), np.random.default_rng(seed)
    first, poses = motion.plan, [HOME]
    for time in np.sort(random.uniform(0, first.visits[1].start - 0.2, 5)):
        poses += run_until(motion, time)
        x, y, turn = random.uniform(-1, 1, 3) * (0.05, 0.05, 0.3)
        motion.move_object("lid", shifted(LID, (x, y, 0), (0, 0, turn)))
    assert_within_limits(finished(motion, poses))
    assert motion.plan.path.duration < 1.2 * first.path.duration


def test_an_object_that_is_put_back_gives_the_time_back():
    motion = merge(ERRAND, timing="fastest", limits=Limits())
    first = motion.plan.path.duration
    motion.move_object("lid", shifted(LID, (0.1, 0.15, 0)))
    assert motion.plan.path.duration > 1.08 * first
    motion.move_object("lid", LID)
    assert motion.plan.path.duration == pytest.approx(first, rel=0.005)


def test_live_changes_keep_the_retimed_acceleration():
    task = make_task(steps_of(ERRAND), {"timing": "fastest"})
    motion = merge_task(task, World(Limits(), retimed_acceleration=0.5))
    poses = run_until(motion, 0.5)
    motion.move_object("lid", shifted(LID, (-0.08, 0.04, 0)))
    poses += run_until(motion, 2.0)
    motion.move_goal(3, shifted(ERRAND[3].goal, (0.05, 0.05, 0)))
    assert 0.45 < stream_peaks(finished(motion, poses), DT)[1, 0] <= 0.5


@pytest.mark.parametrize(("timing", "allowed"), [("demonstrated", 3e-4), ("fastest", 0.0065)])
def test_a_moved_goal_leaves_the_work_at_the_objects_on_both_sides_exact(timing, allowed):
    motion = merge(ERRAND, timing=timing, limits=Limits())
    goal = shifted(ERRAND[1].goal, (0.06, 0, 0.03))
    motion.move_goal(1, goal)
    poses, shown = poses_of(motion.rollout(DT)), stream(ERRAND)
    assert missed_by(poses, goal[None])[0] < 3e-4
    for place in (JAR, LID):
        assert missed_by(poses, shown[near(shown, place)])[0] < allowed


def test_a_refusal_leaves_no_visit_behind():
    motion = merge(2 * ROUND, limits=Limits())
    with pytest.raises(PoseDmpError, match="leaves the workspace"):
        motion.move_object("lid", shifted(LID, (0, 0, -0.25)))
    assert (gap(rests(motion), [ERRAND[2].goal] * 2) < 5e-5).all()


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_steps_that_count_from_a_moved_goal_go_with_it(timing):
    down, up = chain([((0.1, 0, -0.2), STILL), ((-0.1, 0, 0.2), STILL)])
    steps = ["a", {"gripper": 0.02}, {"wait": 0.1}, {"move_by": [0, 0, 0.05], "gripper": 0.08}, "b"]
    task = task_from_data({"steps": steps, "timing": timing}).with_primitives({"a": down, "b": up})
    motion, goal = merge_task(task, World(Limits())), shifted(down.goal, (0, 0.04, 0), (0, 0, 0.2))
    with pytest.raises(PoseDmpError, match=r"step 1 \('gripper'\) does not move"):
        motion.move_goal(1, goal)
    motion.move_goal(0, goal)
    poses = poses_of(motion.rollout(DT))
    assert_within_limits(poses)
    assert (gap(poses[-1], up.goal) < 1e-6).all()
    assert (gap(rests(motion), [goal, shifted(goal, (0, 0, 0.05))]) < 5e-5).all()
